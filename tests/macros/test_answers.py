"""The stock macros against brute force."""

import random

import duckdb
import pytest

from tests import oracle
from tests.macros.asking import call, row, rows, store, store_case
from tests.tables import random_case, real


def some_columns(case, seed):
    rng = random.Random(seed)
    return rng.sample(case.names, rng.randint(1, min(3, len(case.names))))


def expected_figures(case, columns):
    found = oracle.figures(case.rows, columns, case.nulls)
    return {"columns": list(columns), **{name: float(value) for name, value in found.items()}, "notes": []}


@pytest.mark.parametrize("seed", range(12))
def test_measure_and_duplicates_are_exact(stock, seed):
    case = random_case(seed)
    store_case(stock, case)
    columns = some_columns(case, seed)
    assert row(stock, "measure", "t", columns, nulls=case.nulls) == expected_figures(case, columns)

    shared = [group for group in oracle.groups(case.rows, columns, case.nulls) if len(group) > 1]
    shared.sort(key=lambda group: (-len(group), [(group[0][c] is None, group[0][c]) for c in columns]))
    expected = [{"values": {c: group[0][c] for c in columns}, "rows": len(group)} for group in shared]
    assert rows(stock, "duplicates", "t", columns, nulls=case.nulls) == expected


def test_duplicates_compares_all_columns_and_stops_at_max_results(stock):
    store(stock, "SELECT range % 150 AS f, 1 AS apart FROM range(301)")
    assert rows(stock, "duplicates", "t", max_results=1) == [{"values": {"f": 0, "apart": 1}, "rows": 3}]
    assert len(rows(stock, "duplicates", "t")) == 100
    assert len(rows(stock, "duplicates", "t", max_results=None)) == 150


@pytest.mark.parametrize("seed", range(24))
def test_find_gives_a_minimal_set_whenever_a_set_qualifies(stock, seed):
    case, rng = random_case(seed), random.Random(seed)
    store_case(stock, case)
    epsilon = rng.choice([0.001, 0.02, 0.1])
    poor_sample = {"sample_size": rng.choice([2, 4, 10]), "sampling": rng.choice(["rows", "pairs"])}
    found = row(stock, "find", "t", epsilon=epsilon, nulls=case.nulls, **(poor_sample if seed % 2 else {}))
    columns = found["columns"]
    assert found["basis"] == "exact"
    assert (columns is not None) == oracle.reaches(case.rows, case.names, epsilon, case.nulls)
    assert found["measure"] == expected_figures(case, case.names if columns is None else columns)
    assert [step["column"] for step in found["steps"]] == (columns or [])
    for length, step in enumerate(found["steps"], 1):
        before, after = (oracle.figures(case.rows, columns[:end], case.nulls) for end in (length - 1, length))
        assert step["gain"] == before["unseparated_pairs"] - after["unseparated_pairs"]
        assert step["unique_rows"] == after["unique_rows"]
        assert oracle.reaches(case.rows, columns[:length], epsilon, case.nulls) == (length == len(columns))
        without = [other for other in columns if other != step["column"]]
        assert not oracle.reaches(case.rows, without, epsilon, case.nulls)


def test_find_drops_a_column_that_later_ones_make_needless(stock):
    store(stock, "SELECT hash(range) % 50 AS best, range % 40 AS b, range // 40 AS c FROM range(1600)")
    assert row(stock, "find", "t", epsilon=1e-9, verify=False, sample_size=1600)["columns"][0] == "best"
    assert sorted(row(stock, "find", "t", epsilon=1e-9)["columns"]) == ["b", "c"]


@pytest.mark.parametrize("seed", range(30, 40))
def test_find_without_verifying_is_the_papers_greedy_search(stock, seed):
    case = random_case(seed)
    store_case(stock, case)
    cover = list(oracle.greedy(case.rows, case.names, case.nulls))
    found = row(stock, "find", "t", verify=False, epsilon=0.01, sample_size=100, nulls=case.nulls)
    assert found["columns"] == (cover if oracle.reaches(case.rows, cover, 0.01, case.nulls) else None)
    assert (found["measure"], found["basis"]) == (None, "exact")


def test_find_is_not_misled_by_equal_hashes(stock):
    store(stock, "SELECT 1 AS a, unnest([NULL, [], [NULL]]::INTEGER[][]) AS b")
    assert row(stock, "find", "t")["columns"][-1] == "b"
    assert row(stock, "find", "t", verify=False)["columns"][-1] == "b"


