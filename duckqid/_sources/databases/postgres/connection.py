"""A connection to Postgres whose errors hold no password and no cell, and whose statements Ctrl-C can stop."""

import logging
import os
import re
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, TypeVar

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.passwords import without_passwords
from duckqid._base.stopping import stoppably
from duckqid._sources.databases.database import ConnectionLostError

try:
    import adbc_driver_manager as adbc
    import adbc_driver_postgresql as driver
except ImportError:
    raise SourceError(
        "reading Postgres needs its driver; install the extra duckqid[postgres]: in a clone, pip install '.[postgres]'"
    ) from None

_log = logging.getLogger("duckqid")
_T = TypeVar("_T")

_CONNECT_SECONDS = 10  # libpq alone would wait for as long as the operating system does
_RESTART_SECONDS, _PAUSE_SECONDS = 10, 0.25  # how long to wait for a server to come back, and between tries
_BATCH_BYTES = 2**22
_BAD_URL = "the Postgres URL is not valid; in a password, write @ as %40, / as %2F, & as %26 and % as %25"
# These failures are about the statement or the server. Any other, such as a cast in a view, may quote a cell.
_STATES_FREE_OF_CELLS = ("08", "0A", "25", "28", "3D", "3F", "42", "53", "54", "55", "57")
_FREE_OF_CELLS = re.compile(
    "canceling statement|terminating connection|server closed|no connection|permission denied|out of memory|"
    "could not write|temporary file|cannot execute|division by zero"
)


class Connection:
    def __init__(self, url: str, worker: ThreadPoolExecutor) -> None:
        self._url, self._worker = url, worker
        self._connection, self._handles = _connect(url)
        self._closing = threading.Lock()  # another thread may cancel at any time
        self._why_given_up: str | None = None

    def close(self) -> None:
        with self._closing:
            self._handles.close()

    def reconnect(self) -> None:
        """Wait for a server that restarts, but only once for one that stays away."""
        end = time.monotonic() + _RESTART_SECONDS
        while self._why_given_up is None:
            try:
                fresh = _connect(self._url)
            except SourceError as error:
                if time.monotonic() >= end:
                    self._why_given_up = str(error)
                time.sleep(_PAUSE_SECONDS)
            else:
                self.close()
                self._connection, self._handles = fresh
                return
        raise ConnectionLostError(f"the connection was lost, and duckqid {self._why_given_up}")

    def run(self, sql: str) -> None:
        with self._statement(sql) as statement:
            self._stoppable(statement.execute_update)

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        def read(statement: Any) -> pa.Table:
            with pa.RecordBatchReader.from_stream(statement.execute_query()[0]) as reader:
                return reader.read_all()

        with self._statement(sql) as statement:
            statement.set_options(**{driver.StatementOptions.USE_COPY.value: "false"})  # it costs another round trip
            table = self._stoppable(lambda: read(statement))
        return list(zip(*(column.to_pylist() for column in table.columns), strict=True))

    def names(self, sql: str) -> list[str]:
        """Those of a query's columns, without running it."""
        with self._statement(sql) as statement:
            return list(pa.schema(self._stoppable(statement.execute_schema)).names)

    def batches(self, sql: str) -> Generator[pa.RecordBatch, None, None]:
        with self._reader(sql) as reader:
            try:
                while (batch := self._stoppable(lambda: next(reader, None))) is not None:
                    yield batch
            except GeneratorExit:  # or the server would send all the rest first
                self.cancel()
                raise

    def cancel(self) -> None:
        with self._closing, suppress(adbc.Error):
            self._connection.cancel()

    @contextmanager
    def _reader(self, sql: str) -> Iterator[pa.RecordBatchReader]:
        with self._statement(sql) as statement:
            stream, _ = self._stoppable(statement.execute_query)
            with pa.RecordBatchReader.from_stream(stream) as reader:
                yield reader

    @contextmanager
    def _statement(self, sql: str) -> Iterator[Any]:
        if _log.isEnabledFor(logging.DEBUG):
            _log.debug("%s", without_passwords(sql))
        try:
            with adbc.AdbcStatement(self._connection) as statement:
                statement.set_options(**{driver.StatementOptions.BATCH_SIZE_HINT_BYTES.value: str(_BATCH_BYTES)})
                statement.set_sql_query(sql)
                yield statement
        except (adbc.Error, pa.ArrowException, OSError) as error:
            raise SourceError(_without_cells(error)) from None

    def _stoppable(self, work: Callable[[], _T]) -> _T:
        """Work on another thread, since the driver does not notice Ctrl-C while it waits for the server."""
        return stoppably(work, self._worker, self.cancel)


@contextmanager
def connected(url: str) -> Iterator[Connection]:
    with ThreadPoolExecutor(1) as worker, closing(Connection(url, worker)) as connection:
        yield connection


def _connect(url: str) -> tuple[Any, ExitStack]:
    """The driver's connection, and what closes it.

    libpq fills in what the URL leaves out, from the PG* variables and the password file.
    """
    with ExitStack() as stack:
        try:
            database = stack.enter_context(closing(driver.connect(_completed(url))))
            connection = stack.enter_context(closing(adbc.AdbcConnection(database)))
        except adbc.Error as error:
            reason = " ".join(str(error).split("Failed to connect:")[-1].split())
            quotes_the_url = re.search("URI|percent-encoded|invalid connection option", reason)
            raise SourceError(_BAD_URL if quotes_the_url else f"cannot connect to Postgres: {reason}") from None
        return connection, stack.pop_all()


def _completed(url: str) -> str:
    """Refuse a URL in which libpq would take part of the password for a host, a port or a database, and quote it."""
    user, at, address = url.partition("://")[2].rpartition("@")
    at_is_in_a_parameter = re.fullmatch(r"(?:[^@/]*@)?(?:[^@/:]|:\d+|\[[^\]]*\])*(?:/[^@?]*)?\?\w+=.*", user)
    if "\0" in url or (at and re.search("[@/]", user) and not at_is_in_a_parameter):
        raise SourceError(_BAD_URL)
    if "connect_timeout=" in url or "PGCONNECT_TIMEOUT" in os.environ:
        return url
    separator = "&" if "?" in address or at_is_in_a_parameter else "?"
    return f"{url.rstrip('&')}{'' if url.endswith('?') else separator}connect_timeout={_CONNECT_SECONDS}"


def _without_cells(error: Exception) -> str:
    found = re.search(r"(?:ERROR|FATAL): +(.*)|(server closed.*|no connection.*)", str(error))
    message, state = (found[1] or found[2]) if found else "", getattr(error, "sqlstate", None) or ""
    if message and (state.startswith(_STATES_FREE_OF_CELLS) or _FREE_OF_CELLS.match(message)):
        return f"Postgres says: {message}"
    if message.startswith("invalid byte sequence"):
        return "Postgres holds text that is not UTF-8; leave that column out, or convert it in a SELECT"
    return "Postgres could not read the source. Its message may quote a cell and is withheld; use psql to see it"
