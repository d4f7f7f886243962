"""The one place that runs a DuckDB statement. It logs it, words its failure, and tidies up after it."""

from __future__ import annotations

import copy
import logging
import os
import re
import tempfile
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Self, TypeVar

import duckdb
import pyarrow as pa

from duckqid._base.errors import Error, OptionError, SourceError
from duckqid._base.messages import Message, Option
from duckqid._base.passwords import without_passwords
from duckqid._base.stopping import stoppably

_log = logging.getLogger("duckqid")

BATCH_ROWS = 122_880  # one DuckDB row group
_INTERRUPTED = ("Query interrupted", "INTERRUPT")
_T = TypeVar("_T")
_DEFAULTS = {
    "search_path": "system.main",  # so that no macro of the caller's can stand in for a function of DuckDB's
    "default_collation": "",
    "preserve_insertion_order": "true",
    "produce_arrow_string_view": "false",
    "arrow_output_list_view": "false",
}

# DuckDB loads these by itself for a URL in a query or a view, if httpfs or azure is installed.
_REMOTE_FILE_SYSTEMS = (
    *("HTTPFileSystem", "S3FileSystem", "HuggingFaceFileSystem"),
    *("AzureBlobStorageFileSystem", "AzureDfsStorageFileSystem"),
)
NO_URLS = (
    "duckqid does not fetch URLs; download the file, or create a view over it on your own DuckDB "
    "connection and give the view's name"
)

# These failures are about the statement or the machine. Any other may quote a cell.
_FREE_OF_CELLS = (
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.ConnectionException,
    duckdb.IOException,
    duckdb.ParserException,
    duckdb.PermissionException,
    duckdb.TransactionException,
)


_limits: ContextVar[dict[str, str | int]] = ContextVar("limits")


@contextmanager
def limited(**limits: str | int) -> Iterator[None]:
    """Give DuckDB's `memory_limit` or `threads` to every connection of our own that is opened within the block."""
    for name, value in limits.items():
        try:
            duckdb.connect(config={name: value}).close()
        except duckdb.Error:
            template = "{name} cannot be {value!r}; write an amount of memory as 4GB, and threads as a number from 1 up"
            raise OptionError(Message(template, name=Option(name), value=value)) from None
    token = _limits.set(limits)
    try:
        yield
    finally:
        _limits.reset(token)


def fresh_name() -> str:
    return f"qid__{os.urandom(6).hex()}"


