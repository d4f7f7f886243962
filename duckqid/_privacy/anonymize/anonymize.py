"""Make a release: group the table once, search on the groups, publish, and count what was published."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.errors import OutputError
from duckqid._base.messages import Message, Notes
from duckqid._base.output import replacing
from duckqid._engines.table import Table
from duckqid._privacy.anonymize import account, pseudonyms, top_coding, unmet
from duckqid._privacy.anonymize.count_error import worst_errors
from duckqid._privacy.anonymize.hierarchies.given import saving
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.publishing import DuckDBPublisher, Publisher
from duckqid._privacy.anonymize.relabelling import require_types_that_can_be_kept
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.risk.likely_person import likely_person
from duckqid._results.release import Release


def anonymize(table: Table, plan: Plan, limits: Limits, deadline: Deadline, output: Path | None) -> Release:
    require_types_that_can_be_kept(table, plan)
    top_coding.require_numbers(table, plan)
    pseudonyms.require_types_with_a_text(table, plan)
    if plan.person is None:
        plan = replace(plan, likely_person=likely_person(table, plan.known, barred=(*plan.known, *plan.sensitive)))
    progress.say(f"Grouping {table.label}")
    publisher = _publisher(table, plan, limits, output)
    with publisher.grouped() as (grouped, caps, on_caps):
        plan = publisher.plan
        as_csv = output is not None and output.suffix.lower() == ".csv"
        problem = Problem.of(table, grouped, plan, judge_sensitive=limits.concern_sensitive, as_csv=as_csv, caps=caps)
        if problem is None:
            return _no_release((unmet.NO_ROWS, *table.notes(())))
        read_notes = (*table.notes(()), *problem.notes, *problem.on_given_hierarchies)
        outcome = problem.solve(limits, deadline)
        if (recoding := outcome.recoding) is None:
            return _no_release((unmet.why(problem, limits, finished=outcome.finished), *read_notes))

        with ExitStack() as drafts:  # no file takes its name until all are drafted and the rows are counted
            published = publisher.publish(grouped, problem, recoding, drafts)
            carry_notes = _on_carried(published.table, plan)
            if plan.hierarchy_folder is not None:
                _draft_hierarchies(table, problem, plan.hierarchy_folder, output, drafts)

        lattice, risk, counts = problem.lattice, published.risk, published.counts
        names, loss = table.names(plan.known), lattice.loss(recoding)
        notes = (
            *published.on_likely_person,
            *account.on_links(table, plan, risk),
            *account.of_columns(table, problem, recoding, counts),
            *account.on_counts(table, problem, recoding, counts),
            *account.cautions(table, problem, outcome, limits, risk),
            *on_caps,
            *published.notes,
            *carry_notes,
            *account.on_header(table),
            *(() if plan.hierarchy_folder is None else (account.saved_hierarchies(plan.hierarchy_folder),)),
            *read_notes,
        )
        return Release(
            columns=table.names(plan.published),
            dropped=table.names(column for column in range(len(table.columns)) if column not in plan.published),
            levels=None
            if plan.recoding == "local"
            else dict(zip(names, _levels_to_pass_on(problem, recoding), strict=True)),
            loss=loss,
            loss_by_column=dict(zip(names, lattice.loss_by_column(recoding).tolist(), strict=True)),
            suppressed_rows=lattice.base.rows_outside(recoding.kept),
            optimal=loss == 0 or (outcome.finished and plan.recoding == "global"),
            risk=risk,
            notes=notes,
            count_error=worst_errors(table, counts),
            _rows=published.packed,
        )


def _publisher(table: Table, plan: Plan, limits: Limits, output: Path | None) -> Publisher:
    if output is None or not table.needs_executors(plan.grouped, output):
        return DuckDBPublisher(table, plan, limits, output)
    from duckqid._privacy.anonymize.executors import ExecutorPublisher  # which loads sqlglot

    return ExecutorPublisher(table, plan, limits, output)


def _levels_to_pass_on(problem: Problem, recoding: Recoding) -> Iterator[int | str]:
    """A level goes by its name if its number holds only in this call. Saved hierarchies keep every number."""
    for hierarchy, levels in zip(problem.lattice.hierarchies, recoding.levels, strict=True):
        number = int(levels[0])
        is_renumbered = any(level.is_extra for level in hierarchy.levels[: number + 1])
        name = hierarchy.levels[number].name
        yield name if name and is_renumbered and problem.plan.hierarchy_folder is None else number


def _no_release(notes: Notes) -> Release:
    return Release(None, (), None, None, {}, None, False, None, notes)


def _on_carried(published: Table, plan: Plan) -> Notes:
    if not (as_they_are := [column for column in plan.carried if column not in plan.pseudonyms]):
        return ()
    known, carried = (tuple(map(plan.published.index, columns)) for columns in (plan.known, as_they_are))
    [sizes] = published.group_sizes([(*known, *carried)])
    return (account.on_carried(published.names(carried), sizes),)


def _draft_hierarchies(table: Table, problem: Problem, folder: Path, output: Path | None, drafts: ExitStack) -> None:
    hierarchies, inputs = problem.lattice.hierarchies, problem.inputs(table)
    paths = [folder.expanduser() / saving.file_name(name) for name in table.names(problem.plan.known)]
    if output is not None and os.path.realpath(output.expanduser()) in map(os.path.realpath, paths):
        raise OutputError(
            Message("{option.output} is a file that {option.save_hierarchies} writes; choose another name")
        )
    saving.make_folder(folder)
    for hierarchy, path in zip(hierarchies, paths, strict=True):
        is_its_own_file = path.exists() and any(os.path.exists(own) and path.samefile(own) for own in hierarchy.paths)
        if not is_its_own_file:
            drafts.enter_context(replacing(path, inputs)).write_bytes(saving.file_contents(hierarchy.lines()))
