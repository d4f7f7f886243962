"""Which columns the fix coarsens: one for each fact that an outsider may know, told by its name or by its values.

The fix publishes no other column that it was not told to. So a wrong guess costs detail, and exposes nobody.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from duckqid._engines.table import ColumnSet, union_of
from duckqid._kinds import names
from duckqid._kinds.codes import CodeTexts
from duckqid._kinds.contents import Categories
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import Numbers
from duckqid._kinds.personal import is_word_for_a_sex
from duckqid._privacy.report.identifiers import Identifiers
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.report.sampled import Sampled
from duckqid._search.figures import Tally

# The searches take about twice as long with each further column.
_FEWEST_COLUMNS, _MOST_COLUMNS, _MOST_LISTED = 5, 7, 8
_MOST_WORK = 2**23  # groups × 2^columns; a search of this much takes a second or two
_MOST_CATEGORIES = 20  # more words are as likely names or diagnoses
_CATEGORY = "a category"


@dataclass(frozen=True)
class Choice:
    known: ColumnSet
    #: What each column seems to be, if it is something that outsiders know.
    facts: Mapping[int, str]
    #: Each column that says the same as one of the known, and that one.
    repeats: Mapping[int, int]
    #: The rest, which the reader must decide on, and the amounts among them.
    undecided: ColumnSet
    amounts: ColumnSet


def choice(tally: Tally, roles: Roles, identifiers: Identifiers) -> Choice:
    dropped = {*identifiers.to_drop, *roles.people}.difference(roles.keep)
    sample = {column: identifiers.sample[column] for column in roles.known if column not in dropped}
    varied = {column: each for column, each in sample.items() if tally[(column,)].groups > 1}
    facts = _facts(varied, [guess.column for guess in identifiers.guesses if guess.is_worth_coarsening])
    offered = list(dict.fromkeys([*facts, *sample])) if roles.are_listed else list(facts)
    if not offered and not roles.keep:
        offered = sorted(varied or sample, key=lambda column: tally[(column,)].groups)

    def repeated(column: int, known: ColumnSet) -> int | None:
        """Two different facts may agree only because each person has many rows."""
        alike = (other for other in known if facts.get(column, _CATEGORY) in (_CATEGORY, facts.get(other)))
        return next((other for other in alike if sample[column].repeats(sample[other])), None)

    known = roles.keep
    for column in (column for column in offered if column not in roles.keep):
        if roles.are_listed and len(offered) <= _MOST_LISTED:
            known += (column,)
        elif len(known) < _MOST_COLUMNS and repeated(column, known) is None:
            known += (column,) if _is_quick(tally, roles, (*known, column)) else ()
    others = {column: repeated(column, known) for column in sample if column not in known}
    undecided = tuple(column for column, original in others.items() if original is None)
    return Choice(
        tuple(sorted(known)),
        facts,
        repeats={column: original for column, original in others.items() if original is not None},
        undecided=undecided,
        amounts=tuple(column for column in undecided if column in identifiers.direct),
    )


def _facts(sample: Mapping[int, Sampled], birth_dates: list[int]) -> dict[int, str]:
    """The best known first, but a second column on any fact after all the first ones."""
    found = {column: fact for column, each in sample.items() if (fact := names.familiar_fact(each.name))}
    names_say_little = 4 * len(found) < min(len(sample), 16)
    unnamed = {c: each for c, each in sample.items() if c not in found and not names.speaks_of_an_outcome(each.name)}
    found |= {column: names.AGE for column in birth_dates if column in unnamed}
    for column, each in unnamed.items():
        fact = _fact_by_values(each) or (_CATEGORY if names_say_little and _is_worded_category(each) else None)
        if fact and not (fact == names.AGE and fact in found.values()):
            found.setdefault(column, fact)
    order, columns = [*names.FAMILIAR, _CATEGORY], list(found)

    def priority(column: int) -> tuple[bool, int]:
        earlier = map(found.get, columns[: columns.index(column)])
        return found[column] != _CATEGORY and found[column] in earlier, order.index(found[column])

    return {column: found[column] for column in sorted(found, key=priority)}


def _fact_by_values(column: Sampled) -> str | None:
    match column.contents.parsed:
        case Dates():
            return names.EVENT
        case CodeTexts(is_postal=True):
            return names.AREA
        case CodeTexts() | Numbers() if all(len(text) == 5 and text.isdecimal() for text in column.texts if text):
            return None if names.says(column.name) else names.AREA
        case Numbers():
            return names.AGE if _are_like_ages(column) and names.says(column.name) is not names.Says.MEASURE else None
    is_sex = np.array([is_word_for_a_sex(text or "") for text in column.texts])
    return names.SEX if is_sex.sum() > 1 and is_sex.take(column.codes).mean() >= 0.9 else None


def _are_like_ages(column: Sampled) -> bool:
    """Whole years, or years of birth, over most of a lifetime, and none of them common."""
    years, rows = np.unique(column.numbers, return_counts=True)
    if len(years) < 30 or (years % 1).any() or rows.max() > 0.08 * rows.sum():
        return False
    return bool((years[0] >= 0 and 55 <= years[-1] <= 120) or (years[0] >= 1890 and years[-1] <= 2100))


def _is_worded_category(column: Sampled) -> bool:
    """Not a yes or no, a code or a score, which are more often what the table is about."""
    words = [text for text in column.texts if text and any(map(str.isalpha, text))]
    return isinstance(column.contents.parsed, Categories) and 2 < len(words) <= _MOST_CATEGORIES


def _is_quick(tally: Tally, roles: Roles, columns: ColumnSet) -> bool:
    grouped = union_of([columns, roles.sensitive, roles.people])
    return len(columns) <= _FEWEST_COLUMNS or tally[grouped].groups << len(columns) <= _MOST_WORK
