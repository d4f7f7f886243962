"""What first happens far down a file is treated as it would be at the top."""

import random

import pytest

import duckqid
from duckqid._sources.files.delimited import body, survey

ROWS = 100_001
START = b"id,zip\n" + b"".join(b"%d,5\n" % row for row in range(ROWS))


def test_identifiers_stay_apart(save):
    path = save(START + b"a,01234\nb,1234\nc,12345678901234567890\nd,12345678901234567891\ne,5.0\n")
    assert duckqid.measure(path, "zip").groups == 6


@pytest.mark.parametrize(
    ("tail", "groups"),
    [(b"a,6\r\nb,6\rc,6\n", 2), (b"a,\xe9\nb,\xe8\nc,\xe9\n", 3), (b'a,6\n,\n  \nb,  "6"\nc,6\n', 2)],
    ids=["line ends", "code page", "blank rows and padded quotes"],
)
def test_a_late_form_is_mended(save, tail, groups):
    found = duckqid.measure(save(START + tail), "zip")
    assert (found.rows, found.groups) == (ROWS + 3, groups)


@pytest.mark.parametrize(
    "tail", [b"secret\n", b"secret,1,2\n", b"secret,1,\n", b'1,"secret\n2,3\n', b"x\nsecret,1,2\n"]
)
def test_a_late_fault_is_an_error_even_in_a_column_that_is_not_read(save, tail):
    with pytest.raises(duckqid.SourceError, match=f"line {ROWS + 2:,} of") as raised:
        duckqid.measure(save(START + tail), "id")
    assert "secret" not in str(raised.value)


def test_megabytes_of_empty_lines_are_passed_over(save):
    assert duckqid.measure(save(START.replace(b"\n", b"\r\n") + b"\r\n" * 1_100_000 + b"a,6"), "zip").rows == ROWS + 1


def test_cells_that_hold_whole_tables_are_read_across_buffers(save):
    cell = (b"a" * 100 + b",b\n") * 80
    path = save(b"id,text\n" + b"".join(b'%d,"%s"\n' % (row, cell) for row in range(2200)))
    assert duckqid.measure(path, "id").unique_rows == 2200


@pytest.mark.parametrize("seed", range(40))
def test_any_mixture_of_plain_and_odd_rows_keeps_its_cells_and_their_order(read, monkeypatch, seed):
    rng = random.Random(seed)
    for module in (survey, body):
        monkeypatch.setattr(module, "BLOCK_BYTES", 70)
    plain = {"x": "x", "é": "é", "": None, '""': None, '"a,b"': "a,b", '"a""b"': 'a"b', '"a\r\nb"': "a\r\nb"}
    odd = {' "a,"': "a,", '"a" ': "a", '5"': '5"', "\xa0": None}
    usual_end, oddness = rng.choice(["\n", "\r\n", "\r"]), rng.choice([0, 0.03, 0.2])
    content, rows = "a,b,id" + usual_end, []
    for row in range(60):
        pairs = [rng.choice(list((odd if rng.random() < oddness else plain).items())) for _ in range(2)]
        end = rng.choice(["\n", "\r\n", "\r", "\n,,\n", "\n \n"]) if rng.random() < oddness else usual_end
        content += f"{pairs[0][0]},{pairs[1][0]},{row}{end}"
        rows.append((pairs[0][1], pairs[1][1], str(row)))
    assert read(content).rows == rows
