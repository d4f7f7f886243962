"""Bring the groups of some columns to the driver, if they are few enough."""

from typing import Any

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._engines import queries
from duckqid._engines.spark import jobs
from duckqid._engines.spark.dialect import TABLE, in_spark
from duckqid._engines.table import ColumnSet

#: Of ten short columns, about a fifth of what Spark lets a job send to the driver by default.
MOST_GROUPS = 2_000_000


def are_too_many(frame: Any, columns: ColumnSet) -> bool:
    """An estimate takes no shuffle, and is off by about 5%. So the groups are counted only if it is near the limit."""
    hashed = in_spark(f"SELECT hash({queries.listed(columns)}) AS h FROM {TABLE}")
    [(groups,)] = jobs.rows(f"SELECT approx_count_distinct(h) FROM ({hashed})", frame)
    if MOST_GROUPS / 2 < groups < MOST_GROUPS * 2:
        [(groups,)] = jobs.rows(in_spark(queries.count(f"({queries.groups(TABLE, columns)}) AS found")), frame)
    return bool(groups > MOST_GROUPS)


def collected(frame: Any, columns: ColumnSet) -> pa.Table:
    """One job, which sends no more than it takes to see that there are too many."""
    groups = jobs.query(in_spark(f"{queries.groups(TABLE, columns)} LIMIT {MOST_GROUPS + 1}"), frame)
    if groups.num_rows > MOST_GROUPS:
        raise SourceError(
            f"the columns have more than {MOST_GROUPS:,} different combinations of values, which is the most that "
            "duckqid brings from Spark to the driver; name fewer, or write them to Parquet and give that path"
        )
    return groups
