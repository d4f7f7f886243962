"""What lives on a connection: tables, views, queries and relations.

>>> name_parts('sales."2024 ""Q1""\"'), name_parts("DROP TABLE t; --")
(['sales', '2024 "Q1"'], [])
"""

import re
from pathlib import Path

import duckdb

from duckqid._base.errors import SourceError
from duckqid._base.output import ANY_FILE
from duckqid._base.quoting import identifier
from duckqid._base.session import Session
from duckqid._base.text import suggestion
from duckqid._sources.source import Source

_PART = r'"(?:[^"]|"")+"|[^\s".;()]+'

_READS_FILES = re.compile("read|parquet|csv|json", re.IGNORECASE)
# Operators whose output order depends on how the threads happen to run.
_REORDERS = re.compile(
    r"join|group.by|window|distinct|order.by|top.n|union|\bcte|_cte|cross.product|sample|pivot", re.IGNORECASE
)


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
    shadowed = any(name.lower() == "rowid" for name, _ in session.describe(f"FROM {sql}"))
    if not shadowed and session.binds(f"SELECT rowid FROM {sql}"):
        stored = re.search("seq.scan", session.plan(f"FROM {sql}"), re.IGNORECASE)
        return Source(text, session, sql, row_id="rowid" if stored else None, paths=_database_files(session))
    return derived_source(text, sql, session)


def table_names(session: Session) -> list[str]:
    query = """
        SELECT table_name FROM duckdb_tables() WHERE NOT internal
        UNION SELECT view_name FROM duckdb_views() WHERE NOT internal ORDER BY 1"""
    return [name for (name,) in session.rows(query)]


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


def derived_source(label: str, sql: str, session: Session, definition: str = "") -> Source:
    plan = session.plan(f"FROM {sql}")
    files = _files_named(f"{sql} {definition}", session) if _READS_FILES.search(plan) else []
    paths = (*_database_files(session), *files)
    return Source(label, session, sql, derived=True, order="none" if _REORDERS.search(plan) else "fixed", paths=paths)


def _files_named(sql: str, session: Session) -> list[Path]:
    """Any quoted text in a query, or in a view that it names, may be the name of a file that it reads."""
    views = session.rows("SELECT view_name, sql FROM duckdb_views() WHERE NOT internal")
    while named := [view for view in views if view[0].casefold() in sql.casefold().replace('""', '"')]:
        if not all(definition for _, definition in named):  # DuckDB 1.5 has no SQL for a view of a relation
            return [ANY_FILE]
        views = [view for view in views if view not in named]
        sql += "".join(f" {definition}" for _, definition in named)
    quoted = re.findall(r"""'((?:[^']|'')*)'|"((?:[^"]|"")*)\"""", sql)
    return [Path(text.replace("''", "'") or name.replace('""', '"')) for text, name in quoted]


def _database_files(session: Session) -> tuple[Path, ...]:
    return tuple(Path(path) for (path,) in session.rows("SELECT path FROM duckdb_databases()") if path)
