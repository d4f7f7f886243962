"""For a reader who will not run the code."""

import logging
import os
from pathlib import Path

from duckqid._api.calls import Connection, Nulls, opened
from duckqid._api.columns import Columns
from duckqid._api.options import bad_option, checked
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import REPORT_K, TIMEOUT
from duckqid._base.errors import OutputError
from duckqid._base.output import replacing
from duckqid._privacy.audit import audit


def report(
    source: object,
    path: str | os.PathLike[str],
    *,
    min_k: int = REPORT_K,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Path:
    """Write one self-contained HTML page on how easily rows are singled out, and what to drop to reach `min_k`.

    The page holds column names and exact counts, and no cell value. The columns are always counted all together,
    which gives the verdict, and each alone. The searches share what is then left of `timeout`, and the page says
    which of them were cut short. Where the columns' names may really be a row's cells, the page numbers the columns,
    and a warning is logged.
    """
    from duckqid._pages.report import page_of

    checked(path=path, min_k=min_k, timeout=timeout)
    if min_k is None:
        raise bad_option("min_k", "a whole number from 1 up", min_k)
    target, deadline = Path(path).expanduser(), Deadline(timeout)
    with opened(source, con, nulls) as (table, names), replacing(path, table.paths) as draft:
        if target.suffix.lower() not in (".html", ".htm") and target.exists() and target.stat().st_size:
            raise OutputError(f"{os.fspath(path)} exists and is not a page; choose a name that ends in .html")
        found = audit(table, names.candidates(columns, exclude), min_k, deadline)
        draft.write_text(page_of(found), encoding="utf-8")
    if found.numbered:
        logging.getLogger("duckqid").warning(found.numbered)
    return target
