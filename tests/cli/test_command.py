import inspect
import json
import logging
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

import duckdb
import pytest

import duckqid
from duckqid._cli import ending
from duckqid._cli.commands import duckqid_command

ON_SOURCES = sorted(duckqid_command.commands.keys() - {"sql", "sample-size"})
ENDLESS = "SELECT range % 5 AS a, count(*) AS b FROM range(1000000000000) GROUP BY a"


@pytest.fixture(autouse=True)
def orders(tmp_path):
    lines = "".join(f"{n // 2},{n % 2},north\n" for n in range(10))
    (tmp_path / "orders.csv").write_text(f'order,line,"city, state"\n{lines}')
    return tmp_path / "orders.csv"


@pytest.mark.parametrize(
    ("arguments", "options", "status"),
    [
        ("find --no-verify --costs order=2", {"verify": False, "costs": {"order": 2}}, 0),
        ("find --exclude line", {"exclude": "line"}, 1),
        ("find-all --ratio distinction --epsilon 0.5", {"ratio": "distinction", "epsilon": 0.5}, 0),
        ("find-key --timeout inf", {}, 0),
        ("find-key --max-size 1", {"max_size": 1}, 1),
        ("find-all-keys --columns order --columns LINE", {"columns": ["order", "line"]}, 0),
        ("duplicates", {}, 0),
        ("duplicates --columns order", {"columns": "order"}, 1),
        ("check --columns order", {"columns": "order"}, 1),
        ("check --columns order,line --sampling pairs", {"columns": ["order", "line"], "sampling": "pairs"}, 0),
        ("estimate --columns line", {"columns": "line"}, 0),
        ("measure --columns line --nulls distinct", {"columns": "line", "nulls": "distinct"}, 0),
        ("risk --columns line --min-k 5 --sensitive order", {"columns": "line", "sensitive": "order"}, 0),
        ("risk --columns line --min-k 6", {"columns": "line"}, 1),
        ("mask --min-k 5", {"min_k": 5}, 0),
        ("mask --min-k 5 --keep order", {"min_k": 5, "keep": "order"}, 1),
    ],
)
def test_json_is_the_python_result_and_the_status_is_the_verdict(arguments, options, status, run, orders):
    name, *flags = arguments.split()
    finished = run(name, orders, *flags, "--json")
    expected = getattr(duckqid, name.replace("-", "_"))(orders, **options).to_dict()
    assert (json.loads(finished.stdout), finished.returncode) == (json.loads(json.dumps(expected)), status)


@pytest.mark.parametrize("name", [*ON_SOURCES, "sample-size"])
def test_every_python_option_is_a_flag_with_the_same_default(name):
    flags = {flag.name: flag for flag in duckqid_command.commands[name].params}
    for option in inspect.signature(getattr(duckqid, name.replace("-", "_"))).parameters.values():
        flag = flags[{"con": "database", "path": "output"}.get(option.name, option.name)]
        if option.default not in (option.empty, None, (), False):
            assert flag.default == option.default


def test_a_name_with_a_comma_is_quoted(run):
    assert run("measure", "orders.csv", "--columns", '"city, state", line').stdout.startswith('"city, state", line:')


def test_a_note_gives_the_command_that_shows_the_duplicates(run):
    printed = " ".join(run("find-key", "orders.csv", "--exclude", "line").stdout.split())
    words = shlex.split(printed.split("`")[1].replace("SOURCE", "orders.csv"))
    assert run(*words[1:]).stdout.startswith("5 groups of duplicates")


def test_ctrl_c_stops_the_solver_cleanly(tmp_path):
    coins = ", ".join(f"hash(range * 99 + {place}) % 2" for place in range(60))
    script = """
import os, signal, threading, highspy, duckqid._cli
start = highspy.Highs.startSolve
def started(solver):
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    highspy.Highs.startSolve = start
    return start(solver)
highspy.Highs.startSolve = started
duckqid._cli.main()"""
    command = [sys.executable, "-c", script, "find-key", f"SELECT {coins} FROM range(3000)"]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr.strip()) == (130, "")


