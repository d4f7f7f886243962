"""From the names that a user gives to the indexes of columns.

>>> ColumnNames(["Age", "zip code"]).indexes(["ZIP code", "age"])
(1, 0)
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Self

from duckqid._api.options import COST
from duckqid._base.errors import ColumnError, OptionError
from duckqid._base.messages import Message, Option
from duckqid._base.text import listed, suggestion
from duckqid._engines.table import ColumnSet, Table

#: One name, or several.
Columns = str | Iterable[str]


class ColumnNames:
    def __init__(self, names: Iterable[str]) -> None:
        self._names = tuple(names)
        self._exact = {name: column for column, name in enumerate(self._names)}

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(column.name for column in table.columns)

    def indexes(self, columns: Columns) -> ColumnSet:
        """In the order given, each once."""
        if isinstance(columns, str):
            columns = [columns]
        if not isinstance(columns, Iterable):
            raise OptionError(f"columns are given as a name or a list of names, not as {columns!r}")
        return tuple(dict.fromkeys(map(self.index, columns)))

    def some(self, columns: Columns) -> ColumnSet:
        """As `indexes`, and at least one."""
        if chosen := self.indexes(columns):
            return chosen
        raise ColumnError("no column was given; name at least one")

    def candidates(self, columns: Columns | None, exclude: Columns) -> ColumnSet:
        """What a search may choose from, in table order."""
        offered = range(len(self._names)) if columns is None else self.some(columns)
        if left := set(offered) - set(self.indexes(exclude)):
            return tuple(sorted(left))
        raise ColumnError(Message("{option.exclude} leaves no column; exclude fewer"))

    def costs(self, candidates: ColumnSet, costs: Mapping[str, float] | None) -> dict[int, float]:
        """A column that is not named costs 1."""
        if not isinstance(costs, Mapping | None):
            raise OptionError(f"costs must map column names to numbers, not be {costs!r}")
        for cost in (costs or {}).values():
            COST.check("cost", cost)
        given = {self.index(name): float(cost) for name, cost in (costs or {}).items()}
        return {column: given.get(column, 1) for column in candidates}

    def index(self, name: str) -> int:
        """Letter case and outer spaces matter only where they tell two columns apart."""
        if not isinstance(name, str):
            raise OptionError(f"a column's name is text, not {name!r}")
        if name in self._exact:
            return self._exact[name]
        alike = [other for other in self._names if _folded(other) == _folded(name)]
        if alike:  # a reader renames the second of id and ID to the like of ID_1
            alike += [other for other in self._names if re.fullmatch(re.escape(name) + r"_\d+", other)]
        if len(alike) > 1:
            raise ColumnError(f"{name!r} could be any of {listed(alike)}; spell it exactly")
        if not alike and "," in name:
            parts = [part.strip() for part in name.split(",")]
            raise ColumnError(f"there is no column named {name!r}; for several, give a list: {parts!r}")
        if not alike:
            raise ColumnError(f"there is no column named {name!r}{suggestion(name, self._names)}")
        return self._exact[alike[0]]


def refuse_overlaps(table: Table, **options: ColumnSet) -> None:
    """No column may be in two of these options."""
    for one, other in combinations(options, 2):
        if shared := table.names(column for column in options[one] if column in options[other]):
            template = "{names} is in both {one} and {other}; leave it out of one"
            raise OptionError(Message(template, names=listed(shared), one=Option(one), other=Option(other)))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().casefold())
