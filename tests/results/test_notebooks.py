"""What a notebook shows of a ranking, and how other libraries take a release."""

import pickle
from types import SimpleNamespace

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import duckqid

PEOPLE = 'SELECT range % 2 AS "<b>", 20 + range % 40 AS age FROM range(80)'


def test_a_ranking_shows_as_a_table_and_is_still_a_list():
    ranked, shown = duckqid.rank(PEOPLE), []
    plain = list(ranked)
    assert (ranked, ranked[1:], repr(ranked)) == (plain, plain[1:], repr(plain))
    assert pickle.loads(pickle.dumps(ranked)) == plain
    assert "<td>&lt;b&gt;</td>" in ranked._repr_html_()
    ranked._repr_pretty_(SimpleNamespace(text=shown.append), cycle=False)
    assert shown[0].startswith("The sets that single out the most of 80 rows")
    ranked.append("something else")
    assert ranked._repr_html_() is None


def test_libraries_take_a_release_any_number_of_times():
    release = duckqid.anonymize(PEOPLE, "age", min_k=10)
    rows = release.to_arrow().to_pylist()
    assert pa.table(release).to_pylist() == pl.DataFrame(release).to_dicts() == rows
    with duckdb.connect() as con:
        assert con.sql("SELECT count(*) FROM release a, release b").fetchall() == [(len(rows) ** 2,)]
    assert duckqid.risk(release, "age") == release.risk
    with pytest.raises(TypeError, match=r"write release.to_arrow\(\).to_pandas\(\)"):
        pd.DataFrame(release)


@pytest.mark.parametrize("read", [pa.table, pl.DataFrame, duckqid.find_key])
def test_a_release_without_rows_says_why(read, tmp_path):
    with pytest.raises(duckqid.OptionError, match="no release was found"):
        read(duckqid.anonymize(PEOPLE, "age", min_k=1000))
    with pytest.raises(duckqid.OptionError, match="the rows went to a file"):
        read(duckqid.anonymize(PEOPLE, "age", output=tmp_path / "release.csv"))
