"""JSON values as cells of text, in which no two different values share a spelling.

>>> spelled({"b": [Number("1"), "1"], "a": None}, "t.json")
'{"a":null,"b":[1,"1"]}'
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from types import NoneType
from typing import Any

from duckqid._sources.files import size_limits
from duckqid._sources.files.json.parsing import Number, too_deep
from duckqid._sources.files.text.cells import SPACES, kind

Object = dict[str, Any]

_RARE_SHARE = 0.25  # of the records; an optional field may be rarer, but half of all fields seldom are
_LIKE_JSON = re.compile(r'["[{].*|-?\d[-+.\deE]*|true|false|NaN|-?Infinity', re.DOTALL)


@dataclass
class ValueKinds:
    """The kinds of value that one key has had."""

    has_strings: bool = False
    has_others: bool = False
    #: Whether a string was put in quotes to keep it apart from a number or the like.
    quoted: bool = False

    @property
    def mixed(self) -> bool:
        return self.has_strings and self.has_others


@dataclass
class SeenKeys:
    """What has been seen of each key so far. It decides how a row is written."""

    label: str
    by_key: dict[str, ValueKinds] = field(default_factory=dict)
    #: How many records there were in this pass, and how many had each key.
    records: int = 0
    uses: Counter[str] = field(default_factory=Counter)
    _first_mixed: list[bool] | None = None

    def add_keys(self, keys: Iterable[str]) -> None:
        for key in keys:
            self.by_key.setdefault(key, ValueKinds())
        size_limits.check_columns(self.label, len(self.by_key))

    def count(self, records: int, uses: Mapping[str, int]) -> None:
        self.records += records
        self.uses.update(uses)

    def rows(self, batch: list[Object]) -> Iterator[tuple[str | None, ...]]:
        uses = Counter(chain.from_iterable(batch))
        self.add_keys(uses)
        self.count(len(batch), uses)
        cells = [self.cells([row.get(key) for row in batch], kinds) for key, kinds in self.by_key.items()]
        return zip(*cells, strict=True)

    def keys_may_be_data(self) -> bool:
        """As in `{"Ann": 39}`, `{"Bob": 50}`: many keys are rare, or one is a figure or an address."""
        rare = sum(uses <= max(1, self.records * _RARE_SHARE) for uses in self.uses.values())
        return 2 * rare >= len(self.uses) or any(kind(key) == "figure" or "@" in key[1:] for key in self.uses)

    def are_unchanged(self) -> bool:
        """Whether the first rows were written right: no key has appeared since, and none has become mixed."""
        mixed = [kinds.mixed for kinds in self.by_key.values()]
        if self._first_mixed is None:
            self._first_mixed = mixed
        return mixed == self._first_mixed

    def cells(self, values: list[Any], kinds: ValueKinds) -> list[str | None]:
        types = set(map(type, values)) - {NoneType}
        kinds.has_strings |= str in types
        kinds.has_others |= bool(types - {str})
        if types <= {Number} or not kinds.has_others:
            return values
        return [None if value is None else self._cell(value, kinds) for value in values]

    def _cell(self, value: Any, kinds: ValueKinds) -> str:
        if type(value) is not str:
            return spelled(value, self.label)
        if not _LIKE_JSON.fullmatch(text := value.strip(SPACES)):
            return text
        kinds.quoted = True
        return spelled(text, self.label)


def spelled(value: Any, label: str, depth: int = 1) -> str:
    """As JSON, with keys in order and without spaces."""
    if isinstance(value, Number):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    if depth >= size_limits.JSON_DEPTH:
        raise too_deep(label)
    if isinstance(value, list):
        return "[" + ",".join([spelled(item, label, depth + 1) for item in value]) + "]"
    members = [f"{spelled(key, label)}:{spelled(value[key], label, depth + 1)}" for key in sorted(value)]
    return "{" + ",".join(members) + "}"
