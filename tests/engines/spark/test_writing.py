"""What Spark writes: only what was judged, every value whole, and no trace of a column that is left out."""

import csv
import datetime
import json
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._engines.opening import open_table
from duckqid._engines.spark import writing
from duckqid._engines.spark.reading import read
from duckqid._engines.spark.writing import ordering
from tests.engines.spark.cluster import ON_SPARK, settings

pytestmark = ON_SPARK

_rng = random.Random(0)
PEOPLE = [{"name": f"n{n:02}", "ward": n % 3, "diagnosis": _rng.randrange(5)} for n in _rng.sample(range(24), 24)]
DIAGNOSES = [person["diagnosis"] for person in PEOPLE]


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(ordering, "PART_ROWS", 12)


@pytest.fixture
def people(spark, tmp_path):
    pq.write_table(pa.Table.from_pylist(PEOPLE), tmp_path / "people.parquet")
    return spark.read.parquet(str(tmp_path / "people.parquet"))


def write(frame, names, path, approve=lambda sizes: None):
    with open_table(frame, None, "equal") as table:
        table.write(tuple(map(frame.columns.index, names)), path, approve)
    return sorted(path.glob("part-*"))


def diagnoses(frame, path):
    """Those of each part file, when they alone are published."""
    return [pq.read_table(part)["diagnosis"].to_pylist() for part in write(frame, ["diagnosis"], path / "out.parquet")]


def csv_rows(frame, path):
    parts = write(frame, frame.columns, path / "out.csv")
    return [row for part in parts for row in list(csv.reader(part.read_bytes().decode().splitlines(True)))[1:]]


def saved(writer, path):
    writer.parquet(str(path))
    return writer._spark.read.parquet(str(path))


def bucketed(frame, path):
    frame.write.bucketBy(3, "name").option("path", str(path)).saveAsTable("bucketed")
    frame.sparkSession.sql("DROP TABLE bucketed").collect()
    return frame.sparkSession.read.parquet(str(path))


SHUFFLES = {
    "repartition": lambda frame, path: frame.repartition(3, "name"),
    "aggregate": lambda frame, path: frame.groupBy("name").max("diagnosis").toDF("name", "diagnosis"),
    "join": lambda frame, path: frame.hint("merge").join(frame.select("name"), "name"),
    "cache": lambda frame, path: frame.dropDuplicates(["name"]).cache(),
    "checkpoint": lambda frame, path: frame.repartition(3, "name").localCheckpoint(),
    "folders": lambda frame, path: saved(frame.write.partitionBy("ward"), path),
    "folders, under --spark": lambda frame, path: (
        saved(frame.write.partitionBy("ward"), path),
        read(frame.sparkSession, str(path)),
    )[1],
    "folders, cached": lambda frame, path: saved(frame.write.partitionBy("ward"), path).cache(),
    "buckets": bucketed,
}


@pytest.mark.parametrize("shuffle", SHUFFLES.values(), ids=SHUFFLES)
def test_rows_without_an_order_are_placed_by_their_published_values_alone(people, shuffle, tmp_path):
    frame = shuffle(people, tmp_path / "stored")
    parts = diagnoses(frame, tmp_path)
    frame.unpersist()
    assert sorted(value for part in parts for value in part) == sorted(DIAGNOSES)
    assert all(part == sorted(part) for part in parts)
    assert sum(len(set(part)) for part in parts) == len(set(DIAGNOSES))  # no value lies in two parts


def test_a_file_or_a_list_keeps_its_order_and_is_cut_by_row_number(spark, people, tmp_path):
    listed = spark.createDataFrame([(value,) for value in DIAGNOSES], "diagnosis long")
    for name, frame in {"file": people.where("ward >= 0"), "list": listed}.items():
        assert diagnoses(frame, tmp_path / name) == [DIAGNOSES[:12], DIAGNOSES[12:]]


def test_files_keep_the_order_of_their_names(spark, tmp_path):
    (folder := tmp_path / "people").mkdir()
    for name, rows in {"a": PEOPLE[:2], "b": PEOPLE[2:19], "c": PEOPLE[19:]}.items():
        pq.write_table(pa.Table.from_pylist(rows), folder / f"{name}.parquet")
    assert diagnoses(read(spark, str(folder)), tmp_path) == [DIAGNOSES[:12], DIAGNOSES[12:]]


def test_a_file_keeps_its_order_when_several_tasks_read_it(spark, tmp_path):
    pq.write_table(pa.Table.from_pylist(PEOPLE), tmp_path / "people.parquet", row_group_size=5)
    with settings(spark, {"spark.sql.files.maxPartitionBytes": "1000"}):
        frame = spark.read.parquet(str(tmp_path / "people.parquet"))
        assert frame.selectExpr("spark_partition_id()").distinct().count() > 1
        assert diagnoses(frame, tmp_path) == [DIAGNOSES[:12], DIAGNOSES[12:]]


