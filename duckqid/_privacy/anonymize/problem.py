"""From a table's groups to what the search works on. One problem serves any number of searches, at any k."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.messages import Notes
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.table import Grouped, Table, union_of
from duckqid._kinds.contents import contents_of
from duckqid._privacy.anonymize.fetching import Fetched, fetch, in_natural_order, texts_of, with_few_values
from duckqid._privacy.anonymize.guesses import notes_on_kinds
from duckqid._privacy.anonymize.hierarchies.automatic import automatic_hierarchy
from duckqid._privacy.anonymize.hierarchies.given.building import given_hierarchy
from duckqid._privacy.anonymize.hierarchies.given.covering import contents_of_values
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy, Text
from duckqid._privacy.anonymize.hierarchies.level_ranges import LevelRange
from duckqid._privacy.anonymize.hierarchies.open_top import Cap, with_open_top
from duckqid._privacy.anonymize.microaggregation.balancing import Unchanged
from duckqid._privacy.anonymize.microaggregation.microaggregate import MOST_BUCKETS, microaggregate
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.regrouping import Regrouped
from duckqid._privacy.anonymize.search.base_groups import BaseGroups
from duckqid._privacy.anonymize.search.global_recoding import Outcome, recode_globally
from duckqid._privacy.anonymize.search.lattice import Lattice
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.anonymize.search.local_recoding import recode_locally
from duckqid._privacy.anonymize.sensitive import Sensitive
from duckqid._sources.files.text.spellings import spelling_notes


@dataclass(frozen=True, eq=False)
class Problem:
    plan: Plan
    lattice: Lattice
    #: The groups of the columns that the search looks at; and for each, its id and its base group.
    judged: Regrouped
    ids: Ints
    base_of: Ints
    #: SQL that makes numbers of each sensitive column of text that is judged as numbers.
    number_casts: Mapping[int, str]
    #: For microaggregation, the sensitive and carried categories.
    tabulated: Sequence[Unchanged]
    notes: Notes

    @classmethod
    def of(
        cls,
        table: Table,
        grouped: Grouped,
        plan: Plan,
        *,
        judge_sensitive: bool = False,
        as_csv: bool = False,
        caps: Mapping[int, Cap] | None = None,
    ) -> Self | None:
        """None for a table without rows. Limits on l or t need `judge_sensitive`, which makes more base groups."""
        sensitive = plan.sensitive if judge_sensitive else ()
        tabulated = with_few_values(grouped, plan.unchanged_in_groups, MOST_BUCKETS) if plan.is_plain else ()
        judged = Regrouped.of(grouped, union_of([plan.known, sensitive, plan.people]))
        fetched = fetch(table, judged.coarse, judged.columns)
        if not len(fetched.ids):
            return None
        for column in (*sensitive, *plan.people) if plan.is_plain else ():  # their order decides how a group is halved
            fetched.columns[column] = in_natural_order(fetched.columns[column])
        progress.say("Making the hierarchies")
        coarsened = (_to_coarsen(table, fetched, plan, column, (caps or {}).get(column)) for column in plan.known)
        values, hierarchies = zip(*coarsened, strict=True)
        measured = {c: Sensitive.of(table, c, fetched.columns[c], plan.kinds.get(c), as_csv=as_csv) for c in sensitive}
        groups = BaseGroups(
            values,
            fetched.rows.astype(np.float64),
            sensitive=[coding for each in measured.values() for coding in each.codings],
            are_ranks=[each.are_ranks for each in measured.values() for _ in each.codings],
            person=None if plan.person is None else fetched.columns[plan.person],
        )
        spans = [len(hierarchy.levels[0].labels) for hierarchy in hierarchies]
        base, base_of = groups.merged(sorted(zip(values, spans, strict=True), key=lambda column: -column[1]))

        importance = [plan.importance.get(column, 1) for column in plan.known]
        allowed = [
            plan.levels.get(column, LevelRange()).within(hierarchy, table.columns[column].name)
            for column, hierarchy in zip(plan.known, hierarchies, strict=True)
        ]
        spelled = (*plan.known, *sensitive) if grouped.untyped else ()
        on_spelling = (n for c in spelled for n in spelling_notes(table.columns[c].name, texts_of(fetched.columns[c])))
        return cls(
            plan,
            Lattice(base, hierarchies, importance, allowed, table.nulls),
            judged,
            fetched.ids,
            base_of,
            {column: each.cast for column, each in measured.items() if each.cast},
            [_tabulated(table, judged, fetched.ids, base_of, column) for column in tabulated],
            (*notes_on_kinds(table.names(plan.known), hierarchies), *on_spelling),
        )

    @property
    def on_given_hierarchies(self) -> Notes:
        return (*self.plan.on_unused, *(note for hierarchy in self.lattice.hierarchies for note in hierarchy.notes))

    def inputs(self, table: Table) -> list[Path]:
        """The files that no output may replace."""
        given = (path for hierarchy in self.lattice.hierarchies for path in hierarchy.paths)
        return [*table.paths, *given, *self.plan.secret.paths]

    def solve(self, limits: Limits, deadline: Deadline) -> Outcome:
        """It writes nothing. `lattice.loss` tells what the outcome's recoding loses."""
        if self.plan.is_plain:
            return microaggregate(self.lattice, self.tabulated, limits, deadline)
        return (recode_locally if self.plan.recoding == "local" else recode_globally)(self.lattice, limits, deadline)


def _tabulated(table: Table, judged: Regrouped, ids: Ints, base_of: Ints, column: int) -> Unchanged:
    """The rows of each base group that have each value of the column."""
    joined = f"{judged.fine.name} {judged.join(ids, {'base': arrow_integers(base_of)})}"
    counts = f"(SELECT base AS rowid, c{column}, sum(f)::BIGINT AS f FROM {joined} GROUP BY base, c{column})"
    fetched = fetch(table, replace(judged.fine, name=counts), (column,))
    return Unchanged.of(fetched.columns[column], fetched.ids, fetched.rows)


def _to_coarsen(table: Table, fetched: Fetched, plan: Plan, column: int, cap: Cap | None) -> tuple[Ints, Hierarchy]:
    """Each group's value and the column's hierarchy. Values are numbered in order, whatever order the engine gave."""
    name, ordered = table.columns[column].name, in_natural_order(fetched.columns[column])
    values: list[Text] = texts_of(ordered).to_pylist()
    codes = ordered.codes
    if column in plan.hierarchies:
        read = contents_of_values(name, table.declared(column), plan.kind(column))
        hierarchy = given_hierarchy(name, values, plan.hierarchies[column], read, plan.hierarchy_folder)
    else:
        rows = np.bincount(codes, fetched.rows)
        contents = contents_of(name, values, rows, table.declared(column), plan.kind(column))
        hierarchy = automatic_hierarchy(values, rows, contents, plan.levels.get(column, LevelRange()).names)
    return codes, with_open_top(hierarchy, cap, among_labels=plan.recoding == "local") if cap else hierarchy
