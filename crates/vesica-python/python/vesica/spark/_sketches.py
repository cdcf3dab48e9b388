"""Sketching columns on the executors, and merging the sketches in a tree."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pyarrow
from pyspark.sql import DataFrame, functions
from pyspark.sql.types import BinaryType, StructField, StructType

import vesica
from vesica.spark._columns import column

# Each merge of the tree's first level takes the sketches of one partition in this many.
_BRANCHES = 32

# A task hands on its sketches once it holds this many groups.
_MAX_GROUPS = 10_000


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
            {"place": range(len(names)), "sketch": [sketch.to_bytes() for sketch in sketches]}
        )

    chosen = frame.select(*(column(frame, name).alias(f"c{i}") for i, name in enumerate(names)))
    partial = chosen.mapInArrow(sketch_partition, "place long, sketch binary")
    merged = {row.place: row.sketch for row in _merge(partial, options).collect()}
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
    keys = [f"key{i}" for i in range(len(by))]
    chosen = frame.select(
        *(column(frame, name).alias(key) for name, key in zip(by, keys, strict=True)),
        column(frame, values).alias("values"),
    )

    def sketch_partition(batches: Iterable[Any]) -> Iterator[Any]:
        sketches: dict[tuple[Any, ...], vesica.Sketch] = {}
        for batch in batches:
            table, schema = pyarrow.table(batch), batch.schema
            groups = table.group_by(keys, use_threads=False).aggregate([("values", "list")])
            group_keys = zip(*(groups[key].to_pylist() for key in keys), strict=True)
            for key, group in zip(group_keys, groups["values_list"], strict=True):
                sketch = vesica.sketch(group.values, **_unpacked(options))
                sketches[key] = sketches[key] | sketch if key in sketches else sketch
            if len(sketches) >= _MAX_GROUPS:
                yield _as_batch(sketches, schema)
                sketches = {}
        if sketches:
            yield _as_batch(sketches, schema)

    fields = [*chosen.schema.fields[:-1], StructField("sketch", BinaryType())]
    partial = chosen.mapInArrow(sketch_partition, StructType(fields))
    return _merge(partial, options).toDF(*by, "sketch")


def _blank(options: dict[str, Any]) -> vesica.Sketch:
    """An empty sketch. Making it checks the options before any task starts."""
    if options.get("distinct"):
        raise vesica.ParameterError("a merge forgets sizes; call with_size on the result instead")
    return vesica.sketch([], **_unpacked(options))


def _unpacked(options: dict[str, Any]) -> dict[str, Any]:
    """Sketches are packed only at the end, so that the order of merging cannot matter."""
    pack = options.get("pack")
    return options if pack is None else options | {"pack": None, "k": pack}


def _as_batch(sketches: dict[tuple[Any, ...], vesica.Sketch], schema: Any) -> Any:
    fields = list(schema)[:-1]
    keys = [pyarrow.array([key[i] for key in sketches], f.type) for i, f in enumerate(fields)]
    stored = pyarrow.array([sketch.to_bytes() for sketch in sketches.values()], pyarrow.binary())
    return pyarrow.record_batch([*keys, stored], names=[*(f.name for f in fields), "sketch"])


def _merge(partial: DataFrame, options: dict[str, Any]) -> DataFrame:
    """One row for each key, through two levels of merges."""
    keys = partial.columns[:-1]

    def merge(table: Any, pack: int | None) -> Any:
        union = vesica.merge(vesica.Sketch.from_bytes(part.as_py()) for part in table["sketch"])
        stored = (union if pack is None else union.pack(pack)).to_bytes()
        return table.select(keys).slice(0, 1).append_column("sketch", pyarrow.array([stored]))

    branched = partial.withColumn("branch", functions.spark_partition_id() % _BRANCHES)
    branches = branched.groupBy(*keys, "branch").applyInArrow(
        lambda table: merge(table, None), partial.schema
    )
    return branches.groupBy(*keys).applyInArrow(
        lambda table: merge(table, options.get("pack")), partial.schema
    )
