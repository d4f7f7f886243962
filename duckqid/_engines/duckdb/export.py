"""Write a query's rows to a CSV or Parquet draft, with every value whole, and read the draft back to be counted.

with replacing(path, inputs) as draft:
    write_draft(session, select, names, draft)
    with reading_back(session, draft, names) as written:
        ...  # count; an error here leaves no file
"""

import glob
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from duckqid._base.errors import OutputError, SourceError
from duckqid._base.quoting import identifier, literal
from duckqid._base.session import Session
from duckqid._engines import queries
from duckqid._sources.files.file import File
from duckqid._sources.files.opening import open_file
from duckqid._sources.files.text.cells import SPACES
from duckqid._sources.source import Source

#: The start of a cell that a spreadsheet would run. One that is already guarded by apostrophes gets another, so
#: that removing one always restores the value.
FORMULA = r"^'*(\s*[=+@＝＋＠－-]|[\t\r])"
#: A plain signed number is no formula.
NUMBER = r"^[-+]\d+([.,]\d+)?([eE][-+]?\d+)?$"

# Parquet holds every value of these types. A column of any other is compared with its draft, value by value.
_ALWAYS_WHOLE = {
    *("boolean", "tinyint", "smallint", "integer", "bigint", "utinyint", "usmallint", "uinteger", "ubigint"),
    *("float", "double", "decimal", "varchar", "blob", "uuid", "date", "time", "timestamp"),
    "timestamp with time zone",
}
_ENUM = re.compile(r"\bENUM\('(?:[^']|'')*'(?:, '(?:[^']|'')*')*\)")

#: The kinds of note by which the reader says that it did not take a file as it stands, and what it did then.
_MISREADINGS = {
    "no-header": "take the columns' names for a row of data",
    "titles-skipped": "take the columns' names for a title",
    "footer-skipped": "take the last rows for notes under the table",
    "rule-skipped": "take the first row for a line under the header",
    "spaces-taken": "split the cells at their spaces",
}


def write_draft(session: Session, select: str, names: Mapping[int, str], draft: Path) -> None:
    """`select` names its columns `c0`, `c1`, ...; `names` has what to call each in the file."""
    if _is_parquet(draft):
        _write_parquet(session, select, names, draft)
        return
    texts = ", ".join(f"c{c}::VARCHAR AS c{c}" for c in names)
    rows = _with_blank_rows_marked(f"SELECT {texts} FROM ({select})", names)
    cells = ", ".join(f"{_inert(f'c{c}')} AS {identifier(inert(name))}" for c, name in names.items())
    session.run(f"COPY (SELECT {cells} FROM ({rows})) TO {literal(str(draft))} (FORMAT csv, HEADER)")


@contextmanager
def reading_back(session: Session, draft: Path, names: Mapping[int, str]) -> Iterator[Source]:
    """The draft, opened as any file is and with no options, so that it is counted as whoever gets it will count it."""
    with ExitStack() as stack:
        reader = stack.enter_context(_reader_beside(session))
        try:
            written = stack.enter_context(open_file(File(str(draft)), reader))
            if any(note.kind == "no-header" for note in written.notes):  # whoever names a column must then say so
                written = stack.enter_context(open_file(File(str(draft), header=True), reader))
        except SourceError as error:
            fault, _, _cure = str(error).replace(str(draft), "the file").partition("; ")
            raise _misread(f"refuse it ({fault})") from None
        refuse_misreading({note.kind for note in written.notes})
        if len(reader.describe(f"FROM {written.sql}")) != len(names):
            raise _misread("split the rows into other columns")
        yield replace(written, label="the release")


def refuse_misreading(kinds_of_notes: Collection[str]) -> None:
    for kind, what in _MISREADINGS.items():
        if kind in kinds_of_notes:
            raise _misread(what)


def inert(text: str) -> str:
    """
    >>> inert("=1+1"), inert("-5"), inert("a=b")
    ("'=1+1", '-5', 'a=b')
    """
    return "'" + text if re.search(FORMULA, text) and not re.fullmatch(NUMBER, text) else text


