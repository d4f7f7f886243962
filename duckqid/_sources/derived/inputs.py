"""The files that a query reads, as DuckDB itself parses, computes and expands their names.

A plan says whether files are read, but not which. So DuckDB's parse tree is followed through every view, the first
argument of each reading function is evaluated, and DuckDB's `glob` lists what it matches. Whatever cannot be followed
that way, such as a macro or registered Arrow data, makes the list incomplete.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb

from duckqid._base.errors import SourceError
from duckqid._base.quoting import literal
from duckqid._base.session import Session
from duckqid._sources.derived.plan import FILE_SCANS, Operator

Node = dict[str, Any]

_READ_NO_FILE = {"range", "generate_series", "unnest", "repeat", "json_each", "json_tree", "pandas_scan"}


@dataclass(frozen=True)
class Inputs:
    files: list[Path]
    #: Whether there can be no other.
    complete: bool


def inputs_of(query: str, plan: Operator, session: Session) -> Inputs:
    if not plan.may_read_files():
        return Inputs([], complete=True)
    finder = _FileFinder(session)
    finder.follow(query)
    files = [file for pattern in dict.fromkeys(finder.patterns) for file in _matches(pattern, session)]
    followed = finder.complete and plan.outside_scans() <= FILE_SCANS
    return Inputs(files, complete=followed and not _any_is_macro(finder.functions, session))


@dataclass
class _FileFinder:
    session: Session
    patterns: list[str] = field(default_factory=list)
    functions: set[str] = field(default_factory=set)
    complete: bool = True

    def __post_init__(self) -> None:
        # A name stands for the views of that name in every schema, which errs on the side of too many files.
        self._views: dict[str, list[str]] = defaultdict(list)
        for name, sql in self.session.rows("SELECT view_name, sql FROM system.main.duckdb_views() WHERE NOT internal"):
            self._views[name.casefold()].append(sql)

    def follow(self, query: str) -> None:
        tree = self._parsed(query)
        self.complete &= not tree["error"]
        for node in _nodes(tree):
            if node.get("type") == "BASE_TABLE":
                self._follow_name(node)
            elif node.get("type") == "TABLE_FUNCTION":
                self._follow_call(node["function"])
            elif "function_name" in node:
                self.functions.add(node["function_name"].lower())

    def _follow_name(self, table: Node) -> None:
        """DuckDB takes an unknown name for that of a file, as in `FROM people.csv`."""
        name = ".".join(filter(None, (table.get(part) for part in ("catalog_name", "schema_name", "table_name"))))
        if "." in name:
            self.patterns.append(name)
        for definition in self._views.pop(table["table_name"].casefold(), ()):
            self.follow(_query_of_view(definition))

    def _follow_call(self, call: Node) -> None:
        name = call["function_name"].lower()
        arguments = call.get("children") or [each["expression"] for each in call.get("arguments", ())]
        if name.upper() in FILE_SCANS and arguments:
            self._evaluate(arguments[0])
        elif name not in _READ_NO_FILE:
            self.complete = False

    def _evaluate(self, argument: Node) -> None:
        if argument["type"] == "COLUMN_REF":  # as in read_csv("people.csv")
            self.patterns.append(".".join(argument["column_names"]))
            return
        tree = self._parsed("SELECT 1")
        tree["statements"][0]["node"]["select_list"] = [argument]
        [(select,)] = self.session.rows(f"SELECT system.main.json_deserialize_sql({literal(json.dumps(tree))})")
        value = self.session.rows(select)[0][0] if self.session.binds(select) else None
        patterns = value if isinstance(value, list) else [value]
        self.patterns += [pattern for pattern in patterns if isinstance(pattern, str)]
        self.complete &= all(isinstance(pattern, str) for pattern in patterns)

    def _parsed(self, query: str) -> Node:
        [(text,)] = self.session.rows(f"SELECT system.main.json_serialize_sql({literal(query)})")
        try:
            tree: Node = json.loads(text)
        except (RecursionError, ValueError):
            return {"error": True}
        return tree if tree.get("statements") else {"error": True}


def _nodes(tree: Node) -> Iterator[Node]:
    pending: list[object] = [tree]
    while pending:
        item = pending.pop()
        if isinstance(item, dict):
            yield item
            pending += item.values()
        elif isinstance(item, list):
            pending += item


def _query_of_view(definition: str) -> str:
    """DuckDB 1.5 has no definition for a view of a relation or a frame.

    >>> _query_of_view('CREATE VIEW "é AS b" (x) AS SELECT 1 AS y;'), _query_of_view("")
    (' SELECT 1 AS y;', '')
    """
    encoded = definition.encode()
    keywords = (offset for offset, kind in duckdb.tokenize(definition) if kind == duckdb.token_type.keyword)
    return next((encoded[offset + 2 :].decode() for offset in keywords if encoded.startswith(b"AS ", offset)), "")


def _any_is_macro(functions: set[str], session: Session) -> bool:
    """One of the user's, which may read files of its own."""
    query = "SELECT function_name FROM system.main.duckdb_functions() WHERE NOT internal"
    return bool(functions) and any(name.lower() in functions for (name,) in session.rows(query))


def _matches(pattern: str, session: Session) -> list[Path]:
    """The local files that DuckDB reads for a name, a pattern or a folder, with `file_search_path` and `~` applied."""
    if "://" in pattern and not pattern.startswith("file:"):
        return []
    for spelling in (pattern, f"{pattern}/**"):
        query = f"FROM system.main.glob({literal(spelling)})"
        try:
            if session.binds(query) and (found := session.rows(query)):
                return [Path(name).absolute() for (name,) in found]
        except SourceError:  # the connection may not read there, and so neither does the query
            break
    return []
