"""Events and baskets as frames and arrays have them."""

from datetime import datetime, timedelta

import numpy
import pandas
import polars
import pyarrow
import pytest

import vesica

START = datetime(2024, 1, 1, 10)
CLICKS = [START, START, None, START + timedelta(minutes=9)]
ORDERS = [START + timedelta(seconds=5)] * 2
LISTS = [["tea", "mug"], ["tea", "mug", "jam"], ["tea"], [], ["jam"]]
FLAGS = {item: [item in basket for basket in LISTS] for item in ["jam", "mug", "tea"]}


@pytest.mark.parametrize("column", [list, pandas.Series, polars.Series, pyarrow.array])
@pytest.mark.parametrize("within", [timedelta(minutes=1), "1m", (0, numpy.timedelta64(60, "s"))])
def test_datetime_columns_take_timedelta_gaps(column, within):
    clicks, orders = column(CLICKS), column(ORDERS)
    assert vesica.near(clicks, orders, within=within, events=True).estimate == 4
    per = (column(["ada", "bo", "ada", "ada"]), ["ada", None])
    assert vesica.near(clicks, orders, within=within, events=True, per=per).estimate == 1
    with pytest.warns(vesica.GuessWarning, match="events=True"):
        assert vesica.near(clicks, orders, within=within).estimate == 1
    with pytest.raises(vesica.InputError, match="unit"):
        vesica.near(clicks, orders, within=60)


def test_files_take_a_column_and_a_format(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("user,at\nada,01.02.24 10:00\nbo,01.02.24 10:01\nada,01.02.24 10:02\n")
    times = f"{log}:at"
    options = {"within": ("1s", "5m"), "time_format": "%d.%m.%y %H:%M"}
    assert vesica.near(times, times, **options).estimate == 3
    assert vesica.near(times, times, per="user", **options).estimate == 1


def lifts(baskets, **options):
    rules = vesica.rules(baskets, 2, **options)
    return sorted((rule["if"], rule["then"], rule["lift"]) for rule in rules)


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_frames_and_their_files_are_baskets(frame, tmp_path):
    expected = lifts(LISTS)
    assert lifts(frame(FLAGS)) == lifts(frame({"id": range(5), "items": LISTS})) == expected
    numbers = frame({item: [int(flag) for flag in flags] for item, flags in FLAGS.items()})
    with pytest.warns(vesica.GuessWarning, match="one-hot"):
        assert lifts(numbers) == expected
    rows = frame({"order": [1, 1, 2, 2], "item": ["a", "b", "a", "b"]})
    assert len(vesica.itemsets(rows, 2, basket="order", item="item")) == 3

    for columns in (FLAGS, {"id": range(5), "items": LISTS}):
        polars.DataFrame(columns).write_parquet(tmp_path / "b.parquet")
        polars.DataFrame(columns).write_ndjson(tmp_path / "b.jsonl")
        with pytest.warns(vesica.GuessWarning, match="a guess"):
            assert lifts(tmp_path / "b.parquet") == lifts(tmp_path / "b.jsonl") == expected


def test_a_boolean_array_and_fewer_results():
    matrix = numpy.array(list(FLAGS.values())).T
    assert vesica.itemsets(matrix, 2, closed=True, with_=1) == [{"items": ["1", "2"], "support": 2}]
    assert len(vesica.itemsets(LISTS, 2, maximal=True)) == 2
    assert vesica.rules(LISTS, 2, min_lift=2) == []
