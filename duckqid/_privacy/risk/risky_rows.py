"""Which rows are at risk, and why."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.messages import FileName, Note, Notes
from duckqid._base.text import counted, listed
from duckqid._codes.partitions import Ints
from duckqid._engines.table import ColumnSet, Table
from duckqid._privacy.risk import suda
from duckqid._privacy.risk.counting import WILDCARD_BYTES, Counting, notes_on, require_usable_weights, with_wildcards
from duckqid._privacy.risk.frequencies import Frequencies
from duckqid._privacy.risk.records import Records
from duckqid._privacy.risk.rows_of_groups import RowsOfGroups
from duckqid._results.result import Names
from duckqid._results.risky_rows import MORE_ROWS, RiskyRow, RiskyRows
from duckqid._search.figures import as_written


def risky_rows(
    table: Table,
    columns: ColumnSet,
    counting: Counting,
    *,
    threshold: float,
    max_size: int | None,
    max_results: int | None,
    output: Path | None,
    deadline: Deadline,
) -> RiskyRows:
    progress.say(f"Grouping {table.label}")
    with table.numbered((*columns, *counting.columns)) as numbered:
        position = f"c{len(table.columns)}"
        records = Records(table, numbered.session, numbered.name, counting.person, counting.weights, position)
        require_usable_weights(records)
        needed = WILDCARD_BYTES if counting.wildcard else suda.bytes_per_group(len(columns), max_size)
        groups = records.in_memory(columns, needed)
        frequencies = with_wildcards(groups, columns) if counting.wildcard else groups.frequencies
        scores = suda.scores(groups, max_size, deadline, wildcard=counting.wildcard)

        findings = _Findings(table.names(columns), frequencies, scores)
        indexes, ranks = findings.ranked(np.flatnonzero(frequencies.are_at_risk(as_written(threshold))))
        source = RowsOfGroups(records, groups, columns)
        # Every group has a row, so no group of a later rank can be among the first rows.
        contending = ranks <= ranks[:max_results].max(initial=0)
        first = source.first(indexes[contending], ranks[contending], max_results)
        rows = tuple(findings.row(position, values, index) for position, *values, index in first)
        at_risk = int(frequencies.rows[indexes].sum())
        notes = (
            *_on_the_list(len(rows), at_risk, output),
            *scores.notes,
            *notes_on(records, counting),
            *(() if table.has_order else (_NO_ORDER,)),
            *table.notes((*columns, *counting.columns)),
        )
        if output is not None:
            source.write(indexes, ranks, findings.columns(indexes), output)
    contributions = dict(zip(findings.names, scores.contributions(frequencies.rows), strict=True))
    return RiskyRows(rows, len(rows) == at_risk and not scores.notes, contributions, notes)


class _Findings:
    """What was found of each group. A group is known by its index."""

    def __init__(self, names: Names, frequencies: Frequencies, scores: suda.Scores) -> None:
        self.names, self._sizes, self._risks, self._scores = names, frequencies.sizes, frequencies.risks, scores

    def ranked(self, indexes: Ints) -> tuple[Ints, Ints]:
        """The indexes, riskiest first and then by score, and a rank for each that those which tie share."""
        by_risk, by_score = (
            np.unique(-figures, return_inverse=True)[1] for figures in (self._risks[indexes], self._scores.of(indexes))
        )
        ranks = by_risk.astype(np.int64) * len(indexes) + by_score
        order = ranks.argsort()
        return indexes[order], ranks[order]

    def row(self, position: int, values: list[object], index: int) -> RiskyRow:
        return RiskyRow(
            position=position,
            values=dict(zip(self.names, values, strict=True)),
            group_size=int(self._sizes[index]),
            risk=float(self._risks[index]),
            suda=int(self._scores.of(np.array([index]))[0]),
            smallest_set=self._smallest_set(index),
        )

    def columns(self, indexes: Ints) -> dict[str, pa.Array]:
        """For a file. A score that may be too large for any type of number is written as its digits."""
        scores = self._scores.of(indexes)
        uniques = self._scores.uniques
        sets = np.column_stack([uniques.smallest[indexes], uniques.by_class[indexes].any(axis=1)])
        _, examples, which = np.unique(sets, axis=0, return_index=True, return_inverse=True)
        texts = [None if (names := self._smallest_set(index)) is None else listed(names) for index in indexes[examples]]
        return {
            "group_size": pa.array(self._sizes[indexes]),
            "risk": pa.array(self._risks[indexes]),
            "suda": pa.array(map(str, scores), pa.string()) if scores.dtype == object else pa.array(scores),
            "smallest_set": pa.array(texts, pa.large_string()).take(which),
        }

    def _smallest_set(self, index: int) -> Names | None:
        columns = self._scores.smallest_set(index)
        return None if columns is None else tuple(self.names[column] for column in columns)


_NO_ORDER = Note(
    "no-order",
    "The source gives its rows in no fixed order, so positions count them in the order of their values. An ORDER BY "
    "gives them an order of your own.",
)


def _on_the_list(shown: int, at_risk: int, output: Path | None) -> Notes:
    notes: Notes = ()
    if shown < at_risk:
        rest = (
            "raise {option.max_results}, or write them all with {option.output}" if output is None else "{file} has all"
        )
        facts = {} if output is None else {"file": FileName(output)}
        notes += (Note(MORE_ROWS, "{rows:,} rows are at risk; " + rest + ".", rows=at_risk, **facts),)
    if output is not None and at_risk:
        template = "{file} holds the values of {rows} at risk; keep it as safe as the table itself."
        notes += (Note("rows-written", template, file=FileName(output), rows=counted(at_risk, "row")),)
    return notes
