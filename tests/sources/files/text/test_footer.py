"""The patterns that the stock macros share."""

import re

import duckdb
import pytest

from duckqid._sources.files.text.footer import FOOTER_START

FOOTERS = [
    "source: payroll",
    "källa 2: scb",
    "出典：総務省",
    "printed på: monday",
    "(3 rows)",
    "* données arrondies",
    "†注 1",
]
ROWS = ["sources of income", "(3 rows) of seats", "copyright law", "* 12 3", "*→ up", "note٣: x", "open source: yes"]


@pytest.mark.parametrize("line", FOOTERS + ROWS)
def test_python_and_duckdb_know_the_same_footers(line):
    [(in_duckdb,)] = duckdb.execute("SELECT regexp_matches(?, ?)", [line, f"^{FOOTER_START}"]).fetchall()
    assert in_duckdb == bool(re.match(FOOTER_START, line)) == (line in FOOTERS)
