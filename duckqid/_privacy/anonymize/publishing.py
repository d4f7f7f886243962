"""The two steps of `anonymize` that touch every row: group them for the search, and publish them as it has chosen.

Here DuckDB does both, from one reading of the source. `executors` has the same steps for a large table on Spark.
"""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from duckqid._base.messages import Notes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet, Grouped, Table
from duckqid._privacy.anonymize import pseudonyms
from duckqid._privacy.anonymize.count_error import Counts, counts_by_column
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.recoded import Recoded
from duckqid._privacy.anonymize.recount import recounted
from duckqid._privacy.anonymize.relabelling import recoded_rows
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.anonymize.top_coding import TopCoded, top_coded
from duckqid._privacy.risk.likely_person import on_forgotten_person
from duckqid._privacy.risk.records import Records
from duckqid._results.packed_rows import PackedRows
from duckqid._results.risk import Risk


class Published(NamedTuple):
    #: The rows of the release. It can be read only until the drafts take their names.
    table: Table
    risk: Risk
    counts: Mapping[int, Counts]
    on_likely_person: Notes
    notes: Notes
    #: The rows again, if they went to no file.
    packed: PackedRows | None = None


class Publisher(Protocol):
    #: Once the table is grouped, it says which columns are not in the groups.
    plan: Plan

    def grouped(self) -> AbstractContextManager[TopCoded]:
        """The groups to search on, with their values capped."""

    def publish(self, grouped: Grouped, problem: Problem, recoding: Recoding, drafts: ExitStack) -> Published:
        """Recode the rows and count them again. The output takes its name when `drafts` closes without an error."""


@dataclass
class DuckDBPublisher:
    table: Table
    plan: Plan
    limits: Limits
    output: Path | None

    @contextmanager
    def grouped(self) -> Iterator[TopCoded]:
        with self.table.grouped(self.plan.grouped) as uncapped:
            pseudonyms.require_plain_values(self.table, self.plan, partial(_holds_somewhere, uncapped))
            pseudonyms.require_no_collation(self.table, uncapped, self.plan)
            yield top_coded(self.table, uncapped, self.plan)

    def publish(self, grouped: Grouped, problem: Problem, recoding: Recoding, drafts: ExitStack) -> Published:
        table, plan, output = self.table, self.plan, self.output
        recoded = recoded_rows(table, grouped, problem, recoding, self.limits)
        counts = counts_by_column(grouped, problem, recoding, recoded.labels)
        rows = (
            recoded.table() if output is None else drafts.enter_context(recoded.drafted(output, problem.inputs(table)))
        )
        suppressed = problem.lattice.base.rows_outside(recoding.kept)
        risk = recounted(rows, grouped, plan, self.limits, suppressed=suppressed, with_person=recoded.with_person)

        known = tuple(map(plan.published.index, plan.known))
        warning = self._on_likely_person(recoded, known, risk)
        notes = pseudonyms.on_pseudonyms(
            table, plan, partial(_histories, recoded, known), partial(_holds_somewhere, grouped)
        )
        return Published(rows, risk, counts, warning, tuple(notes), recoded.packed() if output is None else None)

    def _on_likely_person(self, recoded: Recoded, known: ColumnSet, risk: Risk) -> Notes:
        if self.plan.likely_person is None or recoded.with_person is None:
            return ()
        people = Records.of(self.table, recoded.with_person, len(self.plan.published), None).frequencies(known)
        return on_forgotten_person(self.table.columns[self.plan.likely_person].name, people.groups_by_size, risk)


def _histories(recoded: Recoded, known: ColumnSet, person: int) -> GroupSizes:
    published = Grouped(recoded.session, recoded.name, untyped=False)
    return Records.of(recoded.table(), published, person, None).histories(known)


def _holds_somewhere(grouped: Grouped, condition: str) -> bool:
    return bool(grouped.session.rows(f"SELECT 1 FROM {grouped.name} WHERE {condition} LIMIT 1"))
