"""Every type, any name, and a SELECT."""

import duckdb
import pyarrow as pa
import pytest

from duckqid._base.quoting import identifier
from tests.macros.asking import call, row, rows, store
from tests.tables import AWKWARD_NAMES

#: A type, two values that are equal, and one that differs from them, often only just.
VALUES = [
    ("VARCHAR COLLATE nocase", "'a'", "'A'", "'b'"),
    ("VARCHAR COLLATE noaccent", "'e'", "'é'", "'E'"),
    ("VARCHAR COLLATE nfc", "chr(233)", "'e' || chr(769)", "'e'"),
    ("VARCHAR COLLATE de", "chr(233)", "'e' || chr(769)", "'e'"),
    ("INTERVAL", "'1 month'", "'30 days'", "'31 days'"),
    ("INTERVAL[]", "['1 day']", "['24 hours']", "[]"),
    ("INTEGER[]", "[]", "[]", "[NULL]"),
    ("DOUBLE[2]", "[0, 1]", "['-0.0', '1']", "[1, 0]"),
    ("STRUCT(x DOUBLE)", "{x: 'nan'}", "{x: '-nan'}", "{x: NULL}"),
    ("MAP(INTEGER, VARCHAR)", "MAP {1: 'a'}", "MAP {1: 'a'}", "MAP {1: 'b'}"),
    ("UNION(n INTEGER, s VARCHAR)", "union_value(n := 1)", "union_value(n := 1)", "union_value(s := '1')"),
    ("TIMETZ", "'12:00:00+01'", "'12:00:00+01'", "'12:00:00+02'"),
    ("BIT", "'01'", "'01'", "'001'"),
    ("BIGNUM", "'1'", "'01'", "'2'"),
    ("VARIANT", "1", "1", "2"),
    ("GEOMETRY", "'POINT(0 1)'", "'POINT(0 1)'", "'POINT(1 0)'"),
]
PLAIN_VALUES = [
    ("VARCHAR", "''", "''", "chr(0)"),
    ("JSON", "'[1]'", "'[1]'", "'[ 1]'"),
    ("BLOB", r"'\x00'", r"'\x00'", r"'\x00\x00'"),
    ("DOUBLE", "'0.0'", "'-0.0'", "5e-324"),
    ("FLOAT", "'nan'", "'-nan'", "'inf'"),
    ("HUGEINT", f"{2**127 - 1}", f"{2**127 - 1}", f"{2**127 - 2}"),
    ("UHUGEINT", f"'{2**128 - 1}'", f"'{2**128 - 1}'", f"'{2**128 - 2}'"),
    ("DECIMAL(38, 30)", "1", "1.0", f"'1.{'0' * 29}1'"),
    ("UUID", f"'{'0' * 31}1'", f"'{'0' * 31}1'", f"'{'0' * 15}1{'0' * 16}'"),
    ("BOOLEAN", "NULL", "NULL", "false"),
    ("ENUM('x', 'y')", "'x'", "'x'", "'y'"),
    ("DATE", "'infinity'", "'infinity'", "'-infinity'"),
    ("TIMESTAMP_NS", "'2020-01-01'", "'2020-01-01'", "'2020-01-01 00:00:00.000000001'"),
    ("TIMESTAMPTZ", "'2020-01-01 01:00:00+01'", "'2020-01-01 00:00:00+00'", "'2020-01-01 00:00:00+01'"),
]


def store_values(db, table, which):
    """A column for each type, and a row for each of the values picked."""
    names = [f"c{place}" for place in range(len(table))]
    db.execute(f"CREATE OR REPLACE TABLE t ({', '.join(f'c{place} {kind}' for place, (kind, *_) in enumerate(table))})")
    for pick in which:
        db.execute(f"INSERT INTO t VALUES ({', '.join(values[pick] for values in table)})")
    return names


