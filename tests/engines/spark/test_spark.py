"""What only Spark can get wrong."""

import logging
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import duckqid
from duckqid._engines.opening import open_table
from tests.engines.spark.cluster import CONNECT, ON_SPARK, classic_only

pytestmark = ON_SPARK


def slow_frame(spark, rows, milliseconds):
    """Two partitions, in which each row takes so long to read."""
    pause = f"reflect('java.lang.Thread', 'sleep', {milliseconds}L) IS NOT NULL"
    return spark.range(0, rows, 1, 2).where(pause).selectExpr("id % 10 AS digit")


def running_tasks(spark):
    tracker = spark.sparkContext.statusTracker()
    return sum(tracker.getStageInfo(stage).numActiveTasks for stage in tracker.getActiveStageIds())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(
    "cell",
    [
        "map(id, 1)",
        "array(struct(map(id, 1)))",
        "parse_json(string(id))",
        "make_interval(0, 1)",
        "string(id) COLLATE UTF8_LCASE",
        "array(string(id) COLLATE UTF8_LCASE)",
        "named_struct('x', id, 'X', id)",
    ],
)
def test_a_type_that_cannot_be_compared_is_refused_by_name(spark, cell):
    frame = spark.range(3).selectExpr(f"{cell} AS odd", "id")
    for function in (duckqid.measure, duckqid.check, duckqid.duplicates):
        with pytest.raises(duckqid.ColumnError, match="'odd'"):
            function(frame, ["odd"])


def test_a_refused_column_stands_in_the_way_only_when_used(spark):
    frame = spark.range(3).selectExpr("map(id, 1) AS odd", "id", "1 AS twice", "2 AS twice")
    assert duckqid.measure(frame, []).rows == 3
    assert duckqid.find_key(frame, columns=["id"]).columns == ("id",)
    with pytest.raises(duckqid.ColumnError, match="2 columns are named 'twice'"):
        duckqid.measure(frame, ["twice"])


def test_rarer_types_are_sampled_and_grouped(spark):
    cells = ["NULL", "id > 0", "tinyint(id)", "make_dt_interval(id)", "timestamp_seconds(id)", "date'2024-01-01'"]
    with open_table(spark.range(3).selectExpr(*cells), None, "equal") as table:
        sets = [(column,) for column in range(len(cells))]
        assert [sizes.groups for sizes in table.group_sizes(sets)] == [1, 2, 3, 3, 3, 1]
        sample = table.draw(tuple(range(len(cells))), 3, 0)
        assert [sample.group_sizes(columns).groups for columns in sets] == [1, 2, 3, 3, 3, 1]


def test_names_that_differ_in_case_are_two_columns(spark):
    frame = spark.range(4).selectExpr("id % 2 AS name", "id AS NAME")
    assert duckqid.find_key(frame).columns == ("NAME",)


def test_a_failure_is_one_line_without_the_cell(spark):
    frame = spark.range(3).selectExpr("CAST('secret' || id AS INT) AS number")
    with pytest.raises(duckqid.SourceError, match="CAST_INVALID_INPUT") as caught:
        duckqid.measure(frame, ["number"])
    assert "secret" not in str(caught.value)
    assert caught.value.__suppress_context__


def test_a_stream_or_a_connection_is_refused(spark, con):
    with pytest.raises(duckqid.SourceError, match="streaming"):
        duckqid.find(spark.readStream.format("rate").load())
    with pytest.raises(duckqid.OptionError, match="leave con out"):
        duckqid.find(spark.range(3), con=con)


def test_many_sets_share_one_logged_query(spark, caplog):
    frame = spark.range(50).selectExpr(*(f"id % {n} AS m{n}" for n in (2, 3, 5, 7, 11, 13)))
    with caplog.at_level(logging.DEBUG, "duckqid"):
        assert len(duckqid.rank(frame, max_size=2, top=30)) == 21
    assert sum("{table}" in message for message in caplog.messages) == 2


def test_the_session_is_left_as_it_was(spark):
    frame = spark.range(20).toDF("c0").cache()

    def state():
        return spark.catalog.listTables(), spark.sql("SET").collect(), spark.getTags(), frame.storageLevel.useMemory

    before = state()
    assert duckqid.find_key(frame, sample_size=5).columns == ("c0",)
    assert state() == before
    frame.unpersist()


@pytest.mark.parametrize("handler", ["python", pytest.param("pyspark", marks=classic_only)])
def test_ctrl_c_stops_the_job(spark, handler):
    frame, installed = slow_frame(spark, 200_000, 1), signal.getsignal(signal.SIGINT)

    def interrupt():
        time.sleep(2) if CONNECT else wait_until(lambda: running_tasks(spark))
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler if handler == "python" else installed)
    start = time.monotonic()
    try:
        with ThreadPoolExecutor() as pool, pytest.raises(KeyboardInterrupt):
            pool.submit(interrupt)
            duckqid.measure(frame, ["digit"])
    finally:
        signal.signal(signal.SIGINT, installed)
    assert duckqid.measure(spark.range(3), ["id"]).rows == 3  # so the executors are free again
    assert time.monotonic() - start < 50  # the job would take 100 seconds


@classic_only
def test_the_answer_stands_when_an_executor_dies(spark):
    children = spark._jvm.java.lang.ProcessHandle.current().children().toArray()
    executors = [child.pid() for child in children if child.info().command().orElse("").endswith("java")]
    assert len(executors) == 2
    with ThreadPoolExecutor() as pool:
        work = pool.submit(duckqid.measure, slow_frame(spark, 200, 30), ["digit"])
        wait_until(lambda: running_tasks(spark) == 2)
        os.kill(executors[0], signal.SIGKILL)
        assert not work.done()
        found = work.result()
    assert (found.rows, found.groups, found.unseparated_pairs) == (200, 10, 1900)
