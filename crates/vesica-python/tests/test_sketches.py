import datetime
import decimal
import os
import pickle
import subprocess

import datasketches
import numpy
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import vesica

NUMBERS = list(range(-5, 20_000))


def from_command(*arguments):
    command = [os.environ.get("VESICA_BIN", "vesica"), "sketch", *arguments, "-o", "-"]
    return subprocess.run(command, check=True, capture_output=True).stdout


@pytest.mark.parametrize("keys", ["text", "int"])
def test_every_container_gives_the_commands_bytes(tmp_path, keys):
    texts = [str(number) for number in NUMBERS]
    (tmp_path / "values").write_text("\n".join(texts))
    expected = from_command(tmp_path / "values", "--keys", keys)
    for values in [
        [*NUMBERS, None, float("nan"), " "],
        (f" {text}" for text in texts),
        list(numpy.array(NUMBERS)),
        numpy.array(NUMBERS),
        numpy.array(NUMBERS, ">i4")[::-1],
        numpy.array([*NUMBERS, numpy.nan]),
        numpy.array(texts),
        numpy.ma.masked_equal([*NUMBERS, -99], -99),
        pyarrow.chunked_array([NUMBERS[:9], [None, *NUMBERS[9:]]]),
        pyarrow.array(texts).dictionary_encode(),
        pyarrow.array(["skipped", "", " 7\r", *texts[:-1], f"{texts[-1]} "])[1:],
        pandas.Series([*NUMBERS, None], dtype="Int64"),
        pandas.Series(texts, dtype="category"),
        pandas.Series([*NUMBERS, "7", pandas.NA]),
        pandas.Index(NUMBERS),
        polars.Series(texts),
    ]:
        assert vesica.sketch(values, keys=keys).to_bytes() == expected, type(values)
    assert vesica.Sketch.from_file(tmp_path / "values", keys=keys).to_bytes() == expected


@pytest.mark.parametrize(
    "values",
    [
        [datetime.date(2024, 2, 1)],
        [datetime.datetime(2024, 2, 1), datetime.datetime(2024, 2, 1, 3, 4, 5, 600)],
        [datetime.datetime(2024, 2, 1, 3, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))],
        [decimal.Decimal("1.230"), decimal.Decimal("42.000"), decimal.Decimal("1.234")],
        [True, False],
        [0.1, 1e21, -0.0],
    ],
)
def test_typed_values_are_spelled_as_in_parquet(tmp_path, values):
    pyarrow.parquet.write_table(pyarrow.table({"v": values}), tmp_path / "t.parquet")
    expected = from_command(tmp_path / "t.parquet")
    assert vesica.sketch(values).to_bytes() == expected
    assert vesica.sketch(pyarrow.array(values)).to_bytes() == expected


def test_theta_goes_both_ways():
    theirs = datasketches.update_theta_sketch(12)
    for number in NUMBERS:
        theirs.update(number)
    theirs.trim()
    ours = vesica.sketch(NUMBERS, keys="int")
    assert ours.to_theta() == theirs.compact().serialize()
    assert vesica.Sketch.from_bytes(theirs.compact().serialize(True)).count() == ours.count()


def test_overlaps_and_expressions():
    a = vesica.sketch(range(50_000), distinct=True, keys="int")
    found = vesica.overlap(a, numpy.arange(40_000, 60_000), confidence=0.999)
    assert 10_000 in found.intersection and found.sizes[0].exact
    assert list(found.to_pandas().columns[:4]) == ["quantity", "set", "value", "value_low"]
    assert vesica.overlap([1, 2], [2, 3], [2]).regions().to_polars()["size"].sum() == 3
    assert float(vesica.count("(a | b) - c", a=[1, 2], b=[3], c=[2])) == 2


def test_counted_sketches_delete():
    counted = vesica.sketch(["x", "x", "y"], counted=True).updated(add=["z"], delete=["x", "y"])
    assert float(counted.count()) == 2
    with pytest.raises(vesica.InputError, match="deleted"):
        counted.updated(delete=["y"])


def test_many_signatures_keep_their_order_across_batches():
    documents = [[f"{i}.{j}" for j in range(i % 150)] for i in range(2000)]
    one_by_one = [vesica.MinHash(tuple(tokens), 8) for tokens in documents]
    assert vesica.MinHash.many(iter(documents), 8) == one_by_one
    with pytest.raises(TypeError, match="cannot be in a set"):
        vesica.MinHash.many([*documents, ["a", object()]], 8)


def test_the_other_sketches_estimate():
    a, b = range(6000), range(3000, 9000)
    x, y = vesica.MinHash.many([list(a), b], 500)
    assert x == vesica.MinHash(numpy.array(a), 500)
    assert vesica.MinHash([" a", "", None, 7]) == vesica.MinHash((" a", "7"))
    assert vesica.MinHash([" a", "7"]) == vesica.MinHash((" a", 7)) != vesica.MinHash(["a", "7"])
    assert 1 / 3 in x.b_bit(4).jaccard(y.b_bit(4), confidence=0.999)
    x, y = (vesica.PostingsSketch(ids, 10_000, 300) for ids in (a, b))
    assert 3000 in x.intersection(y, confidence=0.999)
    x, y = (vesica.GapSketch(ids, 4, 1000) for ids in (a, b))
    assert float(vesica.near(a, b, gap=4)) in x.pairs(y, gap=4, confidence=0.999)


@pytest.mark.parametrize(
    "value",
    [
        vesica.sketch(NUMBERS),
        vesica.sketch(NUMBERS, pack=500),
        vesica.sketch(NUMBERS, counted=True),
        vesica.sketch(NUMBERS).count(),
        vesica.MinHash(NUMBERS),
        vesica.MinHash(NUMBERS).b_bit(3),
        vesica.PostingsSketch(range(50), 99, 9),
        vesica.GapSketch(NUMBERS, 9),
        vesica.GapSketch(NUMBERS, 9, 50, method="shifted"),
    ],
)
def test_pickle_and_repr(value):
    assert pickle.loads(pickle.dumps(value)) == value
    assert type(value).__name__ in repr(value) and " at 0x" not in repr(value)


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (vesica.ParameterError, lambda: vesica.sketch([], 0)),
        (vesica.ParameterError, lambda: vesica.count("a |", a=[])),
        (vesica.InputError, lambda: vesica.sketch(["x"], keys="int")),
        (vesica.InputError, lambda: vesica.sketch(pyarrow.array([[1]]))),
        (vesica.InputError, lambda: vesica.Sketch.from_bytes(vesica.sketch([1]).to_bytes()[:-1])),
        (vesica.MismatchError, lambda: vesica.sketch([1]) | vesica.sketch([1], keys="int")),
        (vesica.StoreError, lambda: vesica.SetIndex("missing")),
        (TypeError, lambda: vesica.sketch("text")),
        (TypeError, lambda: vesica.sketch([object()])),
        (TypeError, lambda: vesica.sketch(numpy.zeros((2, 2)))),
    ],
)
def test_errors_are_typed(error, call):
    with pytest.raises(error):
        call()
