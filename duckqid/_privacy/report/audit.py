"""Everything that a report says of a table.

The verdict needs only the groups of all the columns together, so no search and no guess can soften it. Those groups,
and each column's own, are counted whatever the time. The searches share what is left.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.messages import Note, Notes, Option
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import Table
from duckqid._kinds.names import speaks_of_weights
from duckqid._privacy.report.exposure import Exposure, exposure
from duckqid._privacy.report.fix import Fix
from duckqid._privacy.report.identifiers import Guess, Identifiers, is_pseudonym
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.report.sampled import sampled
from duckqid._privacy.report.timed_parts import Dominance, Part, TimedParts
from duckqid._privacy.risk.counting import Counting, on_nobody, records_of
from duckqid._privacy.risk.likely_person import likely_person
from duckqid._privacy.risk.records import Records
from duckqid._results.finding import Finding
from duckqid._results.mask import Mask
from duckqid._results.measure import Measure
from duckqid._results.result import Names
from duckqid._search.figures import Tally, prefixes


@dataclass(frozen=True)
class LikelyPerson:
    """A column that looks like a person's id, though it was not named as `person`."""

    name: str
    people: int
    #: Counted in people, on the other examined columns.
    k: int


@dataclass(frozen=True)
class Audit:
    """Column names and exact counts. The label and the notes need the page's wording, which drops folders and cells."""

    label: str
    names: Names
    #: Says why the names are numbers, where they are.
    numbered: Note | None
    #: The columns that have no role at all.
    left_out: Names
    sensitive: Names
    keep: Names
    person: str | None
    person_is_pseudonym: bool
    likely_person: LikelyPerson | None
    weights: str | None
    #: The examined columns whose names suggest survey weights, unless one was given.
    likely_weights: Names
    nulls: str
    min_k: int
    #: To someone who knows all the examined columns.
    overall: Exposure
    #: With `person`: the people, grouped by all their rows together.
    histories: GroupSizes | None
    direct: tuple[Measure, ...]
    guesses: tuple[Guess, ...]
    #: Of the columns that are not direct identifiers, the riskiest by itself.
    nearest_to_direct: Measure | None
    #: The columns that remain without the identifiers, but for dates of birth. The riskiest sets are drawn from these.
    indirect: Names
    riskiest: tuple[Measure, ...]
    dominance: Dominance | None
    #: To someone who knows the riskiest set: the one without the dominant column, if that seems to be a weight.
    by_few: Exposure | None
    #: The greedy path. Each set is the one before it and one more column. It begins with those of `by_few`.
    path: tuple[Measure, ...]
    #: All the columns that the path chooses from.
    all_columns: Measure
    #: None when there was no time, or no need: for fewer than two rows, or where rows repeat.
    key: Finding | None
    #: None when there was no time, or no need, or when people are counted, which `mask` does not do.
    mask: Mask | None
    #: None when there is nothing to fix, or when the table is too small for any fix.
    fix: Fix | None
    cut_short: frozenset[Part]
    notes: Notes


