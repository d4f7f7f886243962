"""JSON objects as rows of text, in which no two different values share a spelling.

>>> _spelled({"b": [Number("1"), "1"], "a": None}, "t.json")
'{"a":null,"b":[1,"1"]}'
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from types import NoneType
from typing import Any

from duckqid._base.errors import OptionError, SourceError
from duckqid._base.messages import Message, Note, Option
from duckqid._sources.files import limits
from duckqid._sources.files.file import File
from duckqid._sources.files.json.records import Number, objects, too_deep
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.cells import SPACES, kind
from duckqid._sources.files.text.decoding import read_as_utf8
from duckqid._sources.files.text.source import text_source
from duckqid._sources.files.text.table import PlainCsv, TextTable
from duckqid._sources.source import Source

Object = dict[str, Any]

_BATCH_ROWS = 256
_RARE_SHARE = 0.25  # of the records; an optional field may be rarer, but half of all fields seldom are
_LIKE_JSON = re.compile(r'["[{].*|-?\d[-+.\deE]*|true|false|NaN|-?Infinity', re.DOTALL)


@dataclass
class _Column:
    has_strings: bool = False
    has_others: bool = False
    #: Whether a string was put in quotes to keep it apart from a number or the like.
    quoted: bool = False

    @property
    def mixed(self) -> bool:
        return self.has_strings and self.has_others


@dataclass
class _Columns:
    """What has been seen of each key so far. It decides how a row is written."""

    label: str
    by_key: dict[str, _Column] = field(default_factory=dict)
    #: How many records there were in this pass, and how many had each key.
    records: int = 0
    uses: Counter[str] = field(default_factory=Counter)

    def rows(self, batch: list[Object]) -> Iterator[tuple[str | None, ...]]:
        uses = Counter(chain.from_iterable(batch))
        self.records += len(batch)
        self.uses.update(uses)
        for key in uses:
            self.by_key.setdefault(key, _Column())
        limits.check_columns(self.label, len(self.by_key))
        cells = [self._cells([row.get(key) for row in batch], column) for key, column in self.by_key.items()]
        return zip(*cells, strict=True)

    def keys_may_be_data(self) -> bool:
        """As in `{"Ann": 39}`, `{"Bob": 50}`: many keys are rare, or one is a figure or an address."""
        rare = sum(uses <= max(1, self.records * _RARE_SHARE) for uses in self.uses.values())
        return 2 * rare >= len(self.uses) or any(kind(key) == "figure" or "@" in key[1:] for key in self.uses)

    def plan(self) -> list[bool]:
        return [column.mixed for column in self.by_key.values()]

    def _cells(self, values: list[Any], column: _Column) -> list[str | None]:
        types = set(map(type, values)) - {NoneType}
        column.has_strings |= str in types
        column.has_others |= bool(types - {str})
        if types <= {Number} or not column.has_others:
            return values
        return [None if value is None else self._cell(value, column) for value in values]

    def _cell(self, value: Any, column: _Column) -> str:
        if type(value) is not str:
            return _spelled(value, self.label)
        if not _LIKE_JSON.fullmatch(text := value.strip(SPACES)):
            return text
        column.quoted = True
        return _spelled(text, self.label)


def read(request: Request) -> Source:
    return text_source(request, partial(read_as_utf8, _read_table))


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    """`path` is taken for UTF-8; UnicodeDecodeError says that it is not."""
    if file.header is False:
        template = "{no} does not apply to {file}: JSON's keys are always taken for the columns' names"
        raise OptionError(Message(template, no=Option("header", False), file=label))
    wrapped = _wrapped_rows(path, label)
    template = "{file} is one object; the list of objects inside it was read as the table."
    notes = [Note("rows-inside-an-object", template, file=label)] if wrapped else []
    columns, copy = _Columns(label), None
    while copy is None:  # a second pass knows every key and type, and so is the last
        copy = _written(iter(wrapped) if wrapped else objects(path, label), columns, scratch.new())
    if not columns.by_key:
        raise SourceError(f"{label} holds no record with a key, and so no column; export it again")
    template = (
        "Column {name!r} holds numbers or other JSON values both as such and as strings, and the two count as "
        "different; write them one way if they are the same."
    )
    notes += [Note("mixed-json-types", template, name=key) for key, column in columns.by_key.items() if column.quoted]
    guessed = not file.header and columns.keys_may_be_data()
    return TextTable(copy, list(columns.by_key), notes, keyed=True, guessed_names=guessed)


def _written(rows: Iterator[Object], columns: _Columns, path: Path) -> PlainCsv | None:
    """None if a late key or type has changed how earlier rows should have been written."""
    copy, first_plan = PlainCsv(path), None
    columns.records, columns.uses = 0, Counter()
    with copy.appending() as append:
        while batch := list(islice(rows, _BATCH_ROWS)):
            cells = columns.rows(batch)
            first_plan = columns.plan() if first_plan is None else first_plan
            try:
                append(cells if columns.plan() == first_plan else ())
            except UnicodeEncodeError:
                raise SourceError(f"{columns.label} escapes half of a surrogate pair; mend that string") from None
    return copy if first_plan in (None, columns.plan()) else None


def _wrapped_rows(path: Path, label: str) -> list[Object]:
    """The rows of a file such as `{"count": 2, "rows": [{...}, {...}]}`. Read as one row, anything would be its key."""
    with path.open(encoding="utf-8-sig") as text:
        if text.read(4096).lstrip().startswith("["):
            return []
    first = list(islice(objects(path, label), 2))
    if len(first) != 1:
        return []
    nested = [value for value in first[0].values() if isinstance(value, list | dict)]
    tables = [rows for rows in nested if isinstance(rows, list) and set(map(type, rows)) == {dict}]
    if len(tables) == 1:
        return tables[0]
    if nested:
        raise SourceError(f"{label} is one object, not a table; write the rows as an array of objects")
    return []


def _spelled(value: Any, label: str, depth: int = 1) -> str:
    """As JSON, with keys in order and without spaces."""
    if isinstance(value, Number):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    if depth >= limits.JSON_DEPTH:
        raise too_deep(label)
    if isinstance(value, list):
        return "[" + ",".join([_spelled(item, label, depth + 1) for item in value]) + "]"
    members = [f"{_spelled(key, label)}:{_spelled(value[key], label, depth + 1)}" for key in sorted(value)]
    return "{" + ",".join(members) + "}"
