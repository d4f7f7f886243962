"""Dates are read as they were meant, or not at all."""

import random
from datetime import date, timedelta

import duckdb
import numpy as np
import pytest

from duckqid._kinds.dates import Day, dates_in, looks_like_date
from duckqid._privacy.anonymize.hierarchies.dates import levels

DAY_OR_MONTH = "its dates may have the day or the month first"
THIS_YEAR = date.today().year
TWO_DIGITS = f"its years have two digits, and were taken to lie from {THIS_YEAR - 99} to {THIS_YEAR}"
FULL_FORMS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y. %m. %d.", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y", "%Y%m%d", "%Y%m%d.0"),
    *("%d%b%Y", "%d-%b-%y", "%d%b%y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%b %d, %Y", "%A, %d %B %Y", "%Y-%b-%d"),
    *("%Y-%m-%d 00:00:00", "%Y-%m-%dT12:00:00.000Z", "%m/%d/%Y 12:00 AM", "%Y-%m-%d 12:00:00-08", "%d%b%Y:00:00:00"),
    *("%a %b %d 00:00:00 %Y", "%d%b%y:00:00:00", "%Y%m%dT000000", "%Y%m%d000000", "%d-%b-%y 12.00.00.000000 AM"),
]
PARTIAL_FORMS = ["%Y", "%Y-%m", "%m/%Y", "%b%Y", "%B %Y", "%b-%y"]


def some_days(rng, count, first=date(1935, 1, 1), span=25000):
    return [first + timedelta(rng.randrange(span)) for _ in range(count)]


def whole(day):
    return Day(day.year, day.month, day.day)


@pytest.mark.parametrize("form", FULL_FORMS)
def test_a_column_of_one_form_is_read_whole_and_spelled_alike(form):
    days = some_days(random.Random(1), 150)
    dates = dates_in([day.strftime(form) for day in days], is_birth=True)
    assert (dates.days, dates.doubt) == ([whole(day) for day in days], TWO_DIGITS if "%y" in form else None)
    assert dates.spell(date(1984, 7, 2)) == date(1984, 7, 2).strftime(form)


@pytest.mark.parametrize(
    "text",
    [
        *("31JAN1980", "January 31st, 1980", "Thursday the 31st of January 1980", " 1980-1-31 ", "31. Jänner 1980"),
        *("jeudi 31 janvier 1980 à 10h30", "mar. 31 janv. 1980", "31 de enero de 1980", "31 gennaio 1980", "31/1/1980"),
        *("31 stycznia 1980 r.", "31 января 1980", "1980年1月31日", "1980年1月31日 10時30分", "1980년 1월 31일"),
        *("1980-01-31T23:59:59.5-08:00", "1/31/1980 11 PM", "10:15 31.01.1980", "Do., 31.01.1980 um 10:15 Uhr"),
        *("Thu Jan 31 1980 10:00:00 GMT+0100 (Central European Time)", "Thu Jan 31 10:00:00 EST 1980"),
        *("31/Jan/1980:10:00:00 +0000", "1980-01-31-10.00.00.000000", "1980-01-31T10:00+01:00[Europe/Paris]"),
    ],
)
def test_a_day_is_read_however_it_is_written(text):
    assert dates_in([text]).days == [Day(1980, 1, 31)]
    assert looks_like_date(text)


def test_years_months_and_quarters_stand_among_full_dates():
    texts = ["1980-03-31", "1980", "1980.0", "1980-Q1", "Q1 1980", "1980年", "MAR1980", "März 1980", "1980m3", "3/1980"]
    assert dates_in(texts).days == [Day(1980, 3, 31), *[Day(1980, 0, 0)] * 5, *[Day(1980, 3, 0)] * 4]


@pytest.mark.parametrize("text", ["1980-02-30", "29FEB1981", "0000-00-00", "1980-13-01", "31/04/1980", "31 jui 1980"])
def test_an_impossible_day_is_no_date_but_looks_like_one(text):
    assert dates_in(["1980-01-31", text]).days == [Day(1980, 1, 31), None]
    assert looks_like_date(text)


@pytest.mark.parametrize(
    "text", ["", "9999", "-1980", "1980.01", "1980 DE", "1980-123", "LS12 1AB", "10.1.2.3", "12345678", "May", "10:15"]
)
def test_numbers_and_codes_are_no_dates(text):
    assert dates_in(["1980-01-31", text]).days[1] is None
    assert not looks_like_date(text)


def test_years_alone_and_six_digits_count_only_if_they_are_said_to_be_dates():
    assert dates_in(["1980", "198002"]).days == [None, None]
    assert dates_in(["1980", "198002"], is_known_date=True).days == [Day(1980, 0, 0), Day(1980, 2, 0)]


def test_numbered_codes_that_begin_like_a_month_are_no_dates():
    assert not any(dates_in([f"SET{number:02}" for number in range(100)]).days)


def test_one_stray_date_proves_no_order():
    firsts = [f"{month:02}/01/{year}" for year in range(2000, 2004) for month in range(1, 13)]
    dates = dates_in(["13/01/2001", *firsts])
    assert (dates.days[:3], dates.doubt) == ([Day(2001, 1, 13), Day(2000, 1, 1), Day(2000, 0, 0)], DAY_OR_MONTH)
    assert dates.spell(date(2001, 7, 2)) == "2001-07-02"


