import random

import pytest

import duckqid
from duckqid._codes.group_sizes import GroupSizes
from duckqid._search.figures import measure_of
from tests import oracle
from tests.tables import AWKWARD_NAMES, random_case


@pytest.mark.parametrize("seed", range(40))
def test_figures_equal_brute_force(seed, con):
    case = random_case(seed)
    columns = random.Random(seed).choice(oracle.subsets(case.names))
    found = duckqid.measure(case.arrow, columns, nulls=case.nulls, con=con).to_dict()
    expected = oracle.figures(case.rows, columns, case.nulls)
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_duplicates_are_the_shared_groups_largest_first(seed, con):
    case = random_case(seed)
    columns = case.names[:2]
    found = duckqid.duplicates(case.arrow, columns, nulls=case.nulls, con=con)
    shared = [group for group in oracle.groups(case.rows, columns, case.nulls) if len(group) > 1]
    assert {(*group.values.values(), group.rows) for group in found} == {
        (*(group[0][name] for name in columns), len(group)) for group in shared
    }
    assert [group.rows for group in found] == sorted(map(len, shared), reverse=True)
    assert found.complete


def test_a_cut_list_of_duplicates_says_so():
    source = "SELECT range % 3 AS a FROM range(7)"
    cut = duckqid.duplicates(source, max_results=2)
    assert [(group.values, group.rows) for group in cut] == [({"a": 0}, 3), ({"a": 1}, 2)]
    assert not cut.complete
    assert duckqid.duplicates(source, max_results=3).complete


def test_pair_counts_do_not_overflow():
    found = measure_of(("a",), GroupSizes({5_000_000_000: 2, 1: 1}))
    assert found.unseparated_pairs == 24_999_999_995_000_000_000
    assert found.rows == 10_000_000_001
    assert found.separation == pytest.approx(0.5)


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_any_name_is_a_column(name, con):
    quoted = name.replace('"', '""')
    con.execute(f'CREATE TABLE t AS SELECT 5 AS other, 999 - range AS "{quoted}" FROM range(1000)')
    assert duckqid.measure("t", name, con=con).unique_rows == 1000
    assert duckqid.find("t", con=con).columns == duckqid.find_key("t", con=con).columns == (name,)


def test_names_match_in_any_case_and_unknown_ones_suggest_the_nearest():
    source = "SELECT 1 AS Occupation, 2 AS age"
    assert duckqid.measure(source, ["OCCUPATION", "occupation"]).columns == ("Occupation",)
    with pytest.raises(duckqid.ColumnError, match="did you mean 'Occupation'"):
        duckqid.measure(source, ["ocupation"])
    with pytest.raises(duckqid.ColumnError, match=r"give a list: \['age', 'occupation'\]"):
        duckqid.measure(source, "age,occupation")


@pytest.mark.parametrize(
    ("option", "value", "expected"),
    [
        ("epsilon", 0, "above 0 and below 1"),
        ("epsilon", float("nan"), "above 0 and below 1"),
        ("delta", 1, "above 0 and below 1"),
        ("max_size", 0, "from 1 up"),
        ("max_size", 1.5, "whole number"),
        ("sample_size", 1, "from 2 up"),
        ("seed", -1, "from 0 up"),
        ("nulls", "skip", "'equal' or 'distinct'"),
        ("sampling", "blocks", "'rows' or 'pairs'"),
        ("verify", "no", "True or False"),
        ("costs", {"a": -1}, "from 1e-6 to 1e12"),
        ("timeout", -1, "seconds from 0 up"),
    ],
)
def test_an_option_out_of_range_states_the_range(option, value, expected):
    with pytest.raises(duckqid.OptionError, match=expected):
        duckqid.find("SELECT 1 AS a", **{option: value})
