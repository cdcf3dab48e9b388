"""Near-duplicates on a cluster: a map to band keys, a search of each bucket, and then labels."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy
import pyarrow
from pyspark.sql import DataFrame, Window, functions

import vesica
from vesica._vesica import _band_keys
from vesica.spark import _columns

_ROW = "__vesica_row"


def dedup(
    frame: DataFrame,
    column: str,
    *,
    threshold: float = 0.8,
    tokens: Literal["words", "whitespace"] = "words",
    shingle: int = 1,
    characters: bool = False,
    normalize: str = "none",
    keep_first: bool = False,
    memory: int | str = "256MiB",
    partitions: int | None = None,
) -> DataFrame:
    """The rows of `frame`, in no order, with the groups that `vesica.dedup` finds in `column`.

    Near-duplicates have the same number in the new column `group`, and `keep` is true of the first
    row of each group. With `keep_first`, the result is only those rows, and has no new column.
    The search is done in `partitions` tasks, each of which spills past `memory`.
    """
    if not keep_first and {"group", "keep"} & {name.lower() for name in frame.columns}:
        raise vesica.ParameterError("the result adds the columns group and keep; rename yours")
    options: dict[str, Any] = {
        "threshold": threshold,
        "tokens": tokens,
        "shingle": shingle,
        "characters": characters,
        "normalize": normalize,
    }
    vesica.dedup([], memory=memory, **options)
    if partitions is None:
        partitions = int(frame.sparkSession.conf.get("spark.sql.shuffle.partitions") or 1)
    if partitions < 1:
        raise vesica.ParameterError("partitions must be at least 1")

    rows = _fixed(frame.withColumn(_ROW, functions.monotonically_increasing_id()))
    texts = rows.select(rows[_ROW].alias("row"), _columns.column(rows, column).alias("text"))
    tasks = _tasks(texts, partitions, options)
    firsts = _firsts(_links(tasks.join(texts, "row"), options | {"memory": memory}))
    firsts = firsts.select(firsts["row"].alias(_ROW), firsts["first"].alias("group"))
    if keep_first:
        return rows.join(firsts.select(_ROW), _ROW, "anti").drop(_ROW)
    marked = rows.join(firsts, _ROW, "left")
    group = functions.coalesce("group", _ROW)
    return marked.withColumns({"group": group, "keep": marked["group"].isNull()}).drop(_ROW)


def _fixed(frame: DataFrame) -> DataFrame:
    """Computes a frame once and for all, on reliable storage if the session has some."""
    if frame.sparkSession.conf.get("spark.checkpoint.dir", None):
        return frame.checkpoint()
    return frame.localCheckpoint()


def _tasks(texts: DataFrame, partitions: int, options: dict[str, Any]) -> DataFrame:
    """The columns `task` and `row`, such that the rows of any bucket meet in some task."""

    def buckets(batches: Iterable[Any]) -> Iterator[Any]:
        for batch in batches:
            bands, data = _band_keys(batch["text"], **options)
            keys = numpy.frombuffer(data, numpy.uint32).reshape(-1, bands)
            places, band = keys.nonzero()
            bucket = band.astype(numpy.int64) << 32 | keys[places, band]
            yield pyarrow.record_batch({"bucket": bucket, "row": batch["row"].take(places)})

    bucket = Window.partitionBy("bucket")
    keyed = texts.mapInArrow(buckets, "bucket long, row long").withColumns(
        {"least": functions.min("row").over(bucket), "most": functions.max("row").over(bucket)}
    )
    # Near-copies share many buckets. Going by the least row sends most of those to one task.
    task = functions.pmod(functions.xxhash64("least"), functions.lit(partitions))
    return keyed.where("least < most").select(task.alias("task"), "row").distinct()


def _links(texts: DataFrame, options: dict[str, Any]) -> DataFrame:
    """The columns `row` and `first`: enough links to join the groups that each task finds."""

    def search(batches: Iterable[Any]) -> Iterator[Any]:
        numbers = []

        def each_text() -> Iterator[Any]:
            for batch in batches:
                numbers.append(batch["row"].to_numpy().copy())
                yield from batch["text"].to_pylist()

        with warnings.catch_warnings(action="ignore", category=vesica.GuessWarning):
            places = vesica.dedup(each_text(), per_row="group", **options)
        if numbers:
            rows = numpy.concatenate(numbers)
            firsts = rows[places]
            is_later = rows != firsts
            yield pyarrow.record_batch({"row": rows[is_later], "first": firsts[is_later]})

    # Whether two rows link depends on them alone, so tasks may share a partition.
    return texts.repartition("task").mapInArrow(search, "row long, first long")


def _firsts(links: DataFrame) -> DataFrame:
    """The columns `row` and `first`, for each row that is not the first of its group.

    Each round points every later neighbour of a row at the least row in sight, and then every
    earlier one (Kiveris and others, "Connected Components in MapReduce and Beyond", 2014). That
    takes a number of rounds that grows only with the logarithm of a chain's length.
    """
    later, earlier = functions.greatest("row", "first"), functions.least("row", "first")
    links = _fixed(links.select(later.alias("row"), earlier.alias("first")).distinct())
    least = functions.least("row", functions.min("first").over(Window.partitionBy("row")))
    while not _are_stars(links):
        both_ways = links.union(links.select("first", "row")).withColumn("least", least)
        links = both_ways.where("first > row").selectExpr("first as row", "least as first")
        pointed = links.withColumn("least", least)
        links = pointed.selectExpr("row", "least as first").union(pointed.select("first", "least"))
        links = _fixed(links.where("row != first").distinct())
    return links


def _are_stars(links: DataFrame) -> bool:
    """Whether each row points at one first, which points at none."""
    ends = links.select("row").union(links.select("first").distinct())
    return ends.groupBy("row").count().where("count > 1").isEmpty()
