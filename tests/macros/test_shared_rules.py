"""A rule that Python and the macros share means the same in both."""

import gzip
import math
import random
import re

import duckdb
import pytest

import duckqid
from duckqid._api.options import _RULES
from duckqid._kinds import names
from duckqid._kinds.words import words_of
from duckqid._macros.constants import PLACEHOLDER, constant, in_sql
from duckqid._macros.wording import SQL
from duckqid._privacy.risk.records import LARGEST_WEIGHT
from duckqid._results.result import as_plain_data
from duckqid._sources.files.delimited.delimiters import RARE
from duckqid._sources.files.formats import CSV, FORMATS
from duckqid._sources.files.opening import OTHER_SUFFIXES
from tests.macros.asking import row, store
from tests.tables import ROOT

WORDS = re.findall("[a-z]+", " ".join([*names.MEANINGS.values(), names.PLAIN_WORD_AT_THE_END]))
ODD = ["cust", "o", "HTTP", "IDs", "2", "Hôtel", "Ho\u0302tel", "İD", "ΟΔΟΣ", "Номер", "顧客", "٣", "\xa0", "€"]
CELLS = [
    "7",
    "٣",
    "7.0",
    "-1,5 €",
    "1e5",
    "2024-01-05",
    "A-7",
    "31JAN1980",
    "5 MÄRZ 1980",
    "x",
    "---",
    "source: é",
    "* été 2",
    "(3 rows)",
    "(٣ rows)",
]
SOURCES = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "sql").glob("*/*.sql"))
PATTERNS = sorted({found for found in PLACEHOLDER.findall(SOURCES) if isinstance(constant(*found), str)})
FOOTED = "zip,sex\n" + "".join(f"{10115 + i % 2},{'FM'[i // 20]}\n" for i in range(40)) + "40 record(s) selected,\n"


def random_name(rng):
    parts = [rng.choice(ODD if rng.random() < 0.3 else WORDS) for _ in range(rng.randint(1, 3))]
    return rng.choice(["_", "", " "]).join(map(rng.choice([str, str.title, str.upper]), parts))


@pytest.mark.parametrize(("owner", "name"), PATTERNS)
def test_a_pattern_finds_the_same_in_python_and_in_re2(stock, owner, name):
    rng, pattern = random.Random(0), constant(owner, name)
    texts = CELLS + ODD + [random_name(rng) for _ in range(100)]
    ascii_only = re.ASCII if owner == "values" else 0  # as they are compiled
    expected = [(found[0] if (found := re.search(pattern, text, ascii_only)) else "",) for text in texts]
    assert stock.execute(f"SELECT regexp_extract(unnest(?), '{in_sql(pattern)}')", [texts]).fetchall() == expected


def test_a_name_has_the_same_words_and_meaning(stock):
    rng = random.Random(1)
    given = [random_name(rng) for _ in range(500)]
    query = "SELECT words, qid__meaning(words) FROM (SELECT qid__words(name) AS words FROM unnest(?) AS t(name))"
    expected = [(" ".join(words_of(name)), getattr(names.says(name), "name", None)) for name in given]
    assert stock.execute(query, [given]).fetchall() == expected


@pytest.mark.parametrize("seed", range(3))
def test_the_columns_rank_as_in_python(stock, seed):
    rng = random.Random(seed)
    cells = [
        *("range", "range + 5000", "range * 97", "range * 7919 % 10007", "range + 1950", "range + 0.25"),
        *("DATE '2020-01-01' + range::INT", "DATE '2020-01-01' + (range * range)::INT", "md5(range::TEXT)::UUID"),
        *("'A-' || range", "'a name ' || range", "repeat('word ', 20) || range", "[range]", "nullif(range, 3)"),
        *("range || ',5'", "'31JAN' || (1900 + range)", "'5 März ' || (1900 + range)", "'12.345.' || (100 + range)"),
    ]
    given = list({name.lower(): name for name in (random_name(rng).strip() or "x" for _ in range(80))}.values())
    store(stock, "SELECT " + ", ".join(f'{rng.choice(cells)} AS "{name}"' for name in given) + " FROM range(60)")
    [(penalties,)] = stock.execute("""
        WITH whole AS (FROM qid__candidates('t', NULL, [])),
        counted AS (SELECT count(*) AS n, [UNPACK(count(COLUMNS('^:')))] AS filled FROM whole)
        SELECT penalties FROM qid__roles('whole', 'counted', 'whole')""").fetchall()
    ranked = [name for _, name in sorted(zip(penalties, given, strict=True))]
    for start in range(0, len(ranked), 4):
        assert duckqid.find_key("t", columns=ranked[start:], con=stock).columns == (ranked[start],)


