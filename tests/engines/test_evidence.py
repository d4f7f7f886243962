"""On every engine, a search fetches rows that refute, and asks nothing twice."""

from collections import Counter

import pyarrow as pa

import duckqid
from duckqid._engines import queries
from duckqid._engines.opening import open_table

#: Three waves of a survey, one after the other, so that nobody comes twice among the first rows.
PANEL = pa.table({"person": [*range(200)] * 3, "wave": sorted([0, 1, 2] * 200), "mood": [n % 7 for n in range(600)]})


def test_the_rows_of_some_values_are_all_the_rows_of_those_values(load):
    with open_table(load(PANEL), None, "equal") as table:
        assert table.first_rows((0, 1), 90).rows == 90
        sizes = table.rows_of_some_values(0, (0, 1), size=90, seed=0).group_sizes([0])
    assert list(sizes.counts) == [3]
    assert 30 < sizes.rows <= 180


def test_no_set_is_grouped_twice_in_one_call(load, tmp_path, monkeypatch):
    grouped, group_sizes = Counter(), queries.group_sizes

    def counting(table, sets, nulls):
        grouped.update(map(frozenset, sets))
        return group_sizes(table, sets, nulls)

    monkeypatch.setattr(queries, "group_sizes", counting)
    source = load(PANEL)
    assert len(duckqid.find_key(source, sample_size=20).columns) == 2
    assert set(grouped.values()) == {1}
    grouped.clear()
    duckqid.report(source, tmp_path / "report.html")
    assert set(grouped.values()) == {1}
