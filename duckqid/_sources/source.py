"""What every kind of source becomes: something that SQL can read from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pyarrow as pa

from duckqid._base.messages import Notes
from duckqid._base.session import Session
from duckqid._sources.declared import NOTHING_DECLARED, Declared
from duckqid._sources.remote import Remote

Order = Literal["fixed", "sorted", "none"]


@dataclass(frozen=True)
class Block:
    """Some whole lines of a plain CSV file."""

    #: Gives them in UTF-8, with one line feed before the first and after each.
    read: Callable[[], bytes]
    #: Given that text and some columns, gives the raw cells of each.
    parse: Callable[[bytes, Sequence[int]], list[pa.Array]]
    delimiter: str
    width: int


@dataclass(frozen=True)
class Source:
    #: What to call it in a message. Never the text of a query, which may quote cells.
    label: str
    session: Session
    #: Stands after FROM, and takes an alias.
    sql: str
    #: The columns' names, where they are not those that `sql` gives.
    names: tuple[str, ...] | None = None
    #: With `names`, each column's type family, where the source knows it without asking DuckDB.
    types: tuple[str, ...] | None = None
    #: Whether the names may really be cells: those of a first row taken for the header, or JSON keys that are data.
    #: What is handed to others must then number the columns, also in notes, whose facts `name` and `names` quote them.
    guessed_names: bool = False
    #: A hidden column of `sql` that numbers the rows in order, and is much cheaper to scan than they are.
    row_id: str | None = None
    #: For a file of text cells, which is costly to parse and must be read to be counted. Given SQL for
    #: a raw cell, it returns SQL for the cell as compared. Engines may apply it to distinct values alone.
    clean: Callable[[str], str] | None = None
    #: For such a file, a quicker way into memory than SQL: the blocks that hold all rows in order.
    blocks: Callable[[], list[Block]] | None = None
    #: A stream, which can be read only once.
    once: bool = False
    #: A query on Arrow data. If that is a stream, a second reading fails.
    may_be_stream: bool = False
    #: A view or a query. Reading it again may be costly, and may even give other rows.
    derived: bool = False
    #: "fixed": its rows come in the same order each time, as those of a file or a stored table do.
    #: "sorted": it ends in an ORDER BY, though rows that tie may come in any order.
    #: "none": it joins, groups or the like, so its order is an accident of the threads and of its values' hashes.
    order: Order = "fixed"
    #: The files behind it, which no output may replace. `ANY_FILE` among them says that there may be others.
    paths: tuple[Path, ...] = ()
    #: Why each of some columns cannot be used, by index.
    refusals: Mapping[int, str] = field(default_factory=dict)
    #: What the source says of a column, given its index. It may have to read the column, so it waits to be asked.
    declared: Callable[[int], Declared] = lambda column: NOTHING_DECLARED
    #: What the reader guessed or noticed. Every result repeats these.
    notes: Notes = ()
    #: For a table of another database, whose `sql` only describes the columns. Given some columns, it copies
    #: them unless it has them, and returns SQL to stand after FROM in which they are named `c0`, `c1`, ...
    fetch: Callable[[Iterable[int]], str] | None = None
    #: As `fetch`, for only the rows that `Table.glimpse` asks for.
    glimpse: Callable[[Sequence[int], int, int | None], str] | None = None
    #: The whole of some columns if the table is small, and else None.
    fetch_if_small: Callable[[Sequence[int]], Mapping[int, pa.Array] | None] | None = None
    #: For such a table that is stored, and so gives the same rows each time: what its database answers by itself.
    remote: Remote | None = None


def glimpse_query(table: str, cells: str, size: int, sharing: str | None) -> str:
    """For any database, so `cells` and `sharing` are SQL. The limit leaves room for some 16 rows of each value."""
    where = "" if sharing is None else f"WHERE {sharing} IN (SELECT {sharing} FROM {table} LIMIT {size // 16})"
    return f"SELECT {cells} FROM {table} {where} LIMIT {size}"