class Session:
    """A DuckDB connection for the length of one call. Whatever it creates is gone once it closes."""

    def __init__(self, bind: Callable[[str], Any], con: duckdb.DuckDBPyConnection | None = None) -> None:
        self._bind = bind
        self.con = con
        self._cleanup = ExitStack()
        self._worker = self._cleanup.enter_context(ThreadPoolExecutor(1))
        self._settings: dict[str, Any] = {}
        #: Set by a source that can say more than DuckDB about a failure, given DuckDB's message.
        self.diagnose: Callable[[str], Error | None] = lambda message: None
        #: Whether a macro of the caller's can stand in for a function of DuckDB's.
        self.sees_macros = True
        #: Set by an engine that may refuse a statement, given its text.
        self.vet: Callable[[str], None] = lambda sql: None
        #: Asks for the caller's time zone, if that is not this connection's own setting.
        self.callers_time_zone: Callable[[], str] | None = None

    @classmethod
    def embedded(cls, database: str | None = None, **limits: str | int) -> Self:
        """A connection of our own, in memory or read-only, that downloads nothing and spills in private."""
        folder = tempfile.TemporaryDirectory(prefix="duckqid-")
        config: dict[str, Any] = {"temp_directory": folder.name, "autoinstall_known_extensions": False}
        config |= _limits.get({}) | limits
        try:
            con = duckdb.connect(database or ":memory:", read_only=bool(database), config=config)
        except duckdb.Error as error:
            folder.cleanup()
            raise SourceError(_without_cells(error)) from None
        session = cls(con.sql, con)
        session.sees_macros = database is not None
        session.diagnose = _refused_url
        session.callers_time_zone = lambda: "UTC"  # the machine's would make a result depend on where it is run
        session._cleanup.enter_context(folder)
        session._cleanup.callback(con.close)
        # The cache keeps what a scan has read, so memory would grow with the file.
        session.run("SET enable_external_file_cache = false; SET enable_progress_bar = false")
        session.run(f"SET disabled_filesystems = '{','.join(_REMOTE_FILE_SYSTEMS)}'")
        return session

    @classmethod
    def on(cls, con: duckdb.DuckDBPyConnection) -> Self:
        """The caller's own connection, with its temporary tables and its open transaction."""
        session = cls(con.sql, con)
        session.run("SELECT 1")  # ends a half-read result, which blocks DuckDB 2.0
        return session

    @classmethod
    def beside(cls, con: duckdb.DuckDBPyConnection | None) -> Self:
        """The caller's database and its limits, but out of reach of the caller's transaction and defaults."""
        if con is None:
            return cls.embedded()
        try:
            cursor = con.cursor()
        except duckdb.Error as error:
            raise SourceError(_without_cells(error)) from None
        session = cls(cursor.sql, cursor)
        session._cleanup.callback(cursor.close)
        session._reset_settings()
        session.callers_time_zone = lambda: _time_zone_of(con)  # a cursor does not inherit it
        session.sees_macros = False  # even a locked configuration lets the search path be set
        return session

    @classmethod
    def of_relation(cls, relation: duckdb.DuckDBPyRelation, name: str) -> Self:
        """The connection that made a relation, on which the relation goes by `name`."""
        con = getattr(relation, "_con", None)  # DuckDB 2.0 has it, and there only a connection can be interrupted
        if isinstance(con, duckdb.DuckDBPyConnection):
            session = cls.on(con)
            con.register(name, relation)
        else:
            session = cls(lambda sql: relation.query(name, sql))
        session._cleanup.callback(session._drop, "VIEW", name)
        return session

    def branch(self) -> Self:
        """The same connection, for one of a call's many tables. What the branch creates is gone once it closes."""
        branch = copy.copy(self)
        branch._cleanup = ExitStack()
        return branch

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.vet = lambda sql: None  # whoever vets refers to us, and that cycle would keep the connection open
        self._cleanup.close()

    def run(self, sql: str) -> None:
        self._settings.clear()  # it may be a SET
        self.rows(sql)

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        def fetch() -> list[tuple[Any, ...]]:
            result = self._bind(sql) if self.con is None else self.con.execute(sql)
            return [] if result is None else list(result.fetchall())

        with self._worded(sql):
            return self._stoppable(fetch)

    def batches(self, sql: str) -> Generator[pa.RecordBatch, None, None]:
        """The result in pieces, at least one. Close the iterator to stop early."""
        with self._worded(sql), self._stoppable(lambda: self._bind(sql).to_arrow_reader(BATCH_ROWS)) as reader:
            yield pa.RecordBatch.from_arrays([pa.nulls(0, f.type) for f in reader.schema], schema=reader.schema)
            while (batch := self._stoppable(lambda: next(reader, None))) is not None:
                yield batch

    def describe(self, sql: str) -> list[tuple[str, str]]:
        """The name and the type family (`decimal`, `list`, ...) of each column, without running the query."""
        with self._worded(sql):
            relation = self._bind(sql)
            return [(name, type_.id) for name, type_ in zip(relation.columns, relation.types, strict=True)]

    def binds(self, sql: str) -> bool:
        try:
            self.describe(sql)
        except SourceError:
            return False
        return True

    def complaint(self, sql: str) -> str:
        """DuckDB's own message if a query does not bind, or nothing. The query is neither logged nor vetted."""
        try:
            self._bind(sql)
        except duckdb.Error as error:
            return str(error)
        return ""

    def plan(self, sql: str) -> str:
        with self._worded(sql):
            return str(self._bind(sql).explain())

    def register(self, data: object) -> str:
        """Give a frame, or Arrow data, a name in SQL."""
        assert self.con is not None
        name = fresh_name()
        with self._worded(f"-- register {name}"):
            self.con.register(name, data)
        self._cleanup.callback(self._unregister, name)
        return name

    def copy(self, select: str) -> str:
        """Store a query's result in a temporary table, and return its name."""
        name = fresh_name()
        self._cleanup.callback(self._drop, "TABLE", name)
        if self.con is None:  # on DuckDB 1.5, a relation's own way is the one that Ctrl-C can stop
            with self._worded(select):
                self._bind(select).create(f"temp.main.{name}")
        else:
            self.run(f"CREATE TEMP TABLE {name} AS {select}")
        return name

    def _reset_settings(self) -> None:
        """For this cursor alone. A caller's defaults are about its own tables, and not about a file or a frame."""
        settings = ", ".join(f"system.main.current_setting('{name}')::VARCHAR" for name in _DEFAULTS)
        [current] = self.rows(f"SELECT {settings}")
        for (name, default), value in zip(_DEFAULTS.items(), current, strict=True):
            if value != default:
                try:
                    self.run(f"SET SESSION {name} = '{default}'")
                except SourceError:  # the configuration is locked; the other settings only cost time
                    if name == "default_collation":
                        raise SourceError(
                            f"con is locked with a {name} that would change the answer; leave con out"
                        ) from None

    def setting(self, name: str) -> Any:
        if name not in self._settings:
            [(self._settings[name],)] = self.rows(f"SELECT system.main.current_setting('{name}')")
        return self._settings[name]

    def time_zone(self) -> str:
        """The zone in which instants fall into days, unless their column declares one."""
        return self.callers_time_zone() if self.callers_time_zone else str(self.setting("TimeZone"))

    def _unregister(self, name: str) -> None:
        assert self.con is not None
        with suppress(duckdb.Error):  # as for a DROP
            self.con.unregister(name)

    def _drop(self, kind: str, name: str) -> None:
        with suppress(Error):  # an aborted transaction refuses the DROP, and its rollback does the same job
            self.run(f"DROP {kind} IF EXISTS {name}")

    def _stoppable(self, work: Callable[[], _T]) -> _T:
        """Work on another thread, since DuckDB does not notice Ctrl-C while it waits for threads of its own."""
        if self.con is None:
            return work()
        return stoppably(work, self._worker, self.con.interrupt)

    @contextmanager
    def _worded(self, sql: str) -> Iterator[None]:
        self.vet(sql)
        if _log.isEnabledFor(logging.DEBUG):
            _log.debug("%s", without_passwords(sql))
        try:
            yield
        except (duckdb.Error, pa.ArrowException, OSError, RuntimeError) as error:
            if isinstance(error, duckdb.InterruptException) or str(error).startswith(_INTERRUPTED):
                raise KeyboardInterrupt from None
            raise self.diagnose(str(error)) or SourceError(_without_cells(error)) from None


def _time_zone_of(con: duckdb.DuckDBPyConnection) -> str:
    with Session.on(con) as session:
        return session.time_zone()


def _refused_url(message: str) -> SourceError | None:
    is_remote = re.search(r"extension\W+(httpfs|azure)\b|File system \w+ has been disabled", message, re.IGNORECASE)
    return SourceError(NO_URLS) if is_remote else None


def _without_cells(error: BaseException) -> str:
    message = " ".join(re.split(r"\n\s*\n|\nLINE ", str(error))[0].split())
    if "Out of Memory Error" in message:
        return "DuckDB ran out of memory; raise its memory_limit, lower its threads, or name fewer columns"
    if isinstance(error, _FREE_OF_CELLS) or type(error).__name__ == "ResourceInUseException":
        return re.sub(r"ENUM\('(?:[^']|''|', ')*'\)", "ENUM", message)
    kind = re.search(r"(?:[A-Z]\w+ (?:of )?)+Error", message)
    return (
        f"DuckDB could not read the source ({kind[0] if kind else type(error).__name__}). Its message may "
        "quote a cell and is withheld; read the source with DuckDB itself to see it"
    )
