r"""Escapes as MySQL, PostgreSQL, Hive and Spark write them.

>>> escapes = Escapes("\\", ",")
>>> escapes.unmasked(escapes.masked(r"a\,b,c\td,\N,\\N", next_line=str).split(","))
['a,b', 'c\td', '', '\\N']
"""

import re
from collections.abc import Callable

_FIRST_MASK = 0xD800  # no text that was decoded from UTF-8 holds a surrogate
_LETTERS = {"n": "\n", "r": "\r", "t": "\t"}


class Escapes:
    """Hides each escaped character behind a stand-in while a line is split, and then brings it back."""

    def __init__(self, escape: str, special: str) -> None:
        """`special` has the characters that mean something unless they are escaped."""
        masks = {each: chr(_FIRST_MASK + number) for number, each in enumerate(escape + special + "\n\r\t")}
        self._unmask = str.maketrans({mask: each for each, mask in masks.items()})
        self._masks = masks | {letter: masks[each] for letter, each in _LETTERS.items()}
        self._masks["\r\n"] = masks["\r"] + masks["\n"]
        self._sequence = re.compile(re.escape(escape) + "(\r\n|.)", re.DOTALL)
        self._null = escape + "N"

    def masked(self, line: str, next_line: Callable[[], str]) -> str:
        """A line whose end is escaped goes on in the next. An unknown sequence stays as it is."""
        parts = []
        while line:
            parts.append(self._sequence.sub(lambda found: self._masks.get(found[1], found[0]), line))
            line = "" if parts[-1].endswith(("\n", "\r")) else next_line()
        return "".join(parts)

    def unmasked(self, cells: list[str]) -> list[str]:
        return [
            "" if cell == self._null else cell if cell.isascii() else cell.translate(self._unmask) for cell in cells
        ]
