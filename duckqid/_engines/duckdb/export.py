"""Write a query's rows to a CSV or Parquet draft, with every value whole, and read the draft back to be counted.

with replacing(path, inputs) as draft:
    write_draft(session, select, names, draft)
    with reading_back(session, draft, names) as (reader, table):
        ...  # count; an error here leaves no file
"""

import glob
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from duckqid._base.errors import OutputError
from duckqid._base.quoting import identifier, literal
from duckqid._base.session import Session
from duckqid._engines import queries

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
_USUAL_LINE_BYTES = 2_000_000  # DuckDB's own limit
_LONGEST_LINE_BYTES = 2**24  # as for the files that duckqid reads


def write_draft(session: Session, select: str, names: Mapping[int, str], draft: Path) -> None:
    """`select` names its columns `c0`, `c1`, ...; `names` has what to call each in the file."""
    if _is_parquet(draft):
        _write_parquet(session, select, names, draft)
        return
    cells = ", ".join(f"{_inert(f'c{c}::VARCHAR')} AS {identifier(inert(name))}" for c, name in names.items())
    session.run(f"COPY (SELECT {cells} FROM ({select})) TO {literal(str(draft))} (FORMAT csv, HEADER)")


@contextmanager
def reading_back(session: Session, draft: Path, names: Mapping[int, str]) -> Iterator[tuple[Session, str]]:
    """A session, and SQL for the draft with its columns named `c0`, `c1`, ... again. A CSV file gives text.

    The session has no default collation, so cells compare as they will for whoever gets the file.
    """
    with Session.embedded() as reader:
        reader.run(f"SET memory_limit = {literal(session.setting('memory_limit'))}")
        yield reader, _scan(draft, names)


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


def _inert(cell: str) -> str:
    formula = f"regexp_matches({cell}, {literal(FORMULA)}) AND NOT regexp_matches({cell}, {literal(NUMBER)})"
    return f"CASE WHEN {formula} THEN '''' || {cell} ELSE {cell} END"


def _write_parquet(session: Session, select: str, names: Mapping[int, str], draft: Path) -> None:
    plain = ", ".join(f"{without_enums(c, type_name)} AS {c}" for c, type_name in column_types(session, select).items())
    select = f"SELECT {plain} FROM ({select})"
    families = dict(session.describe(select))
    cells = ", ".join(f"{_for_parquet(f'c{c}', families[f'c{c}'])} AS {identifier(name)}" for c, name in names.items())
    session.run(f"COPY (SELECT {cells} FROM ({select})) TO {literal(str(draft))} (FORMAT parquet)")
    for column, name in names.items():
        family = families[f"c{column}"]
        if family not in _ALWAYS_WHOLE and _loses_a_value(session, select, _scan(draft, names), f"c{column}"):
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


def _scan(draft: Path, names: Mapping[int, str]) -> str:
    file = f"{literal(glob.escape(str(draft)))}, hive_partitioning = false"
    if _is_parquet(draft):
        return f"read_parquet({file}) AS draft({queries.listed(names)})"
    columns = ", ".join(f"c{column}: 'VARCHAR'" for column in names)
    # Empty text is written in quotes, and NULL as nothing. One thread reads, since a cell may hold a line end.
    return f"""read_csv(
        {file}, columns = {{{columns}}}, auto_detect = false, header = true, delim = ',', quote = '"', escape = '"',
        new_line = '\\n', allow_quoted_nulls = false, parallel = false, max_line_size = {_line_limit(draft)})"""


def _line_limit(draft: Path) -> int:
    """No row is longer than the file. DuckDB's buffers grow with the limit, so a large file gets a fixed one."""
    return min(max(draft.stat().st_size, _USUAL_LINE_BYTES), _LONGEST_LINE_BYTES)


def _is_parquet(path: Path) -> bool:
    return path.suffix.lower() == ".parquet"
