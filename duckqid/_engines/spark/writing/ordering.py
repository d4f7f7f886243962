"""Put the rows to be written in an order, and into part files, that tell nothing of an unpublished column.

After a join, an aggregate or a repartition, rows lie by the hashes of columns that may not be published. Anyone who
knows the names of the people can compute those hashes, and so tell whose row is whose. Buckets and `key=value` folders
give away as much. So only an order that the user stated or stored is kept. Other rows are sorted by their published
values, and parts are cut by those or by a row's number alone.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._engines.spark.origins import LISTED_ROWS, origins_of
from duckqid._engines.spark.plans import SparkOperator, analyzed_plan, physical_operators
from duckqid._engines.spark.writing.writers import uniform

PART_ROWS = 2_000_000

# These pass on the rows of their last child in its order.
_IN_ORDER = {
    *("Project", "Filter", "Generate", "Sample", "GlobalLimit", "LocalLimit", "Offset"),
    *("SubqueryAlias", "View", "ResolvedHint", "WithCTE", "CollectMetrics"),
}
_COALESCE = re.compile(r"Repartition \d+, false")
# Through these a row still knows its file. It does not from a cache, after a limit, or past a Python function.
_KNOW_THE_FILE = {"FileScan", "ColumnarToRow", "Project", "Filter", "Generate", "Sample", "AdaptiveSparkPlan"}
_FILES = re.compile(r"Relation (?P<table>[^[]*)\[.*\] (parquet|csv|json|orc|text|avro|xml)$", re.DOTALL | re.IGNORECASE)
_BUCKET_FILE = re.compile(r"_\d{5}\.c\d+\.[^/]*$")
_OWN_COLUMN = re.compile(r"((c\d+)#\d+L?)")
_SORT_KEY = re.compile(r"(.+?) (ASC|DESC) NULLS (FIRST|LAST)(?:, |$)", re.DOTALL)


def arranged(table: Any, columns: Sequence[int], rows: int) -> Any:
    """The columns, with equal values spelled alike, in one partition for each part file."""
    cells = _uniform_cells(table, columns)
    ordered = _in_own_order(table, cells)
    if ordered is None:
        return by_values(table, columns, rows)
    numbered = ordered.select(*cells).zipWithIndex("row_number")
    part = (numbered["row_number"] / PART_ROWS).cast("int")
    return numbered.repartitionById(_parts(rows), part).sortWithinPartitions("row_number").drop("row_number")


def by_values(table: Any, columns: Sequence[int], rows: int) -> Any:
    """As `arranged`, whatever order the rows had. To cut parts by ranges, Spark would sample in that order."""
    published = table.select(*_uniform_cells(table, columns))
    ascending = [published[name].asc_nulls_last() for name in published.columns]
    return published.repartition(_parts(rows), *published.columns).sortWithinPartitions(*ascending)


def _uniform_cells(table: Any, columns: Sequence[int]) -> list[Any]:
    return [uniform(table[f"c{c}"], table.schema[c].dataType).alias(f"p{c}") for c in columns]


def _parts(rows: int) -> int:
    return max(1, math.ceil(rows / PART_ROWS))


def _in_own_order(table: Any, published: Sequence[Any]) -> Any | None:
    """The frame in the order that the user stated or stored, or None if there is none."""
    *above, decider = _line_of_descent(analyzed_plan(table))
    known = origins_of(table)
    if decider.name == "Sort" and decider.text.endswith("], true"):  # false sorts only within partitions
        if keys := _sort_keys(table, decider, above):
            return table.orderBy(*keys, *published)  # rows that tie would stay in the order of a shuffle
        if known.complete and _is_stored_order(decider.children[0], known.files):
            return table
        raise SourceError(
            "the frame is sorted by something other than its columns, so rows that tie could give away an unpublished "
            "one; add what it is sorted by as a column, and leave that unpublished"
        )
    if not (known.complete and _is_stored_order(decider, known.files)):
        return None
    if len(known.files) <= 1:
        return table
    return _by_file_name(table) if physical_operators(table) <= _KNOW_THE_FILE else None


def _line_of_descent(operator: SparkOperator) -> list[SparkOperator]:
    """The operators from this one down to the first that decides the order of the rows."""
    line = [operator]
    while line[-1].name in _IN_ORDER or _COALESCE.fullmatch(line[-1].text):
        line.append(line[-1].children[-1])
    return line


def _sort_keys(table: Any, sort: SparkOperator, above: Sequence[SparkOperator]) -> list[Any] | None:
    """The keys of a sort as columns of the frame, or None unless each is one."""
    keys = []
    for key, direction, nulls in _SORT_KEY.findall(sort.text.removeprefix("Sort [").removesuffix("], true")):
        spellings = {key}  # of the key, as the projections above the sort rename it
        for operator in reversed(above):
            known = "|".join(map(re.escape, spellings))
            spellings.update(re.findall(rf"(?:^Project \[|, )(?:{known}) AS (.+?#\d+L?)(?=, |\]$)", operator.text))
        columns = (name for spelling, name in _OWN_COLUMN.findall(above[0].text) if spelling in spellings)
        if (column := next(columns, None)) is None:
            return None
        keys.append(getattr(table[column], f"{direction}_nulls_{nulls}".lower())())
    return keys


def _is_stored_order(operator: SparkOperator, files: Sequence[str]) -> bool:
    """Whether the rows come as they were listed or saved, given that all the frame's origins are known."""
    origin = _line_of_descent(operator)[-1]
    if origin.name == "Union":
        return all(_is_stored_order(child, files) for child in origin.children)
    if scan := _FILES.match(origin.text):
        folders = {tuple(name for name in file.split("/")[:-1] if "=" in name) for file in files}
        # The files of a catalog's table have no order, and may be clustered by any column.
        return len(files) <= 1 or not (scan["table"] or len(folders) > 1 or any(map(_BUCKET_FILE.search, files)))
    return origin.name in {*LISTED_ROWS, "LogicalRDD"}  # the only RDD whose origin is known is a list


def _by_file_name(table: Any) -> Any:
    """Spark reads the largest file first, and the size of a file depends on all its columns."""
    position = "struct(input_file_name(), input_file_block_start(), monotonically_increasing_id()) AS qid__position"
    return table.selectExpr("*", position).orderBy("qid__position")
