"""Spark on two local executor processes: the jobs that a call runs, and the bytes that it brings to the driver."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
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
        timings = [_timing(rows, frame) for rows, frame in frames.items()]
        sent = [line for rows, frame in frames.items() for line in _calls(rows, frame)]
    return "\n\n".join(
        [
            f"Parquet files of {COLUMNS} columns, on `local-cluster[2,1,2048]`. A full scan reads every cell and "
            "writes it to Spark's `noop` sink.",
            harness.table(["rows", "full scan", "`find(verify=False)`", "ratio"], timings),
            "The bytes are those of all task results, which hold Spark's own metrics too: a few kB a task.",
            harness.table(["rows", "call", "jobs", "tasks", "to the driver", "time"], sent),
        ]
    )


def _timing(rows: int, frame: Any) -> list[str]:
    jobs = {
        "scan": lambda: frame.write.format("noop").mode("overwrite").save(),
        "find": lambda: duckqid.find(frame, verify=False),
    }
    scan, find = harness.side_by_side(jobs, repeats=3 if rows <= ROWS[0] else 1).values()
    ratio = find / scan
    return [f"{rows:,}", harness.seconds(scan), harness.seconds(find), f"{ratio:.2f}"]


def _calls(rows: int, frame: Any) -> Iterator[list[object]]:
    calls: dict[str, Callable[[], object]] = {
        "`find(verify=False)`": lambda: duckqid.find(frame, verify=False),
        "`measure`, 3 columns": lambda: duckqid.measure(frame, frame.columns[:3]),
        "`find`": lambda: duckqid.find(frame),
    }
    context = frame.sparkSession.sparkContext
    for name, call in calls.items():
        context.setJobGroup(group := f"{name} {rows}", name)
        start = time.perf_counter()
        call()
        seconds = time.perf_counter() - start
        yield [f"{rows:,}", name, *traffic(context, group), harness.seconds(seconds)]


def traffic(context: Any, group: str) -> tuple[int, int, str]:
    """The jobs and the tasks of a job group, and the size of their results."""
    time.sleep(1)  # the monitor hears of a job a moment after its end
    jobs = [job for job in _monitored(context, "jobs") if job.get("jobGroup") == group]
    ids = {stage for job in jobs for stage in job["stageIds"]}
    stages = [stage for stage in _monitored(context, "stages") if stage["stageId"] in ids]
    tasks, size = (sum(stage[figure] for stage in stages) for figure in ("numCompleteTasks", "resultSize"))
    return len(jobs), tasks, f"{size / 1000:,.0f} kB"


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
