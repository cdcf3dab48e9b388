import os
import sys
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession, functions

import vesica
import vesica.spark

ROWS = 60_000


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_WORKER_DIR=str(tmp_path_factory.mktemp("workers")),
        PYSPARK_PYTHON=sys.executable,
    )
    session = (
        SparkSession.builder.master("local-cluster[2,1,1024]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.sql.shuffle.partitions", "3")
        .config("spark.sql.execution.arrow.maxRecordsPerBatch", "2000")
        .config("spark.sql.warehouse.dir", str(tmp_path_factory.mktemp("warehouse")))
        .getOrCreate()
    )
    yield session
    session.stop()


def failing_once(frame, marker):
    """The same rows, but the first attempt at one partition dies after handing all of them on."""

    def pass_on(batches):
        yield from batches
        task = pyspark.TaskContext.get()
        if (task.partitionId(), task.attemptNumber()) == (1, 0):
            marker.touch()
            raise RuntimeError("a planned failure")

    return frame.mapInArrow(pass_on, frame.schema)


@pytest.mark.parametrize("options", [{}, {"pack": 2000}, {"counted": True, "keys": "int"}])
def test_columns_equal_one_machines(spark, tmp_path, options):
    frame = spark.range(ROWS, numPartitions=4).selectExpr("id", "string(id % 999)")
    retried = failing_once(frame.toDF("id", "b"), tmp_path / "failed")
    found = vesica.spark.sketch_columns(retried.toDF("id", "a.b"), **options)
    assert (tmp_path / "failed").exists()
    assert found["id"].to_bytes() == vesica.sketch(range(ROWS), **options).to_bytes()
    assert found["a.b"] == vesica.sketch((i % 999 for i in range(ROWS)), **options)


def test_groups_equal_one_machines(spark):
    frame = spark.range(ROWS, numPartitions=4).selectExpr("id", "nullif(id % 3, 0) as shop")
    found = dict(vesica.spark.sketch_by_group(frame, "shop", "id").collect())
    assert found == {
        shop or None: vesica.sketch(range(shop, ROWS, 3)).to_bytes() for shop in range(3)
    }


def test_the_index_answers_as_one_machines(spark, tmp_path):
    sets = {f"s{i}": [i * j % 101 for j in range(5 + i % 20)] for i in range(200)}
    local = vesica.SetIndex.build(tmp_path / "local", sets)
    arrays = spark.createDataFrame(sets.items(), "name string, items array<long>").repartition(3)
    rows = arrays.select("name", functions.explode("items").alias("item"))

    retried = failing_once(arrays, tmp_path / "failed")
    index = vesica.spark.build_index(retried, tmp_path / "i", "name", "items")
    assert (tmp_path / "failed").exists() and index.info()["segments"] == 3
    from_rows = vesica.spark.build_index(rows, tmp_path / "j", "name", "item", partitions=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["failed", "i", "j", "local"]

    expected = local.search_many(sets.values(), threshold=0.3)
    assert index.search_many(sets.values(), threshold=0.3) == expected
    assert from_rows.search_many(sets.values(), threshold=0.3) == expected
    found = vesica.spark.search(rows, tmp_path / "i", "name", "item", threshold=0.3).collect()
    assert sorted((row.query, row.name, row.overlap) for row in found) == sorted(
        (f"s{row['query']}", row["name"], float(row["overlap"])) for row in expected
    )


def test_sparks_theta_sketches_go_both_ways(spark):
    frame = spark.range(ROWS).selectExpr("theta_sketch_agg(id)", "theta_sketch_agg(string(id))")
    for stored, keys in zip(frame.first(), ["int", "text"], strict=True):
        ours = vesica.sketch(range(ROWS), keys=keys)
        assert float(vesica.overlap(vesica.Sketch.from_bytes(stored), ours).jaccard) > 0.99
        read = spark.range(1).select(
            functions.theta_sketch_estimate(functions.lit(ours.to_theta()))
        )
        assert read.first()[0] == round(float(ours.count()))