def test_a_sort_is_honoured_and_its_ties_tell_nothing(people, tmp_path):
    wide = people.repartition(3, "name").selectExpr(*(f"{n} AS filler{n}" for n in range(30)), "*")
    frame = wide.orderBy(wide["ward"].desc()).withColumnRenamed("ward", "a, b").coalesce(1)
    expected = [person["diagnosis"] for person in sorted(PEOPLE, key=lambda p: (-p["ward"], p["diagnosis"]))]
    assert diagnoses(frame, tmp_path) == [expected[:12], expected[12:]]


def test_a_sort_by_what_is_no_column_is_honoured_unless_its_ties_come_from_a_shuffle(spark, people, tmp_path):
    first = spark.sql("SELECT diagnosis FROM {people} ORDER BY upper(name) LIMIT 9", people=people)
    expected = [person["diagnosis"] for person in sorted(PEOPLE, key=lambda person: person["name"])]
    assert diagnoses(first, tmp_path) == [expected[:9]]
    with pytest.raises(duckqid.OutputError, match="add what it is sorted by as a column"):
        diagnoses(people.repartition(3, "name").orderBy("ward").drop("ward"), tmp_path / "other")


def test_values_are_written_whole_whatever_the_session_says(spark, tmp_path):
    instants = [1730611800_000001, 1730615400_000001, -30610224000_000000]  # twice 01:30 in New York; the year 1000
    frame = spark.createDataFrame([(n,) for n in instants], "n long").selectExpr(
        "timestamp_micros(n) AS instant",
        "TIMESTAMP_NTZ '2024-03-10 02:30:00.000001' AS skipped_in_new_york",
        "DATE '1582-10-10' AS not_julian",
        "make_dt_interval(1, 2, 3, 4.000005) AS span",
        "-0.00000001 AS small",
    )
    unkind = {
        "spark.sql.session.timeZone": "America/New_York",
        "spark.sql.ansi.enabled": "false",
        "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MILLIS",
        "spark.sql.parquet.datetimeRebaseModeInWrite": "LEGACY",
    }
    with settings(spark, unkind):
        text = csv_rows(frame, tmp_path)
        stored = pq.read_table(write(frame, frame.columns, tmp_path / "out.parquet"))
    rest = ["2024-03-10 02:30:00.000001", "1582-10-10", "INTERVAL '1 02:03:04.000005' DAY TO SECOND", "-0.00000001"]
    in_utc = ["2024-11-03 05:30:00.000001+00", "2024-11-03 06:30:00.000001+00", "1000-01-01 00:00:00+00"]
    assert text == [[instant, *rest] for instant in in_utc]
    assert stored["instant"].cast("int64").to_pylist() == instants
    assert stored["skipped_in_new_york"][0].as_py() == datetime.datetime(2024, 3, 10, 2, 30, 0, 1)
    assert stored["not_julian"][0].as_py() == datetime.date(1582, 10, 10)


def test_the_longest_numbers_are_written_whole_in_csv(spark, tmp_path):
    cells = {"9" * 38: "DECIMAL(38, 0)", "-0." + "0" * 37 + "1": "DECIMAL(38, 38)", "0.00": "DECIMAL(5, 2)"}
    cells |= {"100": "DECIMAL(3, 0)", "0.30000000000000004": "DOUBLE", str(2**63 - 1): "BIGINT"}
    frame = spark.range(1).selectExpr(*(f"CAST('{text}' AS {type_})" for text, type_ in cells.items()))
    with settings(spark, {"spark.sql.ansi.enabled": "false"}):
        assert csv_rows(frame, tmp_path) == [list(cells)]


def test_nested_values_stay_apart_in_csv(spark, tmp_path):
    values = [["a, b"], ["a", "b"], ["null"], [None], []]
    frame = spark.createDataFrame([(value,) for value in values], "list array<string>")
    frame = frame.selectExpr(
        "list", "named_struct('at', timestamp_micros(1), 'raw', X'FF', 'none', int(NULL)) AS struct"
    )
    struct = {"at": "1970-01-01 00:00:00.000001+00", "raw": "FF", "none": None}
    assert [list(map(json.loads, row)) for row in csv_rows(frame, tmp_path)] == [[value, struct] for value in values]


def test_a_csv_is_counted_as_it_will_be_read(spark, tmp_path):
    rows = [(None, 1), ("", 1), ("a\r\nb", 1), ("a\nb", 1), (None, None), ("", None)]
    counted = []
    frame = spark.createDataFrame(rows, "text string, n int")
    [part] = write(frame, ["text", "n"], tmp_path / "out.csv", counted.append)
    assert part.read_bytes() == b'text,n\n,1\n"",1\n"a\r\nb",1\n"a\nb",1\n"",\n"",\n'
    assert [sizes.counts for sizes in counted] == [{1: 2, 2: 2}]


