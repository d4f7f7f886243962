"""Say in words what a release did to each column, and what its reader should beware of. No note quotes a value."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from duckqid._base.deadline import out_of_time_note
from duckqid._base.messages import FileName, Message, Note, Option
from duckqid._base.text import counted, listed, percent
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.partitions import Ints
from duckqid._engines.table import Table
from duckqid._privacy.anonymize.count_error import Counts, worst_errors
from duckqid._privacy.anonymize.hierarchies.hierarchy import HIDDEN, UNCHANGED, Hierarchy
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.global_recoding import Outcome
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._results.release import RECODED
from duckqid._results.risk import Risk

HIDDEN_AS_NULL = "hidden as NULL"
#: A common value that is off by more than this gets a note.
_NOTABLE_ERROR = 0.1


def of_columns(table: Table, problem: Problem, recoding: Recoding, counts: Mapping[int, Counts]) -> Iterator[Note]:
    """One for each column to coarsen, and for each other that is changed or in which a value has lost many rows."""
    lattice, plan = problem.lattice, problem.plan
    for index, column in enumerate(plan.known):
        hierarchy, levels = lattice.hierarchies[index], recoding.levels[index][recoding.kept]
        level = int(levels[0])
        if (levels != level).any():
            what = _mixed(hierarchy, np.bincount(levels, lattice.base.rows[recoding.kept]))
        elif plan.is_plain:
            what = _plain(hierarchy, level, _changed_rows(problem, recoding, index) / lattice.rows, counts[column])
        else:
            what = _at_one_level(hierarchy, level, counts[column])
        shown_level = "" if plan.recoding == "local" else hierarchy.numbered_name(level) if level else "0"
        what = _after_replacing(plan, column, what)
        yield Note(RECODED, "{column}: {what}.", column=table.columns[column].name, what=what, level=shown_level)
    for column in plan.unchanged:
        if (what := _after_replacing(plan, column, UNCHANGED + _depleted(counts[column]))) != UNCHANGED:
            yield Note(RECODED, "{column}: {what}.", column=table.columns[column].name, what=what)


def _after_replacing(plan: Plan, column: int, what: str) -> str:
    """A column of pseudonyms, or one that is capped, is never "unchanged"."""
    if column in plan.pseudonyms:
        return "pseudonyms" + what.removeprefix(UNCHANGED)
    if column in plan.top_code:
        rest = what.removeprefix(UNCHANGED) if what.startswith(UNCHANGED) else f"; {what}"
        return f"capped at {plan.top_code[column]:f}{rest}"
    return what


def _at_one_level(hierarchy: Hierarchy, number: int, counts: Counts) -> str:
    level = hierarchy.levels[number]
    if level.meaning == HIDDEN:
        return HIDDEN
    merged = f"; {counted(len(level.label_of), 'value')} became {len(level.labels):,}" if number else ""
    return level.meaning + merged + _depleted(counts)


def _plain(hierarchy: Hierarchy, number: int, changed: float, counts: Counts) -> str:
    meaning = hierarchy.levels[number].meaning
    if meaning == HIDDEN:
        return HIDDEN_AS_NULL
    if not number and not changed:
        return UNCHANGED + _depleted(counts)
    what = f"one plain value for each label ({meaning})" if number else "its own values"
    if counts.nulled:
        what += f"; NULL in the {_rough(counts.nulled)} of the cells whose label has none"
    return f"{what}; {_rough(changed)} of the cells changed" if changed else what


def _depleted(counts: Counts) -> str:
    depleted, values = counts.depleted
    return f"; {depleted:,} of {counted(values, 'value')} lost a third or more of the rows" if depleted else ""


def _changed_rows(problem: Problem, recoding: Recoding, index: int) -> int:
    return int(problem.lattice.base.rows[problem.lattice.are_changed(index, recoding)].sum())


def on_counts(table: Table, problem: Problem, recoding: Recoding, counts: Mapping[int, Counts]) -> Iterator[Note]:
    plan = problem.plan
    if plan.is_plain:
        cells = len(plan.known) * int(problem.lattice.base.rows[recoding.kept].sum())
        changed = sum(_changed_rows(problem, recoding, index) for index in problem.lattice.columns)
        template = (
            "A row's values may be untrue of its person: {share} of the cells in {option.columns} were changed, so "
            "that each group has one value. Use the release for counts and averages, and never to look a person up."
        )
        yield Note("untrue-values", template, share=percent(changed, cells))
    errors = sorted(worst_errors(table, counts).items(), key=lambda each: -each[1])
    if notable := [f"{listed([name])} by {error:.0%}" for name, error in errors if error > _NOTABLE_ERROR]:
        cure = _better_counts(plan, has_left_out=not recoding.kept.all())
        template = "Counts of common values are off: in {errors} at worst. To keep them, {cure}."
        yield Note("count-error", template, errors=", in ".join(notable), cure=cure)


def _better_counts(plan: Plan, *, has_left_out: bool) -> Message:
    if plan.is_plain:
        return Message("name fewer {option.columns}, coarsen some with {option.levels}, or loosen the limits")
    # Where rows are linked, microaggregation would spoil each person's history.
    better = "global" if plan.links else "microaggregation"
    if plan.recoding == better:
        return Message("lower {option.max_suppressed}, or name fewer {option.columns}")
    template = "use {better}" + (", or lower {option.max_suppressed}" if has_left_out else "")
    return Message(template, better=Option("recoding", better))


def _mixed(hierarchy: Hierarchy, rows_by_level: Ints) -> str:
    """As "80% unchanged; 15% bands of 5; 4% other levels; 1% hidden as *", with the commonest level between by name."""
    shares = {hierarchy.levels[level].meaning: 0.0 for level in np.flatnonzero(rows_by_level)}
    for level in np.flatnonzero(rows_by_level):
        shares[hierarchy.levels[level].meaning] += rows_by_level[level] / rows_by_level.sum()
    between = sorted((meaning for meaning in shares if meaning not in (UNCHANGED, HIDDEN)), key=lambda m: -shares[m])
    parts = [(shares[meaning], meaning) for meaning in (UNCHANGED, *between[:1]) if meaning in shares]
    parts += [(sum(shares[meaning] for meaning in between[1:]), "other levels"), (shares.get(HIDDEN, 0), HIDDEN)]
    return "; ".join(f"{_rough(share)} {meaning}" for share, meaning in parts if share)


def _rough(share: float) -> str:
    return "<1%" if share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def cautions(table: Table, problem: Problem, outcome: Outcome, limits: Limits, risk: Risk) -> Iterator[Note]:
    plan, lattice = problem.plan, problem.lattice
    if not outcome.finished:
        yield out_of_time_note("another release may lose less")
    if plan.recoding == "local":
        yield Note(
            "mixed-levels",
            "A column may mix levels, and the rows that stand out got the coarser labels. So a count of one label is "
            "too low: count at the coarsest level that you need, or use {alike}.",
            alike=Option("recoding", "global"),
        )
    if risk.l_diversity == 1 and not limits.concern_sensitive:
        yield Note(
            "one-sensitive-value",
            "In some group every row has the same sensitive value, so the group gives it away; {cure} prevents that.",
            cure=Option("min_l", 2),
        )
    person = listed(table.names(plan.people))
    if lattice.base.person and lattice.base.person.null_code is not None:
        yield Note("rows-of-nobody", "{name} holds NULLs. Such a row adds no person to its group.", name=person)
    if plan.person in plan.carried and risk.people and risk.unique_people is not None:
        template = (
            "{name} is published and links a person's rows, which together single out {unique:,} of {all:,} people."
        )
        yield Note("linked-rows", template, name=person, unique=risk.unique_people, all=risk.people)
    if fixed := [
        column for column, level in plan.levels.items() if level.has_a_number_above_0 and column not in plan.hierarchies
    ]:
        yield Note(
            "automatic-levels",
            "The hierarchy of {names} was made from this table, so a level may mean something else in another. To "
            "recode two tables alike, use {option.save_hierarchies} on one and {option.hierarchies} on the other.",
            names=listed(table.names(fixed)),
        )


def on_links(table: Table, plan: Plan, risk: Risk) -> Iterator[Note]:
    """Only global recoding gives one value the same label in every row."""
    links = [column for column in plan.links if column != plan.person or risk.people != risk.rows]
    if links and plan.recoding != "global":
        effect = (
            "So a person may get several birth dates, their visits may change order, and a reader can tell which "
            "cells were changed"
            if plan.is_plain
            else "So a reader can combine a person's labels into finer ones"
        )
        template = (
            "The limits may not hold for a person: rows that share {names} were recoded separately. {effect}, and may "
            "single someone out from one row's {option.columns}. To publish linked rows, use {alike}."
        )
        names = listed(table.names(links))
        yield Note("linked-rows-apart", template, names=names, effect=effect, alike=Option("recoding", "global"))


def on_carried(names: Sequence[str], sizes: GroupSizes) -> Note:
    """`sizes` has the groups of the judged and the carried columns together."""
    if sizes.unique_rows:
        share = percent(sizes.unique_rows, sizes.rows)
        effect = f"finds {sizes.unique_rows:,} of {counted(sizes.rows, 'row')} ({share}) unique"
    else:
        effect = f"finds no row unique, and k = {sizes.k:,}"
    template = "The limits do not cover what is carried: {names}. Someone who knows that as well {effect}."
    return Note("carried", template, names=listed(names), effect=effect)


def on_header(table: Table) -> Iterator[Note]:
    if table.guessed_names:
        yield Note(
            "header-unjudged",
            "The first line is published as the columns' names, and no limit covers it. If it is a row of data, "
            "use {cure}.",
            cure=Option("header", False),
        )


def saved_hierarchies(folder: Path) -> Note:
    template = "The hierarchies in {folder} list every value of their columns, the rare ones too; do not publish them."
    return Note("hierarchies-saved", template, folder=FileName(folder))
