"""The likely key knows a date or a fraction where the rest of duckqid reads one."""

import datetime

import pytest

from duckqid._kinds.dates import dates_in
from duckqid._search.likely_key.values import Shape, shape_of_texts

DAYS = [datetime.date(1980, 1, 31) + datetime.timedelta(7 * step * step) for step in range(40)]


@pytest.mark.parametrize(
    "pattern",
    ["%d%b%Y", "%d-%b-%y", "%m/%d/%y", "%d.%m.%y", "%d.%m.%Y", "%B %d, %Y", "%Y/%m/%d", "%d%b%Y:%H:%M:%S", "%b %Y"],
)
def test_dates_that_are_read_are_times_for_the_likely_key(pattern):
    texts = [day.strftime(pattern).upper() for day in DAYS]
    assert all(dates_in(texts).days)
    assert shape_of_texts(texts, len(texts)) == Shape.TIME


@pytest.mark.parametrize(
    ("texts", "shape"),
    [("12,5 7", "FRACTION"), ("1'200.50 −3.5", "FRACTION"), ("12-34-56 20-45-77", "CODE"), ("1.2.10 1.3.11", "CODE")],
)
def test_other_figures_are_no_times(texts, shape):
    assert shape_of_texts(texts.split(), 2).name == shape
