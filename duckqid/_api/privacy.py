"""For a table that is about to be released."""

from duckqid._api.calls import Connection, Nulls, opened
from duckqid._api.columns import Columns
from duckqid._api.options import checked, refuse_overlap
from duckqid._base.deadline import Deadline, out_of_time_note
from duckqid._base.defaults import RANK_SIZE, RANK_TOP, THRESHOLD
from duckqid._privacy.rank import Ranking
from duckqid._privacy.risk.table_risk import risk as risk_of
from duckqid._results.measure import Measure
from duckqid._results.risk import Risk
from duckqid._search.figures import measure_of


def risk(
    source: object,
    columns: Columns,
    *,
    sensitive: Columns | None = None,
    threshold: float = THRESHOLD,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Risk:
    """How easily someone who knows these columns singles a row out, and what that reveals of `sensitive`.

    >>> found = risk("SELECT range // 4 AS zip FROM range(9)", ["zip"])
    >>> found.group_sizes, found.highest_risk
    ({1: 1, 4: 2}, 1.0)
    """
    checked(threshold=threshold)
    with opened(source, con, nulls) as (table, names):
        known, secret = names.some(columns), () if sensitive is None else names.some(sensitive)
        refuse_overlap(table.names(column for column in secret if column in known), "columns", "sensitive")
        return risk_of(table, known, secret, threshold)


def rank(
    source: object,
    *,
    max_size: int = RANK_SIZE,
    top: int = RANK_TOP,
    timeout: float | None = None,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> list[Measure]:
    """The sets of at most `max_size` columns that leave the most rows unique, then have the highest separation.

    If `timeout` ends the search, these are the riskiest of the sets that it counted, and each has a note that says so.

    >>> [found.columns for found in rank("SELECT range % 2 AS a, range % 3 AS b FROM range(8)")]
    [('a', 'b'), ('b',), ('a',)]
    """
    checked(max_size=max_size, top=top, timeout=timeout)
    with opened(source, con, nulls) as (table, names):
        candidates = names.candidates(columns, exclude)
        ranking = Ranking(table, top, Deadline(timeout))
        ranked = ranking.search(candidates, max_size or len(candidates))
        cut_short = () if ranking.complete else (out_of_time_note("riskier sets may exist"),)
        return [measure_of(table.names(places), sizes, cut_short + table.notes(places)) for places, sizes in ranked]
