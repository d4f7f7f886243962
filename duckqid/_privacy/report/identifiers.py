"""The columns that identify someone by themselves.

Those with a value for nearly every row are found by counting. Those whose values repeat can only be guessed at, by
their names and by the form of their values. An amount may have a value for nearly every row too, and is no identifier.

>>> columns = ["ann@example.org"], [f"+44 20 7946 {n:04}" for n in range(9)], ["x"]
>>> [_by_form(texts) for texts in columns]
['an e-mail address', 'a telephone number', None]
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._codes.columns import CodedColumn
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.table import ColumnSet
from duckqid._kinds import names
from duckqid._kinds.contents import contents_of, is_missing
from duckqid._kinds.date_layouts import layout_of
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import looks_like_fraction
from duckqid._privacy.rank import is_direct, risk_order
from duckqid._privacy.report.sampled import READABLE, sampled
from duckqid._search.figures import Tally

_SAMPLE_ROWS = 2000
_LONGEST = 254  # an e-mail address; longer text is cut here, so that no pattern can take long
_MOST = 0.8  # of the different values must have a form
_FEW_VALUES = 3  # yes, no and NULL: `has_phone` identifies nobody
_MANY_VALUES = 20  # in the sample; fewer long codes are more likely categories
_GENERATION = 25  # years; birthdays are spread over more, and most dates of events over fewer
_KNOWN_NAMES = 0.1  # of the different values must hold one of the given names below

_EMAIL = re.compile(r"[^@\s]+@[^@\s.]+\.[^@\s]+")
_NETWORK = re.compile(r"(\d{1,3}\.){3}\d{1,3}|([0-9a-f]{0,4}:){5,7}[0-9a-f]{1,4}", re.IGNORECASE)
_TELEPHONE = re.compile(r"(\+|\(|0)(\d[ ().-]{0,2}){7,14}\d|(1[ .-])?\d{3}[ .-]\d{3}[ .-]\d{4}")
# Six characters with five digits among them, but a plain number must be long or padded, or it would be an amount.
_SERIAL = re.compile(r"(?=(\D*\d){5})(?![1-9]\d{0,5}$)[A-Za-z\d][\w/-]{5,}", re.ASCII)
_WORDS = re.compile(r"[^\W\d_]+([ ,.'’-]+[^\W\d_]+){0,4}\.?")
_GIVEN_NAMES = frozenset(
    """ahmed alex alexander ali alice amanda amy ana andrea andrew ann anna anne anthony ashley barbara ben betty bob
    brian carlos carol charles chris christopher daniel david deborah donald donna edward elena elizabeth emily emma
    eric fatima francisco frank george hans helen ivan jack jacob james jane jason jean jeffrey jennifer jessica john
    jonathan jose josé joseph joshua juan julia karen kenneth kevin kimberly laura linda lisa luca lucas luis margaret
    maria maría marie mark martin mary matthew melissa michael michelle mohamed mohammed muhammad nancy nicole noah olga
    oliver olivia omar patricia paul peter pierre priya rahul rebecca richard robert ryan sandra sara sarah scott sofia
    sophie stephanie stephen steven susan thomas timothy tom wei william yuki""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class Guess:
    column: int
    name: str
    #: What it seems to hold, as "an e-mail address".
    kind: str
    by_name: bool
    by_form: bool
    #: How many different ones it has, counted on all rows.
    values: int

    @property
    def is_worth_coarsening(self) -> bool:
        """A date of birth still serves as a year. Nothing is left of the others but a way to find someone."""
        return self.kind == names.BIRTH_DATE


