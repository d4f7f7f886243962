"""A Spark session for the length of one command, which prints nothing and leaves nothing behind."""

import logging
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._engines.spark import jobs, reading

# PySpark logs a failed query here, with any cell that the message quotes.
_LOGGERS = ("SQLQueryContextLogger", "DataFrameQueryContextLogger")


@contextmanager
def spark_source(master: str, source: str) -> Iterator[Any]:
    """A DataFrame for a path or a table name. A `master` of `sc://...` is a Spark Connect server."""
    try:
        from pyspark.logger import PySparkLogger
        from pyspark.sql import SparkSession
    except ImportError:
        raise SourceError(
            "Spark is not installed; install the extra duckqid[spark]: in a clone, pip install '.[spark]'"
        ) from None

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        for name in _LOGGERS:
            PySparkLogger.getLogger(name).disabled = True
            stack.callback(setattr, logging.getLogger(name), "disabled", False)
        spark = SparkSession.getActiveSession()
        if spark is None:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="duckqid-", ignore_cleanup_errors=True))
            spark = _started(master, folder, with_catalog=reading.is_table_name(source))
            stack.callback(_stop, spark)
        yield jobs.run(spark, f"-- read {source}", lambda: _resolved(reading.read(spark, source)))


def _resolved(frame: Any) -> Any:
    _ = frame.schema  # Spark Connect would not look for the source until it is used
    return frame


def _started(master: str, folder: str, with_catalog: bool) -> Any:
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.appName("duckqid")
    if master.startswith("sc://"):
        builder = builder.remote(master)
    else:
        _require_java()
        if master.startswith("local"):  # Spark would take the first python3 on the PATH
            os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        builder = builder.master(master)
        builder = builder.enableHiveSupport() if with_catalog else builder
    try:
        with chdir(folder), _silenced():  # the JVM makes its warehouse and its metastore where it starts
            return builder.getOrCreate()
    except ImportError:
        raise SourceError("Spark Connect is not installed; install it with: pip install 'pyspark[connect]'") from None
    except Exception as error:  # no cell has been read, so Spark's own words are safe
        cause = str(getattr(error, "java_exception", error)).strip().partition("\n")[0]
        raise SourceError(
            f"Spark did not start on {master!r} ({cause}); check the master, and that Java is 17 or later"
        ) from None


def _require_java() -> None:
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=Path(home, "bin") if home else None):
        raise SourceError("Spark needs Java; install Java 17 or later, and put it on PATH or set JAVA_HOME")


@contextmanager
def _silenced() -> Iterator[None]:
    """A process started within the block stays silent for good. Spark's log would spoil --json, and quotes cells."""
    with ExitStack() as stack:
        nowhere = stack.enter_context(Path(os.devnull).open("wb"))
        for descriptor, stream in ((1, sys.stdout), (2, sys.stderr)):
            stream.flush()
            saved = os.dup(descriptor)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, descriptor)
            stack.callback(stream.flush)
            os.dup2(nowhere.fileno(), descriptor)
        yield


def _stop(spark: Any) -> None:
    with suppress(Exception):  # a session that has died must not hide the error that says so
        spark.stop()
