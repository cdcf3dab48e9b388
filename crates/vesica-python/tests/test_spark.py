import os
import sys
from pathlib import Path

import numpy
import pyarrow
import pyarrow.parquet
import pyspark
import pytest
from pyspark.sql import SparkSession, functions
from typed_table import COLUMNS, sketch_of_keys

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


@pytest.mark.parametrize("zone", ["Etc/UTC", "Europe/Berlin", "GMT+08:00", "PST"])
def test_keys_and_groups_are_the_same_in_every_time_zone(spark, tmp_path, zone):
    # Spark has no UUIDs or unsigned integers, and reads no time of day from Parquet.
    names = [name for name in COLUMNS if name not in ("uuid", "uint64", "time", "duration")]
    padded = {name: ([value for value, _ in COLUMNS[name][1]] + [None] * 3)[:3] for name in names}
    table = pyarrow.table({name: pyarrow.array(padded[name], COLUMNS[name][0]) for name in names})
    pyarrow.parquet.write_table(table, tmp_path / "t.parquet")
    spark.conf.set("spark.sql.session.timeZone", zone)
    frame = spark.read.parquet(str(tmp_path / "t.parquet"))
    frame = frame.withColumn("duration", functions.expr("interval '30' hour"))
    sketches = vesica.spark.sketch_columns(frame)
    assert sketches.pop("duration") == vesica.sketch(["30:00:00"])
    assert sketches == {name: sketch_of_keys(name) for name in names}

    windows = frame.withColumn("window", functions.window("zoned", "1 day"))
    for rows, by in [(frame, names), (windows, ["window"])]:
        groups = vesica.spark.sketch_by_group(rows, by, "zoned")
        assert groups.drop("sketch").schema.simpleString() == rows[by].schema.simpleString()
        assert groups.drop("sketch").exceptAll(rows[by]).isEmpty()
        stored = [vesica.Sketch.from_bytes(row.sketch) for row in groups[["sketch"]].collect()]
        assert vesica.merge(stored) == sketch_of_keys("zoned")
    spark.conf.unset("spark.sql.session.timeZone")


def test_a_table_of_groups_reads_back_by_group(spark, tmp_path):
    frame = spark.range(900).withColumn("day", functions.expr("id % 3"))
    vesica.spark.sketch_by_group(frame, "day", "id").write.parquet(str(tmp_path / "days"))
    sizes = vesica.count(tmp_path / "days:sketch", group_by="day").to_dict()
    assert (sizes["group"], sizes["size"]) == (["0", "1", "2"], [300] * 3)


def test_sparks_own_theta_sketches_can_be_matched(spark):
    rows = [(f" {i}", b" \t" + bytes([i]), i / 7, i) for i in range(200)]
    frame = spark.createDataFrame(rows, "text string, bytes binary, fraction double, whole long")
    theirs = frame.agg(*map(functions.theta_sketch_agg, frame.columns)).first()
    texts, binaries, doubles, integers = zip(*rows, strict=True)
    ours = [
        vesica.sketch(texts, no_trim=True),
        vesica.sketch(binaries),
        vesica.sketch((numpy.array(doubles) + 0.0).view("int64"), keys="int"),
        vesica.sketch(integers, keys="int"),
    ]
    for stored, sketch in zip(theirs, ours, strict=True):
        assert vesica.overlap(vesica.Sketch.from_bytes(stored), sketch).intersection.estimate == 200


def test_dedup_gives_one_machines_groups(spark, tmp_path):
    chain = [" ".join(f"w{word}" for word in range(at, at + 10)) for at in range(40)]
    notice = " ".join(f"legal{word}" for word in range(30))
    crowd = [f"{notice} a{n % 150} b{n % 150} c{n % 150} d{n % 150} e{n}" for n in range(200)]
    texts = [*chain[::2], None, "", *crowd, *chain[1::2], "---", "---", "alone"]
    frame = spark.createDataFrame(enumerate(texts), "id long, `the.text` string")
    retried = failing_once(frame.toDF("id", "text"), tmp_path / "failed").toDF(*frame.columns)
    rows = sorted(vesica.spark.dedup(retried, "the.text").collect())
    assert (tmp_path / "failed").exists()
    first_of = {row.group: row.id for row in rows if row.keep}
    with pytest.warns(vesica.GuessWarning, match="direct"):
        expected = list(vesica.dedup(texts, per_row="group"))
    assert [first_of[row.group] for row in rows] == expected

    kept = vesica.spark.dedup(frame.where("id > 240"), "the.text", keep_first=True)
    assert kept.columns == frame.columns
    assert sorted(row.id for row in kept.collect()) == [241, 242, 244]
