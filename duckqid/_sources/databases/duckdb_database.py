"""The tables on a DuckDB connection, in every database that it has attached."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from duckqid._base.session import Session
from duckqid._sources import catalog
from duckqid._sources.databases.database import Database, Entry
from duckqid._sources.source import Source

_RELATIONS = """
    SELECT database_name, schema_name, table_name, false FROM system.main.duckdb_tables() WHERE NOT internal
    UNION ALL SELECT database_name, schema_name, view_name, true FROM system.main.duckdb_views() WHERE NOT internal"""
_COLUMNS = """
    SELECT database_name, schema_name, table_name, column_name, data_type FROM system.main.duckdb_columns()
    WHERE NOT internal ORDER BY column_index ASC"""
_KEYS = """
    SELECT database_name, schema_name, table_name, constraint_type, constraint_column_names
    FROM system.main.duckdb_constraints() WHERE constraint_type IN ('PRIMARY KEY', 'UNIQUE')"""
_UNIQUE_INDEXES = """
    SELECT database_name, schema_name, table_name, TRY_CAST(expressions AS VARCHAR[])
    FROM system.main.duckdb_indexes() WHERE is_unique"""
_UNINDEXABLE = re.compile(r"(STRUCT|MAP|UNION)\(.*|.*\]|INTERVAL|VARIANT|GEOMETRY.*", re.DOTALL)


class DuckDBDatabase(Database):
    dialect = "duckdb"

    def __init__(self, session: Session, label: str) -> None:
        self._session, self.label = session, label
        # An interrupt would abort a transaction that the caller has open. Outside one, each statement has its own.
        first, second = (session.rows("SELECT system.main.txid_current()") for _ in range(2))
        self.can_be_interrupted = first != second

    @contextmanager
    def open(self, entry: Entry) -> Iterator[Source]:
        assert self._session.con is not None
        with Session.on(self._session.con) as session:
            yield catalog.table_source(entry.name, entry.sql, session)

    def taken_names(self) -> set[str]:
        return {name.lower() for (name,) in self._session.rows("SELECT index_name FROM system.main.duckdb_indexes()")}

    def _list(self) -> list[Entry]:
        [current] = self._session.rows("SELECT system.main.current_database(), system.main.current_schema()")
        columns: defaultdict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
        for *table, name, type_ in self._session.rows(_COLUMNS):
            columns[tuple(table)][name] = type_
        keys = defaultdict(list)
        for *table_and_kind, names in self._session.rows(_KEYS):
            keys[tuple(table_and_kind)].append(tuple(names))
        for *table, expressions in self._session.rows(_UNIQUE_INDEXES):
            keys[*table, "UNIQUE"].append(tuple("".join(catalog.name_parts(each)) for each in expressions or ()))

        entries = []
        for database, schema, name, is_view in self._session.rows(_RELATIONS):
            full = (database, schema, name)
            parts = full[1:] if database == current[0] else full
            is_at_hand = (database, schema) == current or database == "temp"
            entries.append(
                Entry(
                    name if is_at_hand else ".".join(parts),
                    parts,
                    tuple(columns[full]),
                    is_view,
                    primary_key=next(iter(keys[*full, "PRIMARY KEY"]), ()),
                    unique=tuple(keys[*full, "UNIQUE"]),
                    unindexable=tuple(c for c, type_ in columns[full].items() if _UNINDEXABLE.fullmatch(type_)),
                )
            )
        return entries
