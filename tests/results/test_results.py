import dataclasses
import json
import pickle

import pytest

import duckqid

SOURCE = """SELECT 'cell-' || range // 2 AS "<b>name</b>", 'cell-' || range % 2 AS other FROM range({})"""
NAME = "<b>name</b>"

CALLS = {
    "measure": lambda source: duckqid.measure(source, NAME),
    "check": lambda source: duckqid.check(source, NAME),
    "estimate": lambda source: duckqid.estimate(source, NAME, sample_size=100),
    "find": duckqid.find,
    "find unverified": lambda source: duckqid.find(source, verify=False),
    "find_all": duckqid.find_all,
    "find_key": duckqid.find_key,
    "no key": lambda source: duckqid.find_key(source, columns=NAME),
    "find_all_keys": duckqid.find_all_keys,
    "risk": lambda source: duckqid.risk(source, NAME, sensitive="other"),
    "mask": lambda source: duckqid.mask(source, min_k=3),
}


@pytest.mark.parametrize("rows", [0, 1, 1000])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_result_is_frozen_plain_data_that_prints_and_holds_no_cell(call, rows):
    result = call(SOURCE.format(rows))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()
    assert pickle.loads(pickle.dumps(result)) in {result}
    assert "cell-" not in json.dumps(result.to_dict(), allow_nan=False) + str(result)
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize("name", ["measure", "check", "estimate", "find", "find unverified", "find_all", "risk"])
def test_a_share_of_pairs_never_stands_without_a_word_on_unique_rows(name):
    text = " ".join(str(CALLS[name](SOURCE.format(5000))).split())
    assert "unique" in text or "pairs" not in text


def test_a_separation_just_short_of_one_is_not_rounded_up():
    assert "99.99999998%" in str(duckqid.measure("SELECT greatest(range, 1) AS a FROM range(100000)", "a"))


def test_the_empty_key_of_a_tiny_table_is_explained():
    assert "fewer than two rows" in str(duckqid.find_key(SOURCE.format(1)))
    assert "fewer than two rows" in str(duckqid.find_all_keys(SOURCE.format(0)))


def test_a_negative_verdict_is_false():
    source = SOURCE.format(10)
    for call in duckqid.find, duckqid.find_all, duckqid.find_key, duckqid.find_all_keys:
        assert (bool(call(source)), bool(call(source, columns=NAME))) == (True, False)
    assert (bool(duckqid.check(source, [NAME, "other"])), bool(duckqid.check(source, NAME))) == (True, False)
    assert [bool(duckqid.mask(source, min_k=k)) for k in (5, 6, 11)] == [True, False, False]


def test_finding_no_quasi_identifier_is_not_called_safe():
    assert "does not make the table safe" in " ".join(str(duckqid.find(SOURCE.format(10), columns=NAME)).split())
