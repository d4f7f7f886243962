"""Find a column that says whose row it is, where the caller has named none. Five rows may be one person.

The values decide, so the language does not matter. A person's id has many values, and the rows that share one agree on
some *lasting facts*. So do those of a postcode (on its town) and of a product (on its price). What marks a person is
that sex or birth is among those facts, and that together they tell most people apart. A first name fixes only the sex,
and a household's rows differ in it. Where a table has no such facts, a name such as `customer_id` is enough.

The first rows usually hold enough pairs that share a value. Where they do not, as in a panel that is stored wave by
wave, the later rows of their values are fetched. The guess only adds a warning, whose figures are counted on all rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from duckqid._base.messages import Note, Option
from duckqid._base.text import counted, listed
from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, ColumnSet, Table, union_of
from duckqid._kinds import names
from duckqid._kinds.dates import looks_like_date
from duckqid._kinds.numbers import looks_like_fraction
from duckqid._kinds.personal import Sign, sign_of_birth, sign_of_sex
from duckqid._results.risk import FORGOTTEN_PERSON, Risk

_FIRST_ROWS = 4096
_FEWEST_VALUES = 10
_CATEGORY_ROWS = 200  # for each value, on average
_FEWEST_PAIRS, _ENOUGH_PAIRS = 10, 50
_MOST_SCANS = 3  # for the later rows of a column's values
_LASTING = 0.9  # Cohen's kappa: 0 is the agreement of chance, and 1 allows no typing error
_MOST_CHANCE = 0.1  # that two strangers agree on all the lasting facts
_MOST_FAINT = 6  # facts that might be sex or age; among dozens, some fit whatever the rows are about
_AGEING = 2  # years by which the age may differ between one row of a person and the next
_JUDGED_VALUES = 40  # of a column, for their form
_STRANGERS = 1000  # pairs, to learn the agreement of chance

_ID_TYPES = INTEGER_TYPES | FRACTION_TYPES | {"varchar", "enum", "uuid", "blob"}
_FACT_TYPES = _ID_TYPES | {"boolean", "date", "timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"}


def likely_person(table: Table, known: ColumnSet, *, barred: ColumnSet) -> int | None:
    """The column, not among `barred`, that looks most like a person's id. Ask before any column is pinned."""
    candidates = [c for c, column in enumerate(table.columns) if c not in barred and column.type in _ID_TYPES]
    if not candidates:
        return None
    first = _glimpse(table, tuple(c for c, column in enumerate(table.columns) if column.type in _FACT_TYPES))
    personal = tuple(c for c, cells in first.items() if cells.sex or cells.birth)
    candidates = [c for c in candidates if c in first and first[c].has_many_values]
    if passed := {column: found for column in candidates if (found := _evidence(column, first))}:
        return max(passed, key=passed.__getitem__)

    unclear = [c for c in candidates if first[c].may_repeat_later and (personal or first[c].is_named_as_id)]
    for column in sorted(unclear, key=lambda c: not first[c].is_named_as_id)[:_MOST_SCANS]:
        facts = tuple(c for c in union_of([known, personal, (column,)]) if c in first)
        later = _glimpse(table, facts, sharing=column)
        if column in later and _evidence(column, later):
            return column
    return None


def on_forgotten_person(name: str, by_size: Mapping[int, int], in_rows: Risk) -> tuple[Note, ...]:
    """A warning if the smallest group has fewer people than rows. `by_size` counts groups by their people."""
    k = min(by_size, default=0)
    if k >= in_rows.k:
        return ()
    template = (
        "{name} looks like a person's id. Counted in people, k is {k:,}, not {in_rows:,}, with fewer than {in_rows:,} "
        "people in {short}{alone}. If it says whose row it is, set {person}."
    )
    short = counted(sum(groups for size, groups in by_size.items() if size < in_rows.k), "group")
    alone = f" and only one in {by_size[1]:,}" if 1 in by_size and in_rows.k > 2 else ""
    facts = {"name": listed([name]), "k": k, "in_rows": in_rows.k, "short": short, "alone": alone}
    return (Note(FORGOTTEN_PERSON, template, person=Option("person", name), **facts),)


