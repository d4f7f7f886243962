"""Choose the engine for a source."""

from collections.abc import Iterator
from contextlib import contextmanager

from duckqid._base.errors import OptionError
from duckqid._base.session import Session
from duckqid._codes import threads
from duckqid._engines.duckdb.duckdb_table import DuckDBTable
from duckqid._engines.duckdb.remote_table import RemoteTable
from duckqid._engines.table import Table
from duckqid._sources.opening import open_source


@contextmanager
def open_table(source: object, con: object, nulls: str) -> Iterator[Table]:
    if not _is_spark_frame(source):
        with open_source(source, con) as opened, threads.at_most(opened.session.setting("threads")):
            yield RemoteTable(opened, opened.remote, nulls) if opened.remote else DuckDBTable(opened, nulls)
        return
    if con is not None:
        raise OptionError("con does not go with a Spark frame, which its own session reads; leave con out")
    from duckqid._engines.spark.spark_table import SparkTable

    with Session.embedded() as local:
        yield SparkTable(source, nulls, local)


def _is_spark_frame(source: object) -> bool:
    """Classic or Connect. Going by name spares us importing PySpark."""
    return any(
        cls.__name__ == "DataFrame" and cls.__module__.startswith("pyspark.sql.") for cls in type(source).__mro__
    )
