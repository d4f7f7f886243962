"""Arguments, defaults, fields and formulas are those of the Python calls."""

import inspect
import itertools
import math
import re

import duckdb
import pytest

import duckqid
from duckqid._macros.scripts import registered_sql, stock_sql
from duckqid._macros.wording import SQL
from duckqid._results.result import as_plain_data
from duckqid._sampling import bounds, intervals
from duckqid._search.figures import share_of
from tests.macros.asking import call, row, rows, store

#: What each macro leaves to Python, beside `con`.
LEFT_OUT = {
    "sample_size": set(),
    "sample": {"sampling", "nulls"},
    "check": set(),
    "estimate": set(),
    "measure": set(),
    "duplicates": set(),
    "find": set(),
    "risk": set(),
    "find_all": set(),
    "find_key": set(),
    "find_all_keys": set(),
    "find_table_keys": set(),
    "rank": set(),
    "risky_rows": {"output"},
    "mask": {"output"},
    "anonymize": {"output"},
}
SIGNATURE = re.compile(r"MACRO qid_([a-z]\w+)\((.*?)\) AS", re.DOTALL)
SIGNATURES = dict(SIGNATURE.findall(registered_sql()))


@pytest.fixture(scope="module", autouse=True)
def _tables(db):
    store(db, "SELECT range % 7 AS a, 'v' || range % 11 AS b, nullif(range % 5, 0) AS c, range AS id FROM range(90)")
    store(db, "SELECT range % 7 AS a, range AS id FROM range(20000)", "tall")


def test_every_public_macro_is_compared_and_has_a_comment(db):
    query = (
        "SELECT function_name[5:], comment FROM duckdb_functions() WHERE regexp_matches(function_name, '^qid_[a-z]')"
    )
    comments = dict(db.execute(query).fetchall())
    assert set(comments) == set(LEFT_OUT) == set(SIGNATURES)
    assert all(comments.values())
    assert dict(SIGNATURE.findall(stock_sql())) == SIGNATURES


@pytest.mark.parametrize("macro", LEFT_OUT)
def test_arguments_and_defaults(db, macro):
    parameters = inspect.signature(getattr(duckqid, "sketch" if macro == "sample" else macro)).parameters
    expected = {name: each.default for name, each in parameters.items() if name not in {"con", *LEFT_OUT[macro]}}
    if macro == "sample":
        expected["alpha"] = None
    if macro == "find_table_keys":  # without one it reads the connection's own tables
        expected["source"] = None
    found = {}
    for name, _, default in (part.strip().partition(" := ") for part in SIGNATURES[macro].split(",")):
        [(value,)] = db.execute(f"SELECT {default}").fetchall() if default else [(inspect.Parameter.empty,)]
        found[name] = () if value == [] else float(value) if "." in default else value
    assert found == expected
    assert list(found)[:2] == list(expected)[:2]  # the rest are given by name


@pytest.mark.parametrize(
    ("macro", "arguments", "options"),
    [
        ("measure", ["t", ["B", "a", "b"]], {}),
        ("measure", ["t", []], {}),
        ("check", ["t", []], {}),
        ("check", ["t", "id"], {"sampling": "pairs"}),
        ("check", ["tall", "id"], {}),
        ("check", ["tall", "a"], {"sampling": "pairs"}),
        ("check", ["tall", "id"], {"sample_size": 400}),
        ("check", ["tall", "id"], {"sample_size": 20}),
        ("estimate", ["t", ["a", "c"]], {"nulls": "distinct"}),
        ("estimate", ["tall", "a"], {"sampling": "pairs"}),
        ("estimate", ["tall", "id"], {"sample_size": 3000}),
        ("estimate", ["tall", "id"], {"sampling": "pairs", "alpha": 0.5, "tolerance": 0.5, "sample_size": 70}),
        ("find", ["t"], {}),
        ("find", ["t"], {"columns": ["a"]}),
        ("find", ["tall"], {"verify": False}),
        ("find", ["tall"], {"verify": False, "sampling": "pairs", "sample_size": 3000}),
        ("find", ["t"], {"smallest": True, "exclude": "id"}),
        ("find", ["t"], {"costs": {"id": 9}, "timeout": 30}),
        ("find", ["t"], {"max_size": 1, "exclude": "id"}),
        ("risk", ["t", ["a"]], {"sensitive": ["b", "c"]}),
        ("find_key", ["t"], {"costs": {"id": 3.5}}),
        ("find_key", ["t"], {"exclude": ["id", "b"], "not_null": True}),
        ("mask", ["t"], {"min_k": 2, "keep": ["a"]}),
        ("mask", ["t"], {"min_k": 2, "columns": ["b", "c"], "keep": ["a"], "carry": "id"}),
    ],
)
def test_results(db, macro, arguments, options):
    expected = as_plain_data(getattr(duckqid, macro)(*arguments, **options, con=db), SQL)
    found = row(db, macro, *arguments, **options)
    assert list(found) == list(expected)
    assert found == {name: pytest.approx(v) if isinstance(v, float) else v for name, v in expected.items()}


