import multiprocessing

import pytest

import vesica


def test_a_set_index_changes_and_answers(tmp_path):
    index = vesica.SetIndex.build(tmp_path / "i", {"a": range(7), "b": ["X", 1]})
    assert [row["name"] for row in index.search(range(25), threshold=0.28)] == ["a"]
    index.add([("c", "Some words")])
    index.remove("a")
    index.compact()
    found = index.search_many([["X"], "WORDS", vesica.sketch([1])]).to_pandas()
    assert found[["query", "name"]].values.tolist() == [[0, "b"], [1, "c"], [2, "b"]]
    assert len(vesica.SetIndex(tmp_path / "i")) == index.info()["sets"] == 2


def test_files_are_indexed_and_joined(tmp_path):
    (tmp_path / "users.csv").write_bytes("id,name\n1,Zoë\n2,b\n".encode("cp1252"))
    (tmp_path / "orders.csv").write_text("user_id,n\n1,9\n1,8\n2,7\n")
    with pytest.warns(vesica.GuessWarning, match="windows-1252"):
        best = vesica.joins(tmp_path)[0]
        index = vesica.SetIndex.build(tmp_path / "i", files=tmp_path)
    assert (best["from"], best["to"]) == ("orders.csv:user_id", "users.csv:id")
    assert index.search(["Zoë"])[0]["name"] == "users.csv:name"
    with pytest.raises(vesica.InputError, match="missing"):
        index.add(files=[tmp_path / "missing"])


def test_a_corpus_answers(tmp_path):
    corpus = vesica.Corpus.build(tmp_path, ["The white whale", "the whale, the sea", "the end"])
    assert corpus.terms("Whale", top=1, stop_words=["the"]) == [{"term": "whale", "count": 2}]
    assert float(corpus.assoc("the", "whale")[0]["dice"]) == 0.8
    assert corpus.top_pairs(1, min_count=2)[0]["terms"] == ["the", "whale"]
    assert corpus.plan("the", "white", "whale", phrase=True).to_dict()["left"] == [4, 1, 1]
    assert float(corpus.near("whale", "the", within=(-2, 2))) == 3
    assert corpus.related("whale", around=2).to_arrow()["term"][0].as_py() == "the"
    assert corpus.terms("kraken") == []


def test_mining():
    baskets = [["a", "b"]] * 7 + [["c"]] * 18
    assert {"items": ["a", "b"], "support": 7} in vesica.itemsets(baskets, 0.28)
    assert [rule["confidence"] for rule in vesica.rules(baskets, 7)] == [1, 1]
    with pytest.raises(vesica.ParameterError, match="more than 99"):
        vesica.itemsets([range(40)], 1, limit=99)
    assert vesica.dedup(["a b c d e", None, "other", "a b c d"]) == [[0, 3]]


def parallel_answers(folder):
    """Every call that uses a pool of threads."""
    folder.mkdir()
    table = folder / "t.csv"
    table.write_text("id,parent\n1,1\n2,1\n3,2\n")
    index = vesica.SetIndex.build(folder / "i", {"a": range(99)}, files=table, budget="1MB")
    index.add({"b": range(50)})
    index.compact()
    index.verify()
    corpus = vesica.Corpus.build(folder / "c", ["a b c", "a b", "c d"])
    answers = [
        index.search_many([range(9), range(60)]),
        corpus.top_pairs(),
        corpus.related("a", around=2, rerank=True),
        corpus.terms("a"),
        corpus.assoc("a", "b"),
        corpus.plan("a", "b"),
        corpus.near("a", "b", gap=1),
        vesica.joins(table, root=folder),
        vesica.dedup(["a b", "a b", "c"]),
        vesica.itemsets(table, 1),
        vesica.Sketch.from_file(f"{table}:id").count(),
        vesica.MinHash.many([["a", "b"]] * 20_000)[-1].to_bytes(),
    ]
    return repr(answers)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_worker_answers_as_its_parent_did(tmp_path):
    expected = parallel_answers(tmp_path / "parent")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(parallel_answers, [tmp_path / "child"]).get(timeout=120) == expected
