"""The records of a JSON array or of JSON Lines, one at a time, with every number as it was typed.

DuckDB's own reader rounds long numbers, and guesses keys and types from the first rows.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from duckqid._base.errors import SourceError
from duckqid._sources.files import size_limits

_CHUNK = 2**20
_TOKEN = re.compile(r"[^ \t\r\n]")
_LONGEST_TOKEN = 16  # a fault this near the end of what has been read may be only a word cut in two
_STRAYS = {"/": "a comment", "#": "a comment", "`": "a code fence", "]": "a comma after the last record"}


class Number(str):
    """A number's own digits."""

    __slots__ = ()


class RepeatedKeyError(Exception):
    pass


def holds_an_array(path: Path) -> bool:
    with path.open(encoding="utf-8-sig") as text:
        return _Cursor(text, "").peek() == "["


def records(path: Path, label: str) -> Iterator[Any]:
    """All are objects, or all are arrays inside one array."""
    with path.open(encoding="utf-8-sig") as text:
        cursor = _Cursor(text, label)
        if not cursor.peek():
            raise SourceError(f"{label} is empty but for blank lines; export it again")
        if not cursor.take("["):
            while cursor.peek():
                yield cursor.record("{")
            return
        if not cursor.take("]"):
            opening = "[" if cursor.peek() == "[" else "{"
            yield cursor.record(opening)
            while cursor.take(","):
                yield cursor.record(opening)
            if not cursor.take("]"):
                raise cursor.invalid("expected a comma or a closing bracket")
        if cursor.peek():
            raise cursor.invalid("more follows the closing bracket")


def too_deep(label: str) -> SourceError:
    return SourceError(f"{label} is nested more than {size_limits.JSON_DEPTH} deep, which is the limit; flatten it")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise RepeatedKeyError
    return found


DECODER = json.JSONDecoder(
    parse_int=Number, parse_float=Number, parse_constant=Number, object_pairs_hook=_object, strict=False
)


class _Cursor:
    """A position in a text of which only a part is in memory."""

    def __init__(self, text: TextIO, label: str) -> None:
        self._text, self._label = text, label
        self._held, self._at, self._lines_gone = "", 0, 0

    def peek(self) -> str:
        """Move to the next character that is not a space. At the end there is none."""
        while not (token := _TOKEN.search(self._held, self._at)):
            self._at = len(self._held)
            if not self._read_more():
                return ""
        self._at = token.start()
        return token[0]

    def take(self, character: str) -> bool:
        found = self.peek() == character
        self._at += found
        return found

    def record(self, opening: str) -> Any:
        if (first := self.peek()) != opening:
            if first and opening == "[" and first not in _STRAYS:
                raise self._error("has a record that is no array, unlike the first; write all rows one way")
            if first and first in '["-0123456789tfn':
                raise self._error("has a record that is not a JSON object; write each row as {name: value, ...}")
            raise self.invalid(_STRAYS.get(first, "expected an object"))
        while True:
            try:
                found, self._at = DECODER.raw_decode(self._held, self._at)
                return found
            except json.JSONDecodeError as error:
                cut = error.pos >= len(self._held) - _LONGEST_TOKEN or error.msg.startswith("Unterminated")
                offset = error.pos - self._at
                if not (cut and self._read_more()):
                    self._at += offset
                    raise self.invalid(error.msg.lower().removesuffix(" at").removesuffix(" starting")) from None
            except RepeatedKeyError:
                raise self._error("starts a record that has a key twice; remove one of the two") from None
            except RecursionError:
                raise too_deep(self._label) from None

    def invalid(self, why: str) -> SourceError:
        return self._error(f"is not valid JSON ({why}); mend it, or export the file again if it is truncated")

    def _read_more(self) -> bool:
        """Doubles what is held of a long record, so that all tries at parsing it cost twice the last."""
        pending = len(self._held) - self._at
        if pending >= size_limits.JSON_RECORD_BYTES:
            raise self._error(
                f"starts a record longer than {size_limits.in_mib(size_limits.JSON_RECORD_BYTES)}, which is the limit; "
                "write the rows as one array, or as JSON Lines"
            )
        more = self._text.read(max(_CHUNK, min(pending, size_limits.JSON_RECORD_BYTES - pending)))
        if more:
            self._lines_gone += self._held.count("\n", 0, self._at)
            self._held, self._at = self._held[self._at :] + more, 0
        return bool(more)

    def _error(self, fault: str) -> SourceError:
        line = 1 + self._lines_gone + self._held.count("\n", 0, self._at)
        return SourceError(f"line {line:,} of {self._label} {fault}")
