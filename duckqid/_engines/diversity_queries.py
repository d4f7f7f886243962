"""l-diversity and t-closeness as whole-table queries, in the manner of `queries`.

Each starts from the frequencies: how many rows (`f`) of each group have each sensitive value (`v`).
Every ORDER BY states its direction and where NULLs go, since a connection may have defaults of its own.
"""

from duckqid._engines.queries import any_null, groups, listed
from duckqid._engines.sensitive_order import SortKey
from duckqid._engines.table import ColumnSet, union_of


def l_diversity(table: str, columns: ColumnSet, sensitive: int, nulls: str) -> str:
    frequencies, group = _frequencies(table, columns, sensitive, SortKey(f"c{sensitive}"), nulls)
    per_group = f"SELECT count(*) AS l FROM qid__frequencies GROUP BY {group}"
    return f"WITH {frequencies} SELECT min(l) FROM ({per_group}) AS per_group"


def equal_distance(table: str, columns: ColumnSet, sensitive: int, nulls: str, rows: int) -> str:
    """t when all values are equally far apart: the share of a group that is in excess of the table's."""
    frequencies, group = _frequencies(table, columns, sensitive, SortKey(f"c{sensitive}"), nulls)
    return f"""
        WITH {frequencies},
        qid__shares AS (
            SELECT {group}, CAST(f AS DOUBLE) / sum(f) OVER (PARTITION BY {group}) AS p,
                CAST(sum(f) OVER (PARTITION BY v) AS DOUBLE) / {rows} AS q
            FROM qid__frequencies)
        SELECT max(t) FROM (SELECT sum(greatest(p - q, 0)) AS t FROM qid__shares GROUP BY {group}) AS per_group"""


def ordered_distance(table: str, columns: ColumnSet, sensitive: int, key: SortKey, nulls: str, rows: int) -> str:
    """t for ordered values: the mean of |P(i) − Q(i)| over the ranks i, for cumulative shares P and Q.

    Visiting every rank for every group is quadratic. Instead: |P − Q| = 2·max(P − Q, 0) − (P − Q), and a group's P
    is constant from one of its values to the next. So each such run needs only the last rank at which Q ≤ P (the
    crossing) and running sums of Q. The crossings come from one merge of the runs with the ranks.

    Shares are counted in rows of the table: `q_rows` is Q(i), `q_sum` is Q(1) + ... + Q(i), and `level` is a run's P.
    A run covers the ranks after `before`, up to and including `until`.
    """
    frequencies, group = _frequencies(table, columns, sensitive, key, nulls)
    so_far = "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW"
    by_value = f"ORDER BY v ASC NULLS LAST {so_far}"
    by_group = ", ".join(f"{name} ASC NULLS LAST" for name in group.split(", "))
    in_group = f"PARTITION BY {group} ORDER BY i ASC NULLS LAST"
    merged = f"ORDER BY level ASC NULLS LAST, is_run ASC NULLS LAST {so_far}"
    return f"""
        WITH {frequencies},
        qid__cumulative AS (
            SELECT v, row_number() OVER (ORDER BY v ASC NULLS LAST) AS i,
                CAST(sum(f) OVER ({by_value}) AS DOUBLE) AS q_rows
            FROM (SELECT v, sum(f) AS f FROM qid__frequencies GROUP BY v) AS per_value),
        qid__ranks AS (
            SELECT v AS ranked, i, q_rows, sum(q_rows) OVER ({by_value}) AS q_sum FROM qid__cumulative),
        qid__ends AS (SELECT max(i) AS ranks, max(q_sum) AS q_total FROM qid__ranks),
        qid__runs AS (
            SELECT dense_rank() OVER (ORDER BY {by_group}) AS g, i - 1 AS before, q_sum - q_rows AS sum_before,
                coalesce(lead(i - 1) OVER ({in_group}), ranks) AS until,
                coalesce(lead(q_sum - q_rows) OVER ({in_group}), q_total) AS sum_until,
                CAST(sum(f) OVER ({in_group} {so_far}) AS DOUBLE) / sum(f) OVER (PARTITION BY {group}) * {rows} AS level
            FROM qid__frequencies JOIN qid__ranks ON v IS NOT DISTINCT FROM ranked CROSS JOIN qid__ends),
        qid__merged AS (
            SELECT *, coalesce(max(CASE WHEN is_run = 0 THEN until END) OVER ({merged}), 0) AS crossing,
                coalesce(max(CASE WHEN is_run = 0 THEN sum_until END) OVER ({merged}), 0) AS sum_crossing
            FROM (
                SELECT 1 AS is_run, g, before, sum_before, until, sum_until, level FROM qid__runs
                UNION ALL SELECT 0, NULL, NULL, NULL, i, q_sum, q_rows FROM qid__ranks) AS stacked),
        qid__distances AS (
            SELECT sum(
                2 * (level * (least(greatest(crossing, before), until) - before)
                    - (least(greatest(sum_crossing, sum_before), sum_until) - sum_before))
                - level * (until - before)) AS excess
            FROM qid__merged WHERE is_run = 1 GROUP BY g)
        SELECT greatest(max(excess + q_total) / {rows} / greatest(max(ranks) - 1, 1), 0)
        FROM qid__distances CROSS JOIN qid__ends"""


def _frequencies(table: str, columns: ColumnSet, sensitive: int, key: SortKey, nulls: str) -> tuple[str, str]:
    """The step `qid__frequencies` of a WITH clause, and the list of its columns that tell the groups apart."""
    # A row with a distinct NULL is a group by itself. Such rows with the same value are as one such group.
    apart = f"CASE WHEN {any_null(columns)} THEN c{sensitive} END" if nulls == "distinct" else "0"
    group = f"{listed(columns)}, apart"
    # Grouping comes first, since a sort key is slow to work out.
    counted = f"({groups(table, union_of([columns, (sensitive,)]))}) AS counted"
    prepared = f"(SELECT *, {key.plain} AS plain FROM {counted}) AS prepared"
    valued = f"(SELECT {listed(columns)}, {apart} AS apart, {key.sql} AS v, f FROM {prepared}) AS valued"
    summed = f"SELECT {group}, v, CAST(sum(f) AS BIGINT) AS f FROM {valued} GROUP BY {group}, v"
    return f"qid__frequencies AS ({summed})", group
