"""The conformance suite again, on a connection whose settings a caller has changed."""

from itertools import count

import pytest

import duckqid
from duckqid._engines import opening
from duckqid._engines.duckdb import budget
from tests.engines.test_conformance import *  # noqa: F403

SETTINGS = {
    "default order": "SET default_order = 'desc'; SET default_null_order = 'nulls_first'",
    "insertion order": "SET preserve_insertion_order = false",
    "collation": "SET default_collation = 'nocase'",
    "Arrow views": """
        SET arrow_output_version = '1.4'; SET produce_arrow_string_view = true; SET arrow_output_list_view = true""",
    "the rest": """
        SET arrow_lossless_conversion = true; SET arrow_large_buffer_size = true; SET integer_division = true;
        SET TimeZone = 'Pacific/Chatham'; SET explain_output = 'optimized_only'; SET preserve_identifier_case = false;
        SET scalar_subquery_error_on_multiple_rows = false; SET python_enable_replacements = false""",
}
ALL = "; ".join(SETTINGS.values())


@pytest.fixture(params=[*SETTINGS, "all, in SQL", "all, on a frame"])
def load(request, con, monkeypatch):
    """Store an Arrow table on the connection, which every call then uses."""
    open_source, numbers = opening.open_source, count()
    monkeypatch.setattr(opening, "open_source", lambda source, _: open_source(source, con))
    if request.param == "all, in SQL":
        monkeypatch.setattr(budget, "_MEMORY_SHARE", 0)

    def load(table):
        name = f"t{next(numbers)}"
        con.from_arrow(table).create(name)
        con.execute(SETTINGS.get(request.param, ALL))
        return table if request.param == "all, on a frame" else name

    return load


@pytest.mark.parametrize("form", ["file", "file, on a locked connection", "table", "view"])
def test_rows_that_may_come_in_any_order_make_no_false_key(con, tmp_path, form):
    con.execute("CREATE TABLE t AS SELECT 'a' || range % 150000 AS a, 'b' || range % 150000 AS b FROM range(300000)")
    con.execute(f"COPY t TO '{tmp_path}/t.csv'; CREATE VIEW v AS FROM t")
    con.execute(f"SET preserve_insertion_order = false; SET lock_configuration = {'locked' in form}")
    found = duckqid.find_key({"table": "t", "view": "v"}.get(form, tmp_path / "t.csv"), con=con)
    assert (found.columns, found.measure.k, found.measure.groups) == (None, 2, 150000)


def test_the_default_collation_does_not_reach_a_file(con, tmp_path):
    (path := tmp_path / "t.csv").write_text("name,n\nx,1\nX,1\n")
    con.execute("SET default_collation = 'nocase'")
    assert duckqid.find_key(path, con=con).columns == ("name",)
    assert not duckqid.duplicates(path, "name", con=con)
    con.execute("SET lock_configuration = true")
    with pytest.raises(duckqid.SourceError, match="locked with a default_collation"):
        duckqid.duplicates(path, "name", con=con)
