"""Publish a table that is too large for Spark's driver: the executors recode and write it.

The driver gets only the groups of the judged columns, and sends back each one's labels. So the source is read again
for the draft, and may have changed since the search. The recount is on the draft, and so holds whatever happened.
"""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from duckqid._base.errors import OutputError
from duckqid._base.messages import Note, Notes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.queries import any_null, listed
from duckqid._engines.spark import editing, jobs
from duckqid._engines.spark.dialect import TABLE, in_spark
from duckqid._engines.spark.editing import LISTED
from duckqid._engines.spark.spark_table import SparkTable
from duckqid._engines.table import ColumnSet, Grouped, Table, union_of
from duckqid._privacy.anonymize import pseudonyms
from duckqid._privacy.anonymize.count_error import Counts, counts_by_column
from duckqid._privacy.anonymize.hierarchies.open_top import Cap
from duckqid._privacy.anonymize.microaggregation.microaggregate import MOST_BUCKETS
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.publishing import Published
from duckqid._privacy.anonymize.recoded import Relabelled
from duckqid._privacy.anonymize.recount import recounted
from duckqid._privacy.anonymize.relabelling import relabelled
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.anonymize.secret import PSEUDONYM_DIGITS
from duckqid._privacy.anonymize.top_coding import TopCoded, top_coded
from duckqid._privacy.risk.likely_person import on_forgotten_person
from duckqid._results.risk import Risk

_ON_FOLDER = Note("folder", "Spark's executors wrote the release, so it is a folder of part files.")


