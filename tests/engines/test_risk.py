"""Every engine counts people, weights and wildcards alike, or refuses by name."""

import pytest

import duckqid
from tests.engines.spark import cluster
from tests.pages.reading import words
from tests.privacy.risk_oracle import random_survey


@pytest.mark.parametrize("seed", [1, 3, 9])  # people, people with distinct NULLs, and wildcards; all with weights
def test_each_way_of_counting_is_exact(load, seed, monkeypatch):
    monkeypatch.setattr("duckqid._engines.duckdb.budget._MEMORY_SHARE", 0.25)  # wildcards are matched in memory
    case = random_survey(seed, rows=[40], width=[2])
    found = duckqid.risk(load(case.arrow), case.names, population=100, **case.options)
    assert found.k == min(case.size(row, case.names) for row in case.rows)
    assert found.expected_reidentifications == pytest.approx(sum(map(case.risk, case.rows)))
    assert (
        found.population_uniqueness
        == duckqid.risk(case.arrow, case.names, population=100, **case.options).population_uniqueness
    )


def test_the_report_counts_people_and_finds_the_same_fix(load, tmp_path):
    case = random_survey(1, rows=[40], width=[3])
    ours, expected = (
        duckqid.report(source, tmp_path / "report.html", min_k=2, sensitive="c", **case.options).read_text("utf-8")
        for source in (load(case.arrow), case.arrow)
    )
    for part in ("spread", "sensitive", "population", "fix"):
        assert words(ours, part) == words(expected, part)


@pytest.mark.parametrize("load", [pytest.param("spark", marks=cluster.ON_SPARK)], indirect=True)
def test_spark_has_no_positions_for_risky_rows(load):
    with pytest.raises(duckqid.SourceError, match="risky_rows cannot read the Spark frame"):
        duckqid.risky_rows(load(random_survey(0, rows=[8]).arrow), "a")
