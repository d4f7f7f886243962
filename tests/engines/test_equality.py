"""Whichever way a column is counted, its groups are those of GROUP BY."""

import pytest

import duckqid

TRAPS = {
    "zeros and NaNs": "0.0::DOUBLE, '-0.0'::DOUBLE, 'nan'::DOUBLE, '-nan'::DOUBLE, 1e-320::DOUBLE",
    "floats": "0.0::FLOAT, '-0.0'::FLOAT, 'nan'::FLOAT, '-nan'::FLOAT, 0.1::FLOAT",
    "lists with equal hashes": "[]::INT[], [NULL], [0, 1], [1], [1]",
    "zeros within": "[0.0::DOUBLE], ['-0.0'::DOUBLE], [1.0::DOUBLE]",
    "structs": "{'a': 'doc-7', 'b': '12'}, {'a': 'doc-71', 'b': '2'}, {'a': NULL, 'b': NULL}, {'a': NULL, 'b': NULL}",
    "swapped halves": "1::HUGEINT, 1::HUGEINT << 64, (1::HUGEINT << 126) + 1, 1::HUGEINT << 126",
    "intervals": "INTERVAL 1 MONTH, INTERVAL 30 DAY, INTERVAL 24 HOUR, INTERVAL 1 DAY, INTERVAL 2 DAY",
    "times with zones": "'12:00:00+00'::TIMETZ, '13:00:00+01'::TIMETZ, '12:00:00+00'::TIMETZ",
    "nanoseconds": "'2020-01-01 00:00:00.000000001'::TIMESTAMP_NS, '2020-01-01 00:00:00.000000002'::TIMESTAMP_NS",
    "text": "'', ' ', 'NULL', 'a', 'A', 'a' || chr(0), 'é', 'e' || chr(769)",
}


def group_sizes_by_sql(con, nulls):
    apart = ", CASE WHEN v IS NULL THEN rowid END" if nulls == "distinct" else ""
    return dict(
        con.sql(f"SELECT f, count(*) FROM (SELECT count(*) AS f FROM t GROUP BY v{apart}) GROUP BY f").fetchall()
    )


def assert_counts_as_group_by(con):
    for nulls in ("equal", "distinct"):
        expected = group_sizes_by_sql(con, nulls)
        pairs = sum(groups * f * (f - 1) // 2 for f, groups in expected.items())
        assert duckqid.risk("t", "v", con=con, nulls=nulls).group_sizes == expected
        assert duckqid.estimate("t", "v", con=con, nulls=nulls).unseparated_pairs == pairs
        assert duckqid.measure("t", "v", con=con, nulls=nulls).unseparated_pairs == pairs
        assert (duckqid.find_key("t", con=con, nulls=nulls, sample_size=2).columns is None) == (pairs > 0)
        shared = sum(groups for f, groups in expected.items() if f > 1)
        assert len(duckqid.duplicates("t", con=con, nulls=nulls)) == shared


@pytest.mark.parametrize("values", TRAPS.values(), ids=TRAPS)
def test_values_that_hashes_or_text_would_confuse(values, con, route):
    con.execute(f"CREATE TABLE t AS SELECT unnest([{values}, NULL, NULL]) AS v")
    assert_counts_as_group_by(con)


def test_every_type(con):
    for name in con.sql("FROM test_all_types()").columns:
        con.execute(f'CREATE OR REPLACE TABLE t AS SELECT "{name}" AS v FROM test_all_types(), range(2)')
        expected = group_sizes_by_sql(con, "distinct")
        assert duckqid.risk("t", "v", con=con, nulls="distinct").group_sizes == expected, name
        assert duckqid.find("t", con=con).columns is None, name
        assert str(duckqid.duplicates("t", con=con)).count("\n") >= 3, name


@pytest.mark.parametrize("collation", ["nocase", "noaccent", "nfc"])
def test_a_column_keeps_its_collation(collation, con, route):
    con.execute(f"CREATE TABLE t (v VARCHAR COLLATE {collation})")
    con.execute(f"INSERT INTO t SELECT unnest([{TRAPS['text']}, 'e'])")
    assert max(group_sizes_by_sql(con, "equal")) > 1
    assert_counts_as_group_by(con)


def test_the_default_collation_counts(con):
    con.execute("SET default_collation = 'nocase'; CREATE TABLE t AS SELECT unnest(['a', 'A', 'b']) AS v")
    assert duckqid.find_key("t", con=con).columns is None


@pytest.mark.parametrize(
    "setting",
    [
        "SET arrow_lossless_conversion = true",
        "SET arrow_output_version = '1.5'; SET produce_arrow_string_view = true",
        "SET arrow_large_buffer_size = true",
        "SET integer_division = true",
        "SET preserve_insertion_order = false",
    ],
)
def test_settings_of_the_connection_change_no_answer(setting, con):
    con.execute("""
        CREATE TABLE t AS SELECT range % 2 = 0 AS flag, (range % 7)::DECIMAL(4, 1) AS amount, 'v' || range % 11 AS word,
            (range % 13)::VARCHAR::JSON AS document, (range % 3)::VARCHAR::BLOB AS raw FROM range(6006)""")
    expected = duckqid.find_all_keys("t", con=con), duckqid.find("t", con=con, verify=False)
    known = {name for (name,) in con.sql("SELECT name FROM duckdb_settings()").fetchall()}
    for statement in setting.split(";"):
        if statement.split()[1] in known:
            con.execute(statement)
    assert (duckqid.find_all_keys("t", con=con), duckqid.find("t", con=con, verify=False)) == expected
    assert expected[0].sets == (("flag", "amount", "word", "document", "raw"),)


def test_duplicates_shows_nanoseconds_whole():
    times = ["2024-01-01 00:00:00", "2024-01-01 00:00:00.000000001", "2024-01-01 00:00:00.000000002"]
    query = f"SELECT t::TIMESTAMP_NS AS t, [t::TIMESTAMP_NS] AS nested FROM unnest({times * 2}) AS v(t)"
    plain, nested = ([group.values[name] for group in duckqid.duplicates(query, name)] for name in ("t", "nested"))
    assert list(map(str, plain)) == times
    assert len(set(map(str, nested))) == 3
