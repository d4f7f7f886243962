"""Notice when a column of text spells one value in several ways, or marks missing values with a word.

Cells compare as typed, so the figures depend on it. A note says which kind of difference it is, and quotes no cell.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Context, Decimal

import pyarrow as pa

from duckqid._base.messages import Cells, Message, Note
from duckqid._sources.files.text.cells import MARKERS, MONTH

_EXAMINED = 10_000  # of a column with more distinct values, half of these come from each end

# The searches run over all values at once, each value between two line feeds.
_UNUSUAL_NUMBER = re.compile(
    r"\n(?=[-+.\d])(\+.+|-?0\d.*|-0|-?\.\d.*|-?\d[\d.]*+(?:[, '][\d.,' ]+|[eE][-+]?\d+)|-?\d++\.(?:\d*0)?)(?=\n)"
)
_NUMBER = re.compile(r"[-+]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:[eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[, ']\d{3})+(?:\.\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:[. ]\d{3})+),\d+")
_DATE = re.compile(
    r"(?:(9999[-/.]99?[-/.]99?)|(99?[-/]99?[-/]99(?:99)?|99?\.99?\.9999)"
    rf"|(99?[-. ]+{MONTH}[-., ]+99(?:99)?)|({MONTH}\.? 99?,? 9999))([ t]99?:99.*)?"
)
_EXACTLY = Context(prec=100)
_DIGITS_AS_NINES = bytes.maketrans(b"012345678", b"999999999")
_TYPOGRAPHY = {"‘": "'", "’": "'", "“": '"', "”": '"', "‐": "-", "–": "-", "—": "-", "−": "-", "\u200b": "", "\t": " "}


def spelling_notes(name: str, values: pa.Array) -> list[Note]:
    """Notes on a column, given its distinct cleaned values (one of which may be NULL)."""
    half = _EXAMINED // 2
    whole = len(values) <= _EXAMINED
    cells = set(values.to_pylist() if whole else values[:half].to_pylist() + values[-half:].to_pylist()) - {None}
    text = _joined(cells)
    differences = {
        "letter case": _merges(text, str.lower) if whole else _differs_in_case(values),
        "spacing or typography": _merges(text, _plainly_typed),
        "the way a number is written": _spells_a_number_twice(text, cells),
    }
    notes = []
    if ways := [way for way, found in differences.items() if found]:
        cure = Message("set {option.ignore_case}") if ways == ["letter case"] else "respell them"
        template = (
            "Column {name!r} has values that differ only in {ways}, and they count as different; "
            "{cure} if they are the same."
        )
        notes.append(Note("spellings", template, name=name, ways=" or in ".join(ways), cure=cure))
    if len(_date_formats(text)) > 1:
        template = "Column {name!r} has dates in more than one format, so one day may count as two; use one format."
        notes.append(Note("date-formats", template, name=name))
    if markers := sorted(MARKERS.intersection(cells)):
        template = "Column {name!r} holds {markers} as a value; if that means missing, set {option.null_values}."
        notes.append(Note("missing-markers", template, name=name, markers=Cells(tuple(markers))))
    return notes


def _joined(cells: Iterable[str]) -> str:
    text = "\0".join(cells).replace("\n", "\r")  # a line end within a cell must not end it
    return "\n" + text.replace("\0", "\n") + "\n"


def _merges(text: str, fold: Callable[[str], str]) -> bool:
    folded = fold(text)
    return folded != text and len(set(folded.split("\n"))) < len(set(text.split("\n")))


def _plainly_typed(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    for fancy, plain in _TYPOGRAPHY.items():
        text = text.replace(fancy, plain)
    return re.sub("  +", " ", text) if "  " in text else text


def _differs_in_case(values: pa.Array) -> bool:
    """Among all values of a large column, where two such addresses would pass for a key."""
    data = values.buffers()[2].to_pybytes()
    if data.isascii() and (data.islower() or data.upper() == data):
        return False
    import pyarrow.compute as pc

    return len(pc.unique(pc.utf8_lower(values))) < len(values)


def _spells_a_number_twice(text: str, cells: set[str]) -> bool:
    """Two plain spellings cannot be one number, so only the unusual ones are respelled."""
    unusual = set(_UNUSUAL_NUMBER.findall(text))
    plain = [f"{_EXACTLY.plus(n).normalize(_EXACTLY):f}" for n in map(_number, unusual) if n is not None]
    return len(set(plain)) < len(plain) or not cells.isdisjoint(plain)


def _number(cell: str) -> Decimal | None:
    """
    >>> {_number(cell) for cell in ("1200", "01200", "1200.0", "1.2e3", "1,200", "1.200,0")} == {1200}
    True
    """
    if _NUMBER.fullmatch(cell):
        return Decimal(cell)
    if _GROUPED.fullmatch(cell):
        return Decimal(re.sub("[, ']", "", cell))
    if _DECIMAL_COMMA.fullmatch(cell):
        return Decimal(re.sub("[. ]", "", cell).replace(",", "."))
    return None


def _date_formats(text: str) -> set[tuple[object, ...]]:
    r"""Each is the order of the parts, the separator, the length of the year, and what parts a time from its day.

    >>> len(_date_formats("\n1/2/2024\n11/12/2024\n")), len(_date_formats("\n2024-01-31\n31 Jan 2024\n"))
    (1, 2)
    """
    shapes = text.encode().translate(_DIGITS_AS_NINES).lower()
    if not any(mark in shapes for mark in (b"9-", b"9/", b"9 ", b" 9", b".9999")):
        return set()
    formats: set[tuple[object, ...]] = set()
    for shape in set(shapes.split(b"\n")):
        if date := _DATE.fullmatch(shape[:60].decode(errors="ignore")):
            *days, time = date.groups("")
            day = "".join(days)
            formats.add((days.index(day), re.sub(r"\w", "", day)[0], "9999" in day, time[:1]))
    return formats