def audit(table: Table, roles: Roles, min_k: int, deadline: Deadline) -> Audit:
    numbered = _number_the_columns(table) if table.guessed_names else None
    known, tally = roles.known, Tally(table)
    for_fix = _with_likely_person(table, roles)
    table.load(for_fix.columns)
    progress.say("Counting the groups")
    whole = tally[known]
    notes = [note for note in table.notes(roles.columns) if not (numbered and _quotes_another_name(note, table))]
    identifiers = Identifiers.among(tally, known)
    person_is_pseudonym = any(map(is_pseudonym, sampled(table, roles.people).values()))

    parts = TimedParts(tally, deadline)
    with _records(table, roles) as records:
        overall = exposure(tally, records, known, roles, min_k)
        histories = records.histories(known) if records and roles.people else None
        notes += on_nobody(records) if records else ()
        key = parts.key(known) if whole.rows > 1 and not whole.surplus_rows else None
        rankings = parts.rankings(identifiers.others)
        by_few = exposure(tally, records, rankings.leader, roles, min_k) if rankings.leader else None
    path = parts.greedy_path(rankings.leader, rankings.knowable) if rankings.leader else ()

    likely = None if for_fix == roles else _counted_in_people(table, for_fix)
    can_be_met = min_k <= (whole.rows if histories is None else histories.rows)
    falls_short = overall.measure.k < min_k
    falls_short_in_people = likely is not None and likely.k < min_k <= likely.people
    gives_away = any(disclosure.rows_given_away for disclosure in overall.disclosures)
    has_identifiers = any(not guess.is_worth_coarsening for guess in identifiers.guesses)
    needs_fixing = falls_short_in_people or falls_short or gives_away or has_identifiers
    fix = parts.fix(for_fix, identifiers, min_k) if can_be_met and needs_fixing else None
    mask = parts.mask(roles, min_k) if can_be_met and falls_short and not roles.people else None

    def name_of(column: int | None) -> str | None:
        return None if column is None else table.columns[column].name

    return Audit(
        label=table.label,
        names=table.names(range(len(table.columns))),
        numbered=numbered,
        left_out=table.names(column for column in range(len(table.columns)) if column not in roles.columns),
        sensitive=table.names(roles.sensitive),
        keep=table.names(roles.keep),
        person=name_of(roles.counting.person),
        person_is_pseudonym=person_is_pseudonym,
        likely_person=likely,
        weights=name_of(roles.counting.weights),
        likely_weights=tuple(filter(speaks_of_weights, table.names(known))) if roles.counting.weights is None else (),
        nulls=table.nulls,
        min_k=min_k,
        overall=overall,
        histories=histories,
        direct=tuple(tally.measure((column,)) for column in identifiers.direct),
        guesses=identifiers.guesses,
        nearest_to_direct=None if identifiers.nearest is None else tally.measure((identifiers.nearest,)),
        indirect=table.names(identifiers.others),
        riskiest=rankings.riskiest,
        dominance=rankings.dominance,
        by_few=by_few,
        path=tuple(map(tally.measure, prefixes(path)[1:])),
        all_columns=tally.measure(rankings.knowable),
        key=None if key is None else _less_table_notes(key, table),
        mask=mask,
        fix=fix,
        cut_short=frozenset(parts.cut_short),
        notes=tuple(dict.fromkeys(notes)),
    )


def _with_likely_person(table: Table, roles: Roles) -> Roles:
    """The roles as they would be if the column that looks like a person's id had been named."""
    if roles.people:
        return roles
    person = likely_person(table, roles.known, barred=(*roles.sensitive, *roles.keep, *roles.counting.columns))
    others = tuple(column for column in roles.known if column != person)
    return replace(roles, known=others, counting=replace(roles.counting, person=person)) if others else roles


def _counted_in_people(table: Table, roles: Roles) -> LikelyPerson:
    with records_of(table, roles.known, Counting(roles.counting.person)) as records:
        [name] = table.names(roles.people)
        return LikelyPerson(name, people=records.frequencies(()).k, k=records.frequencies(roles.known).k)


@contextmanager
def _records(table: Table, roles: Roles) -> Iterator[Records | None]:
    """None where the table's own counts of rows are all that is needed."""
    if roles.columns == roles.known:
        yield None
        return
    with records_of(table, roles.columns, roles.counting) as records:
        yield records


def _number_the_columns(table: Table) -> Note:
    """From here on, every figure and every new note calls a column by its number."""
    table.columns = tuple(replace(each, name=f"column {number}") for number, each in enumerate(table.columns, 1))
    template = (
        "The names of the columns in {file} are a guess and may really be a row's cells, so the page numbers the "
        "columns from the left. If they are names, set {header}."
    )
    return Note("numbered-columns", template, file=table.label, header=Option("header", True))


def _quotes_another_name(note: Note, table: Table) -> bool:
    """Whether a note from the file's reader calls a column by the name that it had there."""
    quoted = [note.facts[fact] for fact in ("name", "names") if fact in note.facts]
    return any(name not in table.names(range(len(table.columns))) for name in quoted)


def _less_table_notes(key: Finding, table: Table) -> Finding:
    """The audit has the table's notes once, for all its columns."""
    repeated = table.notes(tuple(c for c, each in enumerate(table.columns) if each.name in (key.columns or ())))
    return replace(key, notes=tuple(note for note in key.notes if note not in repeated))
