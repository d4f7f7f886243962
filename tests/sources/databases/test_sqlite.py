import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import duckqid

VALUES = [
    None,
    0,
    -0.0,
    1,
    1.0,
    1.5,
    "1",
    "1.0",
    "1.5",
    "'1'",
    b"1",
    "X'31'",
    "",
    b"",
    "a",
    "A",
    "a ",
    "É",
    "é",
    "a\0b",
]
VALUES += [2**53, 2**53 + 1, float(2**53), 1e300, str(int(1e300)), float("inf"), "inf", 1e-7, "1e-07", -(2**63)]


@pytest.mark.parametrize("seed", range(12))
def test_groups_are_those_of_sqlite_itself_whatever_a_column_holds(seed):
    rng = random.Random(seed)
    kinds = ["", "INTEGER", "TEXT", "REAL", "NUMERIC", "COLLATE NOCASE", "TEXT COLLATE NOCASE", "TEXT COLLATE RTRIM"]
    with closing(sqlite3.connect(":memory:")) as con:
        con.execute(f"CREATE TABLE t ({', '.join(f'c{n} {kind}' for n, kind in enumerate(kinds))})")
        con.execute("CREATE VIEW v AS SELECT * FROM t")
        pools = [rng.sample(VALUES, rng.choice([3, len(VALUES)])) for _ in kinds]
        rows = [[pool[0] for pool in pools]] * 150 + [list(map(rng.choice, pools)) for _ in range(100)]
        con.executemany(f"INSERT INTO t VALUES ({', '.join('?' * len(kinds))})", rows)
        for n in range(len(kinds)):
            sizes = [size for (size,) in con.execute(f"SELECT count(*) FROM t GROUP BY c{n}")]
            found = duckqid.measure("tv"[seed % 2], [f"c{n}"], con=con)
            assert (found.groups, found.unseparated_pairs) == (len(sizes), sum(f * (f - 1) // 2 for f in sizes))


def test_large_integers_among_fractions_stay_apart(sqlite):
    sqlite.run(f"CREATE TABLE t (a); INSERT INTO t VALUES (0.5), ({2**53}), ({2**53 + 1})")
    found = duckqid.find_key("t", con=sqlite.address)
    assert found.columns == ("a",)
    assert "several types" in found.notes[-1]


def test_text_that_ignores_case_is_written_in_a_spelling_of_its_own(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (a TEXT COLLATE NOCASE); INSERT INTO t VALUES ('Perth'), ('Ayr'), ('ayr'), ('Perth')")
    duckqid.mask("t", min_k=2, output=tmp_path / "out.parquet", con=sqlite.address)
    assert pq.read_table(tmp_path / "out.parquet")["a"].to_pylist() == ["Perth", "Ayr", "Ayr", "Perth"]


def test_an_applications_own_collation_is_named(sqlite):
    with closing(sqlite3.connect(sqlite.address)) as con:
        con.create_collation("first_letter", lambda a, b: (a[:1] > b[:1]) - (a[:1] < b[:1]))
        con.executescript("CREATE TABLE t (a TEXT COLLATE first_letter); INSERT INTO t VALUES ('ab'), ('ac')")
    assert "collation first_letter" in duckqid.find_key("t", con=sqlite.address).notes[0]


def test_text_that_is_not_utf_8_is_refused_without_its_cell(sqlite):
    sqlite.run("CREATE TABLE t (id, name); INSERT INTO t VALUES (1, 'secret' || CAST(x'e9' AS TEXT)), (2, 'b')")
    with pytest.raises(duckqid.ColumnError, match="'name' holds text that is not UTF-8") as failure:
        duckqid.find_key("t", con=sqlite.address)
    assert "secret" not in str(failure.value)
    assert duckqid.find_key("t", con=sqlite.address, exclude="name").columns == ("id",)


def test_the_file_is_known_by_its_bytes_and_is_never_changed(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id); INSERT INTO t VALUES (1), (2)")
    before = Path(sqlite.address).read_bytes()
    (odd := tmp_path / "a ?#%20.csv").write_bytes(before)
    assert duckqid.find_key("t", con=odd).columns == ("id",)
    with pytest.raises(duckqid.OutputError, match="is the input itself"):
        duckqid.mask("t", min_k=1, output=odd, con=odd)
    assert odd.read_bytes() == before


def test_a_damaged_or_missing_file_is_named(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id); INSERT INTO t VALUES (1), (2)")
    path = Path(sqlite.address)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(duckqid.SourceError, match=r"shop\.sqlite is a truncated or damaged"):
        duckqid.find_key("t", con=path)
    with pytest.raises(duckqid.SourceError, match="no database file named"):
        duckqid.find_key("t", con=tmp_path / "none.sqlite")
    assert not (tmp_path / "none.sqlite").exists()


def test_a_callers_connection_keeps_its_transaction_and_its_settings():
    with closing(sqlite3.connect(":memory:", detect_types=sqlite3.PARSE_DECLTYPES)) as con:
        con.row_factory, con.text_factory = lambda cursor, row: {"row": row}, bytes
        con.execute("CREATE TABLE t (day DATE)")
        con.execute("INSERT INTO t VALUES ('2020-01-01'), ('2020-01-01')")
        assert duckqid.duplicates("t", con=con).groups[0].values == {"day": "2020-01-01"}
        assert (con.in_transaction, con.text_factory) == (True, bytes)
        con.rollback()
        assert (duckqid.measure("t", [], con=con).rows, con.in_transaction) == (0, False)
