"""One or more files of text cells as a `Source`."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.session import Session
from duckqid._base.text import counted
from duckqid._sources.declared import Declared, agreed
from duckqid._sources.files import size_limits
from duckqid._sources.files.request import Request
from duckqid._sources.files.stacking import stacked_names
from duckqid._sources.files.text.blocks import Blocks
from duckqid._sources.files.text.cells import cleaner
from duckqid._sources.files.text.layout import unique_names
from duckqid._sources.files.text.plain_csv import TableReader, TextTable
from duckqid._sources.source import Source

_MOST_NOTES = 12  # a folder may repeat one note for each of a thousand files


def text_source(request: Request, read_table: TableReader) -> Source:
    label, parts, file = request.label, request.parts, request.options
    session, scratch = request.session, request.scratch
    tables = [read_table(path, part.label, file, scratch) for part, path in zip(parts, request.contents, strict=True)]
    session.diagnose = lambda message: _diagnosed(message, label, tables)
    scans = [table.file.sql(len(table.names), scratch) for table in tables]
    columns = [_columns(table, scan, session) for table, scan in zip(tables, scans, strict=True)]
    notes = [note for table in tables for note in table.notes]
    if len(notes) > _MOST_NOTES:
        more = counted(len(notes) - _MOST_NOTES, "more note")
        notes[_MOST_NOTES:] = [Note("more-notes", "{more} on {files} went unsaid.", more=more, files=label)]

    names, blocks = list(columns[0]), None
    is_one_whole_file = len(parts) == 1 and not parts[0].partition and len(names) == len(tables[0].names)
    if is_one_whole_file:
        sql, blocks = scans[0], Blocks(tables[0].file, len(names), lambda: _fault_in(label, tables))
    else:
        names, sql = _stacked(request, scans, columns, keyed=all(table.keyed for table in tables))
    size_limits.check_columns(label, len(names))
    clean = cleaner(file.null_values, file.ignore_case)
    guessed = any(table.guessed_names for table in tables)

    def distinct(column: int) -> set[str]:
        raw = f"SELECT DISTINCT #{column + 1} AS cell FROM {sql}"
        return {value for (value,) in session.rows(f"SELECT {clean('cell')} FROM ({raw})") if value is not None}

    return Source(
        label,
        session,
        sql,
        names=tuple(names),
        guessed_names=guessed,
        clean=clean,
        blocks=blocks.in_order if blocks and blocks.are_possible else None,
        declared=lambda column: _declared(tables, names[column], partial(distinct, column)),
        notes=tuple(notes),
    )


def _declared(tables: Sequence[TextTable], name: str, distinct: Callable[[], set[str]]) -> Declared:
    """Each file is judged on the values of all, so that files agree where only their rows differ."""
    declares = [each for table in tables for own, each in table.declared.items() if own.casefold() == name.casefold()]
    values = distinct() if declares else set()
    return agreed([declare(values) for declare in declares])


def _columns(table: TextTable, scan: str, session: Session) -> dict[str, str]:
    """From each name to its column of the scan, less the spare ones that prove empty throughout."""
    empty = set()
    if table.spare:
        clean = cleaner((), ignore_case=False)
        filled = ", ".join(f"count({clean(f'c{column}')})" for column in table.spare)
        [counts] = session.rows(f"SELECT {filled} FROM {scan}")
        empty = {column for column, count in zip(table.spare, counts, strict=True) if not count}
    return {name: f"c{column}" for column, name in enumerate(unique_names(table.names)) if column not in empty}


def _stacked(
    request: Request, scans: Sequence[str], columns: Sequence[dict[str, str]], *, keyed: bool
) -> tuple[list[str], str]:
    """The names and the SQL of the files one under the other. The columns that their folders give come last."""
    parts = request.parts
    by_folded_name = [{name.casefold(): cell for name, cell in own.items()} for own in columns]
    for part, cells in zip(parts, by_folded_name, strict=True):
        if not keyed and cells.keys() != by_folded_name[0].keys():
            raise SourceError(f"{part.label} has other columns than {parts[0].label}; name files of one table")
    names = stacked_names({part.label: own for part, own in zip(parts, columns, strict=True)})
    keys = request.folder_keys(names)
    selects = []
    for part, scan, cells in zip(parts, scans, by_folded_name, strict=True):
        row = [cells.get(name, "NULL::VARCHAR") for name in names] + [part.sql_for(key) for key in keys]
        selects.append(f"SELECT {', '.join(f'{cell} AS d{column}' for column, cell in enumerate(row))} FROM {scan}")
    return [*names.values(), *keys], _union(selects)


def _union(selects: Sequence[str]) -> str:
    """Nested by halves, since DuckDB limits the depth of a query."""
    half = len(selects) // 2
    return f"({_union(selects[:half])} UNION ALL {_union(selects[half:])})" if half else f"({selects[0]})"


def _diagnosed(message: str, label: str, tables: Sequence[TextTable]) -> SourceError | None:
    """DuckDB's message quotes cells, and counts the rows of what may be a copy. Ours comes from the file itself."""
    return _fault_in(label, tables) if re.search("CSV (Error|Parser|Reader)", message) else None


def _fault_in(label: str, tables: Sequence[TextTable]) -> SourceError:
    faults = (table.fault() for table in tables)
    return next(filter(None, faults), SourceError(f"{label} changed while it was read; try again"))
