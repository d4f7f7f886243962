import random
from collections import Counter
from decimal import Decimal

import pyarrow as pa
import pytest

import duckqid
from duckqid._privacy.anonymize.hierarchies.band_labels import band_of

RECODINGS = ["global", "local", "microaggregation"]


def people(seed=0):
    draw = random.Random(seed)
    return [
        {"id": n, "age": draw.randint(70, 104), "town": draw.choice("abcdef"), "stay": draw.randint(1, 12)}
        for n in range(300)
    ]


def capped(cells, limit, **options):
    """The cells of a carried column as they are published, and the notes."""
    source = pa.table({"id": range(len(cells)), "g": [0] * len(cells), "x": cells})
    release = duckqid.anonymize(source, "g", min_k=1, carry=["id", "x"], top_code={"x": limit}, **options)
    return release.to_arrow()["x"], " ".join(release.notes)


@pytest.mark.parametrize("recoding", RECODINGS)
def test_the_figures_are_those_of_a_table_that_was_capped_beforehand(recoding):
    rows = people()
    by_hand = [row | {"age": min(row["age"], 90), "stay": min(row["stay"], 4)} for row in rows]
    options = {"columns": ["age", "town"], "sensitive": "stay", "min_l": 2, "max_t": 0.3, "recoding": recoding}
    release = duckqid.anonymize(pa.Table.from_pylist(rows), top_code={"age": 90, "stay": 4}, **options)
    expected = duckqid.anonymize(pa.Table.from_pylist(by_hand), kinds={"age": "number"}, **options)
    assert (release.loss, release.count_error["stay"]) == (expected.loss, expected.count_error["stay"])
    assert release.risk.l_diversity == expected.risk.l_diversity
    assert release.risk.t_closeness == pytest.approx(expected.risk.t_closeness)
    assert Counter(release.to_arrow()["stay"].to_pylist()) == Counter(expected.to_arrow()["stay"].to_pylist())
    assert f"{sum(row['age'] > 90 for row in rows)} rows of the input had more" in " ".join(release.notes)
    assert "capped at 4" in str(release)


@pytest.mark.parametrize("limit", [90, 92])
@pytest.mark.parametrize(
    "labels",
    [
        None,
        lambda age: [f"{age // 5 * 5}-{age // 5 * 5 + 4}", f"[{age // 20 * 20}, {age // 20 * 20 + 20})"],
        lambda age: [str(age), "<100" if age < 100 else "100+"],
    ],
)
@pytest.mark.parametrize("how", [{"levels": {"age": 1}}, {"levels": {"age": 2}}, {"recoding": "local"}])
def test_every_label_is_true_of_the_age_that_was_capped(labels, limit, how):
    rows = people()
    hierarchies = labels and {"age": {str(age): labels(age) for age in range(110)}}
    options = {"carry": "id", "top_code": {"age": limit}, "hierarchies": hierarchies, **how}
    published = duckqid.anonymize(pa.Table.from_pylist(rows), ["age", "town"], **options).to_arrow().to_pylist()
    assert len(published) > 280
    for row in published:
        if row["age"] != "*":
            band = band_of(row["age"], ".")
            assert band.covers(rows[row["id"]]["age"])
            assert band.low <= limit


@pytest.mark.parametrize(("last_senior", "label"), [(110, "senior"), (99, "80+")])
def test_a_word_stays_only_if_the_hierarchy_gives_it_to_all_who_were_capped(last_senior, label):
    words = {str(age): "younger" if age < 80 else "senior" if age <= last_senior else "oldest" for age in range(111)}
    options = {"hierarchies": {"age": words}, "levels": {"age": 1}, "top_code": {"age": 90}}
    release = duckqid.anonymize(pa.Table.from_pylist(people()), "age", **options)
    assert set(release.to_arrow()["age"].to_pylist()) == {"younger", label}


def test_a_hierarchy_that_is_saved_under_local_recoding_lists_the_limit_as_a_value(tmp_path):
    options = {"top_code": {"age": 90}, "recoding": "local", "save_hierarchies": tmp_path}
    duckqid.anonymize(pa.Table.from_pylist(people()), "age", **options)
    assert (tmp_path / "age.csv").read_text().splitlines()[-1].startswith("90;90+;")


@pytest.mark.parametrize(
    ("cells", "limit", "expected"),
    [
        (pa.array([7, 103, None], pa.int8()), 90.0, [7, 90, None]),
        (pa.array([7, 103], pa.int8()), 1000, [7, 103]),
        (pa.array([-1.0, 1e300, float("inf")]), 2.5, [-1.0, 2.5, 2.5]),
        (pa.array([Decimal("1.25"), Decimal("9.75")]), 5, [Decimal("1.25"), Decimal("5.00")]),
        (pa.array(["$90", "$1,200.50", "n/a", None]), 1000, ["$90", "$1000", "n/a", None]),
        (pa.array(["7,5", "1.200,5"]), 99.5, ["7,5", "99,5"]),
        (pa.array(["7.0", "90.0", "103.0", "100+"]), 90, ["7.0", "90.0", "90.0", "90.0"]),
        (pa.array(["-9", "-1"]), -5, ["-9", "-5"]),
    ],
)
def test_a_capped_column_keeps_its_type_and_notation(cells, limit, expected):
    published, _ = capped(cells, limit)
    assert published.to_pylist() == expected
    assert published.type == cells.type


def test_text_that_is_no_number_stays_and_is_counted_but_not_quoted():
    published, notes = capped(["7", "103", "about 104", "n/a"], 90)
    assert published.to_pylist() == ["7", "90", "about 104", "n/a"]
    assert "In 1 row, x holds text that is no number" in notes
    assert "103" not in notes
    assert "104" not in notes


def test_a_declared_missing_code_is_not_capped(tmp_path):
    pyreadstat, pandas = pytest.importorskip("pyreadstat"), pytest.importorskip("pandas")
    path = tmp_path / "survey.sav"
    pyreadstat.write_sav(pandas.DataFrame({"g": 0, "age": [7, 103, 999]}), path, missing_ranges={"age": [999]})
    release = duckqid.anonymize(path, "g", min_k=1, carry="age", top_code={"age": 90})
    assert sorted(map(float, release.to_arrow()["age"].to_pylist())) == [7, 90, 999]
    with pytest.raises(duckqid.OptionError, match="one of its codes for a missing answer"):
        duckqid.anonymize(path, "g", carry="age", top_code={"age": 999})


@pytest.mark.parametrize(
    ("cells", "limit", "message"),
    [
        ([1], "90", "top_code must be a number"),
        ([1], float("nan"), "top_code must be a number"),
        pytest.param([1], 10**400, "top_code must be a number", id="too large for a float"),
        ([1], True, "top_code must be a number"),
        ([1], 0.5, "give a whole number"),
        ([True], 1, "holds boolean values"),
        (["a", "b"], 1, "none of its values is a number"),
        (["1,250", "900"], 1, "commas may mark decimals or thousands"),
        ([Decimal("9.5")], 1.25, r"DECIMAL\(2,1\), cannot hold the limit"),
    ],
)
def test_what_cannot_be_capped_is_refused(cells, limit, message):
    with pytest.raises(duckqid.OptionError, match=message):
        capped(cells, limit)


def test_kinds_settles_what_a_comma_means():
    assert capped(["1,250", "900"], 1000, kinds={"x": "number"})[0].to_pylist() == ["1000", "900"]


def test_a_column_that_is_not_published_is_refused():
    with pytest.raises(duckqid.OptionError, match="names stay, which is not published"):
        duckqid.anonymize(pa.Table.from_pylist(people()), "age", top_code={"stay": 4})
