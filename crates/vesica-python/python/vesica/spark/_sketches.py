"""Sketching columns on the executors, and merging the sketches in a tree."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pyarrow
from pyspark.sql import Column, DataFrame, functions
from pyspark.sql.types import BinaryType, StructType

import vesica
from vesica.spark._columns import column

# Each merge of the tree's first level takes the sketches of one partition in this many.
_BRANCHES = 32

# A task hands on its sketches once it holds this many groups.
_MAX_GROUPS = 10_000
# A group's key passes through Python as JSON, which keeps every type and ignores the time zone.
_KEY_AS_JSON = {
    "timeZone": "UTC",
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
}


def sketch_columns(
    frame: DataFrame, columns: Sequence[str] | None = None, **options: Any
) -> dict[str, vesica.Sketch]:
    """The sketch of each column, the same byte for byte as on one machine.

    `options` are those of `vesica.sketch`, except `distinct`.
    """
    blank = _blank(options)
    names = frame.columns if columns is None else [columns] if isinstance(columns, str) else columns

    def sketch_partition(batches: Iterable[Any]) -> Iterator[Any]:
        sketches = [blank] * len(names)
        for batch in batches:
            sketches = [
                sketch | vesica.sketch(values, **_unpacked(options))
                for sketch, values in zip(sketches, batch.columns, strict=True)
            ]
        yield pyarrow.record_batch(
            {"key": range(len(names)), "sketch": [sketch.to_bytes() for sketch in sketches]}
        )

    chosen = frame.select(*(column(frame, name).alias(f"c{i}") for i, name in enumerate(names)))
    partial = chosen.mapInArrow(sketch_partition, "key long, sketch binary")
    merged = {row.key: row.sketch for row in _merge(partial, options).collect()}
    return {
        name: vesica.Sketch.from_bytes(merged[i]) if i in merged else vesica.sketch([], **options)
        for i, name in enumerate(names)
    }


def sketch_by_group(
    frame: DataFrame, by: str | Sequence[str], values: str, **options: Any
) -> DataFrame:
    """The columns `by`, and `sketch`: the bytes of the sketch of each group's `values`."""
    _blank(options)
    by = [by] if isinstance(by, str) else list(by)
    key = functions.struct(*(column(frame, name).alias(f"key{i}") for i, name in enumerate(by)))
    key_type = frame.select(key).schema[0].dataType
    assert isinstance(key_type, StructType)
    chosen = frame.select(
        functions.to_json(key, _KEY_AS_JSON).alias("key"), column(frame, values).alias("values")
    )

    def sketch_partition(batches: Iterable[Any]) -> Iterator[Any]:
        sketches: dict[str, vesica.Sketch] = {}
        for batch in batches:
            table = pyarrow.table(batch)
            groups = table.group_by("key", use_threads=False).aggregate([("values", "list")])
            for key, group in zip(groups["key"].to_pylist(), groups["values_list"], strict=True):
                sketch = vesica.sketch(group.values, **_unpacked(options))
                sketches[key] = sketches[key] | sketch if key in sketches else sketch
            if len(sketches) >= _MAX_GROUPS:
                yield _as_batch(sketches)
                sketches = {}
        if sketches:
            yield _as_batch(sketches)

    partial = chosen.mapInArrow(sketch_partition, "key string, sketch binary")
    typed = partial.withColumn("key", functions.from_json("key", key_type, _KEY_AS_JSON))
    return _merge(typed, options).select("key.*", "sketch").toDF(*by, "sketch")


def _blank(options: dict[str, Any]) -> vesica.Sketch:
    """An empty sketch. Making it checks the options before any task starts."""
    if options.get("distinct"):
        raise vesica.ParameterError("a merge forgets sizes; call with_size on the result instead")
    blank: vesica.Sketch = vesica.sketch([], **_unpacked(options))
    return blank


def _unpacked(options: dict[str, Any]) -> dict[str, Any]:
    """Sketches are packed only at the end, so that the order of merging cannot matter."""
    pack = options.get("pack")
    return options if pack is None else options | {"pack": None, "k": pack}


def _as_batch(sketches: dict[str, vesica.Sketch]) -> Any:
    stored = [sketch.to_bytes() for sketch in sketches.values()]
    return pyarrow.record_batch({"key": list(sketches), "sketch": stored})


def _merge(partial: DataFrame, options: dict[str, Any]) -> DataFrame:
    """One row for each `key`, through two levels of merges. Only the sketches reach Python."""

    def union(pack: int | None) -> Column:
        def merge(parts: list[bytes]) -> bytes:
            merged = vesica.merge(vesica.Sketch.from_bytes(part) for part in parts)
            return (merged if pack is None else merged.pack(pack)).to_bytes()

        merged = functions.udf(merge, BinaryType(), useArrow=False)
        return merged(functions.collect_list("sketch")).alias("sketch")

    branched = partial.withColumn("branch", functions.spark_partition_id() % _BRANCHES)
    branches = branched.groupBy("key", "branch").agg(union(None))
    return branches.groupBy("key").agg(union(options.get("pack")))
