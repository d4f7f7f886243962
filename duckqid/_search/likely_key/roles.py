"""The part that each column plays in its table, and the penalty that a key pays for holding it."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import PurePath

from duckqid._base.messages import FileName, Message
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet, Table
from duckqid._kinds import names
from duckqid._kinds.names import Says
from duckqid._kinds.words import has_words
from duckqid._search.likely_key.table_names import Schema, names_the_table
from duckqid._search.likely_key.values import Shape, shape_of


class Role(IntEnum):
    """The value is the penalty, before the smaller clues."""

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


class Clue(IntEnum):
    """What each adds to the penalty. Those that take some off stay, together, below the penalty of an identifier."""

    OWN = -16
    BARE = -12
    NAMED = -8
    SHARED = -6
    COUNTER = -5
    FIRST = -4
    LAST = -2
    FOREIGN = 5
    NULLS = 60


def _all_shapes_but(*shapes: Shape) -> tuple[Shape, ...]:
    return tuple(shape for shape in Shape if shape not in shapes)


_NUMBERS = (Shape.COUNTER, Shape.SERIAL, Shape.RISING, Shape.YEAR, Shape.WHOLE)
ROLE_BY_MEANING = {
    Says.IDENTIFIER: Role.IDENTIFIER,
    Says.HANDLE: Role.CODE,
    Says.PERIOD: Role.STEP,
    Says.ORDINAL: Role.STEP,
    Says.BOOKKEEPING: Role.MOMENT,
    Says.TEXT: Role.BULKY,
    Says.MEASURE: Role.MEASURE,
}
#: The values that bear out what a name says.
SHAPES_OF_MEANING = {
    Says.IDENTIFIER: tuple(Shape),
    Says.HANDLE: _all_shapes_but(Shape.FRACTION),
    Says.PERIOD: _all_shapes_but(Shape.BULK, Shape.FRACTION, Shape.WHOLE),
    Says.ORDINAL: _all_shapes_but(Shape.BULK, Shape.FRACTION, Shape.WHOLE),
    Says.BOOKKEEPING: (*_NUMBERS, Shape.SERIES, Shape.TIME),
    Says.TEXT: _all_shapes_but(*_NUMBERS),
    Says.MEASURE: (*_NUMBERS, Shape.FRACTION),
}
#: And those that bear out a name which only ends like an identifier's.
SHAPES_OF_IDENTIFIERS = (*_NUMBERS, Shape.CODE)
ROLE_BY_SHAPE = {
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
ROLE_WHEN_REPEATED = {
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
class Profile:
    """What one column seems to be, from its name and its first values."""

    role: Role
    #: The role that says how likely it is to be unique by accident: its own, or a worse one.
    doubt: Role
    shape: Shape
    penalty: int
    #: Its groups in the first rows.
    sizes: GroupSizes
    #: As far as the values at hand show.
    has_nulls: bool
    #: Whether it is named as the identifier of this very table.
    is_own: bool

    @property
    def repeats(self) -> bool:
        return _repeats(self.sizes)


def profiles(table: Table, first_rows: Codes, columns: ColumnSet, setting: Setting) -> dict[int, Profile]:
    return {column: _profile(table, first_rows, setting, column) for column in columns}


def role_of(name: str, shape: Shape, *, repeats: bool) -> Role:
    """The name decides where the values allow what it says.

    >>> [role_of(name, Shape.WHOLE, repeats=False).name for name in ("custkey", "acctbal_total", "x")]
    ['IDENTIFIER', 'MEASURE', 'NUMBER']
    """
    meaning = names.says(name)
    if meaning and shape in SHAPES_OF_MEANING[meaning]:
        return ROLE_BY_MEANING[meaning]
    if names.ends_like_an_identifier(name) and shape in SHAPES_OF_IDENTIFIERS:
        return Role.IDENTIFIER
    return ROLE_WHEN_REPEATED[shape] if repeats and shape in ROLE_WHEN_REPEATED else ROLE_BY_SHAPE[shape]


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
        is_own = (is_named and names_the_table(name, table)) or (may_identify and schema.is_referred_to(table, name))
        return cls(
            is_named,
            is_own,
            is_bare=is_named and not is_own and has_words(names.BARE_IDENTIFIER, name),
            is_shared=may_identify and schema.is_shared(table, name),
            is_foreign=not is_own and schema.names_another_table(table, name),
        )


def is_own_id(name: str, setting: Setting) -> bool:
    """Whether the name alone calls the column the identifier of this very table."""
    ties = _Ties.of(name, Role.IDENTIFIER, setting)
    return ties.is_named and (ties.is_own or ties.is_bare)


def _profile(table: Table, first_rows: Codes, setting: Setting, column: int) -> Profile:
    described, coded, sizes = table.columns[column], first_rows.columns[column], first_rows.group_sizes([column])
    has_nulls = coded.values is not None and coded.values.null_count > 0
    distinct = coded.cardinality if sizes.surplus_rows else table.rough_count()
    shape = shape_of(described.type, table.declared(column), coded, distinct)
    if column in setting.primary_key and not has_nulls:
        return Profile(Role.IDENTIFIER, Role.IDENTIFIER, shape, 1, sizes, has_nulls, is_own=False)

    role = role_of(described.name, shape, repeats=_repeats(sizes))
    if shape == Shape.COUNTER and not _repeats(sizes) and _only_numbers_the_rows(table, column):
        role = Role.ROW_NUMBER
    ties = _Ties.of(described.name, role, setting)
    if ties.is_own or (ties.is_shared and shape != Shape.FRACTION):
        role = min(role, Role.CODE)
    clues = [
        (Clue.OWN, ties.is_own),
        (Clue.BARE, ties.is_bare),
        (Clue.NAMED, ties.is_named),
        (Clue.SHARED, ties.is_shared),
        (Clue.COUNTER, shape == Shape.COUNTER),
        (Clue.FIRST, column == 0),
        (Clue.LAST, column == len(table.columns) - 1),
        (Clue.FOREIGN, ties.is_foreign),
        (Clue.NULLS, has_nulls),
    ]
    # Of two columns that complete a key, the one with fewer values is less likely to do so by chance.
    penalty = role + sum(weight for weight, holds in clues if holds) + sizes.groups.bit_length()
    is_own = ties.is_own or ties.is_bare
    doubt = role if is_own or _repeats(sizes) else max(role, _luck(shape, ties, is_first=column == 0))
    return Profile(role, doubt, shape, penalty, sizes, has_nulls, is_own)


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


def _only_numbers_the_rows(table: Table, column: int) -> bool:
    """In a file without a header no column has a name, and the first may well be a real identifier."""
    others = (each.name for other, each in enumerate(table.columns) if other != column)
    return names.is_unnamed(table.columns[column].name) and not all(name.startswith("column") for name in others)
