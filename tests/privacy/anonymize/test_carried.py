"""Carried columns stay in DuckDB, and still come out beside the labels of their own rows."""

import duckdb
import pytest

import duckqid
from duckqid._privacy.anonymize import fetching

#: SQL of `i`, which runs from 0 to 3.
_KNOWN = [
    "[0.0, -0.0, 'nan'::DOUBLE, NULL][i + 1]",
    "['a', 'A', 'b', NULL][i + 1] COLLATE nocase",
    "[INTERVAL 1 MONTH, INTERVAL 30 DAY, INTERVAL 1 DAY, NULL][i + 1]",
    "[[], [NULL], [1], NULL][i + 1]",
    "[{'a': NULL}, {'a': 1}, {'a': 2}, NULL][i + 1]",
    "[MAP {1: 2}, MAP {1: NULL}, MAP {}, NULL][i + 1]",
    "CASE i WHEN 0 THEN 1::UNION(n INT, s VARCHAR) WHEN 1 THEN '1'::VARCHAR::UNION(n INT, s VARCHAR) END",
    "CASE i WHEN 0 THEN 1::VARIANT WHEN 1 THEN '1'::VARIANT WHEN 2 THEN 1.0::VARIANT END",
    "['x', 'y', 'z', NULL][i + 1]::ENUM('x', 'y', 'z')",
    "[TIMETZ '12:00:00+01', TIMETZ '11:00:00+00', TIMETZ '12:00:00+00', NULL][i + 1]",
]


@pytest.mark.parametrize("known", _KNOWN)
def test_carrying_changes_no_label_and_loses_no_row(known):
    con = duckdb.connect()
    con.execute(f"CREATE TABLE t AS SELECT {known} AS known, n FROM (SELECT n, n % 4 AS i FROM range(24) AS r(n))")
    plain, carrying = (duckqid.anonymize("t", ["known"], carry=carry, con=con).to_arrow() for carry in ([], ["n"]))
    assert sorted(carrying["n"].to_pylist()) == list(range(24))
    assert repr(carrying["known"].to_pylist()) == repr(plain["known"].to_pylist())


@pytest.mark.parametrize("recoding", ["global", "local", "microaggregation"])
def test_python_holds_no_entry_for_each_row(recoding, monkeypatch):
    sizes, fetched = [], fetching.Fetched
    monkeypatch.setattr(fetching, "Fetched", lambda ids, *rest: sizes.append(len(ids)) or fetched(ids, *rest))
    con = duckdb.connect()
    con.execute("CREATE TABLE t AS SELECT n % 10 AS age, n % 3 AS ward, n % 7 AS firm, n FROM range(2100) AS r(n)")
    options = {"carry": ["ward", "n"], "pseudonyms": ["firm"], "top_code": {"age": 8}, "recoding": recoding}
    rows = duckqid.anonymize("t", ["age"], con=con, **options).to_arrow().to_pylist()
    assert max(sizes) <= 10 * 7  # microaggregation counts the ages by firm
    assert sorted((row["n"], row["age"], row["ward"]) for row in rows) == [
        (n, min(n % 10, 8), n % 3) for n in range(2100)
    ]
    assert len({(row["n"] % 7, row["firm"]) for row in rows}) == len({row["firm"] for row in rows}) == 7


@pytest.mark.parametrize("setting", ["threads = 1", "lock_configuration = true", "temp_directory = ''"])
def test_the_draft_is_counted_on_any_connection_and_leaves_nothing_there(setting, tmp_path):
    con = duckdb.connect()
    con.execute(f"CREATE TABLE t AS SELECT n % 4 AS age, n FROM range(24) AS r(n); SET {setting}; BEGIN")
    release = duckqid.anonymize("t", ["age"], carry=["n"], output=tmp_path / "release.csv", con=con)
    assert (release.risk.rows, release.risk.k) == (24, 6)
    assert con.execute("SELECT table_name FROM duckdb_tables()").fetchall() == [("t",)]
