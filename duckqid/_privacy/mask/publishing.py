"""From the columns that `mask` found to a release: add the carried ones, write them all, and say what was not."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from duckqid._base.errors import OutputError
from duckqid._base.messages import Call, Note, Option
from duckqid._base.text import listed
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet, Table, union_of
from duckqid._privacy.anonymize.account import on_carried, on_header
from duckqid._privacy.mask.search import MaskLimits
from duckqid._results.mask import Mask
from duckqid._results.measure import Measure
from duckqid._search.figures import measure_of

_SUGGESTED_COLUMNS = 8  # more would make the call too long to read, and few outsiders know more
_MERGED = Note(
    "values-merged",
    "In a CSV file outer spaces do not count and empty text is NULL, so some groups became one. Parquet keeps them.",
)


def published(table: Table, found: Mask, carried: ColumnSet, limits: MaskLimits, output: Path | None) -> Mask:
    notes = [*found.notes, *_towards_anonymize(found, limits)]
    if not found.columns:
        if output is not None:
            notes.append(Note("nothing-written", "There is no column to publish, so nothing was written."))
        return replace(found, notes=tuple(notes))

    column_of = {each.name: column for column, each in enumerate(table.columns)}
    written = union_of([tuple(column_of[name] for name in found.columns), carried])
    measure = found.measure
    if carried:
        [sizes] = table.group_sizes([written])
        measure = measure_of(table.names(written), sizes)
        notes.append(on_carried(table.names(carried), sizes))
    if unjudged := [name for name, column in column_of.items() if column not in written and name not in found.dropped]:
        template = "Neither judged nor published: {names}. To publish a column unjudged, name it in {option.carry}."
        notes.append(Note("not-published", template, names=listed(unjudged)))
    notes += on_header(table)
    if output is not None:
        recounted = _write(table, written, measure, output)
        if recounted != measure:
            notes.append(_MERGED)
            found = found if carried else replace(found, measure=recounted)
    return replace(found, columns=table.names(written), notes=tuple(notes))


def _write(table: Table, columns: ColumnSet, judged: Measure, output: Path) -> Measure:
    """Returns the figures of the file. Every limit is a matter of those, so they may be no worse than was judged."""
    counted = []

    def approve(sizes: GroupSizes) -> None:
        draft = measure_of(judged.columns, sizes)
        are_merged = output.suffix.lower() == ".csv" and draft.rows == judged.rows and draft.groups < judged.groups
        is_safer = (
            draft.k >= judged.k and draft.unique_rows <= judged.unique_rows and draft.separation < judged.separation
        )
        if draft != judged and not (are_merged and is_safer and table.nulls == "equal"):
            raise OutputError(
                "the rows that were written do not have the groups that were judged, so the file was not kept; "
                "in a CSV file, outer spaces do not count and empty text is NULL, so write Parquet; "
                "or, if the source changed meanwhile, copy it first"
            )
        counted.append(draft)

    table.write(columns, output, approve)
    return counted[-1]


def _towards_anonymize(found: Mask, limits: MaskLimits) -> Iterator[Note]:
    """When no more than half of the columns are left, coarsening is likely to serve better."""
    judged = (*found.measure.columns, *found.dropped)
    is_decided = found.largest or found.columns is None
    if (
        is_decided
        and judged
        and found.measure.rows >= (limits.min_k or 2)
        and len(found.columns or ()) <= len(found.dropped)
    ):
        options = () if limits.min_k is None else (Option("min_k", limits.min_k),)
        if len(judged) <= _SUGGESTED_COLUMNS:
            template = "To keep more, coarsen values and leave out a few rows: {call}."
            yield Note("try-anonymize", template, call=Call("anonymize", judged, options))
        else:
            template = "To keep more, give anonymize the columns that an outsider may know: it coarsens their values."
            yield Note("try-anonymize", template)
