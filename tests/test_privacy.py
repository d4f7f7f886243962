import csv
import random
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from tests import oracle
from tests.tables import random_case


@pytest.mark.parametrize("seed", range(20))
def test_risk_equals_brute_force(seed, con, route):
    case = random_case(seed, rows=[1, 8, 25, 60], width=[4])
    columns, sensitive = ["a", "b"], "cd"[seed % 2]
    found = duckqid.risk(case.arrow, columns, sensitive=sensitive, threshold=0.25, nulls=case.nulls, con=con)
    sizes = [len(group) for group in oracle.groups(case.rows, columns, case.nulls)]
    assert found.group_sizes == Counter(sizes)
    assert (found.highest_risk, found.average_risk) == (1 / min(sizes), len(sizes) / len(case.rows))
    assert found.rows_at_risk == sum(f for f in sizes if f < 4)
    for name, other in ("ab", "ba"):
        assert found.contributions[name] == sizes.count(1) - oracle.figures(case.rows, other, case.nulls)["unique_rows"]
    assert found.l_diversity == oracle.l_diversity(case.rows, columns, sensitive, case.nulls)
    assert found.t_closeness == pytest.approx(
        oracle.t_closeness(case.rows, columns, sensitive, sensitive == "c", case.nulls), abs=1e-12
    )


def test_numbers_in_a_text_file_are_ordered_as_numbers(tmp_path):
    rows = [{"zip": "ab"[place < 3], "pay": pay} for place, pay in enumerate([9, 10, 200, 30, 1000, 9])]
    (tmp_path / "t.csv").write_text("zip,pay\n" + "".join(f"{row['zip']},{row['pay']}\n" for row in rows))
    found = duckqid.risk(tmp_path / "t.csv", "zip", sensitive="pay")
    assert found.t_closeness == pytest.approx(oracle.t_closeness(rows, ["zip"], "pay", ordered=True))


def test_an_empty_table_puts_nobody_at_risk():
    found = duckqid.risk("SELECT 1 AS a, 2 AS b WHERE false", "a", sensitive="b")
    assert (found.k, found.highest_risk, found.rows_at_risk, found.l_diversity) == (0, 0, 0, None)


def test_risk_needs_columns_apart_from_the_sensitive_one():
    with pytest.raises(duckqid.ColumnError, match="at least one"):
        duckqid.risk("SELECT 1 AS a", [])
    with pytest.raises(duckqid.OptionError, match="both"):
        duckqid.risk("SELECT 1 AS a", "a", sensitive="a")


@pytest.mark.parametrize("seed", range(60))
def test_rank_equals_brute_force(seed, con):
    case, rng = random_case(seed, width=[1, 4, 6, 8]), random.Random(seed)
    max_size, top = rng.choice([1, 2, 3, 3, 4]), rng.choice([1, 3, 20])
    found = duckqid.rank(case.arrow, max_size=max_size, top=top, nulls=case.nulls, con=con)
    assert [each.columns for each in found] == oracle.ranking(case.rows, case.names, max_size, top, case.nulls)
    assert [each.unique_rows for each in found] == [
        oracle.figures(case.rows, each.columns, case.nulls)["unique_rows"] for each in found
    ]


def test_a_near_identifier_is_listed_once():
    found = duckqid.rank("SELECT least(range, 95) AS email, range % 2 AS a, range % 5 AS b FROM range(100)")
    assert [each.columns for each in found] == [("email",), ("a", "b"), ("b",), ("a",)]


LIMITS = [{"min_k": 2}, {"max_unique": 0.3}, {"max_separation": 0.9}, {"min_k": 3, "max_separation": 0.6}]


