"""Values of every type, each with its key."""

import uuid
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import numpy
import pyarrow

import vesica

EAST = timezone(timedelta(hours=8))
ID = "00112233-4455-4677-8899-aabbccddeeff"

COLUMNS = {
    "text": (pyarrow.string(), [(" tea ", "tea"), ("Straße", "Straße")]),
    "binary": (pyarrow.binary(), [(b" \0\xff\r\n", b" \0\xff\r\n"), (b"\t", b"\t")]),
    "bool": (pyarrow.bool_(), [(True, "true"), (False, "false")]),
    "int8": (pyarrow.int8(), [(-128, "-128"), (0, "0")]),
    "int64": (pyarrow.int64(), [(-(2**63), "-9223372036854775808"), (2**53 + 1, str(2**53 + 1))]),
    "uint64": (pyarrow.uint64(), [(2**64 - 1, "18446744073709551615"), (7, "7")]),
    "float": (pyarrow.float32(), [(numpy.float32(0.1), "0.1"), (numpy.float32(2), "2")]),
    "double": (pyarrow.float64(), [(42.0, "42"), (-0.0, "0"), (1e-7, "0.0000001")]),
    "decimal": (pyarrow.decimal128(10, 2), [(Decimal("9.10"), "9.1"), (Decimal("-300"), "-300")]),
    "date": (
        pyarrow.date32(),
        [(date(2024, 2, 29), "2024-02-29"), (date(1969, 1, 2), "1969-01-02")],
    ),
    "moment": (
        pyarrow.timestamp("us"),
        [
            (datetime(2024, 2, 1, 13, 5, 0, 500_000), "2024-02-01 13:05:00.5"),
            (datetime(2024, 2, 1), "2024-02-01"),
        ],
    ),
    "zoned": (
        pyarrow.timestamp("us", "Asia/Singapore"),
        [
            (datetime(2024, 2, 1, 7, tzinfo=EAST), "2024-01-31 23:00:00"),
            (datetime(2024, 7, 1, tzinfo=UTC), "2024-07-01"),
        ],
    ),
    "time": (
        pyarrow.time32("ms"),
        [(time(13, 5, 0, 500_000), "13:05:00.5"), (time(1), "01:00:00")],
    ),
    "duration": (
        pyarrow.duration("us"),
        [(timedelta(hours=30), "30:00:00"), (timedelta(seconds=1.5), "00:00:01.5")],
    ),
    "uuid": (pyarrow.uuid(), [(uuid.UUID(ID), ID)]),
}


def sketch_of_keys(name):
    return vesica.sketch([key for _, key in COLUMNS[name][1]], no_trim=True)
