"""A column in a sample of rows: what it holds, and whether it says the same as another."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
import pyarrow as pa

from duckqid._codes.partitions import Floats, Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, ColumnSet, Table
from duckqid._kinds import names
from duckqid._kinds.contents import Contents, contents_of
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import Numbers
from duckqid._privacy.anonymize.hierarchies.hierarchy import Text

_TIMES = {"date", "timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"}
_READABLE = INTEGER_TYPES | FRACTION_TYPES | _TIMES | {"varchar", "enum", "uuid"}
_ROWS = 5000
_LONGEST = 254  # an e-mail address; longer text is cut, so that no pattern can take long
_SKEW = 3  # amounts have a long tail, so many times their median; serial numbers are spread evenly
_FEWEST_PAIRS = 10  # of rows, below which two columns may agree by chance
_FEWEST_RANKS = 10  # below which a correlation says little
_AGREEMENT, _CORRELATION = 0.7, 0.95


@dataclass(frozen=True, eq=False)
class Sampled:
    name: str
    #: The different values, and each row's index among them.
    texts: list[Text]
    codes: Ints
    contents: Contents

    @cached_property
    def positions(self) -> Floats:
        """Each row's number, or its date in years. NaN where it has neither."""
        read: list[Decimal | float | None] = [None] * len(self.texts)
        match self.contents.parsed:
            case Numbers(amounts=amounts):
                read = list(amounts)
            case Dates(days=days):
                read = [day.year + (31 * day.month + day.day) / 372 if day else None for day in days]
        return np.array(read, np.float64).take(self.codes)

    @property
    def numbers(self) -> Floats:
        return self.positions[np.isfinite(self.positions)]

    @property
    def is_amount(self) -> bool:
        numbers, says = self.numbers, names.says(self.name)
        if not isinstance(self.contents.parsed, Numbers) or not len(numbers) or says is names.Says.IDENTIFIER:
            return False
        return bool(says is names.Says.MEASURE or (numbers % 1).any() or numbers.max() > _SKEW * np.median(numbers))

    def repeats(self, other: "Sampled") -> bool:
        """Whether rows that agree on either mostly agree on both, or the two rise and fall together."""
        both, most = _pairs(self.codes * len(other.texts) + other.codes), max(_pairs(self.codes), _pairs(other.codes))
        by_chance = _pairs(self.codes) * _pairs(other.codes) / max(_pairs(np.zeros_like(self.codes)), 1)
        if both - by_chance >= max(_AGREEMENT * (most - by_chance), _FEWEST_PAIRS):
            return True
        rows = np.isfinite(self.positions) & np.isfinite(other.positions)
        ranks = [np.unique(each.positions[rows], return_inverse=True)[1] for each in (self, other)]
        can_tell = all(each.max(initial=0) >= _FEWEST_RANKS for each in ranks)
        return can_tell and bool(np.abs(np.corrcoef(ranks)).min() >= _CORRELATION)


def sampled(table: Table, columns: ColumnSet) -> dict[int, Sampled]:
    """A column whose values have no plain text, such as a list, is seen as NULLs."""
    readable = tuple(column for column in columns if table.columns[column].type in _READABLE)
    drawn = table.draw(readable, _ROWS, seed=0).columns if readable and table.count() else {}
    rows = max((len(each.codes) for each in drawn.values()), default=1)
    found = {}
    for column, name in zip(columns, table.names(columns), strict=True):
        texts: list[Text] = [None]
        codes = np.zeros(rows, np.intp)
        if column in drawn and (values := drawn[column].values) is not None:
            nulls_alike = np.minimum(drawn[column].codes.astype(np.intp), len(values))
            present, codes = np.unique(nulls_alike, return_inverse=True)
            held = values.take(arrow_integers(present[present < len(values)])).cast(pa.large_string()).to_pylist()
            texts = [text and text[:_LONGEST] for text in [*held, None][: len(present)]]
        contents = contents_of(name, texts, np.bincount(codes), table.declared(column))
        found[column] = Sampled(name, texts, codes, contents)
    return found


def _pairs(codes: Ints) -> int:
    """How many pairs of rows agree."""
    sizes = np.unique(codes, return_counts=True)[1]
    return int(sizes @ (sizes - 1)) // 2
