"""The columns that identify someone by themselves.

Those with a value for nearly every row are found by counting. Those whose values repeat can only be guessed at, by
their names and by the form of their values. An amount may have a value for nearly every row too, and is no identifier.

>>> columns = ["ann@example.org"], [f"+44 20 7946 {n:04}" for n in range(9)], ["x"]
>>> [_by_form(texts) for texts in columns]
['an e-mail address', 'a telephone number', None]
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from duckqid._engines.table import FRACTION_TYPES, ColumnSet
from duckqid._kinds import names
from duckqid._kinds.contents import is_missing
from duckqid._kinds.date_layouts import layout_of
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import looks_like_fraction
from duckqid._kinds.personal import span_a_generation
from duckqid._privacy.rank import is_direct, risk_order
from duckqid._privacy.report.sampled import Sampled, sampled
from duckqid._search.figures import Tally

_MOST = 0.8  # of the different values must have a form
_FEW_VALUES = 3  # yes, no and NULL: `has_phone` identifies nobody
_MANY_VALUES = 20  # in the sample; fewer long codes are more likely categories
_KNOWN_NAMES = 0.1  # of the different values must hold one of the given names below

PSEUDONYM = "a pseudonym or hash"

_HASH = re.compile(r"(?=\d*[a-f])[\da-f]{32,}", re.IGNORECASE)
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
    #: What the guesses rest on.
    sample: Mapping[int, Sampled]

    @classmethod
    def among(cls, tally: Tally, columns: ColumnSet) -> Self:
        alone = dict(zip(columns, tally.of([(column,) for column in columns]), strict=True))
        by_risk = sorted(columns, key=lambda column: risk_order(alone[column]))
        direct = tuple(column for column in by_risk if is_direct(alone[column]))
        sample = sampled(tally.table, columns)
        guesses = tuple(filter(None, (_guess(tally, column, sample[column]) for column in columns)))
        is_dropped = {column: not sample[column].is_amount for column in direct}
        is_dropped |= {guess.column: not guess.is_worth_coarsening for guess in guesses}
        return cls(
            direct,
            nearest=next((column for column in by_risk if column not in direct), None),
            guesses=guesses,
            to_drop=tuple(column for column in columns if is_dropped.get(column)),
            others=tuple(column for column in columns if column not in direct and not is_dropped.get(column)),
            sample=sample,
        )


def is_pseudonym(column: Sampled) -> bool:
    return _by_form([text for text in column.texts if text]) == PSEUDONYM


def _guess(tally: Tally, column: int, seen: Sampled) -> Guess | None:
    name, values, declared = seen.name, tally[(column,)].groups, tally.table.declared(column)
    texts = [text.strip() for text in seen.texts if text and not is_missing(text, declared)]
    by_name, by_form = names.identifier_by_name(name) if values > _FEW_VALUES else None, None
    if isinstance(seen.contents.parsed, Dates):
        years = _years_of_full_dates(seen.texts, seen.contents.parsed)
        if len(years) >= _MOST * len(texts) > 0:
            by_name = names.BIRTH_DATE if names.speaks_of_birth(name) else by_name
            by_form = names.BIRTH_DATE if span_a_generation(years) and not any(map(_has_a_time, texts)) else None
    elif names.says(name) is not names.Says.MEASURE and tally.table.columns[column].type not in FRACTION_TYPES:
        by_form = _by_form(texts)
    by_name = None if by_form == PSEUDONYM else by_name  # the name says what the column held before
    kind = by_name or by_form
    return Guess(column, name, kind, by_name is not None, by_form == kind, values) if kind else None


def _by_form(texts: Sequence[str]) -> str | None:
    def most_are(form: re.Pattern[str]) -> bool:
        return sum(bool(form.fullmatch(text)) for text in texts) >= _MOST * len(texts)

    if sum(map(looks_like_fraction, texts)) >= _MOST * len(texts):
        return None
    for kind, form in ((names.EMAIL, _EMAIL), (names.NETWORK, _NETWORK), (PSEUDONYM, _HASH)):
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


def _years_of_full_dates(texts: Sequence[str | None], dates: Dates) -> list[int]:
    """Of those that have a day, even if it is not certain which field that is.

    There are none if all have the same day, as where 1 July stands for a year, or the 15th for a month.
    """
    years, days = [], []
    for day, text in zip(dates.days, texts, strict=True):
        if day and text and (layout := layout_of(text)) and (day.day or len(layout.spans) >= 3):
            years.append(day.year)
            days.append({day.day} if day.day else {int(f) for f in layout.fields(text) if f.isdecimal() and len(f) < 3})
    return [] if days and set.intersection(*days) else years


def _has_a_time(date: str) -> bool:
    return bool(re.search(r":\d\d", date)) and "00:00:00" not in date
