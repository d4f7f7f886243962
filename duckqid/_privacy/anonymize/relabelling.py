"""What stands in each published cell: a label, a plain value, a pseudonym, or the cell as it was."""

from collections.abc import Sequence

import numpy as np

from duckqid._base.errors import ColumnError, OptionError
from duckqid._base.messages import Message, Option
from duckqid._base.text import listed
from duckqid._engines.duckdb.export import column_types
from duckqid._engines.table import Grouped, Table
from duckqid._kinds.contents import contents_of
from duckqid._privacy.anonymize.hierarchies.hierarchy import Text
from duckqid._privacy.anonymize.microaggregation.microaggregate import are_common
from duckqid._privacy.anonymize.microaggregation.plain_values import PublishedColumn, plain_values
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.pseudonyms import pseudonyms_of
from duckqid._privacy.anonymize.recoded import Labels, Recoded, Relabelled
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits

#: Different values of these types can have the same text, so text cannot be cast back to them.
_LOST_IN_TEXT = ("union", "variant", "geometry")


def require_types_that_can_be_kept(table: Table, plan: Plan) -> None:
    lost = table.names(column for column in plan.known if table.columns[column].type in _LOST_IN_TEXT)
    if lost and plan.is_plain:
        raise ColumnError(f"microaggregation cannot keep the type of {listed(lost)}; cast it to text first")


def recoded_rows(table: Table, grouped: Grouped, problem: Problem, recoding: Recoding, limits: Limits) -> Recoded:
    plan = problem.plan
    judged = relabelled(table, problem, recoding, limits)
    pseudonyms = [pseudonyms_of(table, grouped, plan, column) for column in plan.pseudonyms]
    # An ENUM's type lists all its values, and would publish those of the rows that are left out.
    replaced = {*judged.labels, *plan.pseudonyms}
    casts = {c: f"c{c}::VARCHAR" for c in plan.published if table.columns[c].type == "enum" and c not in replaced}
    if limits.max_t is not None:
        casts |= problem.number_casts
    return Recoded.of(
        grouped,
        [judged, *pseudonyms],
        names=dict(zip(plan.published, table.names(plan.published), strict=True)),
        casts=casts,
        person=plan.counted_by,
        nulls=table.nulls,
    )


def relabelled(table: Table, problem: Problem, recoding: Recoding, limits: Limits) -> Relabelled:
    """The labels of the judged groups. A column in which no cell changes gets none, and so keeps its type."""
    plan, lattice, grouped = problem.plan, problem.lattice, problem.judged.coarse
    is_published = recoding.kept.take(problem.base_of)
    base_groups = problem.base_of[is_published]
    types = column_types(grouped.session, f"FROM {grouped.name}") if plan.is_plain else {}
    labels = {}
    for index, column in enumerate(plan.known):
        levels, values = recoding.levels[index].take(base_groups), recoding.values[index].take(base_groups)
        if not levels.any() and not lattice.are_changed(index, recoding).any():
            continue
        hierarchy = lattice.hierarchies[index]
        if plan.is_plain:
            level = int(levels[0])
            type_ = "VARCHAR" if table.columns[column].type == "enum" else types[f"c{column}"]
            published = PublishedColumn(grouped.session, type_, table.declared(column))
            texts = _plain_texts(table, problem, index, level, limits, published)
            labels[column] = Labels(texts, hierarchy.levels[level].label_of.take(values), type_)
            _require_no_distinct_nulls(table, column, labels[column])
        else:
            labels[column] = Labels(*hierarchy.labels_at(levels, values))
    return Relabelled(problem.judged, problem.ids[is_published], labels)


def _plain_texts(
    table: Table, problem: Problem, index: int, level: int, limits: Limits, published: PublishedColumn
) -> Sequence[Text]:
    lattice, column = problem.lattice, problem.plan.known[index]
    hierarchy, name = lattice.hierarchies[index], table.columns[column].name
    values = hierarchy.levels[0].labels
    if level == 0:
        return values
    rows = np.bincount(lattice.base.values[index], lattice.base.rows)
    told = problem.plan.kind(column)
    contents = hierarchy.contents or contents_of(name, values, rows, published.declared, told)
    common_rows = np.where(are_common(lattice, index, 0, limits), rows, 0)
    return plain_values(hierarchy, level, contents, common_rows, published)


def _require_no_distinct_nulls(table: Table, column: int, labels: Labels) -> None:
    if table.nulls == "distinct" and labels.are_null.take(labels.codes).any():
        template = (
            "cells of {name} would be published as NULL, as their label has no plain value, and under {distinct} "
            "their rows would then be unique; use {equal}, or take it out of {option.columns}"
        )
        options = {nulls: Option("nulls", nulls) for nulls in ("distinct", "equal")}
        raise OptionError(Message(template, name=listed(table.names([column])), **options))