def test_a_count_right_on_the_limit_qualifies(stock):
    store(stock, "SELECT unnest([1, 1, 1, 2, 3]) AS a")  # 3 of 10 pairs; the float 0.3 is below three tenths
    assert row(stock, "find", "t", epsilon=0.3)["columns"] == ["a"]
    assert row(stock, "find", "t", epsilon=0.29999999999999993)["columns"] is None


def test_find_searches_only_the_columns_offered(stock):
    store(stock, "SELECT range AS id, range % 40 AS b, range // 40 AS c, range + 1 AS other FROM range(1600)")
    assert row(stock, "find", "t", exclude="ID")["columns"] == ["other"]
    assert sorted(row(stock, "find", "t", columns=["id", "b", "c"], exclude=["id"])["columns"]) == ["b", "c"]


def test_find_does_not_claim_that_no_short_set_qualifies(stock):
    store(stock, "SELECT range % 40 AS b, range // 40 AS c FROM range(1600)")
    assert len(row(stock, "find", "t", max_size=2)["columns"]) == 2
    with pytest.raises(duckdb.Error, match="needs 2 columns and cannot tell whether 1 would do"):
        stock.execute(f"SELECT columns FROM {call('find', 't', max_size=1)}").fetchall()
    unverified = row(stock, "find", "t", max_size=1, verify=False)
    assert (unverified["columns"], unverified["basis"]) == (None, "estimate")
    assert "max_size := 1" in unverified["notes"][0]


def test_identical_rows_in_the_sample_void_the_guarantee(stock):
    store(stock, "SELECT range % 4000 AS a FROM range(100000)")
    found = row(stock, "find", "t", verify=False)
    assert (found["columns"], found["basis"], found["delta"]) == (["a"], "estimate", 1)


@pytest.mark.parametrize("seed", range(14))
def test_risk_is_exact(stock, seed):
    case = random_case(seed, width=(4, 5, 6))
    store_case(stock, case)
    known, secret = case.names[2:], case.names[seed % 2]
    found = row(stock, "risk", "t", known, sensitive=secret, threshold=0.25, nulls=case.nulls)
    sizes = [len(group) for group in oracle.groups(case.rows, known, case.nulls)]
    assert found["group_sizes"] == {size: sizes.count(size) for size in sizes}
    assert found["rows_at_risk"] == sum(size for size in sizes if size < 4)
    for column in known:
        without = oracle.figures(case.rows, [other for other in known if other != column], case.nulls)
        assert found["contributions"][column] == sizes.count(1) - without["unique_rows"]
    if case.rows:
        assert found["l_diversity"] == oracle.l_diversity(case.rows, known, secret, case.nulls)
        closeness = oracle.t_closeness(case.rows, known, secret, secret == "a", case.nulls)
        assert found["t_closeness"] == pytest.approx(closeness, abs=1e-9)
    else:
        assert (found["l_diversity"], found["t_closeness"], found["highest_risk"]) == (None, None, 0)


def test_the_numbers_of_a_text_file_are_ordered(stock, tmp_path):
    people = [{"zip": place % 3, "pay": pay} for place, pay in enumerate([5, 40, 300, 5, 2000, 40, 9, 300, 2000])]
    path = tmp_path / "pay.csv"
    path.write_text("zip,pay\n" + "".join(f"{person['zip']},{person['pay']}\n" for person in people))
    expected = oracle.t_closeness(people, ["zip"], "pay", ordered=True)
    assert row(stock, "risk", str(path), "zip", sensitive="pay")["t_closeness"] == pytest.approx(expected)


def test_the_known_figures_of_adult(stock):
    found = row(stock, "find", real("adult.csv"), exclude=["fnlwgt", "education_num"])
    assert len(found["columns"]) == 3
    assert found["measure"]["separation"] >= 0.999
    risk = row(stock, "risk", real("adult.csv"), ["sex", "race"], sensitive="occupation")
    assert (risk["unseparated_pairs"], risk["k"], risk["l_diversity"]) == (223_931_390, 109, 11)
    assert risk["t_closeness"] == pytest.approx(0.32220540754980986)


def test_an_epsilon_too_small_for_any_sample_takes_the_whole_table(stock):
    store(stock, "SELECT range % 999 AS a FROM range(1000)")
    found = row(stock, "check", "t", "a", epsilon=1e-300)
    assert (found["accepted"], found["basis"]) == (False, "exact")


def test_a_column_outside_the_brackets_is_an_error(stock):
    stock.execute("CREATE OR REPLACE TABLE pair AS SELECT 1 AS a, 2 AS b")
    with pytest.raises(duckdb.Error, match="threshold must be"):
        stock.execute("FROM qid_risk('pair', 'a', 'b')").fetchall()
