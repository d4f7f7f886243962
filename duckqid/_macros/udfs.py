"""The SQL face on a Python connection: the macros, and the two functions that `sql/handover/` calls."""

import json
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import duckdb
import pyarrow as pa

from duckqid._api.reading import read
from duckqid._base.errors import Error, OptionError, SourceError, worded_for
from duckqid._base.quoting import literal
from duckqid._base.session import Session, fresh_name
from duckqid._macros.calls import CALLS
from duckqid._macros.scripts import stock_sql, udf_sql
from duckqid._macros.wording import SQL
from duckqid._results.result import as_plain_data


def _sixteen_bytes(codes: pa.Array) -> pa.Array:
    return codes.cast(pa.decimal128(38)).view(pa.binary(16))


# Of a column that is not text, a search needs only which cells are equal, and the family of its type.
_STAND_INS: dict[str, Callable[[pa.Array], pa.Array]] = {
    "integer": lambda codes: codes,
    "fraction": lambda codes: codes.cast(pa.float64()),
    "label": lambda codes: codes.cast(pa.date32()),
    "uuid": lambda codes: pa.ExtensionArray.from_storage(pa.uuid(), _sixteen_bytes(codes)),
    "other": _sixteen_bytes,
}


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Add every `qid_` macro to a connection. They are temporary, so the database itself is not changed.

    >>> con = duckdb.connect()
    >>> register(con)
    >>> _ = con.execute("CREATE TABLE t AS SELECT range // 3 AS basket, range % 3 AS line FROM range(99)")
    >>> con.sql("SELECT columns FROM qid_find_key('t')").fetchall()
    [(['basket', 'line'],)]
    """
    if not isinstance(con, duckdb.DuckDBPyConnection):
        raise OptionError(f"con must be a DuckDB connection, not a {type(con).__name__}")
    with Session.on(con) as session:
        visible = session.rows("SELECT function_name FROM duckdb_functions() WHERE function_name GLOB 'qid__*_run'")
        prefix = visible[0][0].removesuffix("_run") if visible else _create_functions(con)
        session.run(f"""
            CREATE OR REPLACE TEMP MACRO qid__pack(place, cells) AS {prefix}_pack(place, cells);
            CREATE OR REPLACE TEMP MACRO qid__run(call, given, options, memory) AS
                {prefix}_run(call, given, options, memory)""")
        session.run(stock_sql() + udf_sql())


def _create_functions(con: duckdb.DuckDBPyConnection) -> str:
    """Under fresh names, since a name cannot be used again after a rollback, or by two transactions at once."""
    prefix = fresh_name()
    # Side effects keep DuckDB from reusing an answer, and from calling just once for a chunk of equal rows.
    options: dict[str, Any] = {"null_handling": "special", "side_effects": True}
    create: Callable[..., object] = con.create_function
    create(f"{prefix}_pack", _pack, ["BIGINT", "BLOB[]"], "BLOB", type="arrow", **options)
    create(f"{prefix}_run", _run, None, "VARCHAR", **options)
    return prefix


def _pack(places: pa.ChunkedArray, cells: pa.ChunkedArray) -> pa.Array:
    """A chunk of rows as one small Parquet file, since DuckDB must hold all the chunks in memory at once."""
    import pyarrow.parquet as pq  # here, since it would slow the start of every other call

    sink = pa.BufferOutputStream()
    pq.write_table(pa.table({"place": places, "cells": cells}), sink, compression="zstd", use_dictionary=False)
    return pa.array([sink.getvalue().to_pybytes(), *[None] * (len(places) - 1)], pa.binary())


def _run(call: Any, given: Any, options: Any, memory_limit: Any) -> str:
    """`given` is a path, or a table in packed chunks."""
    try:
        source = read(given) if isinstance(given, str) else _unpacked(**given)
        with Session.embedded() as session:
            session.run(f"SET memory_limit = {literal(memory_limit)}")
            result = CALLS[call](source, con=session.con, **_with_floats(options))
    except Error as error:  # raised from here, it would reach the user wrapped in a traceback
        return json.dumps({"error": worded_for(SQL, error)})
    return json.dumps({"result": as_plain_data(result, SQL)})


def _unpacked(families: list[tuple[str, str]], chunks: list[bytes], rows: int) -> pa.Table:
    """The table, with its rows in their own order, so that a seed draws the same sample as in Python."""
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    schema = pa.schema({"place": pa.int64(), "cells": pa.list_(pa.large_binary())})
    tables = (pq.ParquetFile(pa.BufferReader(chunk)).read(use_threads=False).cast(schema) for chunk in chunks)
    packed = pa.concat_tables([schema.empty_table(), *tables])
    if packed.num_rows != rows:
        raise SourceError(f"DuckDB handed over {packed.num_rows:,} of {rows:,} rows; call this from Python instead")
    starts = pc.multiply(pc.sort_indices(packed["place"]), len(families))
    cells = pc.list_flatten(packed["cells"]).combine_chunks()
    del packed
    return pa.table(
        {name: _column(cells.take(pc.add(starts, place)), family) for place, (name, family) in enumerate(families)}
    )


def _column(cells: pa.Array, family: str) -> pa.Array:
    return cells.cast(pa.large_string()) if family == "text" else _STAND_INS[family](cells.dictionary_encode().indices)


def _with_floats(value: Any) -> Any:
    """SQL reads 0.001 as a DECIMAL."""
    if isinstance(value, dict):
        return {key: _with_floats(item) for key, item in value.items()}
    return float(value) if isinstance(value, Decimal) else value
