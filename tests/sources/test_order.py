"""Whether a source's rows come in an order of its own, which decides the order of what is written."""

import polars as pl
import pytest

from duckqid._sources.opening import open_source

QUERIES = {
    "FROM t": "fixed",
    'SELECT a AS "order by", b AS "join" FROM t WHERE a > 1 LIMIT 5': "fixed",
    "VALUES (2), (1)": "fixed",
    "FROM t ORDER BY b DESC": "sorted",
    "FROM t ORDER BY b LIMIT 3": "sorted",
    "SELECT a FROM by_b WHERE a > 1": "sorted",
    "WITH m AS MATERIALIZED (SELECT DISTINCT * FROM t) FROM m ORDER BY a": "sorted",
    "WITH m AS MATERIALIZED (FROM by_b) SELECT DISTINCT * FROM m": "none",
    "SELECT DISTINCT * FROM by_b": "none",
    "SELECT b, sum(a) FROM t GROUP BY b": "none",
    "SELECT a, row_number() OVER (PARTITION BY b ORDER BY a) FROM t": "none",
    "FROM by_b JOIN t USING (b)": "none",
    "FROM by_b UNION ALL FROM t": "none",
}


def order_of(source, con=None):
    with open_source(source, con) as opened:
        return opened.order


@pytest.mark.parametrize("explain_output", ["physical_only", "optimized_only", "all"])
def test_a_query_a_view_and_a_relation_are_sorted_only_if_they_end_in_a_sort(con, explain_output):
    con.execute("CREATE TABLE t AS SELECT range a, range % 3 b FROM range(99); CREATE VIEW by_b AS FROM t ORDER BY b")
    con.execute(f"SET explain_output = '{explain_output}'")
    for query, order in QUERIES.items():
        con.execute(f"CREATE OR REPLACE VIEW v AS {query}")
        assert [order_of(form, con) for form in (query, "v", con.sql(query))] == [order] * 3, query


def test_a_lazy_polars_frame_is_sorted_only_if_it_ends_in_a_sort():
    frame = pl.LazyFrame({"a": [2, 1], "SORT BY": [1, 2]})
    assert order_of(frame.filter(pl.col("a") > 0)) == "fixed"
    assert order_of(frame.sort("a").with_columns(b=1).select("b", "a").head(5)) == "sorted"
    assert order_of(frame.sort("a").unique()) == order_of(frame.group_by("a").len()) == "none"
