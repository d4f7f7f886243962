from collections import Counter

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
