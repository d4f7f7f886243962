"""What `mask` writes on DuckDB is what it judged, whole, and in an order that gives nothing away."""

import logging

import pytest

import duckqid


@pytest.fixture
def patients(con):
    con.execute("CREATE TABLE t AS SELECT md5(range::TEXT) AS name, 'dx' || hash(range) % 5 AS dx FROM range(300)")


def written(con, source, path):
    assert duckqid.mask(source, min_k=5, output=path, con=con).columns == ("dx",)
    return path.read_text().split()[1:]


def column(con, query):
    return [dx for (dx,) in con.sql(query).fetchall()]


@pytest.mark.parametrize("setting", ["threads = 2", "preserve_insertion_order = false", "default_order = 'desc'"])
def test_rows_keep_the_order_that_the_user_gave_them_or_are_sorted(con, patients, tmp_path, route, setting):
    as_stored, by_name = column(con, "SELECT dx FROM t"), column(con, "SELECT dx FROM t ORDER BY name DESC")
    con.execute(f"SET {setting}; CREATE VIEW joined AS FROM t SEMI JOIN t AS u USING (name)")
    path = tmp_path / "out.csv"
    assert written(con, "t", path) == written(con, "FROM t WHERE name <> ''", path) == as_stored
    assert written(con, "SELECT DISTINCT * FROM t ORDER BY name DESC", path) == by_name
    assert written(con, "SELECT DISTINCT * FROM t", path) == written(con, "joined", path) == sorted(as_stored)


def test_a_shuffle_is_not_undone(con, patients, tmp_path):
    shuffled = written(con, "FROM t ORDER BY random()", tmp_path / "out.csv")
    assert shuffled not in (sorted(shuffled), column(con, "SELECT dx FROM t ORDER BY name"))


def saved(con, value, path):
    con.execute(f"CREATE TABLE v AS SELECT {value} AS v FROM range(4)")
    duckqid.mask("v", min_k=2, output=path, con=con)
    return con.sql(f"SELECT v::TEXT FROM '{path}'").fetchall(), con.sql("SELECT v::TEXT FROM v").fetchall()


@pytest.mark.parametrize(
    "value",
    [
        "1234567890123456789012::HUGEINT + range % 2",
        "(2::UHUGEINT << 100) + (range % 2)::UHUGEINT",
        "to_milliseconds(range % 2)",
        "make_timestamp_ns(1700000000000000001 + range % 2)",
        "{a: [range % 2], b: 'x'}",
    ],
)
def test_parquet_holds_each_value_whole(con, tmp_path, value):
    (folder := tmp_path / "v=1").mkdir()
    duckqid.mask(f"SELECT {value} AS v FROM range(4)", min_k=2, output=folder / "[a].parquet")
    in_file, in_table = saved(con, value, tmp_path / "out.parquet")
    assert in_file == in_table


@pytest.mark.parametrize(
    "value",
    [
        "to_microseconds(1 + 1000 * (range % 2))",
        "[1234567890123456789012::HUGEINT + range % 2]",
        "(1::HUGEINT << 126) * 1 + (1::HUGEINT << 125) + range % 2",
        "{gap: to_microseconds(7)}",
    ],
)
def test_what_parquet_would_round_is_refused_and_fits_a_csv(con, tmp_path, value):
    with pytest.raises(duckqid.OutputError, match=r"column 'v' exactly.*\.csv"):
        saved(con, value, tmp_path / "out.parquet")
    assert list(tmp_path.iterdir()) == []
    duckqid.mask("v", min_k=2, output=tmp_path / "out.csv", con=con)
    [(text,)] = con.sql("SELECT min(v::TEXT) FROM v").fetchall()
    assert text in (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize("values", ["'', NULL", "'a', 'a '", "'a' || chr(13), 'a' || chr(10)"])
def test_values_that_a_csv_would_merge_are_counted_as_merged_and_fit_parquet(tmp_path, values):
    source = f"SELECT [{values}][range % 2 + 1] AS v, 1 AS n FROM range(10)"
    found = duckqid.mask(source, min_k=2, output=tmp_path / "out.csv")
    assert found.measure == duckqid.measure(tmp_path / "out.csv", ["v", "n"])
    assert (found.measure.k, found.notes[-1].kind) == (10, "values-merged")
    duckqid.mask(source, min_k=2, output=tmp_path / "out.parquet")
    assert duckqid.measure(tmp_path / "out.parquet", "v").groups == 2


def test_empty_text_that_would_become_a_distinct_null_is_refused(tmp_path):
    with pytest.raises(duckqid.OutputError, match="outer spaces do not count and empty text is NULL"):
        duckqid.mask("SELECT '' AS v, 1 AS n FROM range(10)", min_k=2, nulls="distinct", output=tmp_path / "out.csv")
    assert list(tmp_path.iterdir()) == []


def test_names_that_look_like_data_are_written(tmp_path):
    duckqid.mask('SELECT 1 AS "0", 2 AS "1" FROM range(10)', min_k=2, output=tmp_path / "out.csv")
    assert duckqid.measure(duckqid.read(tmp_path / "out.csv", header=True), ["0", "1"]).k == 10


def test_line_ends_and_quotes_within_cells_stay_apart_in_a_csv(tmp_path):
    source = "SELECT [NULL, 'a' || chr(13) || 'b', 'a' || chr(10) || 'b', '\"'][range % 4 + 1] AS v FROM range(8)"
    duckqid.mask(source, min_k=2, output=tmp_path / "out.csv")
    assert duckqid.measure(tmp_path / "out.csv", "v").groups == 4


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_a_row_that_arrives_after_the_verdict_is_not_published(tmp_path, caplog, name):
    source = tmp_path / "t.csv"
    source.write_text("id,a\n" + "".join(f"{n},{n % 2}\n" for n in range(20)))

    def append_before_writing(record):
        if record.getMessage().startswith("COPY"):
            source.write_text(source.read_text() + "99,7\n")
        return True

    caplog.set_level(logging.DEBUG, "duckqid")
    caplog.handler.addFilter(append_before_writing)
    try:
        with pytest.raises(duckqid.OutputError, match="were judged"):
            duckqid.mask(source, min_k=5, output=tmp_path / name)
    finally:
        caplog.handler.removeFilter(append_before_writing)
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize("cell", ["job", "[job]", "{'its job': job}"])
def test_an_enum_does_not_publish_labels_that_no_row_has(con, tmp_path, cell):
    source = f"SELECT {cell} AS a FROM (SELECT 'usual'::ENUM('usual', 'it''s rare') AS job FROM range(9))"
    path = tmp_path / "out.parquet"
    duckqid.mask(source, min_k=2, output=path, con=con)
    assert (b"usual" in path.read_bytes(), b"rare" in path.read_bytes()) == (True, False)
    assert "dictionary" not in str(duckqid.anonymize(source, "a", con=con).to_arrow().schema)
