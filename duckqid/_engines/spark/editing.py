"""Change cells on the executors. A frame here names its columns `c0`, `c1`, ..., and nothing is computed yet."""

from collections.abc import Mapping
from contextlib import closing
from decimal import Decimal
from typing import Any

import pyarrow as pa

from duckqid._base.session import Session
from duckqid._engines.spark import jobs
from duckqid._engines.table import ColumnSet

#: In a joined frame, it is true of the rows that the lookup lists, and NULL in the others.
LISTED = "qid__listed"


def looked_up(frame: Any, columns: ColumnSet, session: Session, lookup: str) -> Any:
    """All the rows, each with what a small table of the driver's has for its values of these columns.

    `lookup` is a query on `session`. It has at most one row for any values, which it calls `k0`, `k1`, ...
    """
    from pyspark.sql import functions

    are_intervals = {name: type_ == "interval" for name, type_ in session.describe(lookup)}
    cells = ", ".join(f"epoch_us({name}) AS {name}" if are_intervals[name] else name for name in are_intervals)
    with closing(session.batches(f"SELECT {cells}, true AS {LISTED} FROM ({lookup})")) as batches:
        rows = pa.Table.from_batches(batches)
    # Spark does not take Arrow's intervals, which have months.
    fields = [field.with_type(pa.duration("us")) if are_intervals.get(field.name) else field for field in rows.schema]
    with jobs.worded():
        same = [functions.expr(f"c{column} <=> k{column}") for column in columns]
        joined = frame.join(_sent(frame, rows.cast(pa.schema(fields))), same, "left")
        return joined.drop(*(f"k{column}" for column in columns))


def replaced(frame: Any, cells: Mapping[int, str]) -> Any:
    """`cells` has Spark SQL for the new values of some columns."""
    from pyspark.sql import functions

    with jobs.worded():
        return frame.withColumns({f"c{column}": functions.expr(cell) for column, cell in cells.items()})


def number(frame: Any, column: int, amount: Decimal) -> str:
    """Spark SQL for an amount in the column's own type."""
    text = str(int(amount)) if amount == int(amount) else f"{amount:f}"
    return f"try_cast('{text}' AS {frame.schema[f'c{column}'].dataType.simpleString()})"


def with_pseudonyms(frame: Any, columns: ColumnSet, padded_keys: tuple[bytes, bytes], digits: int) -> Any:
    """Spark has no HMAC, so it is spelled out as in RFC 2104. The keys are data, since a plan shows every literal."""
    cells = {}
    with jobs.worded():
        for column in columns:
            whole = {"float": "BIGINT", "double": "BIGINT", "decimal": "DECIMAL(38, 0)"}
            type_ = whole.get(frame.schema[f"c{column}"].dataType.typeName(), "STRING")
            text = f"CAST(CAST(CAST(c{column} AS {type_}) AS STRING) AS BINARY)"
            inner = f"unhex(sha2(concat(qid__inner, {text}), 256))"
            cells[column] = f"left(sha2(concat(qid__outer, {inner}), 256), {digits})"
        keys = pa.table([[key] for key in padded_keys], names=["qid__inner", "qid__outer"])
        return replaced(frame.crossJoin(_sent(frame, keys)), cells).drop(*keys.column_names)


def _sent(frame: Any, rows: pa.Table) -> Any:
    """As a frame of the same session, which every executor gets whole."""
    from pyspark.sql.pandas.types import from_arrow_schema

    schema = from_arrow_schema(rows.schema, prefer_timestamp_ntz=True)
    return frame.sparkSession.createDataFrame(rows, schema).hint("broadcast")
