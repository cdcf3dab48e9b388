"""Exact answers, pairs, groups, values and plots, as the command gives them."""

import pickle
from functools import partial
from pathlib import Path

import numpy
import pandas
import pytest

import vesica


@pytest.fixture
def visits(command):
    random = numpy.random.default_rng(2)
    frame = pandas.DataFrame(
        {"day": random.integers(5, size=30_000), "user": random.zipf(1.1, 30_000)}
    )
    frame.to_csv("visits.csv", index=False)
    return frame


def as_json(estimate):
    return {part: getattr(estimate, part) for part in ["estimate", "low", "high", "exact"]}


def test_a_small_set_is_exact_against_a_large_one_that_comes_first_and_only_once():
    large = iter(range(1_500_000))
    overlap = vesica.overlap(large, numpy.arange(1_499_950, 1_500_050))
    assert overlap.intersection == vesica.Estimate(50, 50, 50, True)
    assert not overlap.union.exact
    assert vesica.count(range(5000)) == vesica.count(range(5000), exact=True, memory="1MiB")
    assert vesica.count(range(5000)).estimate == 5000


def test_groups_and_their_pairs_are_the_commands(command, visits):
    rows = command.rows("count", "visits.csv:user", "--group-by", "day")
    for values, by in [("visits.csv:user", "day"), (visits.user, visits.day)]:
        table = vesica.count(values, group_by=by)
        assert [row | {"size": as_json(row["size"])} for row in table] == rows
    assert table.to_pandas()["size"].tolist() == visits.groupby("day").user.nunique().tolist()

    grouped = ["overlap", "visits.csv:user", "--group-by", "day"]
    rows = command.rows(*grouped, "--pairs", "--top", 3, "--plot", "theirs.svg")
    pairs = vesica.overlap(visits.user, group_by=visits.day, pairs=True, top=3, plot="ours.svg")
    assert [(row["a"], as_json(row["jaccard"])) for row in pairs] == [
        (row["a"], row["jaccard"]) for row in rows
    ]
    assert "containment_b_high" in pairs.to_pandas()
    assert Path("ours.svg").read_text() == Path("theirs.svg").read_text() == str(pairs.plot())
    assert pickle.loads(pickle.dumps(pairs.plot())) == pairs.plot()

    command.run(*grouped, "--plot", "theirs.svg")
    upset = vesica.overlap(Path("visits.csv:user"), group_by="day").plot()
    assert upset._repr_svg_() == Path("theirs.svg").read_text()


def test_a_table_of_sketches_is_the_commands(command, visits):
    command.run("sketch", "visits.csv:user", "--group-by", "day", "-k", 99, "-o", "theirs.parquet")
    days = vesica.sketch(visits.user, 99, group_by=visits.day, output="ours.parquet")
    assert days["3"] == vesica.sketch(visits.user[visits.day == 3], 99)
    assert Path("ours.parquet").read_bytes() == Path("theirs.parquet").read_bytes()
    assert pandas.read_parquet("ours.parquet").sketch[3] == days["3"].to_bytes()
    assert vesica.overlap(days, pairs=True) == vesica.overlap(
        "ours.parquet:sketch", group_by="day", pairs=True
    )
    with pytest.raises(vesica.ParameterError, match="keys to group"):
        vesica.count([1, 2], group_by=[1])


def test_values_are_listed_in_order():
    assert vesica.values("a - b", a=[3, "x", b"\xff", 1, 3], b=iter([1])) == ["3", "x", b"\xff"]
    assert vesica.values("a | b", a=["X"], b=["x", "y", "z"], normalize="case", limit=2) == [
        "x",
        "y",
    ]
    with pytest.raises(vesica.InputError, match="saved sketch"):
        vesica.values("a", a=vesica.sketch([1]))


def test_a_notebook_gets_tables_and_plots_with_names_escaped():
    sets = {"<b>": [1, 2], "other": [2, 3]}
    for result in [vesica.overlap(sets), vesica.overlap(sets, pairs=True)]:
        html = result._repr_html_()
        assert "<table>" in html and "<svg" in html and "<b>" not in html


def test_the_fast_hash_does_not_mix_with_the_usual_one():
    fast = vesica.sketch([1, 2], hash="fast")
    assert vesica.overlap(fast, [2]).intersection.estimate == 1
    with pytest.raises(vesica.MismatchError):
        vesica.overlap(fast, vesica.sketch([1]))


def test_tuples_and_declared_facts_are_as_for_files():
    assert vesica.values([("a", 1), ("b", None)]) == [("a", "1")]
    assert list(vesica.sketch([1, 2], group_by=[("x", None), (None, "x")])) == ["+x", "x+"]
    with pytest.raises(vesica.InputError, match="repeats"):
        vesica.count([1, 1], distinct=True)


@pytest.mark.parametrize("use", [vesica.count, vesica.sketch, partial(vesica.count, group_by=[1])])
def test_sketches_in_memory_are_not_counted_in_silence(use):
    with pytest.warns(vesica.GuessWarning, match="stored sketches"):
        use([vesica.sketch([1, 2]).to_theta()])


@pytest.mark.parametrize("use", [vesica.count, vesica.values])
def test_a_misspelled_keyword_beside_a_lone_set_is_refused(use):
    with pytest.raises(TypeError, match="groupby"):
        use([1], groupby=[1])