def test_rank_prints_a_list(run):
    assert json.loads(run("rank", "orders.csv", "--json").stdout)[0]["columns"] == ["order", "line"]


def test_a_database_is_opened_read_only(run, tmp_path):
    with duckdb.connect(tmp_path / "shop.db") as con:
        con.execute("CREATE TABLE t AS SELECT DATE '2020-01-01' AS day, 'nan'::DOUBLE AS x FROM range(2)")
    before = (tmp_path / "shop.db").read_bytes()
    [group] = json.loads(run("duplicates", "t", "--database", "shop.db", "--json").stdout)["groups"]
    assert group == {"values": {"day": "2020-01-01", "x": "nan"}, "rows": 2}
    assert (tmp_path / "shop.db").read_bytes() == before


def test_a_saved_sketch_answers(run):
    assert run("sketch", "orders.csv", "-o", "s").returncode == 0
    assert run("check", "s", "--from-sketch", "--columns", "order").returncode == 1
    assert run("find", "s", "--from-sketch").stdout.startswith("Quasi-identifier: order, line")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("find missing.csv", "missing.csv"),
        ("find orders.csv --epsilon 7", "above 0 and below 1"),
        ("find orders.csv --epsilon x", "--epsilon"),
        ("find orders.csv --costs order", "name=cost"),
        ("find orders.csv --from-sketch --seed 1", "--seed does not go with --from-sketch"),
        ("find t --database missing.db", "no database file"),
        ("find t --database orders.csv --skip 1", "--skip does not go with --database"),
        ("measure orders.csv", "--columns"),
        ("measure orders.csv --columns ordre", "did you mean 'order'"),
        ("measure orders.csv --columns=", "no column"),
        ("mask orders.csv", "give --min-k, --max-unique or --max-separation"),
        ("measure orders.csv --columns order line", "with commas"),
        ("mask orders.csv --min-k 2 -o out.xlsx", ".csv or .parquet"),
        ("sketch orders.csv -o orders.csv", "input itself"),
        ("report orders.csv -o nowhere/report.html", "cannot write"),
        ("fnid orders.csv", "fnid"),
    ],
)
def test_bad_input_is_one_line_and_status_2(arguments, cause, run):
    finished = run(*arguments.split())
    assert (finished.returncode, finished.stdout, finished.stderr.count("\n")) == (2, "", 1)
    assert cause in finished.stderr


def test_control_codes_and_markup_do_nothing(run):
    source = "SELECT chr(27) || '[2J' AS \"[red]\x1b]0;title\x07\u202e\" FROM range(2)"
    for finished in run("duplicates", source), run("measure", source, "--columns", "other"):
        printed = finished.stdout + finished.stderr
        assert "[red]" in printed
        assert not re.search("[\x1b\x07\u202e]", printed)


