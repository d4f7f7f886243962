"""The tables of a Postgres database."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note, Notes
from duckqid._base.quoting import identifier, literal
from duckqid._base.session import Session
from duckqid._base.text import listed
from duckqid._sources.databases.database import ConnectionLostError, Entry
from duckqid._sources.databases.foreign.database import Description, ForeignDatabase
from duckqid._sources.databases.foreign.reader import ForeignColumn
from duckqid._sources.databases.postgres import guarantees, system_tables
from duckqid._sources.databases.postgres.connection import Connection
from duckqid._sources.databases.postgres.types import Digits, column_of
from duckqid._sources.remote import Enforced

# These keep a table's rows in one order, whichever columns are read.
_IN_ONE_ORDER = {"enable_indexonlyscan": "off", "synchronize_seqscans": "off", "max_parallel_workers_per_gather": "0"}
# For one transaction only, since a pooler may hand the connection on to someone else.
_SETTINGS = {
    "client_encoding": "UTF8",
    "standard_conforming_strings": "on",
    "extra_float_digits": "3",  # a float within an array or a range is sent as text
}


@dataclass(frozen=True)
class _Type:
    name: str
    #: False for the likes of json and point, of which Postgres cannot say whether two values are equal.
    is_comparable: bool


class PostgresDatabase(ForeignDatabase):
    dialect = "postgres"
    is_null = "IS NOT DISTINCT FROM NULL"  # IS NULL is also true of a composite value whose fields are all NULL
    is_over_network = True

    def __init__(self, connection: Connection, session: Session) -> None:
        super().__init__(session)
        self._connection = connection
        self._types: dict[int, _Type] = {}
        with self._snapshot():
            [(self.label,)] = self.rows("SELECT current_database()::text")

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        return self._connection.rows(sql)

    def batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        with closing(self._connection.batches(sql)) as batches:
            for batch in batches:
                try:
                    arrays = [cells.cast(each.stored_as) for cells, each in zip(batch.columns, columns, strict=True)]
                except pa.ArrowException:
                    raise SourceError(f"the numbers in {self.label} changed while it was read") from None
                yield arrays

    def interrupt(self) -> None:
        self._connection.cancel()

    def read_through(self, entry: Entry, column: str | None) -> None:
        """The server converts each cell as it would to send it, which fails on Latin-1 text in SQL_ASCII."""
        cell = "*" if column is None else f"convert_to(t.{identifier(column)}::text, 'UTF8')"
        with self._snapshot():
            self.rows(f"SELECT count({cell}) FROM {self._relation(entry)}")

    @contextmanager
    def surviving_errors(self) -> Iterator[None]:
        self._connection.run("SAVEPOINT duckqid")
        try:
            yield
        finally:
            self._connection.run("ROLLBACK TO duckqid")
            self._connection.run("RELEASE duckqid")  # or an outer block would go back to this one

    @contextmanager
    def in_any_order(self) -> Iterator[None]:
        with self.surviving_errors():  # going back to its savepoint restores the settings
            self.rows(f"SELECT {', '.join(f'set_config({literal(name)}, NULL, true)' for name in _IN_ONE_ORDER)}")
            yield

    def enforced(self, entry: Entry, columns: Sequence[ForeignColumn]) -> Enforced:
        index_of = {column.name: index for index, column in enumerate(columns)}
        unique = (json.loads(names) for (names,) in self.rows(guarantees.unique(entry.sql)))
        return Enforced(
            [frozenset(index_of[name] for name in names) for names in unique],
            frozenset(index_of[name] for (name,) in self.rows(guarantees.not_null(entry.sql))),
        )

    def _list(self) -> list[Entry]:
        with self._snapshot():
            return [self._entry(**json.loads(table)) for (table,) in self.rows(system_tables.TABLES)]

    def _entry(self, schema: str, name: str, is_visible: bool, is_view: bool, columns: Any, **keys: Any) -> Entry:
        return Entry(
            name if is_visible else f"{schema}.{name}",
            (schema, name),
            tuple(column for column, _ in columns),
            is_view,
            primary_key=tuple(keys["primary_key"] or ()),
            unique=tuple(map(tuple, keys["unique"] or ())),
            unique_with_nulls=tuple(map(tuple, keys["unique_with_nulls"] or ())),
            partitioned_by=tuple(dict.fromkeys(keys["partitioned_by"] or ())),
            has_foreign_partition=keys["has_foreign_partition"],
            children=tuple(keys["children"] or ()),
            takes_primary_key=not keys["has_keyed_partition"],
            can_equate_nulls=keys["can_equate_nulls"],
            unindexable=tuple(column for column, oid in columns if not self._type(oid).is_comparable),
        )

    @contextmanager
    def _snapshot(self) -> Iterator[None]:
        """Only here is a lost connection made again, so no answer rests on two snapshots."""
        try:
            self._begin()
            yield
        except BaseException as error:
            if not self._roll_back() and type(error) is SourceError:
                raise ConnectionLostError("the connection to Postgres was lost; try again") from None
            raise
        self._roll_back()

    def _begin(self) -> None:
        begin = f"BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; {_set_locally(_SETTINGS)}"
        try:
            self._connection.run(begin)
        except SourceError:
            if self._roll_back():
                raise
            self._connection.reconnect()
            self._connection.run(begin)

    def _roll_back(self) -> bool:
        """False if the connection is lost."""
        with suppress(SourceError):
            self._connection.run("ROLLBACK")
            return True
        return False

    def _describe(self, relation: str, entry: Entry | None) -> Description:
        found = self.rows(system_tables.columns_of_table(entry.sql)) if entry else self._columns_of_query(relation)
        types = {name: self._type(oid) for name, oid, _, _ in found}
        numerics = [name for name, _, _, is_allowed in found if is_allowed and types[name].name == "numeric"]
        is_stored = entry is not None and not entry.is_view
        digits = self._digits(relation, numerics) if is_stored else self._digits_that_compute(relation, numerics)
        self._connection.run(_set_locally(_IN_ONE_ORDER))  # only now, so that the scan for digits may be parallel
        columns = [
            column_of(
                name,
                types[name].name,
                is_collated=collation in self._loose_collations,
                is_comparable=types[name].is_comparable,
                digits=digits.get(name),
            )
            for name, _, collation, _ in found
        ]
        refusals = {
            index: f"Postgres does not let this user read {name!r}; leave it out"
            for index, (name, _, _, is_allowed) in enumerate(found)
            if not is_allowed
        }
        as_text = [name for name, type_ in types.items() if not type_.is_comparable]
        return Description(columns, _on_text(as_text) + self._on_hidden_rows(relation, entry), refusals)

    def _columns_of_query(self, relation: str) -> list[tuple[Any, ...]]:
        names = self._connection.names(f"SELECT * FROM {relation}")
        if repeated := [name for name in names if names.count(name) > 1]:
            raise SourceError(f"the query has more than one column named {repeated[0]!r}; rename them")
        return self.rows(system_tables.columns_of_query(relation, names)) if names else []

    def _digits(self, relation: str, names: Sequence[str]) -> dict[str, Digits]:
        """Postgres looks through the columns, and sends no row. One that holds NaN or infinity gets no entry."""
        [figures] = self.rows(system_tables.digits(relation, names)) if names else [()]
        found = zip(names, figures[::2], figures[1::2], strict=True)
        return {name: Digits(len(largest), scale) for name, largest, scale in found if largest.isdecimal()}

    def _digits_that_compute(self, relation: str, names: Sequence[str]) -> dict[str, Digits]:
        """A column that a view fails to compute gets no entry, and so fails only a call that reads it."""
        try:
            with self.surviving_errors():
                return self._digits(relation, names)
        except SourceError as error:
            if "canceling statement" in str(error):
                raise
        alone = [self._digits_that_compute(relation, [name]) for name in names] if len(names) > 1 else []
        return {name: digits for each in alone for name, digits in each.items()}

    def _type(self, oid: int) -> _Type:
        if oid not in self._types:
            [(name, sql)] = self.rows(system_tables.base_type(oid))
            self._types[oid] = _Type(name, self._has_an_order(sql))
        return self._types[oid]

    def _has_an_order(self, type_: str) -> bool:
        """A type that the user may not name is taken to have one, so that its equality is never passed over."""
        self._connection.run("SAVEPOINT trial")
        try:
            self._connection.run(f"SELECT NULL::{type_} ORDER BY 1")
        except SourceError as error:
            self._connection.run("ROLLBACK TO trial")
            return "permission denied" in str(error)
        return True

    @cached_property
    def _loose_collations(self) -> set[int]:
        return {oid for (oid,) in self.rows(system_tables.LOOSE_COLLATIONS)}

    def _on_hidden_rows(self, relation: str, entry: Entry | None) -> Notes:
        if entry and not entry.is_view:
            [(is_active,)] = self.rows(system_tables.hides_rows(entry.sql))
        else:
            is_active = self._meets_a_policy(relation)
        template = "Row security may hide rows of {name} from this user, and every figure is about those that it shows."
        return (Note("row-security", template, name=entry.name if entry else "the query"),) if is_active else ()

    def _meets_a_policy(self, relation: str) -> bool:
        """With row_security off, Postgres refuses to plan a query that a policy would filter, even within a view."""
        plan = f"SELECT FROM {relation} LIMIT 0"
        self._connection.run(plan)  # any other failure is an error
        with self.surviving_errors():  # this also undoes the setting
            self._connection.run("SET LOCAL row_security = off")
            try:
                self._connection.run(plan)
            except SourceError:
                return True
        return False


def _set_locally(settings: dict[str, str]) -> str:
    return "; ".join(f"SET LOCAL {name} = '{value}'" for name, value in settings.items())


def _on_text(names: Sequence[str]) -> Notes:
    template = "Postgres has no equality for the type of {names}, and allows it in no key. Here it compares as text."
    return (Note("compared-as-text", template, names=listed(names)),) if names else ()