@dataclass(frozen=True, eq=False)
class _Glimpsed:
    """One column of some rows."""

    name: str
    coded: CodedColumn

    @cached_property
    def codes(self) -> Ints:
        """-1 stands for NULL."""
        assert self.coded.values is not None
        codes = self.coded.codes.astype(np.int64)
        return np.where((codes >= len(self.coded.values)) | (codes == self.coded.null_code), -1, codes)

    @cached_property
    def rows_by_code(self) -> Ints:
        return np.bincount(self.codes[self.codes >= 0], minlength=1)

    @cached_property
    def texts(self) -> list[str]:
        """Some of the different values, spread evenly over them."""
        present = np.flatnonzero(self.rows_by_code)
        return self._texts_of(present[:: len(present) // _JUDGED_VALUES + 1])

    @cached_property
    def sex(self) -> Sign:
        return sign_of_sex(self.name, self.texts, self.rows_by_code)

    @cached_property
    def birth(self) -> Sign:
        return sign_of_birth(self.name, self.texts)

    @cached_property
    def is_named_as_id(self) -> bool:
        return names.speaks_of_a_persons_id(self.name)

    @property
    def has_many_values(self) -> bool:
        return int(np.count_nonzero(self.rows_by_code)) >= _FEWEST_VALUES

    @property
    def has_form_of_id(self) -> bool:
        """Dates, postcodes, amounts and coordinates have not, even where only one person has each."""
        if self.birth is Sign.CLEAR or names.is_named_as_postcode(self.name) or self._is_category:
            return False
        measured = sum(looks_like_date(text) or looks_like_fraction(text.removesuffix(".0")) for text in self.texts)
        return measured <= len(self.texts) / 2

    @property
    def _is_category(self) -> bool:
        """A few values that keep coming back. A long panel also starts with few, but has each one's rows in a run."""
        values, runs = np.count_nonzero(self.rows_by_code), np.count_nonzero(np.diff(self.codes)) + 1
        return bool(self.rows_by_code.sum() > _CATEGORY_ROWS * values and runs > 2 * values)

    @property
    def may_repeat_later(self) -> bool:
        """Whether the table goes on, and these first rows repeat too few values to judge by."""
        repeated, single = len(self.pairs[0]), int(np.count_nonzero(self.rows_by_code == 1))
        is_unclear = len(self.codes) == _FIRST_ROWS and repeated < _ENOUGH_PAIRS and single > 10 * repeated
        return is_unclear and (self.is_named_as_id or self.has_form_of_id)

    @cached_property
    def pairs(self) -> tuple[Ints, Ints, Ints]:
        """The numbers of each repeated value's first, second and last row. So a filler such as `n/a` counts once."""
        order = np.argsort(self.codes, kind="stable")[np.count_nonzero(self.codes < 0) :]
        ends, repeated = np.cumsum(self.rows_by_code), self.rows_by_code > 1
        starts = (ends - self.rows_by_code)[repeated]
        return order[starts], order[starts + 1], order[ends[repeated] - 1]

    def agree(self, left: Ints, right: Ints) -> Ints:
        if self._ages is None:
            return np.asarray(self.codes[left] == self.codes[right])
        return np.asarray(abs(self._ages[left] - self._ages[right]) <= _AGEING)

    def kappa(self, person: "_Glimpsed") -> float | None:
        """How far the rows that share a value of `person` agree here, beyond chance. None if they cannot show it.

        The first row is compared with the last, since in a sorted table, such as a release, any neighbours agree.
        Only an age is compared with the second row, since it grows.
        """
        left, second, last = person.pairs
        right = last if self._ages is None else second
        are_filled = (self.codes[left] >= 0) & (self.codes[right] >= 0)
        left, right = left[are_filled], right[are_filled]
        if len(left) < _FEWEST_PAIRS or (chance := float(self.agree(*_strangers(left)).mean())) > _LASTING:
            return None
        return (float(self.agree(left, right).mean()) - chance) / (1 - chance)

    @cached_property
    def _ages(self) -> Ints | None:
        if not self.birth or not all(text.isdecimal() and len(text) <= 3 for text in self.texts):
            return None
        texts = self._texts_of(self.codes.clip(0))
        return np.array([int(text) if text.isdecimal() and len(text) <= 3 else -1 for text in texts])

    def _texts_of(self, codes: Ints) -> list[str]:
        assert self.coded.values is not None
        values = self.coded.values.take(arrow_integers(codes))
        if pa.types.is_temporal(values.type):
            values = values.cast(pa.large_string())
        return [str(value)[:50].strip() for value in values.to_pylist()]


def _glimpse(table: Table, columns: ColumnSet, sharing: int | None = None) -> dict[int, _Glimpsed]:
    coded = table.glimpse(columns, _FIRST_ROWS, sharing).columns
    return {column: _Glimpsed(table.columns[column].name, cells) for column, cells in coded.items()}


def _evidence(column: int, rows: dict[int, _Glimpsed]) -> tuple[bool, float, int] | None:
    """None if the column is no person's id. Otherwise the likelier id has the larger result.

    Of two that agree as well, such as a patient's and a visit's, the one with fewer values wins.
    """
    own = rows[column]
    left = own.pairs[0]
    others = [cells for cells in rows.values() if cells is not own]
    sexes = [kappa for c in others if c.sex is Sign.CLEAR and (kappa := c.kappa(own)) is not None]
    if not len(left) or max(sexes, default=1) < _LASTING:
        return None
    personal = _lasting([cells for cells in others if cells.sex or cells.birth], own)
    if not own.is_named_as_id:
        signs = max((c.sex for c in personal), default=Sign.NONE), max((c.birth for c in personal), default=Sign.NONE)
        is_personal = Sign.CLEAR in signs or (
            all(signs) and len(personal) <= _MOST_FAINT and len(left) >= _ENOUGH_PAIRS
        )
        if not is_personal or not own.has_form_of_id:
            return None
        strangers = _strangers(left)
        if np.all([cells.agree(*strangers) for cells in _lasting(others, own)], axis=0).mean() > _MOST_CHANCE:
            return None
    agreement = min(personal.values(), default=0)
    return own.is_named_as_id, round(agreement, 2), -int(np.count_nonzero(own.rows_by_code))


def _lasting(facts: list[_Glimpsed], person: _Glimpsed) -> dict[_Glimpsed, float]:
    """Those on which a person's rows agree, each with its kappa."""
    return {cells: kappa for cells in facts if (kappa := cells.kappa(person) or 0) >= _LASTING}


def _strangers(rows: Ints) -> tuple[Ints, Ints]:
    """Random pairs of different ones among these rows."""
    random = np.random.default_rng(0)
    first, step = random.integers(len(rows), size=_STRANGERS), random.integers(1, len(rows), size=_STRANGERS)
    return rows[first], rows[(first + step) % len(rows)]
