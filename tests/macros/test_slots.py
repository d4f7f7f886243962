"""On a wide table, `qid_find` groups by copies of the proposed columns. That must not change a figure."""

import random

import pytest

from tests import oracle
from tests.macros.asking import row, spelled, store, store_case
from tests.tables import random_case

#: Constant columns, which no search takes.
PADDING = ", ".join(f"0 AS padding{place}" for place in range(12))


def found_when_wide(con, **options):
    store(con, f"SELECT *, {PADDING} FROM t", "wide")
    return row(con, "find", "wide", **options)


def slots_of(con, *names):
    query = f"""
        WITH relation AS (FROM qid__named('wide', NULL)),
        brief AS (SELECT {spelled(names)} || names AS in_order, [{len(names)}] AS lengths FROM qid__header('relation'))
        SELECT slot FROM qid__slots('relation', 'brief') ORDER BY place"""
    return [slot for (slot,) in con.execute(query).fetchall()]


@pytest.mark.parametrize("seed", range(16))
def test_a_wide_table_gets_a_minimal_set_with_exact_figures(stock, seed):
    case, rng = random_case(seed), random.Random(seed)
    store_case(stock, case)
    epsilon = rng.choice([0.02, 0.1, 0.3])
    found = found_when_wide(stock, epsilon=epsilon, nulls=case.nulls, sample_size=4 if seed % 2 else None)
    columns = found["columns"]
    assert (columns is not None) == oracle.reaches(case.rows, case.names, epsilon, case.nulls)
    for length, step in enumerate(found["steps"], 1):
        expected = oracle.figures(case.rows, columns[:length], case.nulls)
        assert (step["unseparated_pairs"], step["unique_rows"]) == (
            expected["unseparated_pairs"],
            expected["unique_rows"],
        )
        assert oracle.reaches(case.rows, columns[:length], epsilon, case.nulls) == (length == len(columns))
        assert not oracle.reaches(case.rows, [c for c in columns if c != step["column"]], epsilon, case.nulls)


@pytest.mark.parametrize(
    ("cells", "type_", "slot", "groups"),
    [
        ("true, false, NULL", "BOOLEAN", "number1", 3),
        ("-9223372036854775808, 9223372036854775807, 9223372036854775806, 0, NULL", "BIGINT", "number1", 5),
        ("18446744073709551615, 18446744073709551614, NULL", "UBIGINT", "text1", 3),
        ("1, 18446744073709551616, NULL", "HUGEINT", "text1", 3),
        ("'', 'NULL', 'a', 'A', 'a ', 'a' || chr(0), 'é', 'e' || chr(769), NULL", "VARCHAR", "text1", 9),
        ("'a', 'A', NULL", "ENUM('a', 'A')", "text1", 3),
        ("'-0.0', '0.0', '0.01'", "DECIMAL(38, 2)", "text1", 2),
        ("'0001-01-01', '0001-01-01 (BC)', 'infinity', '-infinity'", "DATE", "text1", 4),
        ("'2020-01-01', '2020-01-01 00:00:00.000001'", "TIMESTAMP", "text1", 2),
        ("'00000000-0000-0001-0000-000000000002', '00000000-0000-0002-0000-000000000001'", "UUID", "text1", 2),
        ("'0.0', '-0.0', 'nan', '-nan'", "DOUBLE", None, 2),
        ("'1 month', '30 days', '1 day'", "INTERVAL", None, 2),
        ("'a', 'A', 'b'", "VARCHAR COLLATE NOCASE", None, 2),
        ("[], [NULL], NULL", "INTEGER[]", None, 3),
    ],
)
def test_values_are_equal_in_a_slot_exactly_when_they_are_in_the_table(stock, cells, type_, slot, groups):
    stock.execute(f"CREATE OR REPLACE TABLE t (a {type_}); INSERT INTO t SELECT unnest([{cells}]) FROM range(2)")
    assert found_when_wide(stock, epsilon=0.5)["measure"]["groups"] == groups
    assert slots_of(stock, "a") == ([slot] if slot else [])


@pytest.mark.parametrize("nulls", ["equal", "distinct"])
@pytest.mark.parametrize("names", [["number2", "text1", "f", "batch"], ['"', 'a"" b', "É\n\\'", "é\n\\' "]])
def test_all_four_slots_serve_columns_of_any_name(stock, names, nulls):
    cells = ["nullif(range % 7, 0)", "'v' || range // 7 % 5", "range // 35 % 3", "(range // 105 % 2)::VARCHAR"]
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    store(stock, f"SELECT {', '.join(map('{} AS {}'.format, cells, quoted))} FROM range(420)")
    found, narrow = (
        found_when_wide(stock, epsilon=0.003, nulls=nulls),
        row(stock, "find", "t", epsilon=0.003, nulls=nulls),
    )
    assert found["columns"] == names
    assert (found["measure"], found["steps"]) == (narrow["measure"], narrow["steps"])
    assert slots_of(stock, *names) == ["number1", "text1", "number2", "text2"]


def test_a_set_with_too_many_columns_of_one_kind_takes_no_slot(stock):
    store(stock, "SELECT range % 7 AS a, range // 7 % 5 AS b, range // 35 AS c FROM range(105)")
    assert found_when_wide(stock, epsilon=1e-9)["columns"] == ["a", "b", "c"]
    assert slots_of(stock, "a", "b", "c") == []


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("cell", ["range", "range / 4"])
def test_a_wide_file_is_verified_with_slots_or_without(stock, tmp_path, suffix, cell):
    path = tmp_path / f"wide.{suffix}"
    stock.execute(f"COPY (SELECT {cell} AS a, {PADDING} FROM range(5000)) TO '{path}'")
    found = row(stock, "find", str(path))
    assert (found["columns"], found["measure"]["groups"]) == (["a"], 5000)


def test_a_set_that_falls_short_in_the_slots_grows(stock):
    store(stock, "SELECT range // 2 AS a, range % 2 AS b FROM range(20000)")
    assert found_when_wide(stock, epsilon=1e-9, sample_size=5)["columns"] == ["a", "b"]


def test_a_default_collation_keeps_text_out_of_the_slots(stock):
    store(stock, "SELECT unnest(['x', 'X', 'y', 'Y']) AS a")
    stock.execute("SET default_collation = 'nocase'")
    try:
        assert found_when_wide(stock, epsilon=0.5)["measure"]["groups"] == 2
    finally:
        stock.execute("RESET default_collation")
