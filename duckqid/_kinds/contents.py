"""Decide what a column holds. The user's word comes first, then what the file declares, the values, and the name.

Values are judged as text, so a CSV file and a typed table fare alike. Where two readings fit, or none does, the column
is read in a way that is true under either, and its `doubt` says why.

>>> def noun(name, *values, **more):
...     return contents_of(name, values, np.full(len(values), 9), **more).noun
>>> noun("born", "31JAN1980", "02FEB1991"), noun("pay", "21340", "101"), noun("zip", "21340", "10115")
('a date', 'a number', 'a code')
>>> noun("pay", "21340", "101", told="category"), noun("pay", "21340", "101", declared=Declared("ordered"))
('a category', 'an ordered category')
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation

import numpy as np

from duckqid._base.errors import OptionError
from duckqid._base.messages import Message
from duckqid._base.text import counted, listed
from duckqid._codes.partitions import Ints
from duckqid._kinds.codes import CodeTexts, are_padded_digits, codes_in
from duckqid._kinds.dates import Dates, dates_in, looks_like_date
from duckqid._kinds.names import is_named_as_code, speaks_of_birth
from duckqid._kinds.numbers import Numbers, look_like_categories, numbers_in
from duckqid._sources.declared import NOTHING_DECLARED, Declared
from duckqid._sources.files.text.cells import MARKERS

#: So that a few words such as "unknown" among the ages do not turn them into categories.
_FITTING_SHARE = 0.8
#: From this share of numbers or dates on, it is worth saying that they were not read as such.
_NOTABLE_SHARE = 0.5
#: So few values with digits in them, as in `Q1`, are categories unless the column's name says otherwise.
_FEW_VALUES = 12
#: Whole numbers that all have so many digits, or more, may be codes as well as amounts.
_DIGITS_OF_A_CODE = 5


@dataclass(frozen=True)
class Categories:
    #: For each value, a number that puts it in order, or 0 if they have no order. None for a missing one.
    ranks: list[Decimal | int | None]
    are_ordered: bool = False
    doubt: str | None = None


@dataclass(frozen=True)
class Contents:
    parsed: Numbers | Dates | CodeTexts | Categories

    @property
    def noun(self) -> str:
        if isinstance(self.parsed, Categories):
            return "an ordered category" if self.parsed.are_ordered else "a category"
        return {Numbers: "a number", Dates: "a date", CodeTexts: "a code"}[type(self.parsed)]

    @property
    def doubt(self) -> str | None:
        """A clause that quotes no cell."""
        return self.parsed.doubt

    @property
    def fits(self) -> list[bool]:
        """For each value, whether it is of this kind. NULL, a missing code and a stray word are not."""
        match self.parsed:
            case Numbers(amounts=read) | Dates(days=read) | CodeTexts(codes=read) | Categories(ranks=read):
                return [each is not None for each in read]


def contents_of(
    name: str, values: Sequence[str | None], rows: Ints, declared: Declared = NOTHING_DECLARED, told: str | None = None
) -> Contents:
    """`values` are all different, and `rows` has how many rows hold each. `told` is the column's entry in `kinds`."""
    column = _Evidence(name, ["" if is_missing(value, declared) else value or "" for value in values], rows)
    if told is not None:
        return column.as_told(told)
    if declared.kind == "category":
        return column.categories()
    if declared.kind == "date":
        return Contents(column.dates(is_known_date=True))
    if declared.kind == "ordered":
        return column.in_order(declared.order)
    return column.by_values_and_name()


def is_missing(value: str | None, declared: Declared) -> bool:
    if value is None or value in declared.missing:
        return True
    try:
        return any(low <= Decimal(value) <= high for low, high in declared.missing_ranges)
    except InvalidOperation:
        return False


