import random

import numpy as np
import pyarrow as pa
import pytest

import duckqid
from tests import oracle
from tests.tables import random_case


@pytest.mark.parametrize("ratio", ["separation", "distinction"])
@pytest.mark.parametrize("seed", range(20))
def test_the_list_equals_brute_force(seed, ratio, con, route):
    case, rng = random_case(seed), random.Random(seed)
    epsilon, max_size = rng.choice([0.001, 0.02, 0.1, 0.5]), rng.choice([None, None, 2])
    found = duckqid.find_all(
        case.arrow, epsilon=epsilon, ratio=ratio, max_size=max_size, nulls=case.nulls, con=con,
        sample_size=rng.choice([None, 5]),
    )  # fmt: skip
    assert list(found.sets) == oracle.minimal_sets(case.rows, case.names, epsilon, case.nulls, ratio, max_size)
    assert found.complete


@pytest.mark.parametrize(("ratio", "epsilon"), [("separation", 0.02), ("distinction", 0.2)])
def test_a_sample_decides_the_clear_cases_and_the_table_the_rest(ratio, epsilon):
    rng = np.random.default_rng(1)
    table = pa.table({f"c{span}": rng.integers(span, size=20_000) for span in (2, 5, 10, 25, 49, 51, 900)})
    found = duckqid.find_all(table, epsilon=epsilon, ratio=ratio, sample_size=5000)
    whole = duckqid.find_all(table, epsilon=epsilon, ratio=ratio, sample_size=20_000)
    assert (found.basis, found.delta, whole.basis) == ("sample", 0.01, "exact")
    assert found.sets == whole.sets
    assert len(found.sets) > 5


def test_columns_that_add_next_to_nothing_do_not_blow_up_the_search():
    rows = np.arange(30_000)
    rare = {f"rare{i}": rows == i for i in range(40)}
    table = pa.table({"near": rows % 900, "other": rows % 7, **rare})
    for ratio, epsilon in (("separation", 0.001), ("distinction", 0.9)):
        found = duckqid.find_all(table, ratio=ratio, epsilon=epsilon, sample_size=2000)
        assert (found.sets, found.complete) == ((("near", "other"),), True)
