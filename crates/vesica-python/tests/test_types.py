"""One table of every type gets the same keys, whatever it passes through."""

import json
import sqlite3
import uuid
from datetime import date, datetime, time, timedelta, timezone

import numpy
import openpyxl
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
from typed_table import COLUMNS, sketch_of_keys

import vesica

pytestmark = pytest.mark.filterwarnings("error::vesica.GuessWarning")


def arrow_column(name):
    kind, pairs = COLUMNS[name]
    values = [value.bytes if name == "uuid" else value for value, _ in pairs]
    return pyarrow.array([*values, None], kind)


def from_file(path):
    return vesica.Sketch.from_file(f"{path}:c")


@pytest.mark.parametrize("name", COLUMNS)
def test_a_value_has_one_key_in_memory_and_in_parquet(name, tmp_path):
    expected, column = sketch_of_keys(name), arrow_column(name)
    objects = [value for value, _ in COLUMNS[name][1]]
    path = tmp_path / "t.parquet"
    pyarrow.parquet.write_table(pyarrow.table({"c": column}), path)
    ways = {
        "objects": objects,
        "arrow": column,
        "chunks": pyarrow.chunked_array([column[:1], column[1:]]),
        "numpy objects": numpy.array(objects, object),
        "pandas objects": pandas.Series(objects, dtype=object),
        "pandas": pandas.read_parquet(path)["c"],
    }
    if name != "uuid":
        ways |= {"polars": polars.read_parquet(path)["c"]}
        ways |= {"numpy": column.drop_null().to_numpy(zero_copy_only=False)}
    if name in ("uint64", "int64"):
        # pandas turns integers with a null into floats, which lose digits.
        ways["pandas"] = pandas.read_parquet(path, dtype_backend="pyarrow")["c"]
    assert from_file(path) == expected
    for way, values in ways.items():
        assert vesica.sketch(values) == expected, way


@pytest.mark.parametrize("name", [name for name in COLUMNS if name != "binary"])
def test_a_value_has_that_key_in_text_and_in_a_workbook(name, tmp_path):
    pairs = COLUMNS[name][1]
    (tmp_path / "t.csv").write_text("".join(f"{key}\n" for key in ["c", *(k for _, k in pairs)]))
    is_json = name in ("text", "bool", "int8", "int64", "uint64", "double")
    rows = [json.dumps({"c": value if is_json else key}) for value, key in pairs]
    (tmp_path / "t.jsonl").write_text("\n".join(rows))
    paths = [tmp_path / "t.csv", tmp_path / "t.jsonl"]
    # A workbook has neither zones nor more than 15 digits.
    if name not in ("zoned", "int64", "uint64", "uuid"):
        book = openpyxl.Workbook()
        for cell in ["c", *(value for value, _ in pairs)]:
            book.active.append([float(str(cell)) if name == "float" and cell != "c" else cell])
        book.save(tmp_path / "t.xlsx")
        paths.append(tmp_path / "t.xlsx")
    for path in paths:
        assert from_file(path) == sketch_of_keys(name), path.name


def test_uuids_that_polars_reads_as_bytes_match_or_are_noted(tmp_path):
    ids = [uuid.uuid5(uuid.NAMESPACE_OID, str(i)) for i in range(1000)]
    path = tmp_path / "t.parquet"
    column = pyarrow.array([each.bytes for each in ids], pyarrow.uuid())
    pyarrow.parquet.write_table(pyarrow.table({"c": column}), path)
    untyped = polars.read_parquet(path)["c"].cast(polars.Binary)
    assert vesica.overlap(from_file(path), untyped).intersection.estimate == 1000
    with pytest.warns(vesica.GuessWarning, match="look like UUIDs"):
        vesica.sketch(untyped)


