import itertools
import os
import re
import shutil
from collections import Counter
from types import SimpleNamespace

import pyarrow as pa
import pytest

import duckqid
from duckqid._api.opening import opened
from duckqid._api.reporting import report
from duckqid._base import deadline
from duckqid._pages.report import page_of
from duckqid._privacy.report.audit import audit
from duckqid._privacy.report.roles import Roles
from tests import oracle
from tests.pages.reading import words
from tests.tables import random_case, real

# No set of three columns leaves a group under 8, yet all six together are a key.
BITS = "SELECT " + ", ".join(f"range >> {bit} & 1 AS bit{bit}" for bit in range(6)) + " FROM range(64)"
PAIRED = "SELECT range AS id, range % 2 AS a, range % 5 AS b FROM range(100)"

HOSTILE_NAMES = [
    "<script>document.title = 'ran'</script>",
    "<img src=pixel.png onerror=\"document.title = 'ran'\">",
    "</style></svg></table></bdi><h1>safe</h1><!--",
    '" onmouseover="alert(1)" ' + "W" * 300,
    "{{ 7 * 7 }} &amp;",
    "\x1b[31mred\nline\u202egnirts",
    "تاريخ الميلاد\u200f",
    "生年月日" * 12,
    "Z" + "\u0301\u0302" * 25,
    " padded ",
]


def audit_of(source, nulls="equal", min_k=5, timeout=None):
    with opened(source, None, nulls) as (table, names):
        return audit(table, Roles(names.candidates(None, ())), min_k, deadline.Deadline(timeout))


def assert_exact(found, case):
    for measure in filter(
        None, [found.overall.measure, found.all_columns, *found.direct, *found.riskiest, *found.path]
    ):
        expected = oracle.figures(case.rows, measure.columns, case.nulls)
        assert {name: getattr(measure, name) for name in expected} == pytest.approx(expected)
    if found.key:
        assert oracle.reaches(case.rows, found.key.columns, nulls=case.nulls)
    if found.mask:
        assert oracle.publishable(case.rows, found.mask.columns, found.min_k, nulls=case.nulls)


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_agrees_with_brute_force(seed, monkeypatch):
    if seed % 4 == 0:  # as for a table too large to keep in memory
        monkeypatch.setattr("duckqid._engines.duckdb.budget._MEMORY_SHARE", -1)
    case, min_k = random_case(seed), (5, 2, 4)[seed % 3]
    rows, names, nulls = case.rows, case.names, case.nulls
    found = audit_of(case.arrow, nulls, min_k)

    def harm(columns):
        figures = oracle.figures(rows, columns, nulls)
        return figures["unique_rows"], figures["separation"]

    assert_exact(found, case)
    assert not found.cut_short

    direct = {name for name in names if len(rows) > 1 and harm([name])[0] >= 0.9 * len(rows)}
    others = [name for name in names if name not in direct]
    assert {measure.columns[0] for measure in found.direct} == direct
    assert [measure.columns for measure in found.riskiest] == oracle.ranking(rows, others, 3, 10, nulls)

    uses = Counter(name for measure in found.riskiest for name in measure.columns)
    assert bool(found.dominance) == (max(uses.values(), default=0) >= 8)
    if found.dominance:
        assert uses[found.dominance.column] == found.dominance.sets == max(uses.values())
        rest = [name for name in others if name != found.dominance.column]
        assert [measure.columns for measure in found.dominance.without] == oracle.ranking(rows, rest, 3, 10, nulls)

    for measure in found.path:
        before, start = measure.columns[:-1], found.riskiest[0].columns
        offered = start if len(before) < len(start) else others
        assert harm(measure.columns) == max(harm([*before, name]) for name in offered if name not in before)
    assert not found.path or found.path[-1].groups == found.all_columns.groups

    for spread in [each.spread for each in (found.overall, found.by_few) if each]:
        sizes = [len(group) for group in oracle.groups(rows, spread.columns, nulls)]
        for band in spread.bands:
            within = [size for size in sizes if band.least <= size <= (band.most or len(rows))]
            assert (band.groups, band.rows) == (len(within), sum(within))
        assert sum(band.rows for band in spread.bands) == len(rows)
        assert spread.rows_below_min_k == sum(size for size in sizes if size < min_k)

    keys = oracle.minimal_sets(rows, names, nulls=nulls) if len(rows) > 1 else []
    assert (found.key and len(found.key.columns)) == min(map(len, keys), default=None)

    allowed = [s for s in oracle.subsets(names) if oracle.publishable(rows, s, min_k, nulls=nulls)]
    most = max(map(len, allowed), default=len(names))
    assert (None if found.mask is None else len(found.mask.columns)) == (most if most < len(names) else None)
    assert ('id="verdict" class="met"' in page_of(found)) == (tuple(names) in allowed)


