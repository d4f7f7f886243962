"""Spell the reading of a source's rows, from the source itself or from a temporary copy of it.

The columns are named `c0`, `c1`, ... in the table's order. Row numbers start at 0.
"""

from dataclasses import dataclass

import numpy as np

from duckqid._codes.partitions import MOST_ROWS, Ints
from duckqid._engines import queries
from duckqid._engines.table import ColumnSet
from duckqid._sources.source import Source


@dataclass(frozen=True)
class _TemporaryTable:
    name: str
    columns: ColumnSet


class Scans:
    def __init__(self, source: Source, width: int) -> None:
        self._source, self._session = source, source.session
        self._every_column = tuple(range(width))
        self._copy: _TemporaryTable | None = None
        #: The source as it is: the cells of a text file are not cleaned yet.
        self.raw = f"{source.sql} AS t({queries.listed(self._every_column)})"

    def is_copied(self, columns: ColumnSet) -> bool:
        return self._copy is not None and set(columns) <= set(self._copy.columns)

    def table(self, columns: ColumnSet) -> str:
        """SQL to stand after FROM, with at least these columns, as they are compared."""
        if self._copy and self.is_copied(columns):
            return self._copy.name
        if self._source.fetch:
            return self._source.fetch(columns)
        if columns and (clean := self._source.clean):
            cells = ", ".join(f"{clean(f'c{c}')} AS c{c}" for c in dict.fromkeys(columns))
            return f"(SELECT {cells} FROM {self.raw}) AS t"
        return self.raw

    def copy(self, columns: ColumnSet) -> int:
        """Store the columns in a temporary table, in an order that does not depend on the threads. Returns the rows."""
        if self._source.once:
            columns = self._every_column
        table, cells = self.table(columns), queries.listed(columns)
        if self._source.order == "fixed":
            select = self.in_order(table, columns)
        else:
            turn = ", row_number() OVER () AS turn" if self._source.order == "sorted" else ""
            select = f"SELECT {cells}{turn} FROM {table} ORDER BY {queries.ascending(columns)}"
        self._copy = _TemporaryTable(self._session.copy(select), columns)
        return int(self._session.rows(queries.count(self._copy.name))[0][0])

    def in_order(self, table: str, columns: ColumnSet) -> str:
        """A query for the rows in the order of their row numbers."""
        cells = queries.listed(columns)
        if self._session.setting("preserve_insertion_order"):
            return f"SELECT {cells} FROM {table}"
        numbered = f"SELECT {cells}, row_number() OVER () AS row_no FROM {table}"
        return f"SELECT {cells} FROM ({numbered}) ORDER BY row_no ASC"

    def to_publish(self, columns: ColumnSet) -> str:
        """A query for the rows in the order that the user gave them. Rows that have none are sorted by their values.

        A join or a GROUP BY leaves its rows in an order that comes from all their columns, and can give those away.
        """
        table = self.table(columns)
        if self._source.order == "fixed":
            return self.in_order(table, columns)
        order = "turn ASC" if self._source.order == "sorted" else queries.ascending(columns)
        return f"SELECT {queries.listed(columns)} FROM {table} ORDER BY {order}"

    def at_row_numbers(self, columns: ColumnSet, row_numbers: Ints, rows: int) -> str:
        """A query for some of the table's `rows`, in the order of their row numbers."""
        table, cells, row_id = self.table(columns), queries.listed(columns), self._row_id(columns, rows)
        if row_id and rows <= min(len(row_numbers) * len(columns), MOST_ROWS):
            # A filter keeps the rows' order. Sorting them after a join would cost more than a bit for each row does.
            return self.in_order(f"{table} WHERE {_is_among(row_id, row_numbers, rows)}", columns)
        numbered = f"SELECT {cells}, {row_id or 'row_number() OVER () - 1'} AS row_no FROM {table}"
        # One string is parsed far more quickly than a list of many numbers.
        listed = " ".join(map(str, row_numbers.tolist())) or "-1"
        wanted = f"SELECT unnest(string_split('{listed}', ' '))::BIGINT"
        return f"SELECT {cells} FROM ({numbered}) WHERE row_no IN ({wanted}) ORDER BY row_no ASC"

    def _row_id(self, columns: ColumnSet, rows: int) -> str | None:
        """The hidden column that holds each row's number, if there is one."""
        row_id = "rowid" if self.is_copied(columns) else self._source.row_id
        if row_id == "rowid" and self._session.rows(f"SELECT max(rowid) + 1 FROM {self.table(columns)}") != [(rows,)]:
            return None  # deleted and uncommitted rows leave gaps
        return row_id


def _is_among(row_id: str, row_numbers: Ints, rows: int) -> str:
    """A condition that looks the row up in a string of one bit for each of the table's `rows`."""
    wanted = np.zeros(rows + 1, np.bool_)  # the last bit is for any row that was added after they were counted
    wanted[row_numbers] = True
    bits = f"system.main.unhex('{np.packbits(wanted).tobytes().hex()}')::BIT"
    return f"system.main.get_bit({bits}, least({row_id}, {rows})::INTEGER) = 1"
