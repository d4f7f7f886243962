"""What lives on a connection: tables, views, queries and relations.

>>> name_parts('sales."2024 ""Q1""\"'), name_parts("DROP TABLE t; --")
(['sales', '2024 "Q1"'], [])
"""

import re
from dataclasses import replace
from functools import partial

import duckdb

from duckqid._base.errors import SourceError
from duckqid._base.quoting import identifier
from duckqid._base.session import Session
from duckqid._base.text import suggestion
from duckqid._sources.categories import of_enum
from duckqid._sources.derived.opening import database_files, derived_source
from duckqid._sources.derived.plan import plan_of
from duckqid._sources.source import Source

_PART = r'"(?:[^"]|"")+"|[^\s".;()]+'


def name_parts(text: str) -> list[str]:
    """The parts of a qualified name; none when the text is not one."""
    if not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART})){{0,2}}", text):
        return []
    return [part[1:-1].replace('""', '"') if part[0] == '"' else part for part in re.findall(_PART, text)]


def named_source(text: str, session: Session) -> Source | None:
    """The table or view of that name, if there is one."""
    known = {name.casefold() for name in table_names(session)}
    # Asking the catalog first keeps DuckDB from taking the name for a file or a Python variable.
    spellings = [parts for parts in (name_parts(text), [text]) if parts and parts[-1].casefold() in known]
    names = [".".join(map(identifier, parts)) for parts in spellings]
    if not names:
        return None
    sql = next((name for name in names if session.binds(f"FROM {name}")), names[0])
    return table_source(text, sql, session)


def table_source(label: str, sql: str, session: Session) -> Source:
    """The table or view whose quoted name is `sql`."""
    names, types = zip(*session.describe(f"FROM {sql}"), strict=True)
    shadowed = any(name.lower() == "rowid" for name in names)
    if not shadowed and session.binds(f"SELECT t.rowid FROM {sql} AS t"):
        plan = plan_of(f"FROM {sql}", session)
        stored = any(operator.name == "SEQ_SCAN" for operator in plan.walk())  # and not another system's table
        row_id = "rowid" if stored else None
        source = Source(
            label, session, sql, names, types, row_id=row_id, order=plan.order(), paths=database_files(session)
        )
        return replace(source, declared=partial(of_enum, sql, session)) if "enum" in types else source
    return derived_source(label, sql, session)


def table_names(session: Session) -> list[str]:
    query = """
        SELECT table_name FROM system.main.duckdb_tables() WHERE NOT internal
        UNION ALL SELECT view_name FROM system.main.duckdb_views() WHERE NOT internal"""
    return sorted({name for (name,) in session.rows(query)})


def unknown_name(text: str, session: Session | None) -> SourceError:
    if session is None:
        return SourceError(f"there is no file named {text!r}; to read a table, give its database as well")
    return SourceError(f"there is no table, view or file named {text!r}{suggestion(text, table_names(session))}")


def looks_like_sql(text: str) -> bool:
    first_words = (
        "select|from|with|values|table|pivot|unpivot|insert|update|delete|merge|create|drop|alter|truncate|copy|"
        "export|import|attach|detach|use|set|reset|pragma|call|install|load|begin|commit|describe|show|explain"
    )
    return bool(re.match(rf"\s*(?:\(|--|/\*|(?:{first_words})[\s(*'\"])", text, re.IGNORECASE))


def select_source(text: str, session: Session) -> Source:
    """One SELECT. It is parsed on a connection of our own, since a syntax error would abort a transaction."""
    with duckdb.connect(config={"enable_external_access": False}) as parser:
        try:
            statements = parser.extract_statements(text)
        except duckdb.Error as error:
            raise SourceError(f"the source is not one valid SELECT: {str(error).splitlines()[0]}") from None
        if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
            raise SourceError("a source given as SQL must be exactly one SELECT; nothing was run")
        sql = f"(\n{_without_semicolons(text)}\n)"
        try:
            parser.extract_statements(f"FROM {sql}")
        except duckdb.Error:
            raise SourceError("a source given as SQL must be a SELECT that can stand in a subquery") from None
    return derived_source("the query", sql, session)


def _without_semicolons(text: str) -> str:
    encoded = bytearray(text.encode())
    for offset, kind in duckdb.tokenize(text):
        if kind == duckdb.token_type.operator and encoded[offset] == ord(";"):
            encoded[offset] = ord(" ")
    return encoded.decode()