@pytest.mark.parametrize("timeout", [None, 0])
@pytest.mark.parametrize("seed", range(40))
def test_mask_is_maximal_and_when_proven_largest(seed, timeout, con):
    case, limits = random_case(seed), LIMITS[seed % 4]
    keep = case.names[-1:] if seed % 3 == 0 else []
    found = duckqid.mask(case.arrow, keep=keep, nulls=case.nulls, timeout=timeout, con=con, **limits)
    offered = [names for names in oracle.subsets(case.names) if set(keep) <= set(names)]
    allowed = [names for names in offered if oracle.publishable(case.rows, names, nulls=case.nulls, **limits)]
    assert found.columns in (allowed or [None])
    if allowed:
        assert not any(set(found.columns) < set(names) for names in allowed)
        assert sorted(found.columns + found.dropped) == case.names
        assert found.largest or timeout == 0
        assert not found.largest or len(found.columns) == len(allowed[-1])


def test_mask_says_when_keep_alone_breaks_the_limit(tmp_path):
    found = duckqid.mask("SELECT range AS id FROM range(9)", min_k=2, keep="id", output=tmp_path / "out.csv")
    assert (found.columns, found.measure.k) == (None, 1)
    assert "keep (id) alone break min_k" in found.notes[0]
    assert list(tmp_path.iterdir()) == []


def test_low_separation_is_not_called_safe():
    found = duckqid.mask(pa.table({"v": ["a"] * 999 + ["b"]}), max_separation=0.01)
    assert found.columns == ("v",)
    assert "1 row unique" in found.notes[0]


def test_mask_needs_a_limit():
    with pytest.raises(duckqid.OptionError, match="needs a limit"):
        duckqid.mask("SELECT 1 AS a")


def test_the_masked_table_is_written_with_all_its_rows(tmp_path):
    source = "SELECT range AS id, range % 2 AS a FROM range(10)"
    duckqid.mask(source, min_k=5, output=tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet").to_pydict() == {"a": [0, 1] * 5}


def test_a_written_csv_starts_no_formula(tmp_path):
    cells = ["=1+1", "+cmd", "-2+3", "@x", "\tx", " =x", "'=x", "-5", "-1.5e3", "a=b"]
    duckqid.mask(pa.table({"=name": cells}), min_k=1, output=tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        written = [cell for (cell,) in csv.reader(file)]
    assert written == ["'=name", *("'" + cell for cell in cells[:7]), *cells[7:]]


def test_values_that_count_as_equal_are_written_alike(con, tmp_path):
    con.execute(
        "CREATE TABLE t (name VARCHAR COLLATE nocase, x DOUBLE); INSERT INTO t VALUES ('Al', 0), ('AL', '-0.0')"
    )
    assert duckqid.mask("t", min_k=2, con=con, output=tmp_path / "out.csv").columns == ("name", "x")
    assert (tmp_path / "out.csv").read_text() == "name,x\nAl,0.0\nAl,0.0\n"


@pytest.mark.parametrize("form", ["path", "query", "view of a view of a glob", "relation"])
def test_the_output_never_replaces_the_input(form, con, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("id,a\n1,x\n2,x\n")
    (tmp_path / "link.csv").symlink_to(path)
    con.execute(f"CREATE VIEW raw AS FROM '{tmp_path}/t*.csv'; CREATE VIEW v AS FROM raw")
    source = {"path": path, "query": f"FROM '{path}'", "relation": con.read_csv(str(path))}.get(form, "v")
    with pytest.raises(duckqid.OutputError, match="the input"):
        duckqid.mask(source, min_k=2, output=tmp_path / "link.csv", con=con)
    assert path.read_text() == "id,a\n1,x\n2,x\n"


def test_the_rows_that_are_written_are_those_that_were_judged(tmp_path, route):
    noisy = "SELECT (random() * 1000)::INT AS age FROM range(3000)"
    found = duckqid.mask(noisy, max_unique=1, output=tmp_path / "out.parquet")
    assert duckqid.measure(tmp_path / "out.parquet", "age") == found.measure


def test_a_column_cannot_be_both_kept_and_excluded():
    with pytest.raises(duckqid.OptionError, match="both keep and exclude"):
        duckqid.mask("SELECT 1 AS a, 2 AS b", min_k=1, keep="b", exclude="b")
