"""Building and searching a set index on a cluster."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyarrow
from pyspark.sql import DataFrame, functions
from pyspark.sql.types import ArrayType, StructType

import vesica
from vesica.spark._columns import column

_ESTIMATE = {"": "double", "_low": "double", "_high": "double", "_exact": "boolean"}
_MATCH = {"name": "string", "size": "long"} | {
    score + part: kind
    for score in ["overlap", "containment", "jaccard"]
    for part, kind in _ESTIMATE.items()
}


def build_index(
    frame: DataFrame,
    path: str | os.PathLike[str],
    name: str,
    values: str,
    *,
    partitions: int | None = None,
    **options: Any,
) -> vesica.SetIndex:
    """Builds an index with one segment for each partition, and publishes it by one manifest.

    The column `values` holds either a whole set as an array, or one element on each of the rows
    that share a `name`. The driver and the executors must all see `path` on a shared file system.
    `options` are those of `vesica.SetIndex.build`.
    """
    path = Path(path).absolute()
    staging = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    sets = _as_sets(frame, name, values)
    sets = sets.where(sets["name"].isNotNull()).withColumn("name", sets["name"].cast("string"))
    if partitions is not None:
        sets = sets.repartition(partitions, "name")

    def build_partition(batches: Iterable[Any]) -> Iterator[Any]:
        # Each attempt has its own folder, and one that Spark discards is never named.
        part = staging / uuid.uuid4().hex
        named = (
            pair
            for batch in batches
            for pair in zip(batch["name"].to_pylist(), _elements(batch), strict=True)
        )
        vesica.SetIndex.build(part, named, **options)
        yield pyarrow.record_batch({"part": [str(part)]})

    try:
        # An empty part checks the options early, and stands in if there is no partition.
        vesica.SetIndex.build(staging / "empty", **options)
        parts = [row.part for row in sets.mapInArrow(build_partition, "part string").collect()]
        return vesica.SetIndex.combine(path, [staging / "empty", *parts])
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def search(
    frame: DataFrame, path: str | os.PathLike[str], name: str, values: str, **options: Any
) -> DataFrame:
    """The matches of each query, whose `name` and `values` are as for `build_index`.

    The result has the column `query`, and those of `vesica.SetIndex.search`, which takes `options`.
    """
    path = Path(path).absolute()
    vesica.SetIndex(path).search([], **options)
    queries = _as_sets(frame, name, values)

    def search_partition(batches: Iterable[Any]) -> Iterator[Any]:
        index = vesica.SetIndex(path)
        for batch in batches:
            if matches := index.search_many(_elements(batch), **options):
                columns = matches.to_dict()
                yield pyarrow.record_batch(
                    columns | {"query": batch["name"].take(columns["query"])}
                )

    schema = StructType().add("query", queries.schema["name"].dataType)
    for field, kind in _MATCH.items():
        schema.add(field, kind)
    return queries.mapInArrow(search_partition, schema)


def _as_sets(frame: DataFrame, name: str, values: str) -> DataFrame:
    """The columns `name` and `elements`, with one row for each set."""
    chosen = frame.select(
        column(frame, name).alias("name"), column(frame, values).alias("elements")
    )
    if isinstance(chosen.schema["elements"].dataType, ArrayType):
        return chosen
    return chosen.groupBy("name").agg(functions.collect_set("elements").alias("elements"))


def _elements(batch: Any) -> Iterator[Any]:
    return (cell.values if cell.is_valid else [] for cell in batch["elements"])
