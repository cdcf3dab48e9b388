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