class ExecutorPublisher:
    def __init__(self, table: Table, plan: Plan, limits: Limits, output: Path) -> None:
        assert isinstance(table, SparkTable)
        self._table, self._limits, self._output = table, limits, output
        #: The source, and once it is grouped, with its columns capped.
        self._frame = table.frame_of(plan.grouped)
        self.plan = plan

    @contextmanager
    def grouped(self) -> Iterator[TopCoded]:
        plan = self.plan
        pseudonyms.require_plain_values(self._table, plan, self._holds_somewhere)
        caps, notes = dict[int, Cap](), list[Note]()
        for column in plan.top_code:
            capped = self._cap_text(column) if self._table.columns[column].type == "varchar" else self._cap(column)
            caps.update(capped.caps)
            notes += capped.notes
        sensitive = plan.sensitive if self._limits.concern_sensitive else ()
        judged = union_of([plan.known, sensitive, plan.people, self._with_few_values() if plan.is_plain else ()])
        self.plan = replace(plan, ungrouped=tuple(column for column in plan.unchanged if column not in judged))
        with self._table.derived(self._frame).grouped(judged) as grouped:
            yield TopCoded(grouped, caps, notes)

    def publish(self, grouped: Grouped, problem: Problem, recoding: Recoding, drafts: ExitStack) -> Published:
        table, plan = self._table, self.plan
        labelled = relabelled(table, problem, recoding, self._limits)
        joined, rows = self._recoded(labelled, problem.number_casts if self._limits.max_t is not None else {})
        counts = counts_by_column(grouped, problem, recoding, labelled.labels)
        counts |= {column: _counts(joined, column) for column in plan.ungrouped}

        known, with_person = tuple(map(plan.published.index, plan.known)), None
        if plan.person is not None:  # the draft does not say whose a row is, so both come from one reading
            rows = jobs.run(rows.sparkSession, "-- checkpoint the release", rows.localCheckpoint)
            with_person = drafts.enter_context(table.derived(rows).grouped((*known, len(plan.published))))
        suppressed = problem.lattice.base.rows_outside(recoding.kept)

        def recount(draft: Table) -> Risk:
            try:
                return recounted(draft, grouped, plan, self._limits, suppressed=suppressed, with_person=with_person)
            except OutputError as error:
                raise OutputError(f"{error}; or, if the source changed while it was read, checkpoint it") from None

        draft, risk = drafts.enter_context(table.drafted(rows, table.names(plan.published), self._output, recount))
        histories = partial(_histories, rows, known, table.nulls)
        notes = (*pseudonyms.on_pseudonyms(table, plan, histories, self._holds_somewhere), _ON_FOLDER)
        return Published(draft, risk, dict(sorted(counts.items())), self._on_likely_person(rows, known, risk), notes)

    def _recoded(self, labelled: Relabelled, casts: Mapping[int, str]) -> tuple[Any, Any]:
        """The source joined to its labels; and the rows to publish, with whose they are in one more column."""
        plan, groups = self.plan, labelled.groups
        cells = {c: f"label{c}::VARCHAR::{labels.type}" for c, labels in labelled.labels.items()} | dict(casts)
        selected = [*(f"c{c} AS k{c}" for c in groups.columns), *(f"{cell} AS new{c}" for c, cell in cells.items())]
        lookup = f"SELECT DISTINCT {', '.join(selected)} FROM {groups.fine.name} {labelled.join()}"
        joined = editing.looked_up(self._frame, groups.columns, groups.fine.session, lookup)
        with jobs.worded():
            person = () if plan.counted_by is None else (f"c{plan.counted_by}",)
            published = [*(f"new{c}" if c in cells else f"c{c}" for c in plan.published), *person]
            rows = joined.where(LISTED).selectExpr(*(f"{cell} AS c{index}" for index, cell in enumerate(published)))
        if ids := tuple(map(plan.published.index, plan.pseudonyms)):
            rows = editing.with_pseudonyms(rows, ids, plan.secret.padded_keys(), PSEUDONYM_DIGITS)
        return joined, rows

    def _cap(self, column: int) -> TopCoded:
        """Numbers may be too many for the driver. It gets the largest, which stands for all those above the limit."""
        cell, limit = f"c{column}", editing.number(self._frame, column, self.plan.top_code[column])
        largest = f"SELECT max({cell}) AS {cell}, count_if({cell} > {limit}) AS f FROM {{table}} WHERE !isnan({cell})"
        session = self._table.local
        stored = session.copy(f"FROM {session.register(jobs.query(largest, self._frame))}")
        capped = self._top_coded(Grouped(session, stored, untyped=False), column)
        if capped.caps:
            capping = f"CASE WHEN {cell} > {limit} AND !isnan({cell}) THEN {limit} ELSE {cell} END"
            self._frame = editing.replaced(self._frame, {column: capping})
        return capped

    def _cap_text(self, column: int) -> TopCoded:
        """Only the driver can tell what number a text stands for, so it gets all the column's values."""
        cell, key = f"c{column}", f"k{column}"
        with self._table.grouped((column,)) as values:
            keyed = values.session.copy(f"SELECT *, {cell} AS {key} FROM {values.name}")
            capped = self._top_coded(replace(values, name=keyed), column)
            lookup = f"SELECT {key}, {cell} AS qid__cap FROM {capped.grouped.name} WHERE {cell} <> {key}"
            joined = editing.looked_up(self._frame, (column,), values.session, lookup)
        self._frame = editing.replaced(joined, {column: f"coalesce(qid__cap, {cell})"}).drop("qid__cap", LISTED)
        return capped

    def _top_coded(self, values: Grouped, column: int) -> TopCoded:
        return top_coded(self._table, values, replace(self.plan, top_code={column: self.plan.top_code[column]}))

    def _with_few_values(self) -> ColumnSet:
        """Microaggregation keeps the counts of such columns' values, so it must see them."""
        counts = ", ".join(f"count(DISTINCT c{column}) AS n{column}" for column in self.plan.unchanged)
        [found] = jobs.rows(f"SELECT {counts} FROM {{table}}", self._frame) if counts else [()]
        return tuple(c for c, values in zip(self.plan.unchanged, found, strict=True) if values <= MOST_BUCKETS)

    def _holds_somewhere(self, condition: str) -> bool:
        return bool(jobs.rows(in_spark(f"SELECT 1 FROM {TABLE} WHERE {condition} LIMIT 1"), self._frame))

    def _on_likely_person(self, rows: Any, known: ColumnSet, risk: Risk) -> Notes:
        if self.plan.likely_person is None:
            return ()
        people = f"greatest(count(DISTINCT c{len(self.plan.published)}), 1)"
        sizes = _sizes(f"SELECT {people} AS size FROM {{table}} GROUP BY {listed(known)}", rows)
        return on_forgotten_person(self._table.columns[self.plan.likely_person].name, sizes, risk)


def _counts(joined: Any, column: int) -> Counts:
    by_value = f"SELECT count(*) AS held, count({LISTED}) AS published FROM {{table}} GROUP BY c{column}"
    bands = jobs.rows(f"SELECT held, published, count(*) FROM ({by_value}) GROUP BY held, published", joined)
    return Counts(*np.array(bands, np.int64).reshape(-1, 3).T)


def _histories(rows: Any, known: ColumnSet, nulls: str, person: int) -> GroupSizes:
    """As `Records.histories`. Someone with a NULL that matches nothing shares their history with nobody."""
    apart = f"CASE WHEN {any_null(known)} THEN c{person} END" if nulls == "distinct" else "0"
    visits = f"""
        SELECT c{person} AS person, struct({listed(known)}, {apart} AS apart, count(*) AS n) AS visit FROM {{table}}
        WHERE c{person} IS NOT NULL GROUP BY {listed(known)}, c{person}"""
    histories = f"SELECT sort_array(collect_list(visit)) AS history FROM ({visits}) GROUP BY person"
    return GroupSizes(_sizes(f"SELECT count(*) AS size FROM ({histories}) GROUP BY history", rows))


def _sizes(groups: str, frame: Any) -> dict[int, int]:
    """How many of the groups have each `size`."""
    return dict(sorted(jobs.rows(f"SELECT size, count(*) FROM ({groups}) GROUP BY size", frame)))
