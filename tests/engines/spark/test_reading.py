"""The command's --spark: what SOURCE means, and the session around it."""

import json
import logging
import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._engines.opening import open_table
from duckqid._engines.spark.launch import spark_source
from tests.engines.spark import cluster

pytestmark = cluster.ON_SPARK

RUNNING = "local[1]"  # of no account where a session is running already


def test_a_csv_gives_the_answers_that_it_gives_on_duckdb(spark, tmp_path):
    path = tmp_path / "pay 1%.csv"
    path.write_text('code;pay\n007;9\n7;10\n 7 ;100\n;9\n"";20\n"two\nlines ""x""";9\n')
    expected = duckqid.risk(path, ["code"], sensitive="pay")
    with spark_source(RUNNING, str(path)) as frame:
        found = duckqid.risk(frame, ["code"], sensitive="pay")
    assert found.group_sizes == expected.group_sizes == {1: 2, 2: 2}
    assert found.t_closeness == pytest.approx(expected.t_closeness)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([b"a,b\n1,2\n3,4,secret\n"], "more or fewer cells"),
        ([b"a,b\n1,2\nsecret\n"], "more or fewer cells"),
        ([b'a,b\n1,"secret"x"\n'], "stray quote"),
        ([b'a,b\n1,"secret\n2,y\n'], "never closed"),
        ([b""], "is empty"),
        ([b"a,b\nsecret\xe9,2\n"], "not UTF-8"),
        (["a,b\nsecret,2\n".encode("utf-16")], "not UTF-8"),
        ([b"secret list\na,b\n1,2\n3,4\n"], "has a title"),
        ([b"a,b\n1,2\n", b"a,c\n1,2\n"], "different headers"),
    ],
)
def test_a_malformed_csv_is_refused(spark, tmp_path, files, cause):
    for number, content in enumerate(files):
        (tmp_path / f"{number}.csv").write_bytes(content)
    with pytest.raises(duckqid.SourceError, match=cause) as caught, spark_source(RUNNING, f"{tmp_path}/*.csv") as frame:
        duckqid.measure(frame, ["a"])
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "names", "kinds"),
    [
        ("zip, ZIP ,,\n1,2,3,\n,,,\n", ["zip", "ZIP_2", "column3"], ["blank-rows"]),
        ("10,Leeds\n11,York\n", ["column1", "column2"], ["no-header"]),
        ("Ann,Hull\nBob,Leeds\nEve,York\n", ["Ann", "Hull"], ["header-guessed"]),
    ],
)
def test_columns_are_named_as_without_spark_and_guesses_are_told(spark, tmp_path, text, names, kinds):
    (path := tmp_path / "[t].csv").write_text(text)
    with spark_source(RUNNING, str(path)) as frame, open_table(frame, None, "equal") as table:
        assert frame.columns == names
        assert [note.kind for note in table.notes(())] == kinds
        with open_table(path, None, "equal") as without_spark:
            assert table.guessed_names == without_spark.guessed_names
        assert table.guessed_names or kinds != ["header-guessed"]


def test_a_url_is_read_as_a_path_is(spark, tmp_path):
    """Spark lists these files and fetches their footers, as it must from any remote store."""
    root = tmp_path / "year=2024"
    stamps = pa.array([1, 2], pa.timestamp("ns"))
    for zip_, columns in {"007": {"n": [1, 2]}, "7%": {"n": [1, 2], "seen": stamps}}.items():
        (root / f"zip={zip_}").mkdir(parents=True)
        pq.write_table(pa.table(columns), root / f"zip={zip_}" / "a.parquet", use_deprecated_int96_timestamps=True)
    with spark_source(RUNNING, f"file://{root}") as frame:
        assert frame.columns == ["n", "seen", "zip"]
        found = duckqid.duplicates(frame, "zip")
        assert [group.values["zip"] for group in found] == ["007", "7%"]
        assert [note.kind for note in found.notes] == ["missing-columns"]
        with pytest.raises(duckqid.ColumnError, match="'seen' holds INT96"):
            duckqid.measure(frame, "seen")