def test_help_imports_nothing_heavy(run):
    imported = run("find", "--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "Examples:" in imported.stdout
    assert not re.search(r"\| +(duckdb|numpy|pyarrow|rich|sqlglot)$", imported.stderr, re.MULTILINE)


def test_the_help_lists_every_command_and_needs_no_library(run):
    helped = run("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert set(re.findall(r"(?m)^  ([a-z-]+)  ", helped.stdout)) == {*duckqid_command.commands, "--version"}
    assert "click" not in helped.stderr
    assert (run().stderr, run("--version").stdout) == (helped.stdout, f"duckqid {duckqid.__version__}\n")


def test_a_plain_call_imports_no_more_than_it_needs(run):
    imported = run("find-key", "orders.csv", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert re.search(r"\| +duckdb$", imported.stderr, re.MULTILINE)
    assert not re.search(r"\| +(rich|sqlglot|jinja2|highspy|pyspark)$", imported.stderr, re.MULTILINE)
    if not duckdb.__version__.startswith("1."):  # 1.5 imports pandas, where there is one, to scan any Arrow data
        assert not re.search(r"\| +pandas$", imported.stderr, re.MULTILINE)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no pseudo-terminals here")
def test_long_work_shows_progress_on_a_terminal_and_stops_on_ctrl_c(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    screen, terminal = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "TMPDIR": str(scratch)}
    command = [sys.executable, "-m", "duckqid", "find", ENDLESS, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        os.close(terminal)
        shown = b""
        while b"Sampling the query" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[0], process.returncode) == (b"", 130)
        watchdog.cancel()
    os.close(screen)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("command", ["find-key", "find-all-keys", "find --smallest", "find-all"])
def test_a_search_that_ran_out_of_time_is_no_verdict(command, run):
    finished = run(*command.split(), "orders.csv", "--max-size", "1", "--timeout", "0")
    assert (finished.returncode, finished.stdout.split(":")[0]) == (3, "Undecided")
    assert "raise --timeout" in " ".join(finished.stdout.split())


def test_nulls_in_a_would_be_key_are_named(run, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,\n1,2\n")
    lenient, strict = run("duplicates", "t.csv"), run("duplicates", "t.csv", "--not-null")
    assert (lenient.returncode, strict.returncode) == (0, 1)
    assert "There are NULLs in b" in lenient.stdout
    assert run("duplicates", "orders.csv", "--not-null").returncode == 0
    for command in ("find-key", "find-all-keys"):
        assert "--not-null left out the columns that hold NULLs: b." in run(command, "t.csv", "--not-null").stdout


def test_the_limits_on_memory_and_threads_reach_duckdb(run):
    source = "SELECT current_setting('threads') AS t, current_setting('memory_limit') AS m FROM range(2)"
    [group] = json.loads(run("duplicates", source, "--threads", "1", "--memory-limit", "1GiB", "--json").stdout)[
        "groups"
    ]
    assert group["values"] == {"t": 1, "m": "1.0 GiB"}
    assert "--memory-limit cannot be 'lots'" in run("find", "orders.csv", "--memory-limit", "lots").stderr


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no pseudo-terminals here")
@pytest.mark.parametrize(("no_color", "start"), [("", b"\x1b[31m\x1b[1mNo key found."), ("1", b"No key found.")])
def test_a_terminal_gets_colour_unless_it_is_switched_off(run, no_color, start):
    screen, terminal = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": no_color}
    run("find-key", "orders.csv", "--max-size", "1", capture_output=False, stdout=terminal, env=environment)
    shown = os.read(screen, 4096)
    os.close(terminal), os.close(screen)
    assert shown.startswith(start)
    assert (b"\x1b" in shown) != bool(no_color)


def test_a_ranking_names_the_columns_that_all_its_sets_hold(run):
    query = "SELECT n // 3 AS weight, n % 3 AS a, n % 2 AS b FROM range(60) t(n)"
    assert "Every set holds weight." in run("rank", query, "--max-size", 2, "--top", 2).stdout
    assert "Every set" not in run("rank", query, "--max-size", 1).stdout


def test_a_database_without_tables_is_said_to_have_none(run, tmp_path):
    duckdb.connect(tmp_path / "empty.duckdb").close()
    assert run("find-table-keys", "empty.duckdb").stdout == "No tables were found.\n"
    assert run("find-table-keys", "empty.duckdb", "--format", "sql").stderr == "Note: No tables were found.\n"


def test_a_glob_reaches_the_reader_whole_on_windows(monkeypatch, orders, capsys):
    orders.with_name("more.csv").write_text(orders.read_text())
    monkeypatch.setattr("click.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["duckqid", "measure", f"{orders.parent}/*.csv", "--columns", "line", "--json"])
    monkeypatch.setattr(logging.getLogger("duckqid"), "handlers", [])
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    assert ending.run() == 0
    assert json.loads(capsys.readouterr().out)["rows"] == 20