@pytest.mark.parametrize(("macro", "options"), [("find_all", {"epsilon": 0.02}), ("find_all_keys", {"max_results": 1})])
def test_a_listing_has_a_row_for_each_set(db, macro, options):
    expected = as_plain_data(getattr(duckqid, macro)("t", **options, con=db), SQL)
    sets = expected.pop("sets")
    assert sets
    assert rows(db, macro, "t", **options) == [{"columns": columns, **expected} for columns in sets]


def test_rank_has_a_row_for_each_measure(db):
    assert rows(db, "rank", "t", top=5) == [measure.to_dict() for measure in duckqid.rank("t", top=5, con=db)]


def evaluated(db, expression, **grid):
    """Each combination of the values, and what the expression makes of it."""
    cases = list(itertools.product(*grid.values()))
    values = ", ".join(f"unnest(${place}) AS {name}" for place, name in enumerate(grid, 1))
    found = db.execute(f"SELECT {expression} FROM (SELECT {values})", list(map(list, zip(*cases, strict=True))))
    return zip(cases, (value for (value,) in found.fetchall()), strict=True)


def test_the_filters_sample_size(db):
    expression = "qid_sample_size(m, epsilon := e, delta := d, max_size := most, sampling := kind)"
    grid = {"m": [1, 2, 13, 372, 1000], "e": [0.3, 0.001, 1e-6], "d": [0.5, 0.01, 1e-9], "most": [None, 1, 3, 5000]}
    for (m, e, d, most, kind), size in evaluated(db, expression, **grid, kind=["rows", "pairs"]):
        assert size == duckqid.sample_size(m, epsilon=e, delta=d, max_size=most, sampling=kind)


def test_the_estimators_sample_size(db):
    expression = "qid__estimator_size(qid__surprise(qid__log_subsets(m, most), d, kind), a, t, kind)"
    grid = {"m": [1, 13, 1500], "most": [None, 3], "a": [1.0, 0.01, 1e-4], "t": [0.9, 0.1], "d": [0.3, 0.01]}
    for (m, most, a, t, d, kind), size in evaluated(db, expression, **grid, kind=["rows", "pairs"]):
        assert size == bounds.Estimator(bounds.log_subsets(m, most), a, t, kind).size(d)


def test_the_delta_that_a_sample_buys(db):
    expression = "[qid__filter_delta(2, 0.001, n, kind), qid__estimator_delta(0.01::DOUBLE, 0.1::DOUBLE, n, kind)]"
    for (n, kind), found in evaluated(db, expression, n=[2, 300, 9000, 60_000, 500_000], kind=["rows", "pairs"]):
        expected = [bounds.Filter(2, 0.001, kind).delta(n), bounds.Estimator(0, 0.01, 0.1, kind).delta(n)]
        assert found == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("paired", [False, True])
def test_the_intervals(db, paired):
    pairs = 1000 if paired else math.comb(1000, 2)
    evidence = f"""
        SELECT 100000 AS table_rows, 1000 AS size, {pairs} AS pairs, {paired} AS paired, false AS whole,
            unnest([0, 1, 70, {pairs // 2}, {pairs}]) AS seen"""
    found = db.execute(f"WITH e AS ({evidence}) SELECT seen, low, high FROM qid__interval('e', 5::DOUBLE)").fetchall()
    interval = intervals.from_pairs if paired else intervals.from_rows
    assert found == [(seen, *interval(seen, 1000, 100_000, 5)) for seen in (0, 1, 70, pairs // 2, pairs)]


def test_a_share_counts_as_it_is_written(db):
    grid = {"total": [0, 10, 3000, 10**18], "share": [0.0, 1.0, 0.3, 0.001, 2 / 3000, 2**-10, 1.5e-7, 1e-300]}
    for (total, share), found in evaluated(db, "qid__share_of(total, share)", **grid):
        assert found == share_of(total, share)


@pytest.mark.parametrize(
    ("macro", "arguments", "option", "value"),
    [
        ("check", ["t", "a"], "epsilon", 1),
        ("check", ["t", "a"], "delta", 0),
        ("check", ["t", "a"], "sampling", "blocks"),
        ("estimate", ["t", "a"], "alpha", 0),
        ("estimate", ["t", "a"], "tolerance", -0.5),
        ("measure", ["t", "a"], "nulls", None),
        ("duplicates", ["t", "id"], "max_results", 0),
        ("sample", ["t"], "sample_size", 1),
        ("find", ["t"], "max_size", 1.5),
        ("find", ["t"], "seed", -1),
        ("find", ["t"], "epsilon", "small"),
        ("risk", ["t", "a"], "threshold", 2),
        ("find_key", ["t"], "timeout", -1),
    ],
)
def test_an_option_out_of_range_states_the_range(db, macro, arguments, option, value):
    with pytest.raises(duckqid.OptionError) as in_python:
        getattr(duckqid, "sketch" if macro == "sample" else macro)(*arguments, **{option: value}, con=db)
    with pytest.raises(duckdb.Error, match=re.escape(str(in_python.value).partition(", not")[0])):
        db.execute(f"SELECT count(*) FROM {call(macro, *arguments, **{option: value})}").fetchall()
