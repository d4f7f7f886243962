"""The command's --spark: what SOURCE means, and the session around it."""

import json
import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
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
        (["a,b\nsecrete\u0301,2\n".encode()], "combining accents"),
        ([b"a,b\n1,2\n", b"b,a\n1,2\n"], "different headers"),
    ],
)
def test_a_malformed_csv_is_refused(spark, tmp_path, files, cause):
    for number, content in enumerate(files):
        (tmp_path / f"{number}.csv").write_bytes(content)
    with pytest.raises(duckqid.SourceError, match=cause) as caught, spark_source(RUNNING, f"{tmp_path}/*.csv") as frame:
        duckqid.measure(frame, ["a"])
    assert "secret" not in str(caught.value)


def test_a_name_is_a_table_of_the_catalog(spark):
    spark.range(3).createTempView("orders")
    with spark_source(RUNNING, "orders") as frame:
        assert duckqid.measure(frame, ["id"]).rows == 3
    spark.catalog.dropTempView("orders")


@pytest.mark.parametrize("source", ["nowhere", "nowhere.parquet"])
def test_a_missing_source_is_named(spark, source):
    with pytest.raises(duckqid.SourceError, match="nowhere"), spark_source(RUNNING, source):
        pass


def test_the_command_prints_only_its_answer_and_leaves_nothing(run, tmp_path, tmp_path_factory):
    variables = os.environ | cluster.environment(tmp_path_factory.mktemp("command"))
    variables.pop("SPARK_CONNECT_MODE_ENABLED", None)
    pq.write_table(pa.table({"a": [1, 1, 2]}), tmp_path / "t.parquet")
    done = run("measure", "t.parquet", "--columns", "a", "--spark", "local[1]", "--json", env=variables)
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
