"""Near-duplicates in columns, and the rows of Parquet written back."""

import datetime
import decimal
import json

import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import vesica

TEXTS = ["the ferry leaves", None, "owls hunt", "The ferry leaves!", "", "owls  hunt"]


@pytest.mark.parametrize("column", [list, iter, pandas.Series, polars.Series, pyarrow.array])
def test_any_column_gives_a_mask_or_a_group(column):
    assert vesica.dedup(column(TEXTS)) == [[0, 3], [2, 5]]
    assert list(vesica.dedup(column(TEXTS), per_row="group")) == [0, 1, 2, 0, 4, 2]
    mask = vesica.dedup(column(TEXTS), per_row="mask", memory="1MiB")
    assert list(pandas.DataFrame({"text": TEXTS})[mask].index) == [0, 1, 2, 4]


def test_references_are_never_dropped():
    options = {"against": ["no", "ferry leaves"], "by": "containment"}
    assert vesica.dedup(TEXTS, keep_first=True, **options) == [1, 2, 4, 5]
    links = vesica.dedup(TEXTS, links=True, **options)
    assert links == [{"a": a, "b": 1, "similarity": 1.0} for a in (0, 3)]
    with pytest.raises(vesica.ParameterError, match="against"):
        vesica.dedup(TEXTS, by="containment")


def nested_table():
    noon = datetime.datetime(2024, 1, 1, 12, tzinfo=datetime.UTC)
    rows = [
        {
            "text": f"text {row % 700}",
            "tags": [None, [], [row, None], [1, 2, 3]][row % 4],
            "meta": None if row % 5 == 0 else {"at": noon, "parts": [{"n": str(row)}] * (row % 3)},
            "price": decimal.Decimal(row) / 4,
            "flag": row % 2 == 0,
        }
        for row in range(1000)
    ]
    return pyarrow.Table.from_pylist(rows[::3] + rows)


@pytest.mark.parametrize("options", [{}, {"row_group_size": 90, "data_page_version": "2.0"}])
def test_parquet_keeps_its_schema_and_nested_columns(tmp_path, options):
    source, out = tmp_path / "in.parquet", tmp_path / "out.parquet"
    pyarrow.parquet.write_table(nested_table(), source, compression="zstd", **options)
    table = pyarrow.parquet.read_table(source)
    kept = table.filter(vesica.dedup(table["text"], per_row="mask"))
    assert vesica.dedup(f"{source}:text", keep_first=True, output=out) == len(table) - 700
    assert pyarrow.parquet.read_table(out).equals(kept, check_metadata=True)

    lines = tmp_path / "out.jsonl"
    vesica.dedup(f"{source}:text", keep_first=True, output=lines)
    rows = [json.loads(line) for line in lines.read_text().splitlines()]
    assert [row["tags"] for row in rows] == kept["tags"].to_pylist()
    vesica.dedup(f"{lines}:text", keep_first=True, output=out)
    again = pyarrow.parquet.read_table(out)
    assert again.column_names == kept.column_names
    assert again.select(["text", "tags", "flag"]) == kept.select(["text", "tags", "flag"])
