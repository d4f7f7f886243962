"""A rule that Python and the macros share means the same in both."""

import random
import re

import duckdb
import pytest

import duckqid
from duckqid._kinds.words import words_of
from duckqid._macros.constants import PLACEHOLDER, constant, in_sql
from duckqid._macros.wording import SQL
from duckqid._results.result import as_plain_data
from duckqid._search.likely_key import names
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
