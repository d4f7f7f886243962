"""An output is counted as its reader will count it, and is not kept if that breaks a limit or misreads it."""

from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import duckqid
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.limits import Limits

WRITERS = {
    "anonymize": lambda table, output: duckqid.anonymize(
        table, table.column_names[0], carry=table.column_names[1:], min_k=1, output=output
    ),
    "mask": lambda table, output: duckqid.mask(table, max_unique=1, output=output),
}
each_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)

#: Each age has six rows of one person with one illness, but for the last, which has one row.
VISITS = "SELECT range // 6 AS age, range // 6 AS who, range // 6 % 2 AS ill FROM range(61)"


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", None])
@pytest.mark.parametrize(
    ("limit", "broken"),
    [
        ({"min_k": 2}, "k"),
        ({"min_l": 2, "sensitive": "ill"}, "l"),
        ({"max_t": 0.1, "sensitive": "ill"}, "t"),
    ],
)
def test_a_search_that_forgets_a_limit_is_caught(limit, broken, name, tmp_path, monkeypatch):
    solve = Problem.solve
    monkeypatch.setattr(Problem, "solve", lambda problem, limits, deadline: solve(problem, Limits(1), deadline))
    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(duckqid.OutputError, match=f"counted again on the release, {broken} came out wrong"):
        duckqid.anonymize(VISITS, "age", output=name and tmp_path / name, **{"min_k": 1, **limit})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


def test_a_search_that_counts_rows_for_people_is_caught(monkeypatch):
    solve = Problem.solve
    monkeypatch.setattr(Problem, "solve", lambda problem, limits, deadline: solve(problem, Limits(1), deadline))
    with pytest.raises(duckqid.OutputError, match="release, k came out wrong"):
        duckqid.anonymize(f"{VISITS} LIMIT 60", "age", min_k=2, person="who")


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", None])
def test_a_search_that_leaves_out_too_many_rows_is_caught(name, tmp_path, monkeypatch):
    solve = Problem.solve

    def without_the_first_group(problem, limits, deadline):
        outcome = solve(problem, limits, deadline)
        kept = np.arange(len(outcome.recoding.kept)) > 0
        return replace(outcome, recoding=replace(outcome.recoding, kept=kept))

    monkeypatch.setattr(Problem, "solve", without_the_first_group)
    options = {"min_k": 1, "output": name and tmp_path / name}
    with pytest.raises(duckqid.OutputError, match="release, the share of rows left out came out wrong"):
        duckqid.anonymize(f"{VISITS} LIMIT 60", "age", max_suppressed=0.09, **options)
    assert list(tmp_path.iterdir()) == []
    assert duckqid.anonymize(f"{VISITS} LIMIT 60", "age", max_suppressed=0.1, **options).suppressed_rows == 6


@each_writer
@pytest.mark.parametrize("nothing", [None, "", " "])
@pytest.mark.parametrize("names", [["sex"], ["sex", "dx", "town"]])
def test_rows_with_nothing_in_them_are_rows_to_every_reader(write, names, nothing, tmp_path):
    path = tmp_path / "out.csv"
    write(pa.table({name: ["F"] * 6 + [nothing] * 5 for name in names}), path)
    assert duckqid.risk(path, names).group_sizes == {5: 1, 6: 1}
    assert duckdb.sql(f"SELECT count(*), count(sex) FROM '{path}'").fetchall() == [(11, 6)]
    assert sorted(pd.read_csv(path)["sex"].isna()) == [False] * 6 + [True] * 5


MISREAD = {
    "a name like a comment": ({"# of beds": [1, 2, 3], "ward": [4, 5, 6]}, None),
    "a footnote": ({"a": ["1", "2", "Source: payroll"], "b": [4, 5, None]}, "notes under the table"),
    "semicolons": ({"tags": ["a;b", "c;d", "e;f", "g;h"]}, ""),
    "spaces": ({"full given name": ["Ann B Lee", "Bob C Day", "Eve D Fox"]}, "at their spaces"),
    "aligned text": ({"the name": ["Ann   Lee", "Bob  Day", "Eve    Fox"]}, "refuse it .the file seems to have"),
}


@each_writer
@pytest.mark.parametrize(("columns", "cause"), MISREAD.values(), ids=MISREAD)
def test_a_csv_reads_back_right_or_is_refused_and_fits_parquet(write, columns, cause, tmp_path):
    table, path = pa.table(columns), tmp_path / "out.csv"
    if cause is not None:
        with pytest.raises(duckqid.OutputError, match=f"{cause}.*nothing was written; write Parquet"):
            write(table, path)
        assert list(tmp_path.iterdir()) == []
        path = path.with_suffix(".parquet")
    write(table, path)
    assert duckqid.risk(path, list(columns)).group_sizes == {1: table.num_rows}
