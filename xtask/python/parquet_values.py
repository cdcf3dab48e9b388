"""Prints what pyarrow reads from each Parquet file of a folder, as Vesica would key it.

Usage: parquet_values.py FOLDER

The result is JSON: for each file and each leaf column, its distinct keys in hex. A key
that is not known starts with `?`.
"""

import json
import math
import re
import sys
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy
import pyarrow
import pyarrow.parquet

# A moment outside these years is keyed by its stored count, which is lost on the way here.
FIRST_MICROSECOND = -62_135_596_800 * 10**6
LAST_MICROSECOND = 253_402_300_800 * 10**6


def leaves(name: str, column: Any) -> Iterator[tuple[str, Any]]:
    """The plain columns within a column, under their paths."""
    kind = column.type
    if pyarrow.types.is_map(kind):
        yield from leaves(f"{name}[].key", column.keys)
        yield from leaves(f"{name}[].value", column.items)
    elif pyarrow.types.is_list(kind) or pyarrow.types.is_large_list(kind):
        # pyarrow reads a map that has no values as a list of its keys.
        suffix = ".key" if kind.value_field.name == "key" else ""
        yield from leaves(f"{name}[]{suffix}", column.flatten())
    elif pyarrow.types.is_struct(kind):
        for field, inner in zip(kind, column.flatten(), strict=True):
            yield from leaves(f"{name}.{field.name}", inner)
    else:
        yield name, column


def keys(column: Any) -> Iterator[bytes]:
    column = column.drop_null()
    if pyarrow.types.is_timestamp(column.type):
        micros = column.cast(pyarrow.timestamp("us")).cast(pyarrow.int64()).to_pylist()
        return (moment(each).encode() for each in micros)
    if pyarrow.types.is_floating(column.type):
        # Half-precision floats are keyed as the single-precision ones that equal them.
        floats = column.to_numpy().astype("f8" if column.type.bit_width == 64 else "f4")
        return (fraction(value).encode() for value in floats)
    return map(plain, column.to_pylist())


def moment(micros: int) -> str:
    if not FIRST_MICROSECOND <= micros < LAST_MICROSECOND:
        return f"?{micros}"
    text = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=micros)).isoformat(" ")
    text = text.removesuffix("+00:00").removesuffix(" 00:00:00")
    return text.rstrip("0") if "." in text else text


def fraction(value: Any) -> str:
    if math.isnan(value):
        return ""
    return "0" if value == 0 else str(numpy.format_float_positional(value, trim="-"))


def plain(value: Any) -> bytes:
    match value:
        case bytes():
            return value
        case bool():
            return str(value).lower().encode()
        case Decimal():
            return f"{value.normalize():f}".encode()
        case str() | int() | date():
            return str(value).strip().encode()
    raise TypeError(f"no key for {value!r}")


def read(path: Path) -> Any:
    try:
        return pyarrow.parquet.read_table(path, coerce_int96_timestamp_unit="us")
    except pyarrow.ArrowInvalid:
        import duckdb

        return duckdb.read_parquet(str(path)).to_arrow_table()


def as_hex(key: bytes) -> str:
    return key.decode() if re.fullmatch(rb"\?-?\d{15,}", key) else key.hex()


def values(path: Path) -> dict[str, list[str]]:
    table = read(path)
    return {
        name: sorted({as_hex(key) for key in keys(column) if key})
        for top in table.column_names
        for name, column in leaves(top, table[top].combine_chunks())
    }


if __name__ == "__main__":
    files = sorted(Path(sys.argv[1]).glob("*.parquet"))
    json.dump({path.name: values(path) for path in files}, sys.stdout)
