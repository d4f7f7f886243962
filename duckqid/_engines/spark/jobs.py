"""The one place that sets Spark to work. It logs the statement, words its failure, and stops it on Ctrl-C."""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import pyarrow as pa

from duckqid._base.errors import Error, SourceError
from duckqid._base.passwords import without_passwords
from duckqid._base.session import fresh_name
from duckqid._engines.spark.settings import STRICT_READING, overridden

_log = logging.getLogger("duckqid")

_POLL_SECONDS = 0.2
_CANCEL_SECONDS = 5.0  # after which a job that will not stop is left to Spark

# From a sign in the message of a failure to our own words for it.
_CURES = {
    "MALFORMED_RECORD_IN_PARSING": "a row has more or fewer cells than the header, or a stray quote; repair the file",
    "TextParsingException": "a row has a stray quote; repair the file",
    "NOT_UTF8": "the file is not UTF-8, or holds the replacement character U+FFFD; convert it to UTF-8",
    "INVALID_UTF8_STRING": "a column of text holds bytes that are not UTF-8; cast it to binary, or write Parquet",
    "PYTHON_VERSION_MISMATCH": "the executors run another version of Python; set PYSPARK_PYTHON to this one",
    "FILE_NOT_EXIST": "a file of the source is gone; read the source anew",
    "OutOfMemoryError": "Spark ran out of memory; give it more, or name fewer columns",
    "FAILED_READ_FILE": "a file of the source is damaged, or has other types than the rest; repair it",
}

_T = TypeVar("_T")


def query(sql: str, table: Any, **frames: Any) -> pa.Table:
    """Run a query on `{table}`, and on any other frames that it names in braces."""
    spark = table.sparkSession
    return run(spark, sql, lambda: spark.sql(sql, table=table, **frames).toArrow())


def rows(sql: str, table: Any) -> list[tuple[Any, ...]]:
    found = query(sql, table)
    with worded():
        return list(zip(*(column.to_pylist() for column in found.columns), strict=True))


def run(spark: Any, statement: str, action: Callable[[], _T]) -> _T:
    """The action has a thread of its own, since one that waits on Spark is deaf to Ctrl-C."""
    from pyspark import inheritable_thread_target

    _log.debug("%s", without_passwords(statement))
    tag = fresh_name()
    work: Future[_T] = Future()

    def tagged() -> None:
        try:
            add_tag(tag)  # tags belong to a thread, so this one ends with it
            work.set_result(action())
        except Exception as error:
            work.set_exception(error)

    with worded(), overridden(spark, STRICT_READING):
        add_tag, cancel = _tagging(spark)
        inheriting = inheritable_thread_target(spark)(tagged)  # the caller's job group and scheduler pool
        thread = threading.Thread(target=inheriting, daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not work.done():
                wait([work], _POLL_SECONDS)
        finally:
            give_up = time.monotonic() + _CANCEL_SECONDS
            while not work.done() and time.monotonic() < give_up:  # a query may be between two of its jobs
                with suppress(Exception):
                    cancel(tag)
                wait([work], _POLL_SECONDS)
        return work.result(timeout=0)


def is_connect(spark: Any) -> bool:
    return type(spark).__module__.startswith("pyspark.sql.connect.")


def _tagging(spark: Any) -> tuple[Callable[[str], object], Callable[[str], object]]:
    """How to tag a thread's jobs, and to cancel them. A classic session's own tags cannot be seen across threads."""
    if is_connect(spark):
        return spark.addTag, spark.interruptTag
    return spark.sparkContext.addJobTag, spark.sparkContext.cancelJobsWithTag


@contextmanager
def worded() -> Iterator[None]:
    try:
        yield
    except Error:
        raise
    except Exception as error:  # PySpark, Py4J, gRPC and Arrow have no root in common
        raise SourceError(_without_cells(error)) from None


def _without_cells(error: Exception) -> str:
    from pyspark.errors import AnalysisException, PySparkException

    if isinstance(error, AnalysisException):  # about the statement; the plan that follows may hold literals
        return "Spark says: " + re.split(r"\n| SQLSTATE", str(error))[0]
    condition = error.getCondition() if isinstance(error, PySparkException) else None
    with suppress(Exception):  # Py4J asks the JVM for the message, and the JVM may be gone
        if cure := next((cure for sign, cure in _CURES.items() if sign in str(error)), None):
            return cure
        condition = condition or error.java_exception.getClass().getSimpleName()  # type: ignore[attr-defined]
    return (
        f"Spark failed ({condition or type(error).__name__}). Its message may quote a cell and is withheld; "
        "read the source with Spark itself to see it"
    )
