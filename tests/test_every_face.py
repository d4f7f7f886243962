"""One set of awkward files on every face. Each gives the answer that is written down here, or refuses the files."""

import datetime
import gzip
import io
import json
import sys
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._cli import main
from tests.engines.spark import cluster
from tests.tables import ROOT

LONG = 10**20
NANOSECONDS = pa.array([1, 2], pa.timestamp("ns"))


def parquet(*, int96=False, **columns):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream, use_deprecated_int96_timestamps=int96, store_schema=False)
    return stream.getvalue()


@dataclass(frozen=True)
class Case:
    #: The content of each file. The source is the pattern that matches them all.
    files: dict
    #: The size of each group of `column`, or None if the files are no table.
    groups: list | None
    column: str = "zip"
    #: The t-closeness of the column `pay`, if it is to be asked for.
    t: float | None = None
    #: The faces that may refuse the files: "stock", "spark" or "all".
    may_refuse: str = ""


def csv(text, groups, **more):
    return Case({"t.csv": text}, groups, **more)


def two_files(first, second, groups, **more):
    """Two Parquet files, given their values of `zip`."""
    return Case({"a.parquet": parquet(zip=first), "b.parquet": parquet(zip=second)}, groups, **more)


def pay(cells, t):
    """The cells fall into two groups by turns."""
    rows = "".join(f"{n % 2},{cell}\n" for n, cell in enumerate(cells))
    return csv("zip,pay\n" + rows, [len(cells) // 2] * 2, t=t)


CASES = {
    # Text
    "leading zeros": csv("zip,n\n007,1\n7,2\n7.0,3\n7,4\n", [1, 1, 2]),
    "long identifiers": csv(f"zip,n\n{LONG},1\n{LONG + 1},2\n", [1, 1]),
    "padding and empty cells": csv('zip,n\na,1\n a\xa0,2\n"a ",3\n,4\n"",5\n', [2, 3]),
    "a space before a quote": csv('n,zip\n1, "a,b"\n2,"a,b"\n', [2], may_refuse="stock"),
    "accents": csv("zip,n\n\xe9,1\ne\u0301,2\n\xc5,3\n\u212b,4\n", [2, 2]),
    "a mark, semicolons and CRLF": csv("\ufeffzip;n\r\n1,5;1\r\n1,5;2\r\n1;3\r\n", [1, 2]),
    "mixed line ends": csv("n,zip\n1,a\r\n2,a\r3,a\n", [3], may_refuse="stock"),
    "line ends in cells": csv('n,zip\r\n1,"a\nb"\r\n2,"a\r\nb"\r\n3,"a\nb"\r\n', [1, 2]),
    "CR, also in cells": csv('zip\ra\r"a\rb"\ra\r', [1, 2], may_refuse="stock"),
    "mixed line ends, also in cells": csv('zip\na\ra\n"a\nb"\n', [1, 2], may_refuse="stock spark"),
    "a line of one wide space": csv("zip\n1\n\xa0\n1\n", [2], may_refuse="stock spark"),
    "a quote for inches": csv('zip,n\n5" disk,1\n"5"" disk",2\n5 disk,3\n', [1, 2], may_refuse="stock"),
    "a control code": csv("zip,n\na,1\na\x01,2\n", [1, 1], may_refuse="spark"),
    "a code page": csv(b"zip,n\ncaf\xe9,1\ncaf\xe8,2\n", [1, 1], may_refuse="stock spark"),
    "compressed": Case({"t.csv.gz": gzip.compress(b"zip,n\n007,1\n7,2\n")}, [1, 1]),
    "no header": csv("10,Leeds\n10,York\n11,York\n", [1, 2], column="column1", may_refuse="stock"),
    "no header, a word first": csv("Ann,10\nBob,10\nEve,11\n", [1, 2], column="column2", may_refuse="stock"),
    "a title": csv("Staff list\n\nzip,n\n1,1\n1,2\n2,3\n", [1, 2], may_refuse="stock spark"),
    "a padded title": csv("Staff,,\nzip,n,m\n1,1,1\n1,2,2\n2,3,3\n", [1, 2], may_refuse="stock spark"),
    "a source line": csv("zip,n\n1,1\n1,2\nSource: payroll,\n", [2], may_refuse="stock spark"),
    "a rule under the header": csv("zip,n\n---,---\n1,1\n1,2\n", [2], may_refuse="stock spark"),
    "stray quotes among tabs": csv('zip\tn\n1\t"a\n1\tb\n2\tc"\n', [1, 2], may_refuse="stock spark"),
    "carets": csv("zip^n\n1^1\n1^2\n", [2], may_refuse="stock"),
    "a sep line": csv("sep=;\nzip;n\n1;1\n1;2\n", [2], may_refuse="stock spark"),
    "blank lines": csv("\nzip,n\n1,1\n\n1,2\n\n", [2], may_refuse="stock"),
    "rows of bare separators": csv("zip,n\n1,1\n,\n1,2\n , \n,3\n", [1, 2], may_refuse="stock"),
    "one column": csv('zip\n1\n\n1\n""\n', [1, 2], may_refuse="stock"),
    "a trailing separator": csv("zip,n,\n1,1,\n1,2,\n", [2]),
    "repeated names": csv("zip,zip,n\n1,1,1\n1,2,2\n", [1, 1], column="zip_2", may_refuse="stock"),
    "a short row": csv("zip,n\n1,1\n2\n3,3\n", None),
    "a long row": csv("zip,n\n1,1\n2,2,2\n3,3\n", None),
    "an open quote": csv('n,zip\n1,a\n2,"b\n3,a\n', None),
    "an open quote after inches": csv('n,zip\n1,5"\n2,"b\n3,a\n', None),
    # Numbers in text. Five values of the ten in a group give t = 0.5 if they are words.
    "numbers": pay([8, 9, 10, 11], t=1 / 6),
    "wards like 1D": pay([f"{n}D" for n in range(10)], t=0.5),
    "underscores": pay([f"{n}_0" for n in range(10)], t=0.5),
    "long numbers": pay([LONG, LONG + 1] * 2, t=0.5),
    # Several files of text
    "columns in another order": Case({"a.csv": "zip,n\n1,2\n", "b.csv": "n,ZIP\n2,1\n3,2\n"}, [1, 2]),
    "other headers": Case({"a.csv": "zip,n\n1,2\n", "b.csv": "zip,m\n1,2\n"}, [2], may_refuse="all"),
    "CSV in folders": Case(
        {"zip=007/a.csv": "n,m\n1,1\n", "zip=7/a.csv": "n,m\n1,1\n2,2\n"}, [1, 2], may_refuse="stock"
    ),
    "CSV in a folder named for a column": Case({"zip=all/a.csv": "zip,n\n1,1\n2,2\n"}, [1, 1], may_refuse="stock"),
    # Several Parquet files
    "folders 007 and 7": Case(
        {"zip=007/a.parquet": parquet(n=[1]), "zip=7/a.parquet": parquet(n=[1, 2])}, [1, 2], may_refuse="stock"
    ),
    "escaped folders": Case(
        {f"zip={value}/a.parquet": parquet(n=[1]) for value in ("a%20b", "a b", "a+b", "__HIVE_DEFAULT_PARTITION__")},
        [1, 1, 2],
        may_refuse="stock",
    ),
    "a folder named for a column": Case({"zip=all/a.parquet": parquet(zip=[1, 2])}, [1, 1], may_refuse="stock"),
    "a column in a later file": Case(
        {"a.parquet": parquet(n=[1, 1], m=[1, 1]), "b.parquet": parquet(n=[1, 1], m=[1, 1], zip=["x", "y"])},
        [1, 1, 2],
        may_refuse="stock",
    ),
    "hardly a column in common": Case(
        {"a.parquet": parquet(zip=[1], a=[1], b=[1], c=[1]), "b.parquet": parquet(zip=[1], x=[1], y=[1], z=[1])}, None
    ),
    "wider integers later": two_files(pa.array([1], pa.int8()), [1, 257, 2**40], [1, 1, 2], may_refuse="stock"),
    "fractions later": two_files(pa.array([1], pa.int32()), [1.0, 1.2, 1.4], [1, 1, 2], may_refuse="stock"),
    "text later": two_files([7], ["7", "007"], [1, 2], may_refuse="stock"),
    "only NULLs first": two_files(pa.nulls(2), ["a", "b"], [1, 1, 2], may_refuse="stock"),
    "long integers and doubles": two_files([0.5], [2**53, 2**53 + 1], [1, 1, 1], may_refuse="all"),
    "finer decimals later": two_files([Decimal("1.1")], [Decimal("1.11"), Decimal("1.12")], [1] * 3, may_refuse="all"),
    "dates and times": two_files(
        [datetime.date(2024, 1, 1)], [datetime.datetime(2024, 1, 1, h) for h in (1, 2)], [1] * 3, may_refuse="all"
    ),
    "signed and unsigned": two_files([-1], pa.array([2**64 - 1, 2**64 - 2], pa.uint64()), [1] * 3, may_refuse="stock"),
    # Types of Parquet that a reader may round
    "nanoseconds": Case({"t.parquet": parquet(zip=NANOSECONDS)}, [1, 1], may_refuse="spark"),
    "INT96": Case({"t.parquet": parquet(zip=NANOSECONDS, int96=True)}, [1, 1], may_refuse="all"),
    "INT96 in a list": Case(
        {"t.parquet": parquet(zip=pa.ListArray.from_arrays([0, 1, 2], NANOSECONDS), int96=True)},
        [1, 1],
        may_refuse="all",
    ),
    "nanoseconds with a zone": Case(
        {"t.parquet": parquet(zip=NANOSECONDS.cast(pa.timestamp("ns", "UTC")))}, [1, 1], may_refuse="all"
    ),
    "fifty digits": Case({"t.parquet": parquet(zip=[Decimal(10**49), Decimal(10**49 + 1)])}, [1, 1], may_refuse="all"),
    "names that differ in case": Case({"t.parquet": parquet(zip=[1, 1], ZIP=[1, 2])}, [2], may_refuse="spark"),
    "a cut-off file": Case({"a.parquet": parquet(zip=[1]), "b.parquet": parquet(zip=[1])[:-20]}, None),
}


class RefusedError(Exception):
    pass


def ask_python(source, column, sensitive):
    try:
        return duckqid.risk(source, column, sensitive=sensitive).to_dict()
    except duckqid.Error as error:
        raise RefusedError(error) from None


def ask_sql(con, source, column, sensitive):
    try:
        [answer] = con.execute(
            "SELECT r FROM qid_risk(?, ?, sensitive := ?) AS r", [source, column, sensitive]
        ).fetchall()
    except duckdb.Error as error:
        raise RefusedError(error) from None
    return answer[0]


def ask_registered(con, source, column, sensitive):
    """No registered macro counts t. With a limit that any groups meet, `qid_mask` measures the column it must keep."""
    mask = "SELECT measure FROM qid_mask($1, columns := $2, keep := $2, min_k := 1)"
    try:
        [(answer,)] = con.execute(mask, [source, column]).fetchall()
    except duckdb.Error as error:
        raise RefusedError(error) from None
    return answer


@pytest.fixture(scope="module")
def stock():
    with duckdb.connect() as con:
        yield con.execute((ROOT / "sql" / "duckqid.sql").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def registered():
    with duckdb.connect() as con:
        duckqid.register(con)
        yield con


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    with cluster.session(tmp_path_factory.mktemp("spark"), "local[1]") as session:
        yield session


@pytest.fixture
def command(monkeypatch, capsys):
    """It runs in this process, where --spark finds the tests' session."""

    def ask(source, column, sensitive, flags=()):
        flags = [*flags, *(["--sensitive", sensitive] if sensitive else [])]
        monkeypatch.setattr(sys, "argv", ["duckqid", "risk", source, "--columns", column, "--json", *flags])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        if ended.value.code == 2:
            raise RefusedError(printed.err)
        return json.loads(printed.out)

    return ask


@pytest.fixture(params=["python", "command", "stock", "registered", pytest.param("spark", marks=cluster.ON_SPARK)])
def face(request):
    """Its name, and a function that asks it for the risk of a column."""
    name, fixture = request.param, request.getfixturevalue
    match name:
        case "python":
            return name, ask_python
        case "command":
            return name, fixture("command")
        case "stock":
            return name, partial(ask_sql, fixture("stock"))
        case "registered":
            return name, partial(ask_registered, fixture("registered"))
    fixture("spark")
    return name, partial(fixture("command"), flags=["--spark", "local[1]"])


def written(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    if len(files) == 1 and "/" not in name:
        return str(folder / name)
    return str(folder) + "/*" * (1 + name.count("/")) + name[name.rindex(".") :]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_awkward_files_give_the_right_answer_or_a_refusal(face, case, tmp_path):
    name, ask = face
    source = written(case.files, tmp_path / "zip=above")  # a folder above the source is no part of it
    try:
        answer = ask(source, case.column, "pay" if case.t else None)
    except RefusedError:
        if case.groups is None or {name, "all"} & set(case.may_refuse.split()):
            return
        raise
    assert case.groups is not None, "these files are no table"
    expected = {
        "rows": sum(case.groups),
        "groups": len(case.groups),
        "k": min(case.groups),
        "unseparated_pairs": sum(size * (size - 1) // 2 for size in case.groups),
    }
    if case.t and name != "registered":
        expected["t_closeness"] = pytest.approx(case.t)
    assert {figure: answer[figure] for figure in expected} == expected