@pytest.mark.parametrize(
    ("values", "distinct"),
    [
        (polars.Series([uuid.UUID(int=i % 10) for i in range(1000)]), 10),
        (pandas.Series([date(2024, 1, 2), datetime(2024, 1, 2, 3), datetime(2024, 1, 2, 4)]), 3),
        (pandas.Series([1, 1.5, "x"]).astype("category"), 3),
        (numpy.array([b"a\0b", b"a\0c"]), 2),
        (numpy.array(["a\0b", "a\0c"]), 2),
        (numpy.ma.array([1, 2, 3], mask=[0, 1, 0]), 2),
        (numpy.array(["2024-01-02T03", "2024-01-02T04", "NaT"], "M8[h]"), 2),
        (polars.Series([None]), 0),
        (polars.Series([1, 2, 2], dtype=polars.Int128), 2),
        ([b" a", b"a", b"a\r\n", b" "], 4),
        ([("ab", "c"), ("a", "bc"), ("ab", " c"), ("x", None)], 2),
        ([timedelta(hours=30), numpy.timedelta64(30, "h"), pandas.Timedelta(hours=30)], 1),
        ([time(13, 5), time(13, 5, tzinfo=timezone(timedelta(hours=1)))], 2),
    ],
)
def test_odd_columns_are_counted(values, distinct):
    assert vesica.sketch(values).count() == vesica.Estimate(distinct, distinct, distinct, True)


def test_a_tuple_is_a_key_of_several_columns(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,x\n2,y\n")
    assert vesica.overlap(tmp_path / "t.csv:a+b", [(1, "x"), (2, "x")]).intersection.estimate == 1


def test_an_iterable_is_read_on_its_own_thread_and_keeps_its_error():
    cursor = sqlite3.connect(":memory:").execute("values (1), (2), (3)")
    assert vesica.overlap((row[0] for row in cursor), [2, 3, 4]).intersection.estimate == 2
    with pytest.raises(ZeroDivisionError):
        vesica.overlap((1 / i for i in [1, 0]), [1])


@pytest.mark.parametrize("column", [pyarrow.array, pandas.Series, polars.Series])
def test_columns_are_documents_and_baskets(column):
    documents = ["green tea", None, "green tea"]
    assert vesica.dedup(column(documents)) == vesica.dedup(documents) == [[0, 2]]
    baskets = [["tea", "mug"], ["tea"], ["mug", "tea"]]
    assert vesica.itemsets(column([*baskets, None]), 2) == vesica.itemsets(baskets, 2)


def test_a_sheet_is_chosen_and_formulas_without_values_are_noted(tmp_path):
    book = openpyxl.Workbook()
    book.active.sheet_state = "hidden"
    book.active.append(["c"])
    for name, cells in [("plain", ["c", "x", "y"]), ("computed", ["c", "=1+1"])]:
        sheet = book.create_sheet(name)
        for cell in cells:
            sheet.append([cell])
    book.active = 1
    book.save(tmp_path / "t.xlsx")
    with pytest.warns(vesica.GuessWarning, match="sheet="):
        assert from_file(tmp_path / "t.xlsx").entries == 2
    with pytest.warns(vesica.GuessWarning, match="no saved value"):
        vesica.Sketch.from_file(tmp_path / "t.xlsx:c", sheet="computed")


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("dictionary", [True, False])
def test_every_layout_of_pages_gives_the_same_sketch(version, dictionary, tmp_path):
    random = numpy.random.default_rng(1)
    ids = random.zipf(1.2, 30_000) % 5000
    missing = random.random(len(ids)) < 0.2
    table = pyarrow.table(
        {
            "long": pyarrow.array(ids, mask=missing),
            "short": pyarrow.array(-ids.astype("int32")),
            "text": pyarrow.array([f" {i}" if i % 3 else str(i) for i in ids], mask=missing),
            # The dictionary's last entries are used by no row.
            "kinds": pyarrow.DictionaryArray.from_arrays(ids % 3, ["a", "b", "c", "d"]),
            "tags": pyarrow.array([list(range(i % 4)) if i % 5 else None for i in ids]),
        }
    )
    path = tmp_path / "t.parquet"
    pyarrow.parquet.write_table(
        table,
        path,
        row_group_size=7000,
        data_page_size=2000,
        data_page_version=version,
        use_dictionary=dictionary,
        dictionary_pagesize_limit=4000,
    )
    for name in ["long", "short", "text", "kinds"]:
        assert vesica.Sketch.from_file(f"{path}:{name}") == vesica.sketch(table[name].to_pylist())
    assert vesica.Sketch.from_file(f"{path}:tags[]") == vesica.sketch([0, 1, 2])
