"""The command and the package give one answer to one request."""

import itertools
from pathlib import Path

import pytest

import vesica


def lines(name, values):
    Path(name).write_text("".join(f"{value}\n" for value in values))
    return name


def as_json(estimate):
    return {part: getattr(estimate, part) for part in ["estimate", "low", "high", "exact"]}


def test_a_merge_is_the_same_in_any_order(command):
    sketches = {
        "packed": vesica.sketch(range(30_000), pack=2000),
        "small": vesica.sketch(range(20_000, 60_000), k=300),
        "large": vesica.sketch(range(50_000, 90_000), k=5000),
    }
    for name, sketch in sketches.items():
        Path(name).write_bytes(sketch.to_bytes())
    expected = command.run("merge", *sketches, "-o", "-").stdout
    for order in itertools.permutations(sketches.values()):
        assert vesica.merge(iter(order)).to_bytes() == expected


@pytest.mark.parametrize("ks", [(256, 8192), (8192, 256), (256, None)])
def test_raw_values_are_sketched_for_the_largest_saved_sketch(command, ks):
    saved = [vesica.sketch(range(9000 * i, 40_000), k) for i, k in enumerate(ks)]
    for i, sketch in enumerate(saved):
        Path(f"s{i}").write_bytes(sketch.to_bytes())
    raw = range(20_000, 70_000)
    [expected] = command.rows("overlap", "s0", "s1", lines("raw", raw))
    found = vesica.overlap(*saved, raw)
    assert as_json(found.sizes[2]) == expected["sets"][2]["size"]
    assert as_json(found.intersection) == expected["intersection"]
    [expected] = command.rows("count", "(a | b) - k", "a=s0", "b=s1", "k=raw")
    assert as_json(vesica.count("(a | b) - k", a=saved[0], b=saved[1], k=raw)) == expected


def test_related_by_lift_has_one_least_count(command):
    documents = ["tea pot"] * 6 + ["tea cosy", "pot plant"]
    corpus = vesica.Corpus.build("corpus", documents)
    rows = command.rows("related", "corpus", "tea", "--around", 1, "--by", "lift")
    found = corpus.related("tea", around=1, by="lift", min_count=None)
    assert [row["term"] for row in found] == [row["term"] for row in rows] == ["pot"]
    assert len(corpus.related("tea", around=1, by="lift")) == 2


def test_a_files_name_removes_its_sets(command):
    files = [lines(name, ["id,city", "1,Oslo"]) for name in ["a.csv", "a.csv.csv", "b.csv"]]
    index = vesica.SetIndex.build("ours", files=files)
    command.run("index", "build", *files, "-o", "theirs")
    names = ["a.csv", "a.csv:id", "b.csv:city"]
    index.remove(*names)
    assert len(index) == command.rows("index", "remove", "theirs", *names)[0]["sets"] == 3
    with pytest.raises(vesica.ParameterError, match="no set named"):
        index.remove("b.csv", "a.csv")
    assert len(vesica.SetIndex("ours")) == 3


@pytest.mark.parametrize(
    ("options", "count"), [({}, 10), ({"threshold": 0.5}, 15), ({"threshold": 0.5, "top": 3}, 3)]
)
def test_a_search_has_the_same_defaults(command, options, count):
    index = vesica.SetIndex.build("index", {f"s{i:02}": ["a", i] for i in range(15)})
    flags = [part for name, value in options.items() for part in (f"--{name}", value)]
    rows = command.rows("search", "index", lines("query", "a"), *flags)
    assert [row["name"] for row in index.search(["a"], **options)] == [r["name"] for r in rows]
    assert len(rows) == count


def test_advice_is_worded_for_each_front_end(command):
    few, many = range(50), range(200_000)
    notes = command.notes("overlap", lines("a", few), lines("b", many), "-k", 64, "--format=json")
    k = notes.split("-k ")[1].split()[0]
    assert f"-k {k} or --exact would do" in notes
    with pytest.warns(vesica.GuessWarning, match=f"k={k} or exact=True would do"):
        vesica.overlap(few, many, k=64)

    Path("semi.csv").write_bytes("id;city\n1;Tromsø\n".encode("cp1252"))
    assert "--encoding overrides it" in command.notes("count", "semi.csv:city")
    with pytest.warns(vesica.GuessWarning, match=r"encoding=\.\.\. overrides it"):
        guessed = vesica.Sketch.from_file("semi.csv:city")
    assert vesica.Sketch.from_file("semi.csv:city", encoding="cp1252", delimiter=";") == guessed
    with pytest.raises(TypeError, match="encodng"):
        vesica.Sketch.from_file("semi.csv:city", encodng="cp1252")


def test_every_operation_warns_of_a_theta_sketch_of_integers(command):
    ids = range(1000)
    Path("theta").write_bytes(vesica.sketch(ids, keys="int").to_theta())
    theta = vesica.Sketch.from_bytes(Path("theta").read_bytes())
    index = vesica.SetIndex.build("index", {"ids": ids})
    lines("ids", ids)
    for arguments, call in [
        (["overlap", "theta", "ids"], lambda: vesica.overlap(theta, ids)),
        (["count", "a&b", "a=theta", "b=ids"], lambda: vesica.count("a&b", a=theta, b=ids)),
        (["merge", "theta", "ids", "-o", "m"], lambda: vesica.merge([theta, vesica.sketch(ids)])),
        (["search", "index", "theta"], lambda: index.search(theta)),
    ]:
        assert "give --keys int" in command.notes(*arguments)
        with pytest.warns(vesica.GuessWarning, match='give keys="int"'):
            call()
    assert vesica.overlap(theta, ids, keys="int").jaccard.estimate == 1
    assert "only the other side" in command.notes("overlap", "theta", "ids", "--normalize=case")


def test_keep_first_keeps_the_same_documents(command):
    documents = ["a b c", "d e f", "c b a", "", "f e d", "g"]
    kept = command.run("dedup", lines("text", documents), "--keep-first").stdout.decode()
    assert [documents[i] for i in vesica.dedup(documents, keep_first=True)] == kept.splitlines()


def test_size_corrects_for_many_comparisons(command):
    [expected] = command.rows("size", "--error", 0.05, "--containment", 0.1, "--comparisons", 50)
    assert vesica.size(0.05, containment=0.1, comparisons=50) == expected
    assert vesica.size(0.05, containment=0.1)["k"] < expected["k"] / 2


def test_values_are_trimmed_alike(command):
    values = [" a", "a\t", "\u00a0b\u2003", "\ufeffc", "d e", "   "]
    stored = command.run("sketch", lines("values", values), "-o", "-").stdout
    assert vesica.sketch(values).to_bytes() == stored
    assert vesica.sketch(values).count().estimate == 4
