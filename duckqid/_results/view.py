"""A result laid out for a person: sentences, a table, more sentences. It turns into text or HTML.

>>> print(View("Two sets.", [("columns", "rows"), ("age", "1,200"), ("zip", "7")], notes=["Mind."]).text())
Two sets.
<BLANKLINE>
  columns   rows
  age      1,200
  zip          7
<BLANKLINE>
Note: Mind.
"""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Self

from duckqid._base.messages import PYTHON, Face, has_note
from duckqid._base.text import printable

_WIDTH = 100
_NOTE = "Note:"
_FIGURE = re.compile(r"[\d,.%]+|nearly \d+%|unknown|")


@dataclass(frozen=True)
class View:
    headline: str
    #: The first row is the header.
    table: Sequence[Sequence[str]] = ()
    #: One paragraph, or several statements that each begin a line.
    meaning: str | tuple[str, ...] = ""
    notes: Sequence[str] = ()
    #: What must be read before the headline.
    warnings: Sequence[str] = ()

    def warning_of(self, kind: str) -> Self:
        """The same view, with the notes of this kind as warnings."""
        warnings = [note for note in self.notes if has_note([note], kind)]
        return replace(self, warnings=warnings, notes=[note for note in self.notes if note not in warnings])

    def text(self, face: Face = PYTHON) -> str:
        notes = (_wrapped(f"{_NOTE} {face.word(note)}", "      ").removeprefix(_NOTE) for note in self.notes)
        blocks = (
            *(face.aside(_wrapped(f"Warning: {face.word(warning)}")) for warning in self.warnings),
            face.verdict(_wrapped(face.word(self.headline))),
            self._aligned(),
            "\n".join(_wrapped(face.word(statement)) for statement in self._statements),
            "\n".join(face.aside(_NOTE) + note for note in notes),
        )
        return "\n\n".join(block for block in blocks if block)

    def html(self) -> str:
        def tagged(tag: str, text: str) -> str:
            return f"<{tag}>{escape(printable(text))}</{tag}>" if text or tag != "p" else ""

        rows = ("".join(tagged("td" if n else "th", cell) for cell in row) for n, row in enumerate(self.table))
        table = f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>" if self.table else ""
        after = "".join(tagged("p", text) for text in (*self._statements, *(f"{_NOTE} {note}" for note in self.notes)))
        before = "".join(f"<p>{tagged('strong', f'Warning: {warning}')}</p>" for warning in self.warnings)
        headline = tagged("strong", self.headline)
        # The classes keep a notebook from typesetting a name such as $x$.
        return f'<div class="tex2jax_ignore mathjax_ignore">{before}{headline}{table}{after}</div>'

    @property
    def _statements(self) -> tuple[str, ...]:
        return (self.meaning,) if isinstance(self.meaning, str) else self.meaning

    def _aligned(self) -> str:
        columns = []
        for cells in zip(*([printable(cell) for cell in row] for row in self.table), strict=True):
            widths = [_width(cell) for cell in cells]
            widest = max(widths)
            figures = all(_FIGURE.fullmatch(cell) for cell in cells[1:])
            pads = (" " * (widest - width) for width in widths)
            columns.append([pad + cell if figures else cell + pad for cell, pad in zip(cells, pads, strict=True)])
        return "\n".join(f"  {'  '.join(row)}".rstrip() for row in zip(*columns, strict=True))


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text), _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = [character for character in text if not unicodedata.combining(character)]
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)
