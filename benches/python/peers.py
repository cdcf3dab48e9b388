"""The peers that live in Python. Each function times itself and returns JSON.

Usage: peers.py FUNCTION JSON-ARGUMENTS

A generator goes one step for each line of standard input, so that it can take turns with Rust.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T], runs: int = 7) -> tuple[float, T]:
    """The median seconds of up to so many runs, and the result."""
    seconds: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
        if len(seconds) == runs or (len(seconds) % 2 == 1 and sum(seconds) > 3):
            return statistics.median(seconds), result


def peak_memory(command: list[str]) -> int:
    """The peak resident bytes of a command, as Linux reports them while it runs."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        # The child's own resource usage would include this interpreter's memory.
        while child.poll() is None:
            lines = Path(f"/proc/{child.pid}/status").read_text().splitlines()
            peak = max([peak, *(int(line.split()[1]) for line in lines if "VmHWM" in line)])
    if child.returncode != 0:
        raise subprocess.CalledProcessError(child.returncode, command)
    return 1024 * peak


def cut_into_parquet_parts(folder: str, out: str) -> None:
    """Saves each CSV file as a folder of four parts, with whole numbers typed as such."""
    import polars

    for path in Path(folder).glob("*.csv"):
        table = polars.read_csv(path, infer_schema=False)
        for column in table.get_columns():
            integers = column.cast(polars.Int64, strict=False)
            if integers.cast(polars.String).equals(column):
                table = table.with_columns(integers)
        parts = Path(out, path.stem)
        parts.mkdir(parents=True)
        for place, part in enumerate(table.iter_slices(len(table) // 4 + 1)):
            part.write_parquet(parts / f"part-{place}.parquet")


def run(query: str) -> Any:
    import duckdb

    return duckdb.sql(query).fetchall()[0]


def duckdb_lines(path: str) -> str:
    import duckdb

    duckdb.sql("set enable_progress_bar = false")
    options = "header = false, auto_detect = false, quote = '', columns = {'v': 'varchar'}"
    return f"select v from read_csv('{path}', {options})"


def duckdb_exact(a: str, b: str) -> dict[str, float]:
    query = f"select count(*) from ({duckdb_lines(a)} intersect {duckdb_lines(b)})"
    seconds, row = timed(partial(run, query))
    return {"seconds": seconds, "shared": row[0]}


def duckdb_approximate(a: str, b: str) -> float:
    """An intersection needs both sizes and the union's, which one pass over each file gives."""
    query = (
        "select approx_count_distinct(v) filter (side), "
        "approx_count_distinct(v) filter (not side), approx_count_distinct(v) from "
        f"(select v, true side from ({duckdb_lines(a)}) "
        f"union all select v, false from ({duckdb_lines(b)}))"
    )
    return timed(partial(run, query))[0]


def polars_exact(a: str, b: str) -> dict[str, float]:
    """Both sizes and the union's, on hashed lines, which is what `--exact` compares too."""
    import polars

    def shared() -> int:
        scans = [polars.scan_csv(path, has_header=False, quote_char=None) for path in (a, b)]
        hashes = [scan.select(polars.first().hash()).collect().to_series() for scan in scans]
        return sum(each.n_unique() for each in hashes) - polars.concat(hashes).n_unique()

    seconds, count = timed(shared)
    return {"seconds": seconds, "shared": count}


def chdb_exact(a: str, b: str) -> dict[str, float]:
    """The same in ClickHouse."""
    import chdb

    def lines(path: str, side: int) -> str:
        return f"select cityHash64(line) h, {side} side from file('{path}', LineAsString)"

    query = (
        "select uniqExactIf(h, side = 0) + uniqExactIf(h, side = 1) - uniqExact(h) "
        f"from ({lines(a, 0)} union all {lines(b, 1)})"
    )
    seconds, result = timed(partial(chdb.query, query))
    return {"seconds": seconds, "shared": int(str(result))}


def duckdb_groups(folder: str, rows: int, groups: int) -> float:
    """Writes a table of visits, and times writing the number of users of each page, in order."""
    import duckdb

    duckdb.sql("set enable_progress_bar = false")
    columns = (
        f"printf('user-%08x', hash(i) % {rows // 2}) \"user\", 'p' || hash(-i) % {groups} page"
    )
    visits, counts = Path(folder) / "visits.csv", Path(folder) / "theirs.csv"
    duckdb.sql(f"copy (select {columns} from range({rows}) t(i)) to '{visits}'")
    query = f"select page, count(distinct \"user\") from '{visits}' group by page order by page"
    return timed(partial(duckdb.sql, f"copy ({query}) to '{counts}'"))[0]


def write_tables(folder: str, rows: int, words: int) -> None:
    """Writes one table in each format: ids as text, integers, and a few words."""
    import duckdb

    duckdb.sql("set enable_progress_bar = false")
    columns = (
        "printf('user-%016x', hash(i)) id, (i * 2654435761) % 4294967291 number, "
        f"'word' || hash(i) % {words} word"
    )
    for name, kind in [("csv", "csv"), ("jsonl", "json"), ("parquet", "parquet")]:
        path = Path(folder) / f"table.{name}"
        duckdb.sql(f"copy (select {columns} from range({rows}) t(i)) to '{path}' (format {kind})")


def duckdb_count(path: str, column: str) -> dict[str, float]:
    import duckdb

    duckdb.sql("set enable_progress_bar = false")
    seconds, row = timed(partial(run, f"select approx_count_distinct({column}) from '{path}'"))
    return {"seconds": seconds, "count": row[0]}


def polars_count(path: str, column: str) -> dict[str, float]:
    import polars

    scans: dict[str, Callable[[str], Any]] = {
        ".parquet": polars.scan_parquet,
        ".csv": polars.scan_csv,
        ".jsonl": polars.scan_ndjson,
    }

    def count() -> Any:
        query = scans[Path(path).suffix](path).select(polars.col(column).approx_n_unique())
        return query.collect(engine="streaming").item()

    seconds, answer = timed(count)
    return {"seconds": seconds, "count": answer}


def lsh_ensemble(path: str, queries: list[int]) -> Iterator[Any]:
    """Yields the build's time and the answers, and then the time of a query, again and again.

    Like Vesica's side, it starts from hashes, and its queries are prepared beforehand.
    """
    from datasketch import MinHash, MinHashLSHEnsemble

    sets = [[hash_ & 0xFFFFFFFF for hash_ in set_] for set_ in json.loads(Path(path).read_text())]
    start = time.perf_counter()
    signatures = MinHash.bulk(sets, num_perm=256, hashfunc=int)
    index = MinHashLSHEnsemble(threshold=0.5, num_perm=256, num_part=32)
    index.index([(i, signatures[i], len(set_)) for i, set_ in enumerate(sets)])
    build = time.perf_counter() - start

    def search() -> list[list[Any]]:
        return [list(index.query(signatures[i], len(sets[i]))) for i in queries]

    yield {"build": build, "answers": search()}
    while True:
        yield timed(search, runs=1)[0] / len(queries)


def pyfim(path: str, support: int, target: str) -> Iterator[Any]:
    """Yields its quickest miner and the count, and then that miner's time, again and again.

    It is asked only for a tally, so that it builds no Python objects.
    """
    import fim

    baskets = json.loads(Path(path).read_text())
    runs = []
    # Its Apriori finds all frequent itemsets on the way to the closed or maximal ones.
    for miner in ["apriori", "eclat", "fpgrowth"] if target == "s" else ["eclat", "fpgrowth"]:
        mine = partial(getattr(fim, miner), baskets, target=target, supp=-support, report="#")
        seconds, tally = timed(mine)
        runs.append((seconds, mine, {"miner": miner, "count": sum(tally.values())}))
    _, quickest, answer = min(runs, key=lambda run: run[0])
    yield answer
    while True:
        yield timed(quickest, runs=3)[0]


def duckdb_range_join(a: str, b: str, seconds: int, per: bool) -> dict[str, float]:
    """The pairs of rows of two CSV files whose times lie within so many seconds."""
    run("set enable_progress_bar = false; select 1")
    same_user = "a.user = b.user and" if per else ""
    query = f"""select count(*) from read_csv('{a}') a join read_csv('{b}') b
        on {same_user} b.time >= a.time and b.time <= a.time + interval {seconds} seconds"""
    took, (pairs,) = timed(partial(run, query), runs=3)
    return {"seconds": took, "pairs": pairs}


def sketching(count: int, kind: str) -> Iterator[float]:
    """Yields the sketch's rate, and then Vesica's time and the peer's, again and again."""
    import datasketches
    import numpy
    import pyarrow

    import vesica

    def in_a_loop(values: list[Any]) -> None:
        update = datasketches.update_theta_sketch(12).update
        for value in values:
            update(value)

    values = [f"{value:020}" if kind == "strings" else value for value in range(count)]
    column: Any = pyarrow.array(values) if kind == "strings" else numpy.array(values)
    keys: Literal["int", "text"] = "text" if kind == "strings" else "int"
    yield vesica.sketch(column, keys=keys).rate
    while True:
        yield timed(partial(vesica.sketch, column, keys=keys))[0]
        yield timed(partial(in_a_loop, values), runs=1)[0]


def overlap_call(count: int) -> Iterator[float]:
    import numpy

    import vesica

    integers = numpy.arange(count)
    a, b = (vesica.sketch(integers[start:][: count // 2], keys="int") for start in [0, count // 4])
    while True:
        yield timed(lambda: [vesica.overlap(a, b) and None for _ in range(3000)])[0] / 3000


def check_signatures(package: str, signatures: list[Any], documents: list[list[str]]) -> None:
    """Neighbours' estimated similarities must be as good as 128 permutations give."""
    errors = [
        abs(float(a.jaccard(b)) - len(x & y) / len(x | y))
        for (a, x), (b, y) in pairwise(zip(signatures, map(set, documents), strict=True))
        if x and y
    ]
    if statistics.mean(errors) > 0.04:
        raise ValueError(f"the signatures of {package} are far off")


def minhash(path: str, one_core: bool) -> dict[str, float]:
    """Each package's own call for many documents, with its own choice of threads."""
    if one_core:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    import datasketch
    import rensa

    import vesica

    documents = json.loads(Path(path).read_text())
    encoded = [[token.encode() for token in tokens] for tokens in documents]
    close: dict[str, Callable[[], Any]] = {
        "vesica": lambda: vesica.MinHash.many(documents, permutations=128),
        "rensa": lambda: rensa.RMinHash.from_token_sets(documents, 128, 1),
    }
    for package, work in close.items():
        check_signatures(package, work(), documents)
    # These two take turns, so that a machine whose speed drifts treats them alike.
    rounds = [{package: timed(work, 1)[0] for package, work in close.items()} for _ in range(35)]
    seconds = {package: statistics.median(each[package] for each in rounds) for package in close}
    if one_core:
        seconds["datasketch"], signed = timed(
            lambda: datasketch.MinHash.bulk(encoded, num_perm=128)
        )
        check_signatures("datasketch", signed, documents)
    return {package: total / len(documents) for package, total in seconds.items()}


def deduplicators(path: str, shingle: int) -> dict[str, dict[str, object]]:
    """Each peer's seconds, and the lines that it flags. The shingles are made beforehand."""
    import FastSketchLSH
    import gaoya
    import rensa

    texts = Path(path).read_text(errors="replace").split("\n")
    sets = [
        [" ".join(words[at : at + shingle]) for at in range(max(1, len(words) - shingle + 1))]
        for words in map(str.split, texts)
    ]
    pairs = [(str(line), tokens) for line, tokens in enumerate(sets)]
    # gaoya takes all texts shorter than a shingle for copies, and runs out of memory listing them.
    long_lines = [line for line, text in enumerate(texts) if len(text.split()) >= shingle]
    long_texts = [texts[line] for line in long_lines]
    permutations, bands, threshold = 128, 16, 0.8

    def by_deduplicator() -> list[bool]:
        index = rensa.RMinHashDeduplicator(threshold, permutations, True, bands)
        return [not is_kept for is_kept in index.add_pairs(pairs)]

    def by_rho() -> Any:
        matrix = rensa.RMinHash.digest_matrix_from_token_sets_rho(sets, permutations, 1)
        index = rensa.RMinHashLSH(threshold, permutations, bands)
        return index.query_duplicate_flags_matrix_one_shot(matrix)

    def by_fast_sketch() -> Any:
        matrix = FastSketchLSH.FastSimilaritySketch(permutations).batch(sets, num_threads=0)
        return FastSketchLSH.LSH(permutations, bands).insert_and_query_duplicates(matrix)

    def by_gaoya() -> list[bool]:
        index = gaoya.minhash.MinHashStringIndex(
            32, threshold, bands, permutations // bands, ngram_range=(shingle, shingle)
        )
        index.par_bulk_insert_docs(long_lines, long_texts)
        found = dict(zip(long_lines, index.par_bulk_query(long_texts), strict=True))
        return [len(found.get(line, ())) > 1 for line in range(len(texts))]

    peers = {
        "rensa's deduplicator": by_deduplicator,
        "rensa's rho pipeline": by_rho,
        "FastSketchLSH": by_fast_sketch,
        "gaoya, from the text": by_gaoya,
    }
    results = {name: timed(work) for name, work in peers.items()}
    return {
        name: {"seconds": seconds, "flagged": [line for line, flag in enumerate(flags) if flag]}
        for name, (seconds, flags) in results.items()
    }


if __name__ == "__main__":
    result = globals()[sys.argv[1]](**json.loads(sys.argv[2]))
    answers = result if isinstance(result, Iterator) else iter([result])
    while sys.stdin.readline():
        print(json.dumps(next(answers)), flush=True)
