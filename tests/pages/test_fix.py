"""The report's last section says what `anonymize` would do, and its command does that."""

import html
import json
import os
import random
import re
import subprocess
import sys

import pyarrow as pa
import pyarrow.csv
import pytest

import duckqid
from duckqid._base.text import percent
from tests.pages.reading import words

NAMES = ["age", 'it\'s, "so"', "$(touch ran); `x`", "a=b"]


def people(names=NAMES, rows=300):
    rng = random.Random(0)
    columns = [
        lambda: rng.randrange(7100, 7190),
        lambda: f"zq{rng.randrange(3)}",
        lambda: f"Q88{rng.randrange(40):02}Z",
        lambda: "zq" + rng.choice("fm"),
    ]
    return pa.table({name: [value() for _ in range(rows)] for name, value in zip(names, columns, strict=True)})


def code_in(page, part):
    return html.unescape(re.sub("<[^>]+>", "", re.search(rf'<(\w+) id="{part}">(.*?)</\1>', page, re.DOTALL)[2]))


@pytest.mark.skipif(os.name != "posix", reason="the command is for a POSIX shell")
def test_the_command_runs_in_a_shell_and_does_what_the_page_says(page, tmp_path):
    table = people().append_column("ill", pa.array([n % 3 for n in range(300)]))
    table = table.append_column("who", pa.array([n // 2 for n in range(300)]))
    pyarrow.csv.write_csv(table, tmp_path / "-my table.csv")
    shown = page(tmp_path / "-my table.csv", min_k=4, sensitive="ill", person="who", keep="a=b")

    script = f'duckqid() {{ "{sys.executable}" -m duckqid "$@" --json; }}\n{code_in(shown, "command")}'
    release = json.loads(subprocess.run(["sh", "-c", script], cwd=tmp_path, capture_output=True, check=True).stdout)
    assert (release["columns"], release["levels"]["a=b"]) == ([*NAMES, "ill"], 0)
    assert f"lose {percent(release['loss'])} of their detail" in words(shown, "fix")
    assert release["notes"]
    for note, loss in zip(release["notes"], release["loss_by_column"].values(), strict=False):
        assert f"{note.removesuffix('.').replace(': ', ' ', 1)} {percent(loss)}" in words(shown, "fix")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["-my table.csv", "release.csv", "report.html"]


def test_the_python_call_runs_and_the_chart_has_the_loss_at_each_k(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shown = page(people(), min_k=7)
    assert eval(code_in(shown, "call"), {"duckqid": duckqid, "source": people()}).risk.k >= 7
    assert "duckqid anonymize SOURCE" in words(shown, "command")
    for k in (2, 5, 7, 10, 25, 100):
        release = duckqid.anonymize(people(), NAMES, min_k=k)
        assert f" {k} {percent(release.loss)} {release.suppressed_rows} " in words(shown, "fix")
    assert shown.partition('id="fix"')[2].count("<circle") == 6


def test_the_fix_shows_no_value_and_no_label_made_of_values(page):
    shown = page(people().select([0])) + page(people().select([2]).rename_columns(["zip"]), min_k=20)
    assert re.search("bands of .*the first . characters", shown, re.DOTALL)
    assert not re.search(r"zq|Q8|71\d\d", shown)


def test_the_page_is_the_same_each_time(page):
    table = people(rows=3000).append_column("w", pa.array([1 + n / 7 for n in range(3000)]))
    assert page(table, weights="w") == page(table, weights="w")


def test_of_a_wide_table_it_tries_the_facts_that_outsiders_know_first(page, monkeypatch):
    monkeypatch.setattr("duckqid._privacy.report.fix._MOST_COLUMNS", 4)
    spans = {"v": 9, "w": 3, "x": 8, "y": 7, "z": 1, "education": 11, "education_num": 13, "age": 37, "kept": 2}
    columns = ", ".join(f"range % {span} AS {name}" for name, span in spans.items())
    shown = page(f"SELECT {columns} FROM range(200)", keep="kept")
    assert "--columns w,education,age,kept" in words(shown, "command")
    assert "To keep the search short: v x y z education_num" in words(shown, "fix")


def test_a_table_too_large_to_try_still_gets_the_command(page, monkeypatch):
    monkeypatch.setattr("duckqid._privacy.report.fix._MOST_VALUES", 50)
    shown = page(people())
    assert "too many different values to try the fix here" in words(shown, "fix")
    assert "duckqid anonymize" in words(shown, "command")


def test_a_table_that_is_safe_or_all_identifiers_gets_no_command(page):
    for source, said in (("SELECT 1 AS a FROM range(9)", "None is needed"), ("FROM range(9)", "is an identifier")):
        assert said in words(page(source), "fix")
        assert 'id="command"' not in page(source)


def test_names_that_may_be_cells_reach_neither_the_guesses_nor_the_command(page, tmp_path):
    lines = ["email,surname,zqwgt", *(f"zq{n % 9}@example.org,zq{'x' * (n % 7)},zq{'y' * (n % 2)}" for n in range(90))]
    (tmp_path / "t.csv").write_text("\n".join(lines) + "\n")
    shown = page(tmp_path / "t.csv", sensitive="zqwgt")
    assert "column 1 an e-mail address its values" in words(shown, "guesses")
    assert "--columns 'column 2'" in words(shown, "command")
    assert not re.search("zq|email|surname", shown)
