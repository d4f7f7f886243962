import logging
import socket
import sys
from decimal import Decimal
from urllib.parse import urlsplit

import pytest

import duckqid
from duckqid._engines.opening import open_table

HUGE = "1" + "0" * 50
# For each type, the values in sets that Postgres calls equal.
EQUAL_SETS = {
    "numeric": [["1", "1.0", "1.00"], ["0.1"], ["0.10000000000000000001"], ["-5"]],
    "numeric(60, 2)": [[HUGE], [HUGE + ".01"]],
    "numeric(8, 2)": [["NaN", "NaN"], ["1.5", "1.50"]],
    "decimal": [[HUGE, HUGE + ".0"], ["1e-60"], ["0", "0.000"]],
    "float8": [["0", "-0"], ["NaN", "NaN"], ["0.1"], ["0.10000000000000002"]],
    "float8[]": [["{0}", "{-0}"], ["{0.1}"], ["{0.10000000000000002}"]],
    "int[]": [["{}"], ["{NULL}"], ["{1,2}"], ["{{1},{2}}"], ["[0:1]={1,2}"]],
    "text[]": [['{"a,b"}'], ["{a,b}"], ['{"NULL"}'], ["{NULL}"]],
    "numeric[]": [["{1.0}", "{1}"], ["{2}"]],
    "jsonb": [['{"a": 1, "b": 2}', '{"b":2.0,"a":1}'], ["null"], ['"1"'], ["1"]],
    "char(5)": [["a", "a  "], [" a"], ["A"]],
    "bpchar": [["a", "a  "], ["b"]],
    "varchar(5)": [["a"], ["a "], [""], ["é"]],
    "citext": [["Ann", "ANN"], ["Bo"]],
    "email": [["Ann", "ANN"], ["Bo"]],
    "text COLLATE loose": [["Ann", "ANN"], ["Bo"]],
    "mood": [["ok"], ["sad", "sad"]],
    "pair": [["(1.0,a)", "(1,a)"], ["(,)"]],
    "interval": [["1 mon", "30 days"], ["1 day", "24 hours"], ["1 microsecond"]],
    "date": [["infinity"], ["-infinity"], ["0044-03-15 BC"], ["0044-03-15"], ["5874897-12-31"]],
    "timestamp": [["infinity"], ["-infinity"], ["9999-01-01 00:00:00.000001"], ["9999-01-01"]],
    "timestamptz": [["2020-01-01 01:00+01", "2020-01-01 00:00+00"], ["infinity"]],
    "time": [["24:00"], ["00:00"], ["00:00:00.000001"]],
    "timetz": [["01:00+01"], ["00:00+00"]],
    "uuid": [["00000000-0000-0000-0000-000000000001"], ["00000000-0000-0001-0000-000000000000"]],
    "bytea": [["\\x00"], ["\\x"], ["\\x0000"]],
    "numrange": [["[1,2)", "[1.0,2.0)"], ["[1,2]"]],
    "inet": [["10.0.0.1", "10.0.0.1/32"], ["10.0.0.1/8"]],
    "int8": [[str(2**63 - 1)], [str(2**63 - 2)]],
    "bool": [["t", "true"], ["f"]],
}


def test_values_are_equal_exactly_when_postgres_calls_them_so(postgres):
    postgres.run(
        "CREATE EXTENSION citext",
        "CREATE DOMAIN email AS citext",
        "CREATE TYPE mood AS ENUM ('ok', 'sad')",
        "CREATE TYPE pair AS (a numeric, b text)",
        "CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
        f"CREATE TABLE t ({', '.join(f'c{n} {type_}' for n, type_ in enumerate(EQUAL_SETS))})",
        *(
            f"INSERT INTO t (c{n}) VALUES {', '.join(f'($${value}$$)' for equal in sets for value in equal)}"
            for n, sets in enumerate(EQUAL_SETS.values())
        ),
    )
    for source in ("t", "SELECT * FROM t"):
        with open_table(source, postgres.address, "equal") as table:
            counted = table.group_sizes([(n,) for n in range(len(EQUAL_SETS))])
        groups = {type_: sizes.groups - 1 for type_, sizes in zip(EQUAL_SETS, counted, strict=True)}  # less the NULLs
        assert groups == {type_: len(sets) for type_, sets in EQUAL_SETS.items()}


def test_numbers_and_times_arrive_as_such(postgres):
    row = "(12.50, '2020-02-29', '1969-12-31 23:59:59.000001')"
    postgres.run("CREATE TABLE t (a numeric, b date, c timestamp)", f"INSERT INTO t VALUES {row}, {row}")
    values = duckqid.duplicates("t", con=postgres.address).groups[0].values
    assert (values["a"], str(values["b"]), str(values["c"])) == (Decimal("12.5"), "2020-02-29", row[23:-2])


def test_a_type_without_equality_is_named_and_makes_no_tables_key(postgres):
    postgres.run(
        "CREATE TABLE t (doc json, a int, b int)", "INSERT INTO t VALUES ('1', 1, 1), ('2', 1, 2), ('3', 2, 1)"
    )
    assert "no equality for the type of doc" in duckqid.measure("t", ["doc"], con=postgres.address).notes[0]
    assert duckqid.find_table_keys(postgres.address).tables["t"].columns == ("a", "b")