def test_a_csv_of_one_column_keeps_its_blank_rows(spark, tmp_path):
    frame = spark.createDataFrame([(None,), ("a",), (None,)], "text string")
    assert duckqid.mask(frame, min_k=1, nulls="distinct", output=tmp_path / "out.csv").measure.groups == 3
    assert [part.read_text() for part in (tmp_path / "out.csv").glob("part-*")] == ['text\n""\na\n""\n']


def test_a_csv_whose_names_would_be_read_as_a_row_is_refused(spark, tmp_path):
    with pytest.raises(duckqid.OutputError, match="names for a row of data"):
        csv_rows(spark.range(3).selectExpr("id AS `7`"), tmp_path)
    assert not list(tmp_path.iterdir())


def test_text_that_is_not_utf8_is_refused_in_csv(spark, tmp_path):
    with pytest.raises(duckqid.OutputError, match="not UTF-8"):
        csv_rows(spark.sql("SELECT CAST(X'FF' AS STRING) AS text, 1 AS n"), tmp_path)


@pytest.mark.parametrize("name", ["out.csv", "new/folder/out.parquet"])
def test_a_draft_that_is_not_approved_leaves_nothing(spark, tmp_path, name):
    def refuse(sizes):
        assert sizes.counts == {2: 2}
        assert not (tmp_path / name).exists()
        raise duckqid.OutputError("not approved")

    with pytest.raises(duckqid.OutputError, match="not approved"):
        write(spark.range(4).selectExpr("id % 2 AS bit"), ["bit"], tmp_path / name, refuse)
    assert not list(tmp_path.iterdir())


def test_rows_that_change_after_they_were_judged_are_not_published(spark, tmp_path, monkeypatch):
    (source := tmp_path / "in.csv").write_text("1\n1\n2\n2\n")
    honest = writing.drafted

    def after_a_change(*arguments):
        source.write_text("1\n2\n3\n4\n")
        return honest(*arguments)

    monkeypatch.setattr(writing, "drafted", after_a_change)
    with pytest.raises(duckqid.OutputError, match="judged"):
        duckqid.mask(spark.read.csv(str(source)), min_k=2, output=tmp_path / "out.csv")
    assert list(tmp_path.iterdir()) == [source]


def test_a_failed_write_leaves_nothing(spark, tmp_path):
    with pytest.raises(duckqid.OutputError, match="DIVIDE_BY_ZERO"):
        csv_rows(spark.range(0, 4, 1, 2).selectExpr("1 / (3 - id) AS ratio"), tmp_path)
    assert not list(tmp_path.iterdir())


def test_where_nothing_can_be_renamed_the_rows_are_approved_before_they_are_written(people, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "storage_of", lambda spark, target: None)
    path, existed = tmp_path / "out.parquet", []
    parts = write(people, ["diagnosis"], path, lambda sizes: existed.append(path.exists()))
    assert existed == [False, True]
    assert pq.read_table(parts)["diagnosis"].to_pylist() == DIAGNOSES


HIDING_THE_FILE = {
    "cache": lambda frame: frame.cache(),
    "checkpoint": lambda frame: frame.localCheckpoint(),
    "subquery": lambda frame: frame.sparkSession.sql("SELECT id + (SELECT max(ward) FROM {f}) FROM range(3)", f=frame),
}


@pytest.mark.parametrize("hide", HIDING_THE_FILE.values(), ids=HIDING_THE_FILE)
def test_a_saved_sketch_does_not_replace_a_file_that_spark_fails_to_list(people, tmp_path, hide):
    frame = hide(people)
    with pytest.raises(duckqid.OutputError, match="the input"):
        duckqid.sketch(frame).save(tmp_path / "people.parquet")
    frame.unpersist()
    assert pq.read_table(tmp_path / "people.parquet").to_pylist() == PEOPLE


def test_a_saved_sketch_replaces_an_earlier_one(spark, people, tmp_path):
    for frame in (people, spark.createDataFrame([(1,), (2,)], "id int"), people.select("ward")):
        duckqid.sketch(frame).save(tmp_path / "sketch.parquet")
        assert list(duckqid.load_sketch(tmp_path / "sketch.parquet").columns) == frame.columns


def test_an_output_replaces_nothing(spark, tmp_path):
    source, earlier = tmp_path / "in.parquet", tmp_path / "earlier.csv"
    frame = saved(spark.range(4).selectExpr("id % 2 AS bit").write, source)
    earlier.write_text("precious")
    for output in (source, earlier):
        with pytest.raises(duckqid.OutputError, match="exists already"):
            duckqid.mask(frame, min_k=2, output=output)
    with pytest.raises(duckqid.OutputError, match="the input itself"):
        duckqid.sketch(frame).save(next(source.glob("*.parquet")))
    assert (frame.count(), earlier.read_text()) == (4, "precious")