def test_a_customers_number_wins_over_a_profit(stock):
    select = "SELECT range * 7919 % 10007 AS profit, range * 31 % 1009 AS cust_nbr FROM range(500)"
    assert row(stock, "find_key", select)["columns"] == ["cust_nbr"] == list(duckqid.find_key(select).columns)


@pytest.mark.parametrize(
    ("macro", "options"),
    [
        *((macro, {}) for macro in ("measure", "check", "estimate", "risk", "find", "find_key")),
        ("risk", {"population": 100_000}),
        ("find", {"max_size": 2}),
    ],
)
def test_once_registered_python_reads_a_file_whatever_the_options(db, tmp_path, macro, options):
    (path := tmp_path / "db2.csv").write_text(FOOTED)
    expected = as_plain_data(getattr(duckqid, macro)(path, columns=["zip", "sex"], **options), SQL)
    assert row(db, macro, str(path), columns=["zip", "sex"], **options) == expected


def test_the_cli_refuses_a_footer_that_python_leaves_out(stock, db, tmp_path):
    (path := tmp_path / "db2.csv").write_text(FOOTED)
    found = row(db, "risk", str(path), ["zip", "sex"])
    assert (found["rows"], found["k"]) == (40, 10)
    with pytest.raises(duckdb.Error, match="notes under its table"):
        row(stock, "risk", str(path), ["zip", "sex"])


SUFFIXES = [suffix for each in FORMATS for suffix in each.suffixes]


