"""The rows of a release: some of a table's groups, with labels in place of some values, sorted by what is published.

They are stored as groups and repeated into rows only on the way out. Nothing of the source's order reaches them.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._base import progress
from duckqid._base.arrays import from_buffers
from duckqid._base.messages import Notes
from duckqid._base.output import replacing
from duckqid._base.session import Session
from duckqid._codes.partitions import Ints
from duckqid._engines import queries
from duckqid._engines.duckdb.export import column_types, reading_back, without_enums, write_draft
from duckqid._engines.duckdb.scanned_table import ScannedTable
from duckqid._engines.queries import listed
from duckqid._engines.table import ColumnSet, Grouped, Table
from duckqid._privacy.anonymize.regrouping import Regrouped
from duckqid._privacy.anonymize.search.base_groups import Flags
from duckqid._results.packed_rows import PackedRows
from duckqid._sources.source import Source

#: Arrow has no type for these, so in memory they are text.
_CUT_BY_ARROW = re.compile(r"\b(TIME WITH TIME ZONE|UHUGEINT|BIGNUM|BIT|VARIANT)\b")


@dataclass(frozen=True, eq=False)
class Labels:
    texts: Sequence[str | None]
    #: For each group that is published, the index of its label.
    codes: Ints
    #: The SQL type in which they are published.
    type: str = "VARCHAR"

    @property
    def are_null(self) -> Flags:
        """For each label."""
        return np.array([text is None for text in self.texts])


@dataclass(frozen=True, eq=False)
class Relabelled:
    """The groups that are published, of some columns, and by column their labels."""

    groups: Regrouped
    ids: Ints
    labels: Mapping[int, Labels]

    def join(self) -> str:
        return self.groups.join(self.ids, {f"label{c}": _dictionary(each) for c, each in self.labels.items()})


@dataclass(frozen=True)
class Recoded:
    session: Session
    #: The table of the different rows, in order. It has `c0`, `c1`, ... in the order of the release, and `f`.
    name: str
    names: tuple[str, ...]
    nulls: str
    #: The same rows with whose they are, in one more column. None if people are not counted.
    with_person: Grouped | None
    #: By their index in the source, the columns whose values were replaced.
    labels: Mapping[int, Labels]

    @classmethod
    def of(
        cls,
        grouped: Grouped,
        relabelled: Sequence[Relabelled],
        *,
        names: Mapping[int, str],
        casts: Mapping[int, str],
        person: int | None,
        nulls: str,
    ) -> Self:
        """Publish the groups that all of `relabelled` keep. Columns go by their index in the source.

        `names` has the columns to publish, in order. `casts` has SQL that gives a new type to some without labels.
        """
        session = grouped.session
        labels = {column: each for some in relabelled for column, each in some.labels.items()}
        cells = {c: f"label{c}::VARCHAR::{labels[c].type}" if c in labels else f"c{c}" for c in names}
        cells |= casts
        joined = " ".join([grouped.name, *(some.join() for some in relabelled)])
        published = ", ".join(f"{cell} AS c{index}" for index, cell in enumerate(cells.values()))
        merged = f"SELECT {listed(range(len(names)))}, sum(f)::BIGINT AS f FROM (SELECT {published}, f FROM {joined})"
        name = session.copy(f"{merged} GROUP BY ALL {_in_order(len(names))}")
        with_person = None
        if person is not None:
            select = f"SELECT {published}, c{person} AS c{len(names)}, f FROM {joined}"
            with_person = Grouped(session, session.copy(select), grouped.untyped)
        return cls(session, name, tuple(names.values()), nulls, with_person, labels)

    def table(self) -> Table:
        """The rows, to be counted."""
        return _Repeated(self.session, self.name, self.names, self.nulls, untyped=False)

    @contextmanager
    def drafted(self, path: Path, inputs: Sequence[Path]) -> Iterator[Table]:
        """Write a draft, and yield it as read back. It takes the name `path` if the block raises no error."""
        progress.say(f"Writing {path}")
        names = dict(enumerate(self.names))
        with replacing(path, inputs) as draft:
            write_draft(self.session, self._rows_in_order(), names, draft)
            with reading_back(self.session, draft, names) as written:
                # The file is parsed once, and only its different rows are cleaned and kept.
                groups = queries.groups(f"{written.sql} AS t({listed(names)})", tuple(names))
                if clean := written.clean:
                    cells = ", ".join(f"{clean(f'c{c}')} AS c{c}" for c in names)
                    groups = f"SELECT {cells}, f FROM ({groups})"
                stored = written.session.copy(groups)
                yield _Repeated(written.session, stored, self.names, self.nulls, untyped=clean is not None)

    def packed(self) -> PackedRows:
        cells = ", ".join(_for_arrow(*column) for column in column_types(self.session, f"FROM {self.name}").items())
        with closing(self.session.batches(f"SELECT {cells} FROM {self.name} {_in_order(len(self.names))}")) as batches:
            stored = pa.Table.from_batches(batches)
        *columns, repeats = stored.columns
        rows = pa.Table.from_arrays(list(map(_without_views, columns)), self.names)
        return PackedRows(rows, np.from_dlpack(repeats.combine_chunks()))

    def _rows_in_order(self) -> str:
        width = len(self.names)
        if not self.session.setting("preserve_insertion_order"):
            return f"{_repeated(self.name, width)} {_in_order(width)}"
        # To write in parallel, DuckDB would hold all the rows of many groups at once. A range makes it stream them.
        return f"{_repeated(self.name, width)} UNION ALL SELECT {', '.join(['NULL'] * width)} FROM range(0)"


class _Repeated(ScannedTable):
    """The rows that a table of groups stands for. They are counted in SQL and never kept, however many they are."""

    def __init__(self, session: Session, groups: str, names: tuple[str, ...], nulls: str, *, untyped: bool) -> None:
        super().__init__(Source("the release", session, f"({_repeated(groups, len(names))})", names), nulls)
        self.untyped = untyped

    def notes(self, columns: ColumnSet) -> Notes:
        return ()


def _repeated(groups: str, width: int) -> str:
    columns = listed(range(width))
    return f"SELECT {columns} FROM (SELECT {columns}, unnest(range(f)) FROM {groups})"


def _for_arrow(cell: str, type_name: str) -> str:
    return f"{cell}::VARCHAR" if _CUT_BY_ARROW.search(type_name) else without_enums(cell, type_name)


def _in_order(width: int) -> str:
    return f"ORDER BY {queries.ascending(range(width))}"


def _dictionary(labels: Labels) -> pa.Array:
    """Built from buffers, since `pa.array` takes a quarter of a second to import pandas where that is installed."""
    texts = from_buffers([text or "" for text in labels.texts], pa.large_string())
    present = ~labels.are_null.take(labels.codes)
    buffers = [pa.py_buffer(np.packbits(present, bitorder="little")), pa.py_buffer(labels.codes.astype(np.int32))]
    return pa.DictionaryArray.from_arrays(pa.Array.from_buffers(pa.int32(), len(present), buffers), texts)


def _without_views(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A caller's settings may ask for string views, of which Arrow cannot take rows."""
    if pa.types.is_string_view(column.type):
        return column.cast(pa.large_string())
    return column.cast(pa.large_binary()) if pa.types.is_binary_view(column.type) else column
