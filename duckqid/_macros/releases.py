"""Python's end of `qid_anonymize`, the one macro that returns rows and not a result."""

import logging
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from duckqid._api.columns import ColumnNames
from duckqid._api.release import anonymize
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, has_note
from duckqid._base.session import Session
from duckqid._base.text import printable
from duckqid._codes.pieces import arrow_integers
from duckqid._macros.wording import SQL
from duckqid._results.release import packed_rows
from duckqid._results.risk import FORGOTTEN_PERSON


def published_rows(source: object, *, wanted: list[str], as_text: bool, may_use_files: bool, **options: Any) -> str:
    """As JSON, a list for each different row: how often it occurs, and then its `wanted` cells as text.

    `as_text` says that the macro cannot give the cells their types back.
    """
    if not may_use_files and _names_a_file(options["hierarchies"], options["save_hierarchies"]):
        raise OptionError(
            Message("enable_external_access is off, so give {option.hierarchies} as maps or lists, and save none")
        )
    if not may_use_files and options["secret"] is not None:
        raise OptionError(Message("enable_external_access is off, so the file in {option.secret} may not be read"))
    release = anonymize(source, **options)
    if not release:
        raise OptionError(Message("no release was found. {why}", why=release.notes[0]))
    if has_note(release.notes, FORGOTTEN_PERSON):  # rows have no room for a note, and an error would break callers
        logging.getLogger("duckqid").warning(printable(SQL.word(release.notes[0])))
    packed = packed_rows(release)
    names = ColumnNames(packed.rows.column_names)
    if as_text and options["max_t"] is not None:
        types = (packed.rows.column(place).type for place in names.indexes(options["sensitive"]))
        if any(pa.types.is_integer(each) or pa.types.is_floating(each) or pa.types.is_decimal(each) for each in types):
            raise OptionError(
                Message("{option.max_t} would not hold once this file's numbers are text; load it into a table first")
            )
    columns = [arrow_integers(packed.repeats), *(packed.rows.column(names.indexes(name)[0]) for name in wanted)]
    table = pa.table({f"c{place}": column for place, column in enumerate(columns)})
    with Session.embedded() as session:
        cells = ", ".join(f"{name}::VARCHAR" for name in table.column_names)
        [(text,)] = session.rows(f"SELECT to_json(list([{cells}])) FROM {session.register(table)}")
    return str(text)


def _names_a_file(hierarchies: object, save_hierarchies: object) -> bool:
    given = hierarchies.values() if isinstance(hierarchies, Mapping) else [hierarchies]
    return any(isinstance(each, str) for each in (*given, save_hierarchies))