def test_the_page_shows_the_known_figures_of_adult(page):
    shown = page(real("adult.csv"), columns=["age", "occupation", "education"])
    assert "2,174 of 32,561 rows (6.68%) can be singled out" in words(shown, "verdict")
    assert "Rows at risk 7,151" in words(shown, "verdict")
    assert "age education occupation 2,174 6.68% 99.94%" in words(shown, "riskiest")
    assert "32,561 rows less 5,629 groups" in words(shown, "key")


def test_the_sections_come_in_order_and_say_what_was_found(page):
    shown = page(PAIRED)
    parts = re.findall(r'<(?:header|section) id="(\w+)"', shown)
    assert parts == ["verdict", "direct", "riskiest", "climb", "spread", "key", "notes", "mask", "fix"]
    assert "within this table, not in the population" in words(shown, "verdict")
    assert "id 100 100% 100%" in words(shown, "direct")
    assert "1 + b 0 0% 80.81% 2 + a 0 0% 90.91%" in words(shown, "climb")
    assert "10–19 10 100 100%" in words(shown, "spread")
    assert "No two rows agree on id." in words(shown, "key")
    assert "Drop 1 id Keep 2 a b" in words(shown, "mask")


@pytest.mark.parametrize("timeout", [None, 0])
def test_harmless_small_sets_do_not_soften_the_verdict(page, timeout):
    verdict = words(page(BITS, timeout=timeout), "verdict")
    assert "64 of 64 rows (100%) can be singled out by someone who knows all 6 columns." in verdict
    assert "falls short of k = 5" in verdict


def test_small_groups_fall_short_though_no_row_is_unique(page):
    twins = "SELECT range // 2 AS a FROM range(10)"
    assert "No row is unique, but 10 of 10 rows (100%) are in groups of fewer than 5" in words(page(twins), "verdict")
    assert "Every column would have to go: each by itself" in words(page(twins), "mask")
    assert "The table reaches k = 2." in words(page(twins, min_k=2), "verdict")


def test_a_target_of_one_does_not_hide_unique_rows(page):
    shown = page(PAIRED, min_k=1)
    assert 'id="verdict" class="risk"' in shown
    assert "leaves 100 rows (100%) unique" in words(shown, "mask")


@pytest.mark.parametrize("options", [{"exclude": "id"}, {"columns": ["a", "b"]}])
def test_columns_left_out_are_named_and_qualify_the_verdict(page, options):
    shown = page(PAIRED, **options)
    assert 'id="verdict" class="partial"' in shown
    assert "the 2 columns examined; the rest of the table was not judged." in words(shown, "verdict")
    assert "No figure here covers id." in words(shown, "left-out")
    assert "the table has no key" not in words(shown, "key")


def test_shares_are_not_rounded_to_none_or_all(page):
    one_apart = page("SELECT range = 0 AS a FROM range(100000)")
    assert "1 of 100,000 rows (0.001%)" in words(one_apart, "verdict")
    one_repeated = page("SELECT greatest(range, 1) AS a FROM range(100000)")
    assert "99,998 of 100,000 rows (99.998%)" in words(one_repeated, "verdict")


@pytest.mark.parametrize("columns", ["range AS a", "range AS a, 1 AS b"])
@pytest.mark.parametrize(("rows", "verdict"), [(0, "has no rows"), (1, "only one row"), (2, "2 of 2 rows (100%)")])
def test_tiny_tables_have_a_verdict(page, columns, rows, verdict):
    assert verdict in words(page(f"SELECT {columns} FROM range({rows})"), "verdict")