def test_one_stray_date_does_not_undo_a_proved_order():
    dates = dates_in(["13/01/2001", *(f"07/{day:02}/2001" for day in range(1, 32))])
    assert (dates.days[:2], dates.doubt) == ([None, Day(2001, 7, 1)], None)


def test_a_mix_of_both_orders_keeps_what_they_agree_on():
    dates = dates_in(["01/02/2001", "13/01/2001", "14/01/2001", "01/15/2001", "01/16/2001"])
    assert (dates.days[:2], dates.doubt) == ([Day(2001, 0, 0), Day(2001, 1, 13)], DAY_OR_MONTH)


@pytest.mark.parametrize("texts", [["13/01/14", "15/02/16"], ["Jan-14", "Feb-16"]])
def test_a_year_that_may_be_a_day_is_not_read(texts):
    dates = dates_in(texts)
    assert (dates.days, dates.doubt) == ([None, None], "its dates do not show which part is the year")


@pytest.mark.parametrize("pattern", [None, "%d-%b-%y"])
def test_two_digit_years_of_births_are_past_and_others_are_said_aloud(pattern):
    year = date.today().year
    texts = [f"15-Jan-{(year + ahead) % 100:02}" for ahead in (-1, 20, 21)]
    births, others = dates_in(texts, pattern=pattern, is_birth=True), dates_in(texts, pattern=pattern)
    assert ([day.year - year for day in births.days], births.doubt) == ([-1, -80, -79], TWO_DIGITS)
    assert [day.year - year for day in others.days] == [-1, 20, -79]
    assert others.doubt == f"its years have two digits, and were taken to lie from {year - 79} to {year + 20}"


def test_a_pattern_settles_the_order_and_says_how_much_is_known():
    dates = dates_in(["01/02/2001 10:15", "01/02/2001 11:15", "02/30/2001 10:15", "soon"], pattern="%m/%d/%Y %H:%M")
    assert (dates.days, dates.doubt) == ([Day(2001, 1, 2), Day(2001, 1, 2), None, None], None)
    assert dates.spell(date(1984, 7, 2)) == "07/02/1984 00:00"
    assert dates_in(["2001|02"], pattern="%Y|%m").days == [Day(2001, 2, 0)]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["31JAN1980", "01MAY1980"], "02JUL1984"),
        (["1er mars 1980", "31 décembre 1980"], "2 juillet 1984"),
        (["1/31/1980", "12/5/1980", "2/14/1980", "1981"], "7/2/1984"),
        (["1980年1月5日"], "1984年7月2日"),
        (["1980-Q1"], "1984-Q3"),
    ],
)
def test_a_day_is_spelled_in_the_columns_language_case_and_width(texts, expected):
    assert dates_in(texts).spell(date(1984, 7, 2)) == expected


@pytest.mark.parametrize("type_", ["DATE", "TIMESTAMP", "TIMESTAMP_NS", "TIMESTAMPTZ"])
def test_a_spelled_day_casts_back_to_the_columns_type(type_):
    with duckdb.connect() as con:
        con.execute("SET TimeZone = 'America/Los_Angeles'")
        [(text,)] = con.sql(f"SELECT '1980-07-31 23:15:07.25'::{type_}::VARCHAR").fetchall()
        spelled = dates_in([text]).spell(date(1984, 1, 2))
        assert con.sql(f"SELECT '{spelled}'::{type_}::DATE").fetchall() == [(date(1984, 1, 2),)]


def holds(label, day):
    if label.startswith("<"):
        return day.year < int(label[1:])
    if label.endswith("+"):
        return day.year >= int(label[:-1])
    if len(label) == len("1980-1989"):
        return int(label[:4]) <= day.year <= int(label[5:])
    return label in (f"{day:%Y}", f"{day:%Y-%m}", f"{day:%Y-%m-%d}", f"{day:%Y}-Q{(day.month + 2) // 3}")


@pytest.mark.parametrize("seed", range(60))
def test_every_label_is_true_and_the_levels_are_a_tree(seed):
    rng = random.Random(seed)
    forms = [*rng.sample(FULL_FORMS, rng.randint(1, 3)), *rng.sample(PARTIAL_FORMS, rng.randint(0, 2))]
    if {"%d/%m/%Y", "%m/%d/%Y"} <= set(forms):  # a few dates may not show that they are mixed
        forms.remove("%d/%m/%Y")
    days = some_days(rng, rng.choice([3, 10, 200]), date(rng.randint(1960, 2003), 1, 1), rng.choice([12, 400, 8000]))
    read = dates_in([day.strftime(rng.choice(forms)) for day in days], is_birth=True, is_known_date=True)
    assert all(read.days) or read.doubt
    pairs = [(found, day) for found, day in zip(read.days, days, strict=True) if found]
    below = [found for found, _ in pairs]
    for level in levels(below, np.ones(len(pairs), int)) if pairs else ():
        labels = [level.labels[code] for code in level.label_of]
        assert all(holds(label, day) for label, (_, day) in zip(labels, pairs, strict=True))
        assert len(set(zip(below, labels, strict=True))) == len(set(below))
        below = labels


def test_dates_whose_order_is_in_doubt_begin_at_the_year():
    texts = [f"{first}/{second}/1980" for first in range(1, 13) for second in range(1, 13)]
    assert [level.meaning for level in levels(dates_in(texts).days, np.ones(len(texts), int))] == ["the year"]