@pytest.mark.parametrize("table", [PLAIN_VALUES, VALUES + PLAIN_VALUES], ids=["plain types", "all types"])
def test_equal_values_are_equal_however_they_are_stored(db, stock, table):
    store_values(stock, table, [1, 2])
    assert row(stock, "find_key", "t")["columns"] is None
    names = store_values(db, table, [1, 2])
    assert row(db, "measure", "t", names)["groups"] == 1
    assert not row(db, "check", "t", names)["accepted"]
    assert db.execute("SELECT rows FROM qid_duplicates('t')").fetchall() == [(2,)]
    assert row(db, "find", "t")["columns"] is None
    assert row(db, "find", "t", verify=False)["columns"] is None
    assert row(db, "find_key", "t")["columns"] is row(db, "find_key", "FROM t")["columns"] is None


@pytest.mark.parametrize("table", [PLAIN_VALUES, VALUES + PLAIN_VALUES], ids=["plain types", "all types"])
def test_different_values_stay_apart(db, table):
    names = store_values(db, table, [1, 3])
    for source in ("t", "FROM t"):  # in place, and copied
        assert [key["columns"] for key in rows(db, "find_all_keys", source)] == [[name] for name in names]
    assert row(db, "find", "t")["columns"] == ["c0"]


def test_risk_honours_collations(db):
    db.execute("CREATE OR REPLACE TABLE t (town VARCHAR COLLATE nocase, illness VARCHAR COLLATE nocase)")
    db.execute("INSERT INTO t VALUES ('ulm', 'flu'), ('ULM', 'FLU')")
    found = row(db, "risk", "t", "town", sensitive="illness")
    assert (found["k"], found["l_diversity"], found["t_closeness"]) == (2, 1, 0)


def test_a_column_may_have_any_name(db, stock):
    names = [
        *AWKWARD_NAMES,
        "lot",
        "f",
        "place",
        "turn",
        "columns",
        "source",
        "checked",
        "*",
        "a\nb",
        "{}",
        "%s",
        r"\1",
    ]
    *known, secret = names
    cells = [f"(range = {place})::INTEGER AS {identifier(name)}" for place, name in enumerate(names)]
    store(db, f"SELECT {', '.join(cells)} FROM range({len(names) + 1})")
    assert row(db, "find", "t")["columns"] == row(db, "find_key", "FROM t")["columns"] == names
    store(stock, f"SELECT {', '.join(cells)} FROM range({len(names) + 1})")
    assert row(stock, "find_key", "t")["columns"] == names
    assert row(db, "check", "t", names)["accepted"]
    assert list(rows(db, "sample", "t")[0]) == names
    assert row(db, "duplicates", "t", known) == {"values": dict.fromkeys(known, 0), "rows": 2}
    assert list(row(db, "risk", "t", known, sensitive=secret)["contributions"]) == known
    assert row(db, "find", "t", exclude=known, epsilon=0.95)["columns"] == [secret]


@pytest.mark.parametrize(
    "name", [*AWKWARD_NAMES, "qid__table", "qid__raw", "qid__sample", "qid__cells", "a/b", "with tax"]
)
def test_a_table_may_have_any_name(db, name):
    store(db, "SELECT unnest([1, 1, 2]) AS a", identifier(name))
    source = identifier(name) if name in ("a.b", "a/b") else name
    assert row(db, "measure", source, "a")["groups"] == row(db, "find_key", source)["measure"]["groups"] == 2


@pytest.mark.parametrize(
    "select",
    [
        "SELECT * FROM t WHERE a > 0",
        " from t where a > 0; -- all but one",
        "/* it's a comment */ WITH some_rows AS (FROM t) FROM some_rows WHERE a > 0",
        "(VALUES (1, 'a/b.csv'), (2, 'a/b.csv')) UNION ALL BY NAME (FROM t LIMIT 0)",
    ],
)
def test_a_source_may_be_one_select(db, stock, select):
    for con in (db, stock):
        store(con, "SELECT range AS a, 'x.csv' AS b FROM range(3)")
        assert row(con, "measure", select, "b")["rows"] == row(con, "find_key", select)["measure"]["rows"] == 2


