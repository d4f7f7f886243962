"""What is on the caller's connection counts for the caller's own tables, and never for files or frames."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid


def groups(source, con):
    return duckqid.measure(source, "a", con=con).groups


def test_a_name_means_the_table_that_it_means_to_duckdb(con):
    con.execute("CREATE SCHEMA s; ATTACH ':memory:' AS other")
    for rows, name in enumerate(["main.t", "s.t", "other.t"], 1):
        con.execute(f"CREATE TABLE {name} AS SELECT range AS a FROM range({rows})")
    steps = [
        "SELECT 1",
        "SET search_path = 's,main'",
        "USE other",
        "CREATE TEMP VIEW t AS SELECT range a FROM range(4)",
    ]
    for expected, step in enumerate(steps, 1):
        con.execute(step)
        assert [groups(form, con) for form in ("t", "FROM t", con.sql("FROM t"))] == [expected] * 3
        assert [groups(name, con) for name in ("memory.main.t", "memory.s.t", "other.t")] == [1, 2, 3]


def test_a_table_off_the_search_path_is_not_taken_for_another_thing(con):
    con.execute("CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 1 AS a")
    with pytest.raises(duckqid.SourceError, match="does not exist"):
        groups("t", con)


def test_a_view_that_is_named_rowid_is_sampled_like_any_other(con):
    con.execute("CREATE TABLE t AS SELECT range // 2 AS a FROM range(100); CREATE VIEW rowid AS FROM t")
    assert not duckqid.check("rowid", "a", con=con).accepted


def test_macros_that_shadow_the_catalog_do_not_hide_a_table(con):
    con.execute("CREATE TABLE t AS SELECT 1 AS a; CREATE VIEW v AS FROM t")
    for name in "duckdb_tables", "duckdb_views", "duckdb_databases":
        con.execute(f"CREATE MACRO {name}() AS TABLE SELECT 1")
    assert groups("t", con) == groups("v", con) == 1


def test_a_default_collation_counts_for_the_callers_tables_alone(con, tmp_path):
    frame = pa.table({"a": ["x", "X", "NA", "na"]})
    pq.write_table(frame, tmp_path / "t.parquet")
    (tmp_path / "t.csv").write_text("a\nx\nX\nNA\nna\n")
    con.execute("SET GLOBAL default_collation = 'nocase'; CREATE TABLE t AS FROM (VALUES ('x'), ('X')) v(a)")
    assert groups("t", con) == groups("FROM t", con) == 1
    outside = frame, tmp_path / "t.parquet", duckqid.read(tmp_path / "t.csv", null_values="NA")
    assert [groups(source, con) for source in outside] == [4, 4, 4]


@pytest.mark.parametrize(
    "setting", ["default_order = 'desc'", "binary_as_string = true", "file_search_path = 'other'", "TimeZone = 'EST'"]
)
def test_no_setting_changes_how_parquet_files_are_read(con, tmp_path, monkeypatch, setting):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other").mkdir()
    pq.write_table(pa.table({"a": [b"\xff"] * 9}), "other/1.parquet")
    pq.write_table(pa.table({"a": [b"\xff", b"\xfe"], "b": pa.array([1, 1], pa.int8())}), "1.parquet")
    pq.write_table(pa.table({"a": [b"\xff"], "b": [2**40]}), "2.parquet")
    con.execute(f"SET GLOBAL {setting}" if "order" in setting or "binary" in setting else f"SET {setting}")
    assert duckqid.risk("*.parquet", ["a", "b"], con=con).group_sizes == {1: 3}


def test_a_macro_that_shadows_a_function_does_not_reach_a_file(con, tmp_path):
    (tmp_path / "t.csv").write_text("a\nx\nX\ny\n")
    con.execute("CREATE MACRO lower(text) AS text; CREATE MACRO read_csv(path) AS TABLE SELECT 1")
    assert groups(duckqid.read(tmp_path / "t.csv", ignore_case=True), con) == 2