def column_types(session: Session, select: str) -> dict[str, str]:
    """Each column's type in full, as SQL spells it."""
    return dict(session.rows(f"SELECT column_name, column_type FROM (DESCRIBE {select})"))


def without_enums(cell: str, type_name: str) -> str:
    """An ENUM takes all its labels along into Parquet or Arrow, even those of rows that are not published.

    >>> without_enums("c0", "STRUCT(job ENUM('cook', 'it''s'))[]"), without_enums("c1", "DATE")
    ('c0::STRUCT(job VARCHAR)[]', 'c1')
    """
    return f"{cell}::{_ENUM.sub('VARCHAR', type_name)}" if _ENUM.search(type_name) else cell


def _reader_beside(session: Session) -> Session:
    """In the same database if it can be, since a second one would take `memory_limit` a second time."""
    if session.con is None or session.setting("lock_configuration") or not session.setting("temp_directory"):
        return Session.embedded(memory_limit=session.setting("memory_limit"))
    reader = Session.beside(session.con)
    reader.run("SET enable_progress_bar = false")
    return reader


def _misread(what: str) -> OutputError:
    return OutputError(f"whoever read the output with duckqid would {what}, so nothing was written; write Parquet")


def _with_blank_rows_marked(texts: str, columns: Collection[int]) -> str:
    """The reader passes over a row of bare separators. It counts `"",,`, which is the empty text and then NULLs."""
    first, *others = (f"c{column}" for column in columns)
    # Looking at the first cell alone spares most rows the joining of all their cells.
    blanks = (f"regexp_full_match(concat({cells}), '[{SPACES}]*')" for cells in (first, queries.listed(columns)))
    is_blank = "CASE WHEN {} THEN {} ELSE false END".format(*blanks)
    cells = [f"CASE WHEN is_blank THEN '' ELSE {first} END AS {first}"]
    cells += [f"CASE WHEN NOT is_blank THEN {cell} END AS {cell}" for cell in others]
    return f"SELECT {', '.join(cells)} FROM (SELECT *, {is_blank} AS is_blank FROM ({texts}))"


def _inert(cell: str) -> str:
    formula = f"regexp_matches({cell}, {literal(FORMULA)}) AND NOT regexp_matches({cell}, {literal(NUMBER)})"
    return f"CASE WHEN {formula} THEN '''' || {cell} ELSE {cell} END"


def _write_parquet(session: Session, select: str, names: Mapping[int, str], draft: Path) -> None:
    plain = ", ".join(f"{without_enums(c, type_name)} AS {c}" for c, type_name in column_types(session, select).items())
    select = f"SELECT {plain} FROM ({select})"
    families = dict(session.describe(select))
    cells = ", ".join(f"{_for_parquet(f'c{c}', families[f'c{c}'])} AS {identifier(name)}" for c, name in names.items())
    session.run(f"COPY (SELECT {cells} FROM ({select})) TO {literal(str(draft))} (FORMAT parquet)")
    file = literal(glob.escape(str(draft)))
    written = f"read_parquet({file}, hive_partitioning = false) AS draft({queries.listed(names)})"
    for column, name in names.items():
        family = families[f"c{column}"]
        if family not in _ALWAYS_WHOLE and _loses_a_value(session, select, written, f"c{column}"):
            raise OutputError(
                f"Parquet cannot hold every value of the {family} column {name!r} exactly, so nothing was written; "
                "write a .csv file, or cast the column to text"
            )


def _for_parquet(cell: str, family: str) -> str:
    """DuckDB would write a 128-bit integer as a DOUBLE. One that no decimal holds is lost here, and so refused."""
    return f"TRY_CAST({cell} AS DECIMAL(38, 0))" if family in ("hugeint", "uhugeint") else cell


def _loses_a_value(session: Session, select: str, written: str, cell: str) -> bool:
    type_name = column_types(session, select)[cell]
    lost = f"SELECT {cell} FROM ({select}) EXCEPT SELECT TRY_CAST({cell} AS {type_name}) FROM {written}"
    return session.rows(f"SELECT count(*) FROM ({lost})") != [(0,)]


def _is_parquet(path: Path) -> bool:
    return path.suffix.lower() == ".parquet"
