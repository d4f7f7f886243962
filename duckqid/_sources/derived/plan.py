"""DuckDB's plan for a query as a tree of operators, and what the tree says of the order of the rows."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from duckqid._base.session import Session
from duckqid._sources.source import Order

# Each list has the names of both the logical and the physical plan, since `explain_output` chooses between them.
_SORTS = {"ORDER_BY", "TOP_N"}
_KEEP_ORDER = {"PROJECTION", "FILTER", "LIMIT", "STREAMING_LIMIT", "UNNEST"}
_COMMON_TABLES = {"CTE", "MATERIALIZED_CTE"}
_CONSTANTS = {"COLUMN_DATA_SCAN", "CHUNK_GET", "DUMMY_SCAN", "EMPTY_RESULT", "EXPRESSION_GET", "EXPRESSION_SCAN"}
_TABLE_SCANS = {"SEQ_SCAN", "PANDAS_SCAN", "RANGE", "GENERATE_SERIES", "UNNEST"}
_OTHER_INSIDE_SCANS = {"INDEX_SCAN", "CTE_SCAN", "CTE_REF", "REC_CTE_SCAN", "DELIM_SCAN", "DELIM_GET"}

PARQUET_SCANS = {"READ_PARQUET", "PARQUET_SCAN"}
#: The functions that take their files as the first argument.
FILE_SCANS = PARQUET_SCANS | {
    *("READ_CSV", "READ_CSV_AUTO", "READ_TEXT", "READ_BLOB", "READ_XLSX"),
    *("READ_JSON", "READ_JSON_AUTO", "READ_JSON_OBJECTS", "READ_NDJSON", "READ_NDJSON_AUTO", "READ_NDJSON_OBJECTS"),
}
ARROW_SCANS = {"ARROW_SCAN", "ARROW_SCAN_DUMB", "PYTHON_ARROW_SCAN"}

_MOST_BOXES = 8  # in a row of a drawn plan; with more, DuckDB begins to cut their text and to leave some out


@dataclass
class Operator:
    name: str
    #: The columns that a scan reads, if the plan says.
    columns: list[str] | None = None
    children: list["Operator"] = field(default_factory=list)

    def walk(self) -> Iterator["Operator"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def outside_scans(self) -> set[str]:
        """The names of the scans that read something other than the database or a pandas frame."""
        leaves = {each.name for each in self.walk() if not each.children}
        return leaves - _CONSTANTS - _TABLE_SCANS - _OTHER_INSIDE_SCANS

    def may_read_files(self) -> bool:
        """DuckDB may answer from a file's statistics, and then plans a constant in place of the scan."""
        return bool(self.outside_scans()) or any(each.name in _CONSTANTS for each in self.walk())

    def order(self) -> Order:
        """An operator that is not known to keep the order is taken to lose it."""
        if self.name in _SORTS:
            return "sorted"
        if self.name in _COMMON_TABLES and self.children:
            return self.children[-1].order()  # the query itself comes after what it defines
        if self.name not in _KEEP_ORDER | _CONSTANTS | _TABLE_SCANS | FILE_SCANS | ARROW_SCANS:
            return "none"
        return self.children[0].order() if self.children else "fixed"


def plan_of(query: str, session: Session) -> Operator:
    session.describe(query)  # unlike a failed EXPLAIN, a failure here leaves the caller's transaction alive
    if session.con is None:
        return _from_drawing(session.plan(query))
    *_, (_, plan) = session.rows(f"EXPLAIN (FORMAT json) {query}")
    return _from_json(json.loads(plan)[0])


def _from_json(node: dict[str, Any]) -> Operator:
    details = node.get("extra_info") or {}
    name = "INDEX_SCAN" if details.get("Type") == "Index Scan" else node["name"].strip()
    columns = details.get("Projections")
    children = [_from_json(child) for child in node["children"]]
    return Operator(name, [columns] if isinstance(columns, str) else columns, children)


def _from_drawing(drawing: str) -> Operator:
    """A relation of DuckDB 1.5 gives its plan only as boxes. Each hangs from the nearest above it or to its left."""
    lines = drawing.strip().split("\n\n")[-1].split("\n")  # of several plans, the last
    root = Operator("UNKNOWN")
    above = {0: root}
    for border, titles in pairwise(lines):
        boxes = list(re.finditer("┌[─┴]+┐", border))
        if len(boxes) > _MOST_BOXES:
            return Operator("UNKNOWN")
        row = {box.start(): Operator(titles[box.start() + 1 : box.end() - 1].strip()) for box in boxes}
        for left, operator in row.items():
            above[max(edge for edge in above if edge <= left)].children.append(operator)
        above = row or above
    return root.children[0] if root.children else root
