"""A variable of Stata, SPSS or SAS: the text of its cells, and what its labels, measure and missing codes declare.

>>> age = Variable(NumberStorage(), labels={999: "refused", 90: "90 or older"})
>>> age.declared({"18", "89", "90", "999"}).missing
frozenset({'999'})
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Self

from duckqid._sources.declared import Declared
from duckqid._sources.files.microdata.numbers import NumberStorage, unit_of
from duckqid._sources.files.text.cells import SPACES

_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_NINES = re.compile("9+[6-9]")  # by custom, the codes for no answer
_LEAST_LABELLED = 0.8  # of the different values of a category; a stray code or two may lack a label
_TOP_OF_A_SCALE = 10  # on which often only the ends and the middle have labels
_MOST_NOMINAL = 23  # unasked, SPSS calls whole numbers nominal if there are no more different ones than this


@dataclass(frozen=True)
class Variable:
    #: None for text.
    storage: NumberStorage | None
    measure: str = "unknown"
    labels: Mapping[Any, str] = field(default_factory=dict)
    #: Both ends of each range of missing codes. A single code is both ends of its own.
    missing: Sequence[tuple[Any, Any]] = ()
    ignore_case: bool = False

    @classmethod
    def described(cls, name: str, about: Any, parser: str, *, ignore_case: bool) -> Self:
        """`about` is pyreadstat's description of the data set."""
        type_, width = about.readstat_variable_types[name], about.variable_storage_width[name]
        unit = unit_of(parser, about.original_variable_types[name] or "")
        if type_ == "string":
            storage = None
        elif parser in ("sas7bdat", "xport") and 1 < width < NumberStorage.bytes_kept:
            storage = NumberStorage(unit, "cut ibm" if parser == "xport" else "cut", width)
        else:
            storage = NumberStorage(unit, "float32" if type_ == "float" else "double")
        missing = [(each["lo"], each["hi"]) for each in about.missing_ranges.get(name, ())]
        labels = about.variable_value_labels.get(name, {})
        return cls(storage, about.variable_measure[name], labels, missing, ignore_case)

    def cells(self, values: list[Any]) -> list[str | None]:
        if self.storage is None:
            return values
        spellings = {value: self._cell(value) for value in set(values) - {None}}
        return list(map(spellings.get, values))

    def declared(self, values: Set[str]) -> Declared:
        """`values` are the column's different ones."""
        missing = {self._cell(low) for low, high in self.missing if low == high}
        ranges = tuple((Decimal(repr(low)), Decimal(repr(high))) for low, high in self.missing if low != high)
        if self.storage:
            missing |= {value for value in values if value.startswith(".")}
        answers = {value for value in values - missing if not _is_in(value, ranges)}
        # A label that only repeats its number, as some archives give to every age, says nothing.
        labelled = answers & {cell for code, label in self.labels.items() if (cell := self._cell(code)) != label}
        is_covered = len(labelled) >= _LEAST_LABELLED * len(answers) > 0

        if self.storage and self.storage.unit:
            return Declared("date", (), frozenset(missing), ranges)
        if self.storage and not is_covered:
            missing |= _codes_among_amounts(labelled, answers - labelled)
        if self.measure == "ordinal":  # SPSS takes text in alphabetical order
            order = () if all(map(_NUMBER.fullmatch, answers)) else tuple(sorted(answers))
            return Declared("ordered", order, frozenset(missing), ranges)
        is_category = is_covered or (self.measure == "nominal" and _is_numbering(answers - missing))
        return Declared("category" if is_category else None, (), frozenset(missing), ranges)

    def _cell(self, value: float | str) -> str:
        """As it is compared. A missing code stays a number among dates too."""
        if not isinstance(value, str):
            is_missing = any(low <= value <= high for low, high in self.missing)
            return (self.storage if self.storage and not is_missing else NumberStorage()).spelled(value)
        text = f".{value}" if self.storage else unicodedata.normalize("NFC", value.strip(SPACES))
        return text.lower() if self.ignore_case else text


def _is_in(value: str, ranges: Sequence[tuple[Decimal, Decimal]]) -> bool:
    return any(low <= Decimal(value) <= high for low, high in ranges if _NUMBER.fullmatch(value))


def _codes_among_amounts(labelled: Set[str], unlabelled: Set[str]) -> set[str]:
    """A labelled number is no amount, unless it follows the others, as "90 or older" does, or is on their scale."""
    if not labelled:
        return set()
    low, high = min(map(float, unlabelled)), max(map(float, unlabelled))

    def is_amount(number: float) -> bool:
        return number >= 0 and (number in (low - 1, high + 1) or low < number < high <= _TOP_OF_A_SCALE)

    return {code for code in labelled if _NINES.fullmatch(code) or not is_amount(float(code))}


def _is_numbering(values: Set[str]) -> bool:
    """SPSS calls all text and many amounts nominal by default. Without labels, only codes 1, 2, 3, ... are believed."""
    return "1" in values and values <= {str(code) for code in range(1, _MOST_NOMINAL + 1)}
