"""Spark on two local executor processes: how long a call takes, and the bytes that it brings to the driver."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from timeit import timeit
from typing import Any
from urllib.request import ProxyHandler, build_opener

import duckqid
from benchmarks import harness
from benchmarks.tables import generated

ROWS = (10_000_000, 100_000_000)
COLUMNS = 30


def run(folder: Path, sizes: tuple[int, ...] = ROWS) -> str:
    paths = [generated(folder, rows, COLUMNS).absolute() for rows in sizes]
    with tempfile.TemporaryDirectory() as home, cluster(Path(home)) as spark:
        frames = {rows: spark.read.parquet(str(path)) for rows, path in zip(sizes, paths, strict=True)}
        rows = [_row(rows, frame) for rows, frame in frames.items()]
    return harness.table(["rows", "full scan", "`find(verify=False)`", "`measure`, 3 columns", "`find`"], rows)


def _row(rows: int, frame: Any) -> list[str]:
    def scan() -> None:
        frame.write.format("noop").mode("overwrite").save()

    calls: list[Callable[[], object]] = [
        lambda: duckqid.find(frame, verify=False),
        lambda: duckqid.measure(frame, frame.columns[:3]),
        lambda: duckqid.find(frame),
    ]
    if rows == ROWS[0]:  # the first runs warm the cluster up
        scan()
        calls[0]()
    context, cells = frame.sparkSession.sparkContext, [f"{rows:,}", harness.seconds(timeit(scan, number=1))]
    for number, call in enumerate(calls):
        context.setJobGroup(group := f"{rows} {number}", "benchmark")
        cells.append(f"{harness.seconds(timeit(call, number=1))}, {sent_to_the_driver(context, group)}")
    context.setJobGroup("other", "benchmark")
    return cells


def sent_to_the_driver(context: Any, group: str) -> str:
    """The size of all task results of a job group."""
    time.sleep(1)  # the monitor hears of a job a moment after its end
    jobs = [job for job in _monitored(context, "jobs") if job.get("jobGroup") == group]
    ids = {stage for job in jobs for stage in job["stageIds"]}
    stages = [stage for stage in _monitored(context, "stages") if stage["stageId"] in ids]
    return f"{sum(stage['resultSize'] for stage in stages) / 1000:,.0f} kB"


def _monitored(context: Any, what: str) -> Any:
    """From the monitoring interface of the session's own driver."""
    url = f"{context.uiWebUrl}/api/v1/applications/{context.applicationId}/{what}"
    with build_opener(ProxyHandler({})).open(url) as response:
        return json.load(response)


@contextmanager
def cluster(home: Path) -> Iterator[Any]:
    import pyspark
    from pyspark.sql import SparkSession

    for part in ("bin", "jars", "python"):  # executors write under Spark's home, so it gets one of its own
        (home / part).symlink_to(Path(pyspark.__file__).with_name(part))
    os.environ.update(
        SPARK_HOME=str(home),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.executor.memory": "2g",
        "spark.log.level": "ERROR",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "8",
    }
    with chdir(home):
        spark = SparkSession.builder.master("local-cluster[2,1,2048]").config(map=settings).getOrCreate()
    with spark:
        yield spark
