"""Make a table fit to publish."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from duckqid._api.calls import Connection, Nulls, opened
from duckqid._api.columns import Columns
from duckqid._api.options import checked, refuse_overlap
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import TIMEOUT
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note
from duckqid._privacy.release import mask as masking
from duckqid._results.mask import Mask


def mask(
    source: object,
    *,
    min_k: int | None = None,
    max_unique: float | None = None,
    max_separation: float | None = None,
    keep: Columns = (),
    output: str | os.PathLike[str] | None = None,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Mask:
    """The most columns, always with those in `keep`, that can be published within the limits given.

    `output` names a CSV or Parquet file to write them to.

    >>> mask("SELECT range AS id, range % 2 AS a, range % 5 AS b FROM range(100)", min_k=10).columns
    ('a', 'b')
    """
    checked(min_k=min_k, max_unique=max_unique, max_separation=max_separation, output=output, timeout=timeout)
    limits = masking.Limits(min_k, max_unique, max_separation)
    if limits == masking.Limits():
        raise OptionError(
            Message("mask needs a limit: give {option.min_k}, {option.max_unique} or {option.max_separation}")
        )
    if output is not None and Path(output).suffix.lower() not in (".csv", ".parquet"):
        raise OptionError(f"output must end in .csv or .parquet, not be {os.fspath(output)!r}")
    with opened(source, con, nulls) as (table, names):
        kept, barred = names.places(keep), names.places(exclude)
        candidates = names.candidates(columns, table.names(barred))
        refuse_overlap(table.names(column for column in kept if column in barred), "keep", "exclude")
        result = masking.mask(table, candidates, kept, limits, Deadline(timeout))
        if output is None:
            return result
        if not result.columns:
            unwritten = Note("nothing-written", "There is no column to publish, so nothing was written.")
            return replace(result, notes=(*result.notes, unwritten))
        table.write(names.places(result.columns), Path(output), partial(masking.require_same_groups, result.measure))
        return result