def test_without_time_the_page_says_what_it_cut(page):
    shown = page(BITS, timeout=0)
    assert "the riskiest sets, the greedy path, the smallest key, what to drop and the fix." in words(
        shown, "cut-short"
    )
    assert all("Cut short." in words(shown, part) for part in ("riskiest", "climb", "key", "mask", "fix"))
    assert "cut short" not in page(BITS).lower()


def test_whenever_the_time_runs_out_the_figures_hold_and_nothing_unproven_is_claimed(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    monkeypatch.setattr("duckqid._privacy.report.choice._MOST_COLUMNS", 3)
    case = random_case(3, rows=[60], width=[10])
    unhurried = audit_of(case.arrow, case.nulls)
    hurried = [
        audit_of(case.arrow, case.nulls, timeout=timeout) for timeout in (0, 5, 10, 20, 30, 40, 60, 80, 120, 160, 240)
    ]
    for found in hurried:
        assert_exact(found, case)
        assert (found.overall, found.direct) == (unhurried.overall, unhurried.direct)
        assert "riskiest" in found.cut_short or found.riskiest == unhurried.riskiest
        assert "fix" in found.cut_short or found.fix == unhurried.fix
        assert set(found.fix.trials) <= set(unhurried.fix.trials)
        shown = page_of(found)
        assert ("The smallest key" in words(shown, "key")) != ("key" in found.cut_short)
        assert not ("mask" in found.cut_short and "Dropping fewer will not do" in words(shown, "mask"))
    assert any(found.key and "key" in found.cut_short for found in hurried)
    assert any(found.mask and "mask" in found.cut_short for found in hurried)


def test_the_page_holds_no_cell_value_folder_or_query(page, tmp_path):
    path = tmp_path / "secret-folder" / "ward=secret" / "visits.csv"
    path.parent.mkdir(parents=True)
    towns = ["Secretville", "SECRETVILLE", " secretville", "Secretburg", "N/A", ""]
    codes = ["7654321", "07654321", "7654321.0", "7654322"]
    lines = [f"secret{n},{towns[n % 6]},{codes[n % 4]}\n" for n in (*range(40), 0)]
    path.write_text("who,town,code\n" + "".join(lines) + ",,\n")
    assert "visits.csv" in words(page(path), "verdict")
    assert "Left out 1 row of visits.csv" in words(page(path), "notes")
    query = f"SELECT * FROM read_csv('{path}', all_varchar = true) WHERE who <> 'secret3'"
    for source in (path, tmp_path / "secret-folder" / "*" / "*.csv", query):
        assert not re.search("secret|765432|N/A|read_csv", page(source), re.IGNORECASE)


def test_each_of_the_readers_notes_is_shown_once(page, monkeypatch):
    notes = ("Read as <Latin-1>.", "The last line is blank.", "Read as <Latin-1>.")
    monkeypatch.setattr("duckqid._engines.duckdb.duckdb_table.DuckDBTable.notes", lambda table, columns: notes)
    shown = Counter(re.findall("Read as &lt;Latin-1&gt;|The last line is blank", page(PAIRED)))
    assert list(shown.values()) == [1, 1]


def test_a_stream_is_read_once_for_the_whole_page(page):
    table = random_case(3, rows=[60], width=[5]).arrow
    assert page(table.to_reader()).replace("the stream", "the frame") == page(table)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("people.csv", "the input itself"), ("missing/report.html", "cannot write"), (".", "not a regular file")],
)
def test_a_bad_output_path_fails_before_any_counting(tmp_path, monkeypatch, name, cause):
    source = tmp_path / "people.csv"
    source.write_text("a,b\n1,2\n")
    monkeypatch.setattr("duckqid._api.reporting.audit", lambda *_: pytest.fail("the table was counted"))
    with pytest.raises(duckqid.OutputError, match=cause):
        report(source, tmp_path / name)
    assert source.read_text() == "a,b\n1,2\n"


def test_a_file_that_is_no_page_is_not_replaced(tmp_path):
    (tmp_path / "other.csv").write_text("a\n1\n")
    with pytest.raises(duckqid.OutputError, match="not a page"):
        report("SELECT 1 AS a", tmp_path / "other.csv")
    assert (tmp_path / "other.csv").read_text() == "a\n1\n"