def test_int96_timestamps_without_nanoseconds_are_read(spark, tmp_path):
    spark.range(2).selectExpr("timestamp_micros(id) AS seen").write.parquet(str(tmp_path / "t"))
    stamps = pa.table({"seen": pa.array([1, 2], pa.timestamp("us"))})
    pq.write_table(stamps, tmp_path / "t" / "other.parquet", use_deprecated_int96_timestamps=True)
    with spark_source(RUNNING, str(tmp_path / "t")) as frame:
        assert duckqid.measure(frame, "seen").groups == 3


@pytest.mark.parametrize(
    ("other", "source", "cause"),
    [
        ("_delta_log/0.json", "{}", "Delta"),
        ("_delta_log/0.json", "file://{}", "Delta"),
        ("_b.parquet", "{}", "passes over"),
        ("b.csv", "{}", "CSV and Parquet"),
        ("deep/er/b.parquet", "file://{}/**/*.parquet", "single folder"),
    ],
)
def test_a_folder_that_spark_would_misread_is_refused(spark, tmp_path, other, source, cause):
    for name in ("a.parquet", other):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table({"n": [1]}), tmp_path / name)
    with pytest.raises(duckqid.SourceError, match=cause), spark_source(RUNNING, source.format(tmp_path)):
        pass


def test_a_type_that_spark_lacks_is_refused_by_its_column(spark, tmp_path):
    pq.write_table(pa.table({"n": [1], "seen": pa.array([1], pa.timestamp("ns"))}), tmp_path / "t.parquet")
    with pytest.raises(duckqid.SourceError, match="column 'seen'"), spark_source(RUNNING, str(tmp_path)):
        pass


def test_no_error_or_log_line_holds_a_password(spark, caplog):
    url = "unknown://ann:hunter2@127.0.0.1/t.parquet"  # no file system has this scheme, so nothing is contacted
    with caplog.at_level(logging.DEBUG, "duckqid"):
        with pytest.raises(duckqid.SourceError) as unread, spark_source(RUNNING, url):
            pass
        with pytest.raises(duckqid.OutputError) as unwritten:
            duckqid.mask(spark.range(3), min_k=1, output=url)
    for text in (caplog.text, str(unwritten.value)):
        assert "t.parquet" in text
    assert "hunter2" not in f"{unread.value} {unwritten.value} {caplog.text}"


def test_a_name_is_a_table_of_the_catalog(spark):
    spark.range(3).createTempView("orders")
    with spark_source(RUNNING, "orders") as frame:
        assert duckqid.measure(frame, ["id"]).rows == 3
    spark.catalog.dropTempView("orders")


@pytest.mark.parametrize("source", ["nowhere", "nowhere.parquet"])
def test_a_missing_source_is_named(spark, source):
    with pytest.raises(duckqid.SourceError, match="nowhere"), spark_source(RUNNING, source):
        pass


def test_the_command_prints_only_its_answer_and_leaves_nothing(spark, run, tmp_path, tmp_path_factory):
    variables = os.environ | cluster.environment(tmp_path_factory.mktemp("command"))
    variables.pop("SPARK_CONNECT_MODE_ENABLED", None)
    pq.write_table(pa.table({"a": [1, 1, 2]}), tmp_path / "t.parquet")
    master = f"sc://{spark.client._builder.endpoint}" if cluster.CONNECT else "local[1]"
    done = run("measure", "t.parquet", "--columns", "a", "--spark", master, "--json", env=variables)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["unseparated_pairs"] == 1
    assert [path.name for path in tmp_path.iterdir()] == ["t.parquet"]


def test_the_command_says_that_spark_needs_java(run, tmp_path):
    pytest.importorskip("pyspark", reason="PySpark is not installed")
    variables = os.environ | {"JAVA_HOME": str(tmp_path)}
    variables.pop("SPARK_CONNECT_MODE_ENABLED", None)
    done = run("find", "t.parquet", "--spark", "local[1]", env=variables)
    assert done.returncode == 2
    assert "install Java 17" in done.stderr


@cluster.classic_only
def test_a_master_that_does_not_start_is_named_without_its_password(run, tmp_path_factory):
    variables = os.environ | cluster.environment(tmp_path_factory.mktemp("command"))
    variables.pop("SPARK_CONNECT_MODE_ENABLED", None)
    done = run("find", "t.parquet", "--spark", "unknown://ann:hunter2@127.0.0.1", env=variables)
    assert done.returncode == 2
    assert "did not start on 'unknown://" in done.stderr
    assert "hunter2" not in done.stderr
