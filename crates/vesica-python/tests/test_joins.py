"""Joins among data frames, and the SQL that declares them."""

import duckdb
import pandas
import polars
import pyarrow
import pytest

import vesica

SHOPS = {"id": list(range(1, 41)), "town": ["Oslo"] * 40, "tags": [["a"]] * 40}
SALES = {"id": list(range(500, 620)), "shop_id": [None] + [1 + 7 * n % 41 for n in range(119)]}


@pytest.mark.parametrize("frame", [dict, pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_frames_give_what_their_files_give(frame, tmp_path):
    for name, columns in {"shops": SHOPS, "sales": SALES}.items():
        polars.DataFrame(columns).drop("tags", strict=False).write_csv(tmp_path / f"{name}.csv")
    frames = {"shops.csv": frame(SHOPS), "sales.csv": frame(SALES)}
    found = vesica.joins(frames, memory="1MiB")
    assert found == vesica.joins(tmp_path)
    assert (found[0]["from"], found[0]["orphans"]) == ("sales.csv:shop_id", 1)
    assert [key["columns"] for key in vesica.joins(frames, primary_keys=True)] == [["id"]] * 2


def test_a_named_index_is_a_column():
    frames = {"shops": pandas.DataFrame(SHOPS).set_index("id"), "sales": SALES}
    assert vesica.joins(frames)[0]["to"] == "shops:id"


def test_duckdb_parses_the_sql():
    sql = vesica.joins({"shops": SHOPS, 'my "sales";\n--': SALES}, format="sql")
    assert len(duckdb.extract_statements(sql)) == 3


def test_an_unreadable_table_is_named_and_the_rest_are_used(tmp_path):
    (tmp_path / "broken.parquet").write_text("PAR1 and no more")
    with pytest.raises(vesica.InputError, match="broken"):
        vesica.joins(tmp_path)
    polars.DataFrame(SHOPS).drop("tags").write_csv(tmp_path / "shops.csv")
    polars.DataFrame(SALES).write_csv(tmp_path / "sales.csv")
    with pytest.warns(Warning, match="broken"):
        assert vesica.joins(tmp_path)[0]["to"] == "shops.csv:id"