def test_the_file_behind_a_view_is_not_replaced(con, tmp_path):
    source = tmp_path / "people.csv"
    source.write_text("a,b\n1,2\n")
    con.read_csv(str(source)).create_view("people")
    with pytest.raises(duckqid.OutputError, match="input"):
        report("people", source, con=con)
    assert source.read_text() == "a,b\n1,2\n"


def test_a_failure_leaves_the_earlier_page_as_it_was(page, tmp_path):
    earlier = page(PAIRED)
    with pytest.raises(duckqid.ColumnError, match="no column named 'unknown'"):
        page(PAIRED, exclude="unknown")
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [earlier]


@pytest.mark.parametrize("option", [{"min_k": 0}, {"min_k": None}, {"timeout": -1}, {"path": None}])
def test_a_bad_option_is_named(tmp_path, option):
    with pytest.raises(duckqid.OptionError, match=next(iter(option))):
        report(PAIRED, **{"path": tmp_path / "report.html", **option})


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        # Unless asked for the sandbox, Playwright passes --no-sandbox, which only root needs.
        launched = driver.chromium.launch(
            executable_path=chromium, chromium_sandbox=not as_root, args=["--disable-gpu", "--disable-quic"]
        )
        yield launched
        launched.close()


def hostile_table():
    return pa.table({name: [n % (place + 2) for n in range(200)] for place, name in enumerate(HOSTILE_NAMES)})


@pytest.mark.parametrize("width", [375, 1280])
def test_in_a_browser_names_stay_inert_text_and_fit_the_screen(browser, con, tmp_path, width):
    con.register(HOSTILE_NAMES[1], hostile_table())
    path = report(HOSTILE_NAMES[1], tmp_path / "report.html", exclude=HOSTILE_NAMES[3], con=con)
    # Without the page's own policy, so that it is the escaping that is tested.
    tab = browser.new_page(viewport={"width": width, "height": 800}, bypass_csp=True)
    requests = []
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(path.as_uri())

    assert requests == [path.as_uri()]
    assert tab.title() == f"Re-identification report: {HOSTILE_NAMES[1]}"
    assert tab.locator("script, img, link, [onerror], [onmouseover]").count() == 0
    assert tab.locator("h1").count() == 1
    shown = set(tab.locator(".name").all_text_contents())
    assert {*HOSTILE_NAMES[:3], HOSTILE_NAMES[4], r"\x1b[31mred\nline\u202egnirts", '" padded "'} <= shown
    assert any(name.endswith("WWW (column 4)") for name in shown)
    assert tab.evaluate("document.documentElement.scrollWidth") <= width


def test_names_that_may_be_cells_are_numbered_until_the_header_is_set(run, tmp_path):
    (tmp_path / "t.csv").write_text("Ann Secret,Hull,N/A\nBob Jones,Leeds,flu\nEve Hart,York,FLU\n")
    finished = run("report", "t.csv", "-o", "page.html")
    shown = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert not re.search("Secret|Hull|N/A", shown + finished.stderr)
    assert "numbers the columns" in words(shown, "numbered")
    assert "column 2" in shown
    assert re.search("numbers the columns.*set --header", finished.stderr)
    assert run("report", "t.csv", "-o", "page.html", "--header").stderr == ""
    assert "Hull" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ("range AS x", "100 of 100 rows (100%) can be singled out by someone who knows the only column."),
        ("range % 2 AS x", "Every row is in a group of at least 50 for someone who knows the only column."),
        ("range % 4 AS ssn", "Every row is in a group of at least 25 for someone who knows the only column. See the"),
        ("range // 5 AS patient_id, range // 5 AS x", "Counted in people, k is 1, not 5. Every row is in a group"),
    ],
)
def test_the_command_prints_the_verdict_with_its_caveats(run, cells, verdict):
    finished = run("report", f"SELECT {cells} FROM range(100)", "-o", "page.html")
    first, last = finished.stdout.splitlines()
    assert (finished.returncode, first[: len(verdict)], last) == (0, verdict, "Wrote page.html")
