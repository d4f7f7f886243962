"""The manual's examples run and print what it shows, and it names everything that is public."""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import duckqid
from tests.tables import ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
PYTHON_PAGES = ["python.md", "anonymize.md", "databases.md", "input.md", "report.md", "risk.md"]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(*names):
    return "\n".join(PAGES[name].read_text(encoding="utf-8") for name in names or PAGES)


def sql_blocks(name):
    return [code for language, code in BLOCK.findall(text_of(name)) if language == "sql"]


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    subprocess.run([sys.executable, ROOT / "examples" / "generate.py", folder], check=True)
    return folder


@pytest.fixture
def among_the_examples(example_files, tmp_path, monkeypatch):
    shutil.copytree(example_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("among_the_examples")
@pytest.mark.parametrize("name", [name for name in PAGES if name != "spark.md" and BLOCK.search(text_of(name))])
def test_the_examples_run_and_print_what_is_shown(name, run, con):
    if sql_blocks(name):
        duckqid.register(con)
    names = {"duckqid": duckqid}

    def as_it_runs(block):
        language, code = block.groups()
        if language == "console":
            command = code.splitlines()[0]
            return f"```console\n{command}\n{run(*shlex.split(command)[2:]).stdout}```"
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, names, name, name, 0)
            assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
        elif language == "python":
            exec(code, names)
        elif language == "sql":
            for statement in con.extract_statements(re.sub(r"(?m)^\..*", "", code)):
                con.execute(statement).fetchall()
        return block[0]

    actual = BLOCK.sub(as_it_runs, text_of(name))
    if os.environ.get("DUCKQID_UPDATE_DOCS"):
        PAGES[name].write_text(actual, encoding="utf-8")
    assert text_of(name) == actual


@pytest.fixture
def stock_cli(among_the_examples):
    """The rows that a script gives in the real DuckDB CLI. The script must read the macros itself."""
    shutil.copytree(ROOT / "sql", "sql")
    shutil.copy("sql/duckqid.sql", ".")

    def stock_cli(script):
        command = [Path(sys.executable).with_name("duckdb"), "-no-init", "-bail", "-jsonlines"]
        finished = subprocess.run(command, input=script, capture_output=True, encoding="utf-8")
        assert (finished.returncode, finished.stderr) == (0, "")
        return [*map(json.loads, finished.stdout.splitlines())]

    return stock_cli


def test_the_readme_shows_what_its_sql_gives_in_the_stock_cli(stock_cli):
    [script] = sql_blocks("README.md")
    key, risk = stock_cli(script)
    assert re.findall("(?m)^-- (.*)", script) == [
        f"the likely key: [{', '.join(key['likely'])}]; if there is none, the notes say why",
        f"{risk['unique_rows']} of the {risk['rows']} people can be singled out by these three columns",
    ]


def test_the_stock_examples_of_the_sql_page_answer_in_the_stock_cli_as_python_does(stock_cli):
    statements = "".join(sql_blocks("sql.md")).splitlines()
    script = "\n".join(line for line in statements if "qid_find_all_keys" not in line)  # the one that needs Python
    key, risk, *steps, first, second, third, risk_of_steps, measure = stock_cli(script)

    assert key == {"columns": ["order_id", "line"], "smallest": True}
    expected = duckqid.risk("people.csv", ["zip", "sex"], sensitive="diagnosis")
    assert risk == {"k": expected.k, "unique_rows": expected.unique_rows, "l_diversity": expected.l_diversity}
    assert (measure["rows"], measure["groups"]) == (expected.rows, expected.groups)

    chosen = [step["column"] for step in steps]
    assert duckqid.measure("people.csv", chosen).separation >= 1 - 0.0001
    assert [first["rows"], second["rows"], third["rows"]] == [4, 4, 4]  # an order has at most four lines
    found = stock_cli(".read duckqid.sql\nSELECT columns FROM qid_find('people.csv');")[0]["columns"]
    assert risk_of_steps == {"rows_at_risk": duckqid.risk("people.csv", found).rows_at_risk}


def test_every_public_name_is_documented():
    quoted = {
        face: set(re.findall(r"[\w-]+", " ".join(re.findall(r"`[^`\n]+`", text_of(*pages)))))
        for face, pages in {
            "python": PYTHON_PAGES,
            "sql": ["sql.md", *PYTHON_PAGES],
            "command": ["command.md", *PYTHON_PAGES],
        }.items()
    }
    missing = []
    for line in (ROOT / "tests" / "fixtures" / "public_surface.txt").read_text().splitlines():
        face, rest = line.split(" ", 1)
        word = re.findall(r"[\w-]+", rest.split("=")[0])[-1]
        if not {word, word.removeprefix("--").replace("-", "_")} & quoted[face]:
            missing.append(line)
    assert missing == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_to_headings_lead_to_one(name):
    links = re.findall(r"\]\((?!https:)([^)#]*)#([^)]+)\)", text_of(name))
    page = PAGES[name]
    assert [link for link in links if link[1] not in anchors_of(page.parent / (link[0] or page.name))] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere_and_every_page_is_linked(name):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", text_of(name))
    assert [target for target in targets if not (PAGES[name].parent / target).exists()] == []
    assert name == "README.md" or f"(docs/{name})" in text_of("README.md")
