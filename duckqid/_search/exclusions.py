"""The columns that `exclude` names in a database: `remark` in every table, or `orders.remark` in one.

A table's name may hold dots, and so may a column's. So every dot is tried as the one between them, and a name that fits
in two ways is refused. Double quotes settle it, as in SQL.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from duckqid._base.errors import ColumnError
from duckqid._base.messages import Message
from duckqid._base.quoting import identifier
from duckqid._base.text import suggestion
from duckqid._sources.catalog import name_parts
from duckqid._sources.databases.database import Database

#: The names of each table's columns, by the table's name. Empty where they are not known.
ColumnsByTable = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class _Reading:
    #: None for every table.
    table: str | None
    column: str

    def among(self, table: str, columns: Sequence[str]) -> list[str]:
        """Letter case matters only where it tells two columns apart."""
        if self.table not in (None, table):
            return []
        if self.column in columns:
            return [self.column]
        return [column for column in columns if column.casefold() == self.column.casefold()]

    def fits(self, tables: ColumnsByTable) -> bool:
        return any(self.among(table, columns) for table, columns in tables.items())

    def __str__(self) -> str:
        return ".".join(identifier(part) for part in (self.table, self.column) if part is not None)


class Exclusions:
    def __init__(self, names: Sequence[str], database: Database) -> None:
        self._readings = {name: _readings(name, database) for name in names}

    def among(self, table: str, columns: Sequence[str]) -> set[str]:
        readings = chain.from_iterable(self._readings.values())
        return {column for reading in readings for column in reading.among(table, columns)}

    def check(self, tables: ColumnsByTable) -> None:
        """Refuse a name that fits no column, or fits in two ways."""
        for name, readings in self._readings.items():
            fitting = [reading for reading in readings if reading.fits(tables)]
            if len(fitting) > 1:
                template = "{name!r} in {option.exclude} could be {choices}; write one of these, with its quotes"
                raise ColumnError(Message(template, name=name, choices=" or ".join(map(str, fitting))))
            named = [reading.table for reading in readings if reading.table is not None]
            is_in_an_unread_table = any(not tables[table] for table in named)
            if not fitting and not is_in_an_unread_table:
                template = "{option.exclude} names {name!r}, but there is no such column{hint}"
                raise ColumnError(Message(template, name=name, hint=suggestion(name, _choices(name, tables))))


def _readings(name: str, database: Database) -> list[_Reading]:
    readings = [_Reading(None, _unquoted(name))]
    for dot in (index for index, character in enumerate(name) if character == "."):
        if entry := database.find(name[:dot]):
            readings.append(_Reading(entry.name, _unquoted(name[dot + 1 :])))
    return readings


def _unquoted(column: str) -> str:
    parts = name_parts(column)
    return parts[0] if len(parts) == 1 else column


def _choices(name: str, tables: ColumnsByTable) -> list[str]:
    """What the user may have meant, written in the same form."""
    return [f"{table}.{column}" if "." in name else column for table, columns in tables.items() for column in columns]
