"""The risk of re-identification through one set of columns."""

from duckqid._base.messages import Note
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.risk import Risk
from duckqid._search.figures import as_written, measure_of, without_each


def risk(table: Table, columns: ColumnSet, sensitive: ColumnSet, threshold: float) -> Risk:
    table.expect((*columns, *sensitive))
    sizes, *without = table.group_sizes([columns, *without_each(columns)])
    names, notes = table.names(columns), table.notes((*columns, *sensitive))
    diversities = [table.diversity(columns, column) for column in sensitive] if sizes.rows else []
    for name in table.names(table.with_nulls(sensitive)):
        template = "{name} holds NULLs. They count as one sensitive value, which comes last among numbers."
        notes += (Note("sensitive-nulls", template, name=name),)
    return Risk(
        **{**vars(measure_of(names, sizes)), "notes": notes},
        highest_risk=1 / sizes.k if sizes.rows else 0.0,
        average_risk=sizes.groups / sizes.rows if sizes.rows else 0.0,
        rows_at_risk=sum(f * groups for f, groups in sizes.counts.items() if f * as_written(threshold) < 1),
        group_sizes=dict(sizes.counts),
        contributions={name: sizes.unique_rows - rest.unique_rows for name, rest in zip(names, without, strict=True)},
        l_diversity=min((diverse for diverse, _ in diversities), default=None),
        t_closeness=max((distance for _, distance in diversities), default=None),
        threshold=threshold,
    )