@pytest.mark.parametrize("text", ["SELECT 1 AS a; DROP TABLE t", "WITH x AS (SELECT 1) DELETE FROM t", "DROP TABLE t"])
def test_nothing_but_a_select_is_run(db, text):
    store(db, "SELECT 1 AS a")
    for macro in ("duplicates", "find_key"):
        with pytest.raises(duckdb.Error, match=r"(?i)single SELECT|name DROP TABLE t does not exist"):
            rows(db, macro, text)
    assert db.execute("FROM t").fetchall() == [(1,)]


def test_a_name_may_be_qualified_or_a_cte(db):
    db.execute('CREATE SCHEMA "the shop"; CREATE TABLE "the shop".qid__table AS SELECT unnest([1, 2]) AS a')
    assert row(db, "find", 'memory."the shop".qid__table')["columns"] == ["a"]
    for macro in ("qid_find", "qid_find_key"):
        query = f"WITH mine AS (SELECT unnest([1, 2]) AS b) SELECT columns FROM {macro}('mine')"
        assert db.execute(query).fetchall() == [(["b"],)]


@pytest.mark.parametrize(
    "macro",
    [
        call("measure", "t", "agee"),
        call("duplicates", "t", ["age", "agee"]),
        call("find", "t", exclude=["agee"]),
        call("risk", "t", "zip", sensitive="agee"),
        call("find_key", "t", columns=["agee"]),
    ],
)
def test_an_unknown_column_suggests_the_nearest(db, macro):
    store(db, "SELECT 1 AS age, 2 AS zip")
    with pytest.raises(duckdb.Error, match=r"(?s)agee.*(Candidate bindings|did you mean).*age"):
        db.execute(f"SELECT count(*) FROM {macro}").fetchall()


@pytest.mark.parametrize("name", ["rowid", "user", "current_date", "qid__raw", "lot", None])
def test_nothing_but_a_column_passes_for_one(db, name):
    store(db, "SELECT unnest([1, 1]) AS a")
    with pytest.raises(duckdb.Error, match=name or "NULL"):
        row(db, "measure", "t", [name])


@pytest.mark.parametrize(
    "macro", [call("check", "dwindling", "a"), call("find", "dwindling"), call("find_key", "dwindling")]
)
def test_a_source_that_changes_between_passes_is_refused(stock, macro):
    stock.execute("CREATE OR REPLACE TEMP SEQUENCE reads")
    stock.execute("CREATE OR REPLACE TEMP VIEW dwindling AS SELECT 1 AS a FROM range(5) WHERE nextval('reads') <= 5")
    with pytest.raises(duckdb.Error, match="changed while it was read"):
        stock.execute(f"FROM {macro}").fetchall()
    stock.execute("DROP VIEW dwindling")


def test_a_spent_stream_has_no_key(stock):
    reader = pa.table({"a": [1, 1]}).to_reader()
    reader.read_all()
    stock.register("spent", reader)
    with pytest.raises(duckdb.Error, match="copy a stream into a table"):
        row(stock, "find_key", "spent")


@pytest.mark.parametrize("rows_in_all", [2, 5000])
def test_a_stream_gives_its_true_key_where_duckdb_keeps_it(db, stock, rows_in_all):
    table = pa.table({"a": [0, *range(rows_in_all - 1)], "b": range(rows_in_all), "nothing": pa.nulls(rows_in_all)})
    for con in (db, stock):
        con.register("stream", table.to_reader(100))
    answers = [row(db, "find_key", "stream")]
    if duckdb.__version__.startswith("1."):  # 1.5 does not keep a stream for a second pass
        with pytest.raises(duckdb.Error, match="changed while it was read"):
            row(stock, "find_key", "stream")
    else:
        answers.append(row(stock, "find_key", "stream"))
    assert {(*found["columns"], found["measure"]["rows"]) for found in answers} == {("b", rows_in_all)}
