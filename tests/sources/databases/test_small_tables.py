"""A small table goes to codes at once. They must be the very codes that DuckDB would give."""

import logging

import pytest

import duckqid
from duckqid._engines.opening import open_table
from tests.sources.databases.servers import Sqlite

POSTGRES = {
    "bool": ["t", "f"],
    "int2": ["1", "-1"],
    "int8": [str(2**63 - 1), "0"],
    "float4": ["-0", "0", "NaN", "-NaN"],
    "float8": ["-0", "0", "NaN", "-NaN"],
    "numeric": ["0", "0.000000001", "-1.50", "-1.5"],
    "text": ["", "é"],
    "bytea": ["\\x", "\\x00"],
    "uuid": ["A0000000-0000-0000-0000-000000000001"],
    "date": ["2020-02-29", "infinity"],
    "timestamp": ["2020-02-29", "-infinity"],
    "timestamptz": ["2020-01-01 01:00+01", "2020-01-01 00:00+00"],
    "time": ["00:00", "12:00"],
    "interval": ["1 day", "24 hours"],
}
SQLITE = {"INT": ["1", "2"], "REAL": ["-0.0", "0", "1.5"], "TEXT COLLATE NOCASE": ["a", "A"], "NUMERIC": ["1", "x"]}


def codes_of_each_column(address, nulls, width):
    found = []
    for column in range(width):
        with open_table("t", address, nulls) as table:
            table.pin((column,))
            coded = table.in_memory((column,)).columns[column]
            values = coded.values
            if table.columns[column].type.startswith(("date", "timestamp")):  # Python has no infinite ones
                values = values.view(f"int{values.type.bit_width}")
            found.append((coded.codes.tolist(), coded.cardinality, repr(values.to_pylist())))
    return found


@pytest.mark.parametrize("nulls", ["equal", "distinct"])
def test_its_codes_are_those_that_duckdb_gives(foreign, nulls, monkeypatch):
    values = SQLITE if isinstance(foreign, Sqlite) else POSTGRES
    foreign.run(
        f"CREATE TABLE t ({', '.join(f'c{n} {type_}' for n, type_ in enumerate(values))})",
        *(f"INSERT INTO t (c{n}) VALUES ('{value}')" for n, some in enumerate(values.values()) for value in some),
    )
    at_once = codes_of_each_column(foreign.address, nulls, len(values))
    monkeypatch.setattr("duckqid._sources.databases.foreign.local_copy._SMALL_ROWS", 0)
    assert at_once == codes_of_each_column(foreign.address, nulls, len(values))


@pytest.mark.parametrize("rows", [9, 10, 11, 12])
def test_the_last_row_counts_on_either_side_of_the_limit(foreign, rows, monkeypatch):
    monkeypatch.setattr("duckqid._sources.databases.foreign.local_copy._SMALL_ROWS", 10)
    foreign.run("CREATE TABLE t (id int)", f"INSERT INTO t VALUES {', '.join(f'({n})' for n in range(rows - 1))}, (0)")
    found = duckqid.find_key("t", con=foreign.address)
    assert (found.columns, found.measure.rows) == (None, rows)


def test_no_file_is_written_for_it(foreign, caplog):
    caplog.set_level(logging.DEBUG, "duckqid")
    foreign.run("CREATE TABLE t (id int, name text)", "INSERT INTO t VALUES (1, 'a'), (2, 'a')")
    assert duckqid.find_table_keys(foreign.address).tables["t"].likely == ("id",)
    assert "read_parquet" not in caplog.text