class _Evidence:
    """A column's name and values, and the ways to read them."""

    def __init__(self, name: str, values: list[str], rows: Ints) -> None:
        """A missing value is empty text."""
        self._name, self._values, self._rows = name, values, rows
        #: A marker such as N/A can be a category, but nothing else.
        self._texts = ["" if value in MARKERS else value for value in values]
        self._present = sum(map(bool, self._texts))

    def categories(self, doubt: str | None = None) -> Contents:
        return Contents(Categories([0 if value else None for value in self._values], doubt=doubt))

    def dates(self, pattern: str | None = None, *, is_known_date: bool = False) -> Dates:
        is_birth = speaks_of_birth(self._name)
        return dates_in(self._texts, pattern=pattern, is_birth=is_birth, is_known_date=is_known_date)

    def as_told(self, kind: str) -> Contents:
        if kind == "category":
            return self.categories()
        if kind == "number":
            found = Contents(numbers_in(self._texts, is_known_number=True))
        elif kind == "code":
            found = Contents(codes_in(self._name, self._texts, is_known_code=True))
        else:
            found = Contents(self.dates(None if kind == "date" else kind, is_known_date=True))
        misfits = self._present - sum(found.fits)
        if misfits and misfits == self._present:
            template = "{option.kinds} says {kind!r} of {name}, but none of its values can be read so{why}"
            why = f": {found.doubt}" if found.doubt else ""
            raise OptionError(Message(template, kind=kind, name=listed([self._name]), why=why))
        if self._share(found) < _FITTING_SHARE and not found.doubt:
            return Contents(replace(found.parsed, doubt=f"{counted(misfits, 'value')} of it cannot be read so"))
        return found

    def in_order(self, order: Sequence[str]) -> Contents:
        """Without an `order` the categories are numbers. A list of all dates or postcodes is no order to go by."""
        ranks: list[Decimal | int | None]
        if order:
            guessed = self.by_values_and_name()
            is_named_code = isinstance(guessed.parsed, CodeTexts) and is_named_as_code(self._name)
            if self._present > _FEW_VALUES and (is_named_code or isinstance(guessed.parsed, Numbers | Dates)):
                return guessed
            rank_of = {value: rank for rank, value in enumerate(order)}
            ranks = [rank_of.get(text) if text else None for text in self._texts]
        else:
            ranks = list(numbers_in(self._texts, is_known_number=True).amounts)
        ordered = Contents(Categories(ranks, are_ordered=True))
        return ordered if any(ordered.fits) else self.categories()

    def by_values_and_name(self) -> Contents:
        dates = Contents(self.dates())
        if self._share(dates) >= _FITTING_SHARE:
            return dates
        numbers, is_named = numbers_in(self._texts), is_named_as_code(self._name)
        are_numbers = self._share(Contents(numbers)) >= _FITTING_SHARE
        if are_numbers and not is_named and not are_padded_digits(self._texts):
            return self._amounts_or_categories(numbers)
        if not is_named and numbers.doubt:
            return self.categories(numbers.doubt)
        codes = Contents(codes_in(self._name, self._texts))
        if self._share(codes) >= _FITTING_SHARE and (is_named or self._present > _FEW_VALUES):
            return codes
        return self.categories(None if are_numbers else self._why_no_kind(dates, Contents(numbers)))

    def _amounts_or_categories(self, numbers: Numbers) -> Contents:
        amounts = [amount for amount in numbers.amounts if amount is not None]
        if look_like_categories(amounts, self._rows[np.array(Contents(numbers).fits)]):
            return self.categories()
        widths = {len(text) if text.isdecimal() else 0 for text in self._texts if text}
        if len(widths) == 1 and widths.pop() >= _DIGITS_OF_A_CODE and self._present > _FEW_VALUES:
            return Contents(replace(numbers, doubt="its values all have the same number of digits, as codes do"))
        return Contents(numbers)

    def _why_no_kind(self, dates: Contents, numbers: Contents) -> str | None:
        if self._present and sum(map(looks_like_date, filter(None, self._texts))) >= _NOTABLE_SHARE * self._present:
            return dates.doubt or "its values look like dates, but too few of them can be read"
        if self._share(numbers) >= _NOTABLE_SHARE:
            return "only some of its values are numbers"
        return None

    def _share(self, contents: Contents) -> float:
        return sum(contents.fits) / self._present if self._present else 0