def test_what_a_user_may_not_see_is_said(postgres):
    postgres.run(
        "CREATE TABLE t AS SELECT n AS id, n::numeric AS pay FROM generate_series(1, 9) AS n",
        "GRANT SELECT (id) ON t TO pg_monitor",
        "ALTER TABLE t ENABLE ROW LEVEL SECURITY",
        "CREATE POLICY few ON t USING (id < 4)",
    )
    limited = postgres.address + "?options=-c%20role%3Dpg_monitor"
    found = duckqid.measure("t", ["id"], con=limited)
    assert (found.rows, "Row security" in found.notes[0]) == (3, True)
    with pytest.raises(duckqid.ColumnError, match="does not let this user read 'pay'"):
        duckqid.find_key("t", con=limited)


def test_a_type_in_a_schema_that_the_user_may_not_use_keeps_its_equality(postgres):
    postgres.run(
        "CREATE SCHEMA private",
        "CREATE EXTENSION citext SCHEMA private",
        "CREATE TABLE t AS SELECT unnest('{a,A}'::private.citext[]) AS name",
        "GRANT SELECT ON t TO pg_monitor",
    )
    assert duckqid.find_key("t", con=postgres.address + "?options=-c%20role%3Dpg_monitor").columns is None


def test_a_function_that_writes_is_refused_and_no_error_quotes_a_cell(postgres):
    postgres.run("CREATE TABLE t AS SELECT 'secret' AS a", "CREATE SEQUENCE s")
    with pytest.raises(duckqid.SourceError, match="read-only transaction"):
        duckqid.find_key("SELECT nextval('s') AS n", con=postgres.address)
    with pytest.raises(duckqid.SourceError, match="withheld") as failure:
        duckqid.find_key("SELECT a::int AS n FROM t", con=postgres.address)
    assert "secret" not in str(failure.value)


def test_the_usual_variables_fill_in_the_url(postgres, monkeypatch):
    postgres.run("CREATE SCHEMA hr", "CREATE TABLE hr.t AS SELECT generate_series(1, 3) AS id")
    url = urlsplit(postgres.address)
    for name, value in {"HOST": url.hostname, "PORT": url.port, "USER": url.username, "DATABASE": url.path[1:]}.items():
        monkeypatch.setenv(f"PG{name}", str(value))
    monkeypatch.setenv("PGPASSWORD", url.password or "")
    assert duckqid.find_key("hr.t", con="postgresql://").columns == ("id",)
    assert duckqid.find_key(duckqid.read("postgresql://", sheet="t")).columns == ("id",)


def test_a_locked_table_does_not_stop_the_rest(postgres, monkeypatch):
    monkeypatch.setattr("duckqid._search.table_keys._LEAST_OVERTIME", 1)
    postgres.run(*(f"CREATE TABLE {name} AS SELECT generate_series(1, 3) AS id" for name in "ab"))
    with postgres.writer() as run:
        run("BEGIN")
        run("LOCK TABLE a")
        found = duckqid.find_table_keys(postgres.address, timeout=0.5)
    assert (list(found.tables), "time ran out" in found.errors["a"]) == (["b"], True)


@pytest.fixture
def dead_end():
    """A port of our own on which nothing listens."""
    pytest.importorskip("adbc_driver_postgresql")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize(
    "url",
    [
        "postgres://ann:s3cret@{}/shop",
        "postgres://ann:s3cret%zz@{}/shop",
        "postgres://ann:a@s3cret@{}/shop",
        "postgres://ann:s3cret/a@{}/shop",
        "postgres://ann:1/s3cret@{}/shop",
        "postgres://{}/shop?user=ann@corp&password=s3cret",
        "postgres://{}/shop?password=a&s3cret",
        "postgres://{}/shop?password=a&s3cret=b",
    ],
)
def test_no_error_or_log_line_holds_a_password(url, dead_end, caplog):
    caplog.set_level(logging.DEBUG, "duckqid")
    url = url.format(dead_end)
    for call in (lambda: duckqid.find_table_keys(url), lambda: duckqid.find_key(duckqid.read(url, sheet="t"))):
        with pytest.raises(duckqid.SourceError, match=r"cannot connect to Postgres|URL is not valid") as failure:
            call()
        assert "s3cret" not in repr(failure.value) + caplog.text


def test_without_the_driver_it_says_how_to_get_it(dead_end, monkeypatch):
    monkeypatch.setitem(sys.modules, "adbc_driver_postgresql", None)
    monkeypatch.delitem(sys.modules, "duckqid._sources.databases.postgres.connection", raising=False)
    with pytest.raises(duckqid.SourceError, match=r"pip install '\.\[postgres\]'"):
        duckqid.find_key("t", con=f"postgresql://{dead_end}/shop")


def test_a_forgotten_person_is_found_in_later_rows_and_past_a_column_that_fails(postgres):
    postgres.run(
        "CREATE TABLE t AS SELECT n % 5000 AS x1, (ARRAY['F', 'M'])[n % 2 + 1] AS x2, n % 5000 / 2 % 90 AS x3, "
        "least(n % 5000, 1) AS ward FROM generate_series(0, 24999) AS n",
        "CREATE VIEW v AS SELECT *, x2::integer AS broken FROM t",
    )
    assert duckqid.risk("v", "ward", con=postgres.address).notes[0].startswith("x1 looks like a person's id")
