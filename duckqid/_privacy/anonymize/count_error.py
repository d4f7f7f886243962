"""How far the counts of a release are from the input's, value by value.

Loss says how coarse the labels are. It does not say that the rows left out were a third of those who died.

>>> Counts(held=np.array([900, 100, 7]), published=np.array([891, 63, 0])).worst_error
0.37
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from duckqid._codes.partitions import Ints
from duckqid._engines.table import Grouped, Table
from duckqid._privacy.anonymize.hierarchies.hierarchy import Text
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.recoded import Labels
from duckqid._privacy.anonymize.search.base_groups import Flags
from duckqid._privacy.anonymize.search.lattice import Lattice, Recoding

#: A value is common if so many rows of the input hold it. The counts of rarer ones are too small to compare.
COMMON_ROWS = 100


@dataclass(frozen=True, eq=False)
class Counts:
    """For each value of a column, or for each band of values that fared alike: its rows before and after."""

    held: Ints
    published: Ints
    #: How many values each entry stands for, if not one.
    values: Ints | None = None
    #: The share of the published rows that are NULL only because their label has no plain value.
    nulled: float = 0

    @property
    def worst_error(self) -> float | None:
        """Of a common value, if there is one."""
        is_common = self.held >= COMMON_ROWS
        errors = np.abs(self.published - self.held)[is_common] / self.held[is_common]
        return float(errors.max()) if len(errors) else None

    @property
    def depleted(self) -> tuple[int, int]:
        """How many values lost a third of their rows or more, and how many there were."""
        values = np.ones(len(self.held), np.int64) if self.values is None else self.values
        return int(values[3 * self.published <= 2 * self.held].sum()), int(values.sum())


def counts_by_column(
    grouped: Grouped, problem: Problem, recoding: Recoding, labels: Mapping[int, Labels] | None = None
) -> dict[int, Counts]:
    """For every published column, in the table's order. `labels` has the plain values, once they are chosen."""
    plan, left_out = problem.plan, problem.ids[~recoding.kept.take(problem.base_of)]
    counts = {column: _of_coarsened(problem.lattice, recoding, index) for index, column in enumerate(plan.known)}
    if labels and plan.is_plain:
        for index, column in enumerate(plan.known):
            if column in labels:
                level = problem.lattice.hierarchies[index].levels[recoding.levels[index][0]]
                counts[column] = _with_nulled(counts[column], level.labels, labels[column].are_null)
    lost = f"{grouped.name} {problem.judged.join(left_out, {})}"
    counts |= {column: _of_unchanged(grouped, lost, column) for column in plan.unchanged_in_groups}
    return dict(sorted(counts.items()))


def worst_errors(table: Table, counts: Mapping[int, Counts]) -> dict[str, float]:
    errors = zip(table.names(counts), (each.worst_error for each in counts.values()), strict=True)
    return {name: error for name, error in errors if error is not None}


def _of_coarsened(lattice: Lattice, recoding: Recoding, column: int) -> Counts:
    """Its values are the labels of the finest level that it may have, or of the one level that all its rows have.

    A row counts for a value only if it is published as that very text, which is how an analyst will count.
    """
    hierarchy, levels, kept = lattice.hierarchies[column], recoding.levels[column], recoding.kept
    is_at_one_level = levels[kept].min() == levels[kept].max()
    finest = hierarchy.levels[int(levels[kept][0]) if is_at_one_level else lattice.bottom[column]]
    held = np.bincount(finest.label_of.take(lattice.base.values[column]), lattice.base.rows, len(finest.labels))
    texts, codes = hierarchy.labels_at(levels[kept], recoding.values[column][kept])
    rows = np.bincount(codes, lattice.base.rows[kept])
    published: dict[Text, float] = {}
    for code in np.flatnonzero(rows).tolist():
        published[texts[code]] = published.get(texts[code], 0) + rows[code]
    return Counts(held, np.array([published.get(label, 0) for label in finest.labels]))


def _with_nulled(counts: Counts, labels: Sequence[Text], are_null: Flags) -> Counts:
    """A label that is published as NULL swells the count of the column's own NULLs."""
    is_own_null = np.array([label is None for label in labels])
    nulled = counts.published[are_null & ~is_own_null].sum()
    return Counts(counts.held, counts.published + nulled * is_own_null, nulled=nulled / counts.published.sum())


def _of_unchanged(grouped: Grouped, lost: str, column: int) -> Counts:
    """`lost` is SQL for those of the groups that are not published. The values stay in the engine."""
    bands = grouped.session.rows(f"""
        SELECT held, held - lost, count(*) FROM (
            SELECT sum(held) AS held, sum(lost) AS lost FROM (
                SELECT c{column}, f AS held, 0 AS lost FROM {grouped.name} UNION ALL SELECT c{column}, 0, f FROM {lost})
            GROUP BY c{column})
        GROUP BY held, lost""")
    return Counts(*np.array(bands, np.int64).T)
