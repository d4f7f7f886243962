"""`qid_find_table_keys`: the keys of a database, as a row a table."""

from dataclasses import dataclass
from typing import Any

import duckdb

from duckqid._api.table_keys import find_table_keys
from duckqid._base.messages import Note
from duckqid._results.table_keys import TableKeys

_AS_COMMITTED = Note("as-committed", "Changes that are not yet committed were not seen.")
_UNSEEN = "it is temporary or not yet committed, so only qid_find_key can read it"


@dataclass(frozen=True)
class CallersDatabase:
    """A macro cannot loop over the catalog, so Python reads the tables on a second cursor."""

    cursor: duckdb.DuckDBPyConnection
    #: The tables that the asking query sees, and the cursor does not.
    unseen: list[str]


def table_key_rows(source: CallersDatabase | str, *, con: object, **options: Any) -> list[dict[str, Any]]:
    """`con` is there since every macro's call takes one."""
    if isinstance(source, str):
        return _rows(find_table_keys(source, **options))
    rows = _rows(find_table_keys(source.cursor, **options), _AS_COMMITTED)
    hidden = {name.casefold() for name in source.unseen}
    if options["tables"] is None:
        searched = [row for row in rows if row["table"].casefold() not in hidden]
        return searched + [_unread(name, _UNSEEN) for name in source.unseen]
    return [_unread(row["table"], _UNSEEN) if row["table"].casefold() in hidden else row for row in rows]


def _rows(keys: TableKeys, *more_notes: Note) -> list[dict[str, Any]]:
    read = [
        {
            "table": name,
            "rows": finding.measure and finding.measure.rows,
            "likely": finding.likely,
            "columns": finding.columns,
            "smallest": finding.smallest,
            "complete": finding.complete,
            "notes": [*finding.notes, *more_notes],
            "error": None,
            "declared": keys.declared.get(name),
        }
        for name, finding in keys.tables.items()
    ]
    unread = [_unread(name, reason) | {"declared": keys.declared.get(name)} for name, reason in keys.errors.items()]
    return read + unread


def _unread(name: str, reason: str) -> dict[str, Any]:
    unknown = dict.fromkeys(("rows", "likely", "columns", "declared", "smallest"))
    return {"table": name, **unknown, "complete": False, "notes": [], "error": reason}
