"""The tables on a DuckDB connection, in every database that it has attached."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from duckqid._base.quoting import identifier
from duckqid._base.session import Session
from duckqid._sources import catalog
from duckqid._sources.databases.database import Database, Entry
from duckqid._sources.databases.null_safe_index import null_safe_columns
from duckqid._sources.source import Source

# Each query gives a table's database, schema and name, and then some facts.
_RELATIONS = """
    SELECT database_name, schema_name, table_name, sql FROM system.main.duckdb_tables() WHERE NOT internal
    UNION ALL SELECT database_name, schema_name, view_name, NULL FROM system.main.duckdb_views() WHERE NOT internal"""
_COLUMNS = """
    SELECT database_name, schema_name, table_name, column_name, data_type FROM system.main.duckdb_columns()
    WHERE NOT internal ORDER BY column_index ASC"""
_CONSTRAINTS = """
    SELECT database_name, schema_name, table_name, constraint_type, constraint_column_names
    FROM system.main.duckdb_constraints()"""
_INDEXES = """
    SELECT database_name, schema_name, table_name, is_unique, TRY_CAST(expressions AS VARCHAR[]), sql
    FROM system.main.duckdb_indexes()"""
_REFERRED_TO = """
    SELECT database_name, schema_name, referenced_table FROM system.main.duckdb_constraints()
    WHERE constraint_type = 'FOREIGN KEY'"""
_COLLATION = re.compile(r"COLLATE[ (]([\w.]+)")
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
        with self._session.branch() as session:
            yield catalog.table_source(entry.name, entry.sql, session)

    def interrupt(self) -> None:
        assert self._session.con is not None
        self._session.con.interrupt()

    def taken_names(self) -> set[str]:
        return {name.lower() for (name,) in self._session.rows("SELECT index_name FROM system.main.duckdb_indexes()")}

    def _list(self) -> list[Entry]:
        [current] = self._session.rows("SELECT system.main.current_database(), system.main.current_schema()")
        columns, constraints, indexes, referrers = map(self._by_table, (_COLUMNS, _CONSTRAINTS, _INDEXES, _REFERRED_TO))
        entries = []
        for database, schema, name, definition in self._session.rows(_RELATIONS):
            full = (database, schema, name)
            parts = full[1:] if database == current[0] else full
            is_at_hand = (database, schema) == current or database == "temp"
            unique = [names for kind, names in constraints[full] if kind == "UNIQUE"]
            unique_indexes = [(terms or (), sql or "") for is_unique, terms, sql in indexes[full] if is_unique]
            unique += [map(_column_in, terms) for terms, _ in unique_indexes]
            null_safe = (null_safe_columns(sql, len(terms)) for terms, sql in unique_indexes)
            clauses = {column: _after_type(column, type_, definition or "") for column, type_ in columns[full]}
            collations = {column: _COLLATION.match(clause) for column, clause in clauses.items()}
            entries.append(
                Entry(
                    name if is_at_hand else ".".join(parts),
                    parts,
                    tuple(column for column, _ in columns[full]),
                    is_view=definition is None,
                    primary_key=next((tuple(names) for kind, names in constraints[full] if kind == "PRIMARY KEY"), ()),
                    unique=tuple(map(tuple, unique)),
                    unique_with_nulls=tuple(filter(None, null_safe)),
                    collations=tuple((column, found[1]) for column, found in collations.items() if found),
                    unindexable=tuple(c for c, type_ in columns[full] if _is_unindexable(type_, clauses[c])),
                    takes_primary_key=not indexes[full] and not referrers[full],  # DuckDB would not alter it
                )
            )
        return entries

    def _by_table(self, query: str) -> defaultdict[tuple[str, ...], list[tuple[Any, ...]]]:
        facts = defaultdict(list)
        for row in self._session.rows(query):
            facts[row[:3]].append(row[3:])
        return facts


def _column_in(index_term: str) -> str:
    """Its name without quotes, or nothing if the term is an expression."""
    return "".join(catalog.name_parts(index_term))


def _after_type(column: str, type_: str, definition: str) -> str:
    """The table's definition from after a column's type. Only this tells that it is generated, or has a collation."""
    spellings = (f"{before}{name} {type_} " for before in ("(", ", ") for name in (column, identifier(column)))
    return next((definition.partition(spelling)[2] for spelling in spellings if spelling in definition), "")


def _is_unindexable(type_: str, after_type: str) -> bool:
    return after_type.startswith("GENERATED ALWAYS") or _UNINDEXABLE.fullmatch(type_) is not None
