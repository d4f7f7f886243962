"""A uniform, repeatable sample of a Spark frame, of which nothing else reaches the driver.

Split the rows into parts, each in a fixed order, and count the parts. That numbers all rows, so the driver can draw
row numbers as it does for DuckDB, and a second query fetches just those. Skew and sorting make no difference.

`TABLESAMPLE (n ROWS)` is a mere LIMIT, and `rand(seed)` changes with the partitions.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa

from duckqid._engines.drawing import row_numbers
from duckqid._engines.queries import listed
from duckqid._engines.spark import jobs
from duckqid._engines.spark.plans import physical_operators
from duckqid._engines.table import ColumnSet

_BUCKETS = 4096  # enough to keep a large cluster busy, and few enough to count on the driver
_ROW_BITS = 33  # of a monotonically_increasing_id; the bits above them hold the partition

# A plan of these operators gives the same rows in the same partitions and order each time.
_STEADY = {
    *("FileScan", "BatchScan", "Scan", "LocalTableScan", "Range", "InMemoryTableScan", "InMemoryRelation"),
    *("Project", "Filter", "Generate", "Union", "Sample", "BatchEvalPython", "ArrowEvalPython"),
    *("ColumnarToRow", "AdaptiveSparkPlan", "TableCacheQueryStage"),
}


@dataclass(frozen=True)
class Numbering:
    #: SQL for the part of a row.
    part: str
    #: A query for the rows at the `offset` in each `part` of `{wanted}`, with the `turn` at which each was drawn.
    fetch: str

    @classmethod
    def by_partition(cls, columns: ColumnSet) -> Self:
        """Rows as Spark reads them. Counting reads no column, and fetching shuffles nothing."""
        fetch = f"""
            SELECT /*+ BROADCAST(wanted) */ {listed(columns)}, turn
            FROM (SELECT {listed(columns)}, monotonically_increasing_id() AS id FROM {{table}})
            JOIN {{wanted}} AS wanted ON id = shiftleft(part, {_ROW_BITS}) + `offset`"""
        return cls("spark_partition_id()", fetch)

    @classmethod
    def by_value(cls, columns: ColumnSet) -> Self:
        """Rows in buckets, sorted, for a frame that has no order of its own. Equal rows take a run of numbers."""
        names = listed(columns)
        part = f"pmod(xxhash64({names}), {_BUCKETS})"
        fetch = f"""
            WITH qid__groups AS (
                SELECT {names}, bucket, count(*) AS f FROM (SELECT {names}, {part} AS bucket FROM {{table}})
                GROUP BY {names}, bucket),
            qid__runs AS (
                SELECT *, sum(f) OVER (PARTITION BY bucket ORDER BY {names} ROWS UNBOUNDED PRECEDING) AS stop
                FROM qid__groups)
            SELECT /*+ BROADCAST(wanted) */ {names}, turn
            FROM qid__runs JOIN {{wanted}} AS wanted ON bucket = part AND `offset` BETWEEN stop - f AND stop - 1"""
        return cls(part, fetch)


def draw(table: Any, columns: ColumnSet, size: int, seed: int) -> tuple[pa.Table, int]:
    """The sampled rows in random order, and the number of all rows. Some are missing if the frame has changed."""
    numbering = Numbering.by_partition(columns) if _is_steady(table) else Numbering.by_value(columns)
    count = f"SELECT part, count(*) AS f FROM (SELECT {numbering.part} AS part FROM {{table}}) GROUP BY part"
    counted = jobs.query(count, table).sort_by("part")
    parts, sizes = (counted[name].to_numpy().astype(np.int64) for name in ("part", "f"))
    rows, starts = int(sizes.sum()), sizes.cumsum() - sizes

    drawn = row_numbers.sampled(rows, size, seed)
    # The part of each drawn row is the last one that starts at or before it.
    within = starts.searchsorted(drawn, "right") - 1
    wanted = pa.table({"part": parts[within], "offset": drawn - starts[within], "turn": np.arange(len(drawn))})
    with jobs.worded():
        frame = table.sparkSession.createDataFrame(wanted, "part long, `offset` long, turn long")
    return jobs.query(numbering.fetch, table, wanted=frame).sort_by("turn").drop_columns("turn"), rows


def _is_steady(table: Any) -> bool:
    return jobs.run(table.sparkSession, "-- explain", lambda: physical_operators(table)) <= _STEADY