def test_every_suffix_of_python_marks_a_file_that_exists(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    packed = [suffix + packing for suffix in SUFFIXES for packing in (".gz", ".gzip", ".zst", ".zstd")]
    files = [f"people{suffix}" for suffix in (*SUFFIXES, *OTHER_SUFFIXES, *packed, ".DAT")]
    for name in files:
        (tmp_path / name).touch()
    query = "SELECT name FROM unnest(?) AS t(name) WHERE qid__format(name) IS NULL"
    assert db.execute(query, [[*files, "people.orders", "raw.data"]]).fetchall() == [("people.orders",), ("raw.data",)]


@pytest.mark.parametrize("suffix", [*CSV.suffixes, ".txt", ".dat", ".data", ".db", ".csv.gzip"])
def test_a_file_of_text_is_read_or_refused_whatever_its_suffix(db, stock, tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    name, text = f"people{suffix}", b"zip,sex\n10115,F\n10115,M\n"
    (tmp_path / name).write_bytes(gzip.compress(text) if suffix.endswith("gzip") else text)
    assert row(db, "measure", name, "zip")["k"] == row(db, "find_key", name)["measure"]["rows"] == 2
    if suffix in (".db", ".csv.gzip"):
        with pytest.raises(duckdb.Error, match="the stock macros read CSV"):
            row(stock, "measure", f"./{name}", "zip")
    else:
        assert row(stock, "measure", f"./{name}", "zip")["k"] == 2


@pytest.mark.parametrize("table", ["tab", "data", "zip"])
def test_a_table_may_be_named_like_a_suffix(db, stock, table):
    for con in (db, stock):
        store(con, "SELECT 1 AS a FROM range(3)", table)
        assert row(con, "measure", f"main.{table}", "a")["k"] == 3


@pytest.mark.parametrize("delimiter", RARE)
def test_the_cli_refuses_a_delimiter_that_only_python_finds(stock, tmp_path, delimiter):
    (path := tmp_path / "t.csv").write_text("zip,sex\n10115,F\n10115,M\n10117,M\n".replace(",", delimiter))
    assert duckqid.measure(path, "zip").groups == 2
    with pytest.raises(duckdb.Error, match="does not split into columns"):
        row(stock, "find", str(path))


@pytest.mark.parametrize(
    "option",
    [
        "epsilon",
        "delta",
        "alpha",
        "tolerance",
        "threshold",
        "max_size",
        "max_results",
        "sample_size",
        "seed",
        "timeout",
    ],
)
def test_an_option_has_the_same_range_in_the_same_words(stock, option):
    rule = _RULES[option]
    for value in (-1, 0, 1e-9, 0.5, 1, 1.5, 2, 2**63 - 1, 2**63):
        query = f"SELECT qid__in_range({option} := {value})"
        if rule.holds(value):
            assert stock.execute(query).fetchall() == [(True,)]
        else:
            with pytest.raises(duckdb.Error, match=f"{option} must be {rule.expected}, not"):
                stock.execute(query)


@pytest.mark.parametrize(
    ("select", "note"),
    [
        ("SELECT range + 0.25 AS paid FROM range(9)", "measurements"),
        ("SELECT nullif(range, 3) AS id FROM range(9)", "NULLs"),
        ("SELECT range AS column0, 1 AS a FROM range(9)", "no name of its own"),
        ("SELECT range // 2 AS a FROM range(3)", "1 surplus row:"),
        ("SELECT 1 AS a FROM range(1500)", "1,499 surplus rows"),
    ],
)
def test_a_note_on_a_key_has_the_same_words(stock, db, select, note):
    notes = row(stock, "find_key", select)["notes"]
    assert note in " ".join(notes)
    assert notes == row(db, "find_key", select)["notes"]


@pytest.mark.parametrize(
    ("source", "options", "shared"),
    [
        ("", {}, "the source is empty; give a table"),
        ("t", {"nulls": "any"}, "nulls must be 'equal' or 'distinct' or 'wildcard', not"),
        ("t", {"weights": "small"}, "weights must say how many people each row stands for, which is 1 or more, but"),
        (
            "t",
            {"weights": "small"},
            "leave those rows out, or scale the weights so that they add up to the population",
        ),
        ("t", {"weights": "small"}, "is negative or below 1"),
        ("t", {"weights": "huge"}, f"is not a number below 10^{math.log10(LARGEST_WEIGHT):.0f}"),
    ],
)
def test_an_error_has_the_same_words(stock, source, options, shared):
    store(stock, f"SELECT 1 AS a, 0.5 AS small, {LARGEST_WEIGHT} AS huge")
    with pytest.raises(duckqid.Error, match=re.escape(shared)):
        duckqid.risk(source, "a", **options, con=stock)
    with pytest.raises(duckdb.Error, match=re.escape(shared)):
        row(stock, "risk", source, "a", **options)


@pytest.mark.parametrize(
    ("macro", "arguments", "ending"),
    [
        ("find_key", [["a", "b"]], "; to name columns, write columns := [...]"),
        ("find", [["a", "b"]], "; to name columns, write columns := [...]"),
        ("check", ["a", 0], "not 0; qid_measure and qid_find_key are exact"),
        ("check", ["a", 2], "not 2"),
    ],
)
def test_an_error_says_what_may_have_been_meant(stock, db, tmp_path, macro, arguments, ending):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    for con in (stock, db):
        with pytest.raises(duckdb.Error, match=f"(?m){re.escape(ending)}$"):
            row(con, macro, str(tmp_path / "t.csv"), *arguments)


@pytest.mark.parametrize("macro", ["find", "find_key"])
@pytest.mark.parametrize("size", [0, 1])
def test_fewer_than_two_rows_need_no_column(stock, db, macro, size):
    for con in (stock, db):
        store(con, f"FROM range({size})")
        found, expected = row(con, macro, "t"), getattr(duckqid, macro)("t", con=con)
        assert (found["columns"], found["notes"]) == ([], list(expected.notes))
