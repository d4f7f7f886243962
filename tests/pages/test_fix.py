"""The report's last section says what `anonymize` would do, and its command does that."""

import html
import json
import os
import random
import re
import subprocess
import sys
from datetime import date, timedelta
from types import SimpleNamespace

import duckdb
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


def admissions(rows=3000):
    """Two stays a patient on average. The old and one minority die more often."""
    rng = random.Random(0)
    areas = [(f"LS{1 + n % 12} {n % 7}A{'ABDEF'[n % 5]}", round(rng.uniform(53, 54), 4)) for n in range(400)]
    patients = [
        (
            f"RX{n:07}",
            date(1935, 1, 1) + timedelta(rng.randrange(32000)),
            rng.choice("FM"),
            ethnicity,
            *rng.choice(areas),
        )
        for n, ethnicity in enumerate(rng.choices(["zq one", "zq two", "zq three"], [7, 2, 1], k=rows // 2))
    ]
    stays = []
    for patient in rng.choices(patients, k=rows):
        day, code = date(2023, 1, 1) + timedelta(rng.randrange(700)), f"J{10 + rng.randrange(15)}"
        dies = rng.random() < (2024 - patient[1].year) / 700 + 0.05 * (patient[3] == "zq three")
        stays.append(
            (*patient, day, day + timedelta(rng.randrange(9)), code, round(rng.lognormvariate(8, 1), 2), +dies)
        )
    names = "mrn birth_date sex ethnicity postcode latitude admission_date discharge_date icd10 charges died"
    return pa.table(dict(zip(names.split(), zip(*stays, strict=True), strict=True)))


ADMISSIONS = admissions()
FINNISH = ["potilas", "syntynyt", "sukupuoli", "tausta", "alue", "leveys", "tulo", "lähtö", "tauti", "maksu", "kuoli"]


def called(page, **changes):
    """The release of the page's call on the admissions, in memory."""

    def anonymize(*arguments, **options):
        return duckqid.anonymize(*arguments, **options | changes | {"output": None})

    return eval(code_in(page, "call"), {"duckqid": SimpleNamespace(anonymize=anonymize), "source": ADMISSIONS})


def code_in(page, part):
    return html.unescape(re.sub("<[^>]+>", "", re.search(rf'<(\w+) id="{part}">(.*?)</\1>', page, re.DOTALL)[2]))


@pytest.mark.skipif(os.name != "posix", reason="the command is for a POSIX shell")
def test_the_command_runs_in_a_shell_and_does_what_the_page_says(page, tmp_path):
    table = people().append_column("ill", pa.array([n % 3 for n in range(300)]))
    table = table.append_column("who", pa.array([n // 2 for n in range(300)]))
    pyarrow.csv.write_csv(table, tmp_path / "-my table.csv")
    shown = page(tmp_path / "-my table.csv", columns=NAMES, min_k=4, sensitive="ill", person="who", keep="a=b")

    script = f'duckqid() {{ "{sys.executable}" -m duckqid "$@" --json; }}\n{code_in(shown, "command")}'
    release = json.loads(subprocess.run(["sh", "-c", script], cwd=tmp_path, capture_output=True, check=True).stdout)
    assert (release["columns"], release["levels"]["a=b"]) == ([*NAMES, "ill"], 0)
    chosen = re.findall(r'<td class="chosen">(.*?)</td>', shown)
    assert (chosen[0], chosen[3]) == (percent(release["loss"]), str(release["suppressed_rows"]))
    for note in release["notes"][: len(NAMES)]:
        assert note.removesuffix(".").rpartition(": ")[2] in words(shown, "fix")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["-my table.csv", "release.csv", "report.html"]


@pytest.mark.parametrize("roles", [{}, {"person": "mrn", "sensitive": ["icd10", "died"]}])
def test_each_recoding_has_the_figures_that_the_call_gives(page, roles):
    shown = page(ADMISSIONS, **roles)
    assert "duckqid anonymize SOURCE" in words(shown, "command")
    releases = [called(shown, recoding=recoding) for recoding in ("global", "local", "microaggregation")]
    lines = {
        "Detail lost": lambda release: percent(release.loss),
        "Rows left out": lambda release: f"{release.suppressed_rows:,}",
        "Worst count error": lambda release: percent(max(release.count_error.values())),
    }
    lines |= {f"in {name}": lambda r, name=name: percent(r.count_error[name]) for name in roles.get("sensitive", ())}
    for heading, figure in lines.items():
        assert " ".join([heading, *map(figure, releases)]) in words(shown, "recodings")
    assert f"At k = 10 it would lose {percent(called(shown, min_k=10).loss)}" in words(shown, "fix")


def test_a_researcher_gets_the_inputs_answers_from_the_recommended_release(page):
    shown = page(ADMISSIONS, person="mrn")
    assert "Microaggregation is recommended" in words(shown, "recommended")
    release = called(shown, sensitive=["icd10", "died"]).to_arrow()
    age = "(2024 - year(birth_date))"
    for query, tolerance in (
        (f"SELECT avg(died) FROM t GROUP BY {age} // 30 ORDER BY {age} // 30", 0.02),
        ("SELECT avg(died) FROM t GROUP BY ethnicity ORDER BY ethnicity", 0.02),
        ("SELECT count(*) / 3000 FROM t GROUP BY sex, icd10 ORDER BY sex, icd10", 0.005),
        (f"SELECT 10 * regr_slope(died, {age}) FROM t", 0.003),
    ):
        before, after = (
            [row[0] for row in duckdb.from_arrow(t).query("t", query).fetchall()] for t in (ADMISSIONS, release)
        )
        assert after == pytest.approx(before, abs=tolerance)


@pytest.mark.parametrize("names", [ADMISSIONS.column_names, FINNISH, [str(number) for number in range(11)]])
def test_it_coarsens_one_column_for_each_fact_in_any_language_and_leaves_the_outcomes_to_decide(page, names):
    mrn, born, sex, ethnicity, postcode, latitude, admitted, discharged, *outcomes = names
    shown = page(ADMISSIONS.rename_columns(names))
    assert f"--columns {born},{sex},{ethnicity},{postcode},{admitted} " in words(shown, "command")
    assert f"{born}=year..decade" in words(shown, "command")
    assert words(shown, "undecided") == " ".join(outcomes)
    for said in (
        f"same as {postcode}: {latitude}",
        f"same as {admitted}: {discharged}",
        f"the exact amount in {outcomes[1]} ",
        mrn,
    ):
        assert said in words(shown, "fix")


def test_a_rare_outcome_is_not_forced_into_every_group_and_the_page_says_so(page):
    shown = page(ADMISSIONS, sensitive=["icd10", "died"])
    assert "--sensitive icd10 \\ --min-l 2 \\ --carry died" in words(shown, "command")
    assert "A group may give away died" in words(shown, "fix")


def test_global_recoding_is_recommended_where_its_counts_are_fair(page):
    shown = page("SELECT 20 + range % 60 AS age, range // 60 % 2 AS sex FROM range(400)")
    assert "Global recoding is recommended" in words(shown, "recommended")
    assert "--levels 'age=..bands of 10'" in words(shown, "command")


def test_the_fix_shows_no_value_and_no_label_made_of_values(page):
    shown = page(people().select([0])) + page(people().select([2]).rename_columns(["zip"]), min_k=20)
    assert re.search("bands of .*the first . characters", shown, re.DOTALL)
    assert not re.search(r"zq|Q8|71\d\d", shown)


def test_the_page_is_the_same_each_time(page):
    table = people(rows=3000).append_column("w", pa.array([1 + n / 7 for n in range(3000)]))
    assert page(table, weights="w") == page(table, weights="w")


def test_of_a_wide_table_it_tries_the_best_known_facts_and_points_to_the_others(page, monkeypatch):
    monkeypatch.setattr("duckqid._privacy.report.choice._MOST_COLUMNS", 3)
    spans = {"v": 9, "job": 7, "education": 11, "age": 37, "kept": 2}
    columns = ", ".join(f"range % {span} AS {name}" for name, span in spans.items())
    shown = page(f"SELECT {columns}, 'e' || 3 * range % 11 AS schooling FROM range(200)", keep="kept")
    assert "--columns education,age,kept" in words(shown, "command")
    assert "same as education: schooling" in words(shown, "fix")
    assert (words(shown, "undecided"), "That is likely of job." in words(shown, "fix")) == ("v job", True)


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


def test_the_fix_says_which_figures_do_not_survive_it(page):
    query = "SELECT range % 2 AS sex, if(range < 3, 100 + range, range % 5) AS stay FROM range(300)"
    shown = words(page(query, keep="stay"), "fix")
    assert "left out. Rare and extreme values go first" in shown
    assert "--top-code caps its high values" in shown
    assert "Small cells do not" in words(page(admissions(), person="mrn"), "recommended")
