"""The manual's examples run and print what it shows, and it names everything that is public."""

import doctest
import os
import re
import shlex
import subprocess
import sys

import pytest

import duckqid
from tests.tables import ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
PYTHON_PAGES = [
    "python.md", "results.md", "anonymize.md", "databases.md", "mask.md", "report.md", "risk.md", "risky-rows.md",
]  # fmt: skip
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(*names):
    return "\n".join(PAGES[name].read_text(encoding="utf-8") for name in names or PAGES)


@pytest.mark.parametrize("name", [name for name in PAGES if name != "spark.md" and BLOCK.search(text_of(name))])
def test_the_examples_run_and_print_what_is_shown(name, run, con, tmp_path, monkeypatch):
    subprocess.run([sys.executable, ROOT / "examples" / "generate.py", tmp_path], check=True)
    monkeypatch.chdir(tmp_path)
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


def test_every_public_name_is_documented():
    quoted = {
        face: set(re.findall(r"[\w-]+", " ".join(re.findall(r"`[^`\n]+`", text_of(*pages)))))
        for face, pages in {
            "python": PYTHON_PAGES,
            "sql": ["sql.md", *PYTHON_PAGES],
            "command": ["command.md", "input.md", *PYTHON_PAGES],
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