@dataclass(frozen=True)
class Identifiers:
    #: Found by counting; the riskiest first.
    direct: ColumnSet
    #: Of all other columns, the riskiest by itself.
    nearest: int | None
    guesses: tuple[Guess, ...]
    #: Those found or guessed, but for dates of birth and amounts.
    to_drop: ColumnSet
    #: The columns that are neither direct nor to be dropped.
    others: ColumnSet

    @classmethod
    def among(cls, tally: Tally, columns: ColumnSet) -> Self:
        alone = dict(zip(columns, tally.of([(column,) for column in columns]), strict=True))
        by_risk = sorted(columns, key=lambda column: risk_order(alone[column]))
        direct = tuple(column for column in by_risk if is_direct(alone[column]))
        guesses = _guesses(tally, columns)
        is_dropped = {column: not each.is_amount for column, each in sampled(tally.table, direct).items()}
        is_dropped |= {guess.column: not guess.is_worth_coarsening for guess in guesses}
        return cls(
            direct,
            nearest=next((column for column in by_risk if column not in direct), None),
            guesses=guesses,
            to_drop=tuple(column for column in columns if is_dropped.get(column)),
            others=tuple(column for column in columns if column not in direct and not is_dropped.get(column)),
        )


def _guesses(tally: Tally, columns: ColumnSet) -> tuple[Guess, ...]:
    table = tally.table
    readable = tuple(column for column in columns if table.columns[column].type in READABLE)
    sample = table.draw(readable, _SAMPLE_ROWS, seed=0).columns if readable and tally[columns].rows else {}
    guesses = []
    for column, name in zip(columns, table.names(columns), strict=True):
        declared, values = table.declared(column), tally[(column,)].groups
        texts = [text for text in _texts(sample[column]) if not is_missing(text, declared)] if column in sample else []
        by_name = names.identifier_by_name(name) if values > _FEW_VALUES else None
        parsed = contents_of(name, texts, np.ones(len(texts), np.int64), declared).parsed
        if isinstance(parsed, Dates):
            years = _years_of_full_dates(texts, parsed)
            by_name = names.BIRTH_DATE if years and names.speaks_of_birth(name) else by_name
            by_form = names.BIRTH_DATE if years and _are_like_birthdays(texts, years) else None
        else:
            by_form = None if names.says(name) is names.Says.MEASURE else _by_form(texts)
        if kind := by_name or by_form:
            guesses.append(Guess(column, name, kind, by_name is not None, by_form == kind, values))
    return tuple(guesses)


def _texts(column: CodedColumn) -> list[str]:
    """The different values of the sample, in order, without NULL."""
    assert column.values is not None
    codes = np.unique(column.codes[column.codes < len(column.values)])
    texts = column.values.take(arrow_integers(codes)).cast(pa.large_string()).to_pylist()
    return sorted(text[:_LONGEST].strip() for text in texts if text)


def _by_form(texts: Sequence[str]) -> str | None:
    def most_are(form: re.Pattern[str]) -> bool:
        return sum(bool(form.fullmatch(text)) for text in texts) >= _MOST * len(texts)

    if sum(map(looks_like_fraction, texts)) >= _MOST * len(texts):
        return None
    for kind, form in ((names.EMAIL, _EMAIL), (names.NETWORK, _NETWORK)):
        if most_are(form):
            return kind
    if most_are(_TELEPHONE) and not all(map(str.isdecimal, texts)):
        return names.TELEPHONE
    if len(texts) >= _MANY_VALUES and most_are(_SERIAL) and _are_of_one_length(texts):
        return names.SERIAL
    known = sum(not _GIVEN_NAMES.isdisjoint(re.findall(r"\w+", text.lower())) for text in texts)
    return names.NAME if most_are(_WORDS) and known >= max(_KNOWN_NAMES * len(texts), 2) else None


def _are_of_one_length(texts: Sequence[str]) -> bool:
    return max(Counter(map(len, texts)).values()) >= 0.95 * len(texts)


def _years_of_full_dates(texts: Sequence[str], dates: Dates) -> list[int]:
    """In order; none unless most of the values have a day, even if it is not certain which field that is."""
    read = zip(dates.days, map(layout_of, texts), strict=True)
    years = sorted(day.year for day, layout in read if day and layout and (day.day or len(layout.spans) >= 3))
    return years if len(years) >= _MOST * len(texts) else []


def _are_like_birthdays(texts: Sequence[str], years: Sequence[int]) -> bool:
    spread = years[-1 - len(years) // 20] - years[len(years) // 20]
    has_times = any(re.search(r":\d\d", text) and "00:00:00" not in text for text in texts)
    return spread >= _GENERATION and not has_times
