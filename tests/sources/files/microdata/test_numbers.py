"""Stored numbers as text: dates under any format, and short floats."""

import random
import struct
from typing import get_args

import pandas as pd
import pyreadstat
import pytest
from pyreadstat import write_dta, write_sav, write_xport

from duckqid._sources.files.microdata.numbers import NumberStorage, Unit


@pytest.mark.parametrize(
    ("write", "format_", "number", "text"),
    [
        (write_sav, "DATETIME23.2", 13776073200.25, "2019-05-01 07:00:00.25"),
        (write_sav, "YMDHMS19", 13776048000, "2019-05-01 00:00:00"),
        (write_sav, "MOYR8", 13776048000, "2019-05-01"),
        (write_sav, "QYR8", 13773456000, "2019-04-01"),
        (write_sav, "TIME8", 25200, "25200"),
        (write_dta, "%tc", -1, "1959-12-31 23:59:59.999"),
        (write_dta, "%tC", 1798848026000, "2016-12-31 23:59:60"),
        (write_dta, "%tC", 1798848027000, "2017-01-01 00:00:00"),
        (write_dta, "%tdCCYY-NN-DD", 21670.5, "2019-05-01 12:00:00"),
        (write_dta, "%td", 1e12, "1000000000000"),
        (write_dta, "%tw", -1, "1959-12-24"),
        (write_dta, "%tm", 708, "2019-01"),
        (write_dta, "%tq", 237, "2019-04"),
        (write_dta, "%th", 119, "2019-07"),
        (write_dta, "%ty", 2019, "2019"),
        (write_xport, "IS8601DA10.", 21670, "2019-05-01"),
        (write_xport, "MONYY7.", 21670, "2019-05-01"),
        (write_xport, "DATETIME20.", 1872313200, "2019-05-01 07:00:00"),
        (write_xport, "E8601DT19.", 1872313200, "2019-05-01 07:00:00"),
        (write_xport, "BEST12.", 21670, "21670"),
    ],
)
def test_a_number_under_a_date_format_is_iso_text(load, tmp_path, write, format_, number, text):
    write(pd.DataFrame({"x": [float(number)]}), str(tmp_path / "t"), variable_format={"x": format_})
    assert load(tmp_path / "t").rows == [(text,)]


@pytest.mark.parametrize("unit", get_args(Unit))
def test_no_two_numbers_share_a_spelling(unit):
    starts = 0, 712, 1798848026000, 13776048000, 1e300
    steps = 0, 1e-30, 1e-9, 1e-6, 0.001, 0.5, 1, 52, 1000, 86_400, float("inf")
    numbers = {start + sign * step for start in starts for step in steps for sign in (1, -1)}
    assert len(set(map(NumberStorage(unit).spelled, numbers))) == len(numbers)


def test_a_stata_float_has_the_digits_that_were_typed(load, tmp_path):
    pd.DataFrame({"x": [4.3, 123456792]}, dtype="float32").to_stata(tmp_path / "t", write_index=False)
    assert load(tmp_path / "t").rows == [("4.3",), ("123456792",)]


def test_a_short_number_of_a_transport_file_has_the_digits_that_were_typed(load, tmp_path):
    path = tmp_path / "t"
    pyreadstat.write_xport(pd.DataFrame({"x": [4.3]}), str(path), file_format_version=5)
    header, row = path.read_bytes()[:-80], path.read_bytes()[-80:]
    path.write_bytes(header.replace(b"\0\x08\0\x01x", b"\0\x04\0\x01x") + row[:4].ljust(80))
    assert load(path).rows == [("4.3",)]


def test_a_double_that_sas_has_cut_short_has_the_digits_that_were_typed():
    rng = random.Random(0)
    for typed in (rng.randrange(-9999, 9999) / 100 for _ in range(300)):
        [stored] = struct.unpack(">d", struct.pack(">d", typed)[:4] + bytes(4))
        assert float(NumberStorage(None, "cut", 4).spelled(stored)) == typed
