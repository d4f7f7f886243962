"""Say in words what a release did to each column, and what its reader should beware of. No note quotes a value."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from duckqid._base.deadline import out_of_time_note
from duckqid._base.messages import FileName, Note, Option
from duckqid._base.text import counted, listed, percent
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.partitions import Ints
from duckqid._engines.table import Table
from duckqid._privacy.anonymize.hierarchies.hierarchy import HIDDEN, UNCHANGED, Hierarchy
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.global_recoding import Outcome
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._results.release import RECODED
from duckqid._results.risk import Risk


def of_columns(table: Table, problem: Problem, recoding: Recoding) -> Iterator[Note]:
    lattice, kept = problem.lattice, recoding.kept
    for column, name in enumerate(table.names(problem.plan.known)):
        hierarchy, levels = lattice.hierarchies[column], recoding.levels[column][kept]
        if (levels == levels[0]).all():
            what = _at_one_level(hierarchy, int(levels[0]), lattice.base.values[column][kept])
        else:
            what = _mixed(hierarchy, np.bincount(levels, lattice.base.rows[kept]))
        yield Note(RECODED, "{column}: {what}.", column=name, what=what)


def _at_one_level(hierarchy: Hierarchy, number: int, published_values: Ints) -> str:
    level = hierarchy.levels[number]
    if level.meaning == HIDDEN:
        return HIDDEN
    values, labels = len(level.label_of), len(level.labels)
    published = np.count_nonzero(np.bincount(level.label_of.take(published_values)))
    what = f"{level.meaning}; {counted(values, 'value')} became {labels:,}" if number else level.meaning
    if published < labels:
        lost = f"{labels - published:,}" if number else f"{labels - published:,} of {values:,} values"
        what += f"; {lost} lost with the rows left out"
    return what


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
    if plan.local:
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
    if fixed := [column for column, level in plan.levels.items() if level and column not in plan.hierarchies]:
        yield Note(
            "automatic-levels",
            "The hierarchy of {names} was made from this table, so a level may mean something else in another. To "
            "recode two tables alike, use {option.save_hierarchies} on one and {option.hierarchies} on the other.",
            names=listed(table.names(fixed)),
        )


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
