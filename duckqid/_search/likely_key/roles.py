"""The part that each column plays in its table, and how much a key is disliked for holding it."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import PurePath

from duckqid._base.messages import FileName, Message
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet, Table
from duckqid._search.likely_key import names
from duckqid._search.likely_key.names import Says, Schema
from duckqid._search.likely_key.values import Shape, shape_of


class Role(IntEnum):
    """The value is the dislike, before the smaller clues."""

    IDENTIFIER = 50
    CODE = 56
    #: A year, a day, a line of an order: it divides something else.
    STEP = 62
    #: Short text or a number that many rows share.
    CATEGORY = 70
    LABEL = 76
    #: A time that is no step of a series.
    MOMENT = 100
    NUMBER = 110
    ROW_NUMBER = 130
    BULKY = 200
    MEASURE = 240


# How much each clue takes off the dislike. Together they stay below that of an identifier.
_OWN, _BARE, _NAMED, _SHARED, _COUNTER, _FIRST, _LAST = 16, 12, 8, 6, 5, 4, 2
# And how much these add.
_FOREIGN, _NULLS = 5, 60

_NUMBERS = (Shape.COUNTER, Shape.SERIAL, Shape.RISING, Shape.YEAR, Shape.WHOLE)
_TIMES = (Shape.SERIES, Shape.TIME)
_ROLE_BY_SHAPE = {
    Shape.COUNTER: Role.IDENTIFIER,
    Shape.UUID: Role.IDENTIFIER,
    Shape.SERIAL: Role.CODE,
    Shape.RISING: Role.CODE,
    Shape.CODE: Role.CODE,
    Shape.YEAR: Role.STEP,
    Shape.SERIES: Role.STEP,
    Shape.LABEL: Role.LABEL,
    Shape.TIME: Role.MOMENT,
    Shape.WHOLE: Role.NUMBER,
    Shape.BULK: Role.BULKY,
    Shape.FRACTION: Role.MEASURE,
}
# A value that many rows share is not unique by accident, and does not count the rows.
_ROLE_WHEN_REPEATED = {
    **dict.fromkeys((Shape.COUNTER, Shape.SERIAL, Shape.RISING, Shape.WHOLE, Shape.LABEL), Role.CATEGORY),
    Shape.TIME: Role.STEP,
    Shape.FRACTION: Role.NUMBER,  # such as the latitudes of a grid
}


@dataclass(frozen=True)
class Setting:
    """What a database tells about one of its tables."""

    name: str
    schema: Schema = field(default_factory=Schema)
    primary_key: ColumnSet = ()

    @classmethod
    def of(cls, table: Table) -> "Setting":
        """All that is known of a table by itself is its name, which its label has."""
        label = table.label
        if isinstance(label, Message):
            return cls(str(label.facts.get("name", "")).rpartition(".")[2])
        return cls(PurePath(label).name.partition(".")[0] if isinstance(label, FileName) else label.rpartition(".")[2])


@dataclass(frozen=True)
class Sense:
    role: Role
    #: The role that says how likely it is to be unique by accident: its own, or a worse one.
    doubt: Role
    shape: Shape
    dislike: int
    #: Its groups in the first rows.
    sizes: GroupSizes
    #: As far as the values at hand show.
    has_nulls: bool
    #: Whether it is named as the identifier of this very table.
    is_own: bool

    @property
    def repeats(self) -> bool:
        return _repeats(self.sizes)


def senses(table: Table, first_rows: Codes, columns: ColumnSet, setting: Setting) -> dict[int, Sense]:
    return {place: _sense(table, first_rows, setting, place) for place in columns}


def role_of(name: str, shape: Shape, *, repeats: bool) -> Role:
    """The name decides where the values allow what it says.

    >>> [role_of(name, Shape.WHOLE, repeats=False).name for name in ("custkey", "acctbal_total", "x")]
    ['IDENTIFIER', 'MEASURE', 'NUMBER']
    """
    is_number = shape in _NUMBERS
    match names.says(name):
        case Says.IDENTIFIER:
            return Role.IDENTIFIER
        case Says.HANDLE if shape != Shape.FRACTION:
            return Role.CODE
        case Says.PERIOD | Says.ORDINAL if shape not in (Shape.BULK, Shape.FRACTION, Shape.WHOLE):
            return Role.STEP
        case Says.BOOKKEEPING if is_number or shape in _TIMES:
            return Role.MOMENT
        case Says.TEXT if not is_number:
            return Role.BULKY
        case Says.MEASURE if is_number or shape == Shape.FRACTION:
            return Role.MEASURE
    if names.ends_like_an_identifier(name) and (is_number or shape == Shape.CODE):
        return Role.IDENTIFIER
    return _ROLE_WHEN_REPEATED[shape] if repeats and shape in _ROLE_WHEN_REPEATED else _ROLE_BY_SHAPE[shape]


@dataclass(frozen=True)
class _Ties:
    """What ties a column to its own table, or to others."""

    #: Its name calls it an identifier.
    is_named: bool
    #: It is named for its table, or other tables refer to it.
    is_own: bool
    is_bare: bool
    is_shared: bool
    is_foreign: bool

    @classmethod
    def of(cls, name: str, role: Role, setting: Setting) -> "_Ties":
        table, schema = setting.name, setting.schema
        may_identify = role <= Role.LABEL or role == Role.NUMBER
        sounds_like_one = names.says(name) == Says.IDENTIFIER or names.ends_like_an_identifier(name)
        is_named = role == Role.IDENTIFIER and sounds_like_one
        is_own = (is_named and names.names_the_table(name, table)) or (
            may_identify and schema.is_referred_to(table, name)
        )
        return cls(
            is_named,
            is_own,
            is_bare=is_named and not is_own and names.is_bare_identifier(name),
            is_shared=may_identify and schema.is_shared(table, name),
            is_foreign=not is_own and schema.names_another_table(table, name),
        )


def _sense(table: Table, first_rows: Codes, setting: Setting, place: int) -> Sense:
    column, coded, sizes = table.columns[place], first_rows.columns[place], first_rows.group_sizes([place])
    has_nulls = coded.values is not None and coded.values.null_count > 0
    shape = shape_of(column.type, coded, coded.cardinality if sizes.surplus_rows else table.rough_count())
    if place in setting.primary_key and not has_nulls:
        return Sense(Role.IDENTIFIER, Role.IDENTIFIER, shape, 1, sizes, has_nulls, is_own=False)

    role = role_of(column.name, shape, repeats=_repeats(sizes))
    if shape == Shape.COUNTER and not _repeats(sizes) and _only_numbers_the_rows(table, place):
        role = Role.ROW_NUMBER
    ties = _Ties.of(column.name, role, setting)
    if ties.is_own or (ties.is_shared and shape != Shape.FRACTION):
        role = min(role, Role.CODE)
    clues = [
        (-_OWN, ties.is_own),
        (-_BARE, ties.is_bare),
        (-_NAMED, ties.is_named),
        (-_SHARED, ties.is_shared),
        (-_COUNTER, shape == Shape.COUNTER),
        (-_FIRST, place == 0),
        (-_LAST, place == len(table.columns) - 1),
        (_FOREIGN, ties.is_foreign),
        (_NULLS, has_nulls),
    ]
    # Of two columns that complete a key, the one with fewer values is less likely to do so by chance.
    dislike = role + sum(weight for weight, holds in clues if holds) + sizes.groups.bit_length()
    is_own = ties.is_own or ties.is_bare
    doubt = role if is_own or _repeats(sizes) else max(role, _luck(shape, ties, is_first=place == 0))
    return Sense(role, doubt, shape, dislike, sizes, has_nulls, is_own)


def _luck(shape: Shape, ties: _Ties, *, is_first: bool) -> Role:
    """How doubtful a column that hardly repeats is, however much it looks like an identifier."""
    could_be_an_amount = shape in (Shape.RISING, Shape.WHOLE) or (shape == Shape.SERIAL and not is_first)
    if could_be_an_amount and not ties.is_named:
        return Role.NUMBER  # the rows may be sorted by an amount, and two tables may share one
    if ties.is_foreign or (shape == Shape.WHOLE and not is_first):
        return Role.LABEL  # it identifies something else, as the product of an order's line does
    return Role.IDENTIFIER


def _repeats(sizes: GroupSizes) -> bool:
    return 2 * sizes.groups <= sizes.rows


def _only_numbers_the_rows(table: Table, place: int) -> bool:
    """In a file without a header no column has a name, and the first may well be a real identifier."""
    others = (column.name for other, column in enumerate(table.columns) if other != place)
    return names.is_unnamed(table.columns[place].name) and not all(name.startswith("column") for name in others)
