"""The report's guess at identifiers, and the column that dominates its ranking."""

import datetime
import re

import pyarrow as pa
import pytest

from duckqid._kinds.names import identifier_by_name
from tests.pages.reading import words
from tests.tables import real

GIVEN = ["Mary", "Ivo", "John", "Oksana", "Wei", "Thandi"]
DAY = datetime.date(1950, 1, 1)


def repeated(value, name="x"):
    """Forty values, each in five rows, so that the table reaches k = 5."""
    return pa.table({name: [value(n // 5) for n in range(200)], "other": [1] * 200})


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (lambda n: f"zq{n}@example.org" if n else None, "an e-mail address"),
        (lambda n: f"+44 20 7946 {n:04}", "a telephone number"),
        (lambda n: f"(555) 010-{n:04}", "a telephone number"),
        (lambda n: f"192.0.2.{n}", "a network address"),
        (lambda n: f"2024HU{n:07}", "a serial or account number"),
        (lambda n: f"987-65-{n:04}", "a serial or account number"),
        (lambda n: f"{n:032x}".replace("0", "c"), "a pseudonym or hash"),
        (lambda n: 7_700_000_000 + n, "a serial or account number"),
        (lambda n: f"{GIVEN[n % 6]} O'Zq{'x' * (n // 6)}", "a person's name"),
        (lambda n: DAY + datetime.timedelta(500 * n), "a full date of birth"),
        (lambda n: f"{23 + n % 9}JAN{1950 + n}", "a full date of birth"),
        (lambda n: f"{1 + n % 9}/0{1 + n % 4}/{1950 + n}", "a full date of birth"),
        (lambda n: f"{13 + n % 9}/02/{1950 + n}", "a full date of birth"),
    ],
)
@pytest.mark.parametrize("nulls", ["equal", "distinct"])
def test_values_that_look_like_identifiers_are_flagged_though_they_repeat(page, value, kind, nulls):
    shown = page(repeated(value), nulls=nulls)
    assert f"x {kind} its values" in words(shown, "guesses")
    assert "This is a guess" in words(shown, "guesses")
    assert not re.search("zq|7946|2024HU|Mary|1950", shown, re.IGNORECASE)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("pay", lambda n: 100_000 + 977 * n),
        ("pay", lambda n: f"{1_000_000 + n}.50"),
        ("price", lambda n: 1_000_000 + 977 * n),
        ("share", lambda n: f"0,{12345678 + n}"),
        ("Hôtel", lambda n: f"h{n % 6}"),
        ("zip", lambda n: f"{n:05}"),
        ("town", lambda n: f"New Town{'e' * n}"),
        ("visited", lambda n: DAY + datetime.timedelta(9 * n)),
        ("birth_year", lambda n: 1950 + n),
        ("birth_month", lambda n: f"{1950 + n}-05"),
        ("birth_date", lambda n: datetime.date(1950 + n, 7, 1)),
        ("birth_date", lambda n: f"{1950 + n}-{1 + n % 12:02}-15"),
        ("birth_date", lambda n: f"01/{1 + n % 12:02}/{1950 + n}"),
        ("x", lambda n: f"01JUL{1950 + n}"),
        ("has_phone", lambda n: "yn"[n % 2]),
        ("tags", lambda n: [n]),
    ],
)
def test_ordinary_columns_are_not_flagged(page, name, value):
    shown = page(repeated(value, name))
    assert ('id="guesses"' in shown, 'id="verdict" class="met"' in shown) == (False, True)


@pytest.mark.parametrize(
    ("name", "flagged"),
    [(name, True) for name in ("Email", "mobile_no", "surname", "FirstName", "household_id", "ID", "SSN", "street")]
    + [(name, False) for name in ("state_name", "diagnosis_id", "valid", "hotel", "automobile", "zip", "age")],
)
def test_names_are_matched_by_whole_words(name, flagged):
    assert bool(identifier_by_name(name)) == flagged


def test_a_likely_identifier_keeps_the_verdict_from_green_and_is_dropped_by_the_fix(page):
    shown = page(repeated(lambda n: n, "patient_id"))
    assert 'id="verdict" class="partial"' in shown
    assert "patient_id looks like an identifier" in words(shown, "verdict")
    assert "patient_id a serial or account number its name 40" in words(shown, "guesses")
    assert "Identifiers, found or guessed: patient_id" in words(shown, "fix")


def test_a_date_of_birth_is_coarsened_and_not_dropped(page):
    shown = page("SELECT DATE '1990-01-01' + range::INT AS dob FROM range(400)")
    assert "dob a full date of birth its name" in words(shown, "guesses")
    assert "--columns dob" in words(shown, "command")


def test_the_ranking_names_the_identifiers_that_it_keeps(page):
    query = "SELECT range AS id, DATE '1990-01-01' + range::INT // 2 AS dob, range % 3 AS x FROM range(400)"
    assert "the most rows, identifiers other than dob aside." in words(page(query), "riskiest")
    assert "the most rows, identifiers aside." in words(page(query, exclude="dob"), "riskiest")
    assert "the most rows." in words(page(query, exclude="id"), "riskiest")


def test_a_dominant_column_that_outsiders_may_know_stays_in_the_later_sections(page):
    others = ", ".join(f"hash(range, {n}) % 3 AS c{n}" for n in range(5))
    shown = page(f"SELECT range % 60 AS age, {others} FROM range(300)")
    assert "age is in all 10 sets above. If an outsider could know it" in words(shown, "without")
    assert "+ age" in words(shown, "climb")


def test_a_column_named_like_a_weight_is_pointed_out_until_one_is_given(page):
    table = repeated(lambda n: n + 1, "PWGTP")
    assert "Named like a survey weight: PWGTP" in words(page(table), "riskiest")
    assert "Named like" not in page(table, weights="other")


def test_adults_survey_weight_dominates_and_the_ranking_is_shown_without_it(page, monkeypatch):
    monkeypatch.setattr("duckqid._privacy.report.choice._MOST_COLUMNS", 3)
    shown = page(real("adult.csv"), timeout=None)
    assert "fnlwgt is in all 10 sets above. Its name suggests a survey weight" in words(shown, "without")
    assert "age education occupation 2,174" in words(shown, "without")
    assert "fnlwgt" not in words(shown, "spread")
    assert 'id="guesses"' not in shown
