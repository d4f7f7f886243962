"""The report: one page on a table, for a reader who will not run the code."""

import logging
import os
from pathlib import Path

from duckqid._api.columns import ColumnNames, Columns, refuse_overlaps
from duckqid._api.opening import Connection, opened
from duckqid._api.options import PATH, checks_options
from duckqid._api.privacy import counting_of, refuse_shared_columns
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import REPORT_K, TIMEOUT, Nulls
from duckqid._base.errors import ColumnError, OptionError, OutputError
from duckqid._base.messages import Message, Option
from duckqid._base.output import replacing
from duckqid._base.text import listed
from duckqid._engines.table import Table, union_of
from duckqid._privacy.report.audit import audit
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.risk.counting import Counting


@checks_options
def report(
    source: object,
    path: str | os.PathLike[str],
    *,
    min_k: int = REPORT_K,
    sensitive: Columns | None = None,
    person: str | None = None,
    weights: str | None = None,
    keep: Columns = (),
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Path:
    """Write one self-contained HTML page on how easily rows are singled out, and how to reach `min_k`.

    `sensitive`, `person` and `weights` are as for `risk`, and no outsider is taken to know those columns. The fix that
    the page ends with leaves the columns in `keep` as they are.

    The page holds column names and exact counts, and no cell value. The columns are always counted all together,
    which gives the verdict, and each alone. The searches share what is then left of `timeout`, and the page says
    which of them were cut short. Where the columns' names may really be a row's cells, the page numbers the columns,
    and a warning is logged.
    """
    from duckqid._pages.report import page_of

    PATH.check("path", path)
    target, deadline = Path(path).expanduser(), Deadline(timeout)
    with opened(source, con, nulls) as (table, names), replacing(path, table.paths) as draft:
        if target.suffix.lower() not in (".html", ".htm") and target.exists() and target.stat().st_size:
            raise OutputError(
                f"{os.fspath(path)} exists, is not a page, and may be an input; choose a name that ends in .html"
            )
        roles = _roles(table, names, counting_of(names, person, weights), columns, exclude, sensitive or (), keep)
        found = audit(table, roles, min_k, deadline)
        draft.write_text(page_of(found), encoding="utf-8")
    if found.numbered:
        logging.getLogger("duckqid").warning(found.numbered)
    return target


def _roles(
    table: Table,
    names: ColumnNames,
    counting: Counting,
    columns: Columns | None,
    exclude: Columns,
    sensitive: Columns,
    keep: Columns,
) -> Roles:
    """A column with another role is not examined. A sensitive one is published as it is anyway, so it may be kept."""
    barred, secret = names.indexes(exclude), names.indexes(sensitive)
    kept = tuple(column for column in names.indexes(keep) if column not in secret)
    offered = names.candidates(columns, table.names(barred))
    refuse_shared_columns(table, counting, sensitive=secret, columns=() if columns is None else offered)
    if counting.person in kept:
        template = (
            "{name} is in both {option.keep} and {option.person}; leave it out of {option.keep}. "
            "To follow a person through the release, use anonymize with {pseudonyms}"
        )
        name = table.columns[counting.person].name
        raise OptionError(Message(template, name=listed([name]), pseudonyms=Option("pseudonyms", name)))
    refuse_shared_columns(table, counting, keep=kept)
    refuse_overlaps(table, keep=kept, exclude=barred)
    known = tuple(column for column in union_of([offered, kept]) if column not in (*secret, *counting.columns))
    if not known:
        template = "{option.sensitive}, {option.person} and {option.weights} leave no column to examine; name fewer"
        raise ColumnError(Message(template))
    return Roles(known, secret, kept, counting, are_listed=columns is not None)
