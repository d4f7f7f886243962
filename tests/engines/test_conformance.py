"""Every function, on every engine, against brute force."""

import csv
import datetime
import math
import random
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import duckqid
from duckqid._engines.opening import open_table
from tests import oracle
from tests.tables import AWKWARD_NAMES

NAMES = ["a", "b", "c", "d", "e"]
#: So small that it misleads, and the engine has to refute what it proposes.
FEW = 12

each_rule = pytest.mark.parametrize("nulls", ["equal", "distinct"])


def _rows():
    rng = random.Random(1)
    return [
        {
            "a": n // 6,
            "b": f"v{n % 6}",
            "c": rng.choice([None, 0, 0, 1, 2]),
            "d": rng.choice(["x", "y"]),
            "e": None if n % 25 == 0 else n,
        }
        for n in rng.sample(range(60), 60)
    ]


ROWS = _rows()


@pytest.fixture
def source(load):
    return load(pa.Table.from_pylist(ROWS))


def assert_figures(found, rows, nulls="equal"):
    expected = oracle.figures(rows, found.columns, nulls)
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected)


def csv_rows(path):
    """Of a file, or of the folder of files that Spark writes."""
    rows = []
    for part in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
        with part.open(newline="", encoding="utf-8") as file:
            header, *body = csv.reader(file)
        rows += body
    return header, rows


@each_rule
def test_measure_is_exact(source, nulls):
    assert_figures(duckqid.measure(source, ["c", "b"], nulls=nulls), ROWS, nulls)


@pytest.mark.parametrize("rows", [0, 1])
def test_a_table_without_a_pair_has_the_empty_key(load, rows):
    source = load(pa.Table.from_pylist(ROWS).slice(0, rows))
    assert_figures(duckqid.measure(source, ["a"]), ROWS[:rows])
    assert duckqid.find_key(source).columns == ()


def test_check_accepts_a_key_and_rejects_a_poor_set(source):
    assert duckqid.check(source, ["a", "b"], sample_size=30).accepted
    assert not duckqid.check(source, ["d"], sample_size=FEW, sampling="pairs").accepted


def test_estimate_brackets_the_truth(source):
    found = duckqid.estimate(source, ["d"], sample_size=40)
    assert found.low <= oracle.figures(ROWS, ["d"])["unseparated_pairs"] <= found.high


@each_rule
def test_a_saved_sketch_answers_without_the_table(source, nulls, tmp_path):
    duckqid.sketch(source, nulls=nulls).save(tmp_path / "sketch.parquet")
    sketch = duckqid.load_sketch(tmp_path / "sketch.parquet")
    for columns in oracle.subsets(NAMES)[1:]:
        assert sketch.accepts(columns) == oracle.reaches(ROWS, columns, nulls=nulls)


@each_rule
def test_duplicates_come_largest_first(source, nulls):
    groups = [(group[0]["c"], group[0]["d"], len(group)) for group in oracle.groups(ROWS, ["c", "d"], nulls)]
    groups.sort(key=lambda group: (-group[2], group[0] is None, group))
    found = duckqid.duplicates(source, ["c", "d"], max_results=5, nulls=nulls)
    assert [(group.values["c"], group.values["d"], group.rows) for group in found] == groups[:5]
    assert not found.complete


def test_find_verifies_a_minimal_set(source):
    found = duckqid.find(source, epsilon=0.03, exclude=["e"], sample_size=FEW)
    assert set(found.columns) in map(set, oracle.minimal_sets(ROWS, NAMES, 0.03))
    assert_figures(found.measure, ROWS)


def test_find_without_verifying_is_the_greedy_search(source):
    assert duckqid.find(source, verify=False).columns == oracle.greedy(ROWS, NAMES)


def test_find_all_lists_the_minimal_quasi_identifiers(source):
    found = duckqid.find_all(source, epsilon=0.05, sample_size=FEW)
    assert list(found.sets) == oracle.minimal_sets(ROWS, NAMES, 0.05)


@each_rule
def test_find_key_finds_a_smallest_key(source, nulls):
    keys = oracle.minimal_sets(ROWS, NAMES, nulls=nulls)
    found = duckqid.find_key(source, sample_size=FEW, nulls=nulls)
    assert found.columns in keys
    assert len(found.columns) == len(keys[0])


@pytest.mark.parametrize(("not_null", "names"), [(False, NAMES), (True, ["a", "b", "d"])])
def test_find_all_keys_lists_the_minimal_keys(source, not_null, names):
    found = duckqid.find_all_keys(source, sample_size=FEW, not_null=not_null)
    assert list(found.sets) == oracle.minimal_sets(ROWS, names)


def test_one_repeated_row_leaves_no_key(load):
    found = duckqid.find_key(load(pa.table({"id": [*range(5000), 7]})), sample_size=FEW)
    assert found.columns is None
    assert found.measure.unseparated_pairs == 1


@pytest.mark.parametrize(("sensitive", "ordered", "nulls"), [("e", True, "equal"), ("b", False, "distinct")])
def test_risk_is_exact(source, sensitive, ordered, nulls):
    found = duckqid.risk(source, ["d", "c"], sensitive=sensitive, nulls=nulls)
    assert_figures(found, ROWS, nulls)
    assert found.l_diversity == oracle.l_diversity(ROWS, ["d", "c"], sensitive, nulls)
    assert found.t_closeness == pytest.approx(oracle.t_closeness(ROWS, ["d", "c"], sensitive, ordered, nulls))


@each_rule
def test_rank_orders_the_sets(source, nulls):
    found = duckqid.rank(source, top=8, nulls=nulls)
    assert [each.columns for each in found] == oracle.ranking(ROWS, NAMES, 3, 8, nulls)


def test_mask_writes_the_most_columns_that_meet_the_limit(source, tmp_path):
    allowed = [columns for columns in oracle.subsets(NAMES) if oracle.publishable(ROWS, columns, min_k=2)]
    found = duckqid.mask(source, min_k=2, output=tmp_path / "safe.parquet")
    assert found.columns in allowed
    assert len(found.columns) == len(allowed[-1])
    written = pq.read_table(tmp_path / "safe.parquet")
    assert tuple(written.column_names) == found.columns
    assert_figures(found.measure, written.to_pylist())


def test_report_names_the_columns_and_no_cell(load, tmp_path):
    source = load(pa.table({"ticket": range(40), "ward": ["cardiology", "oncology"] * 20}))
    duckqid.report(source, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "ticket" in page
    assert "oncology" not in page


def test_sets_of_many_columns_are_counted_together(load):
    rows = [{f"x{c}": n * (c + 1) % (2 + c % 5) for c in range(40)} for n in range(30)]
    sets = [(39, 2), (1, 38, 0), *((c,) for c in range(40)), tuple(range(40))]
    with open_table(load(pa.Table.from_pylist(rows)), None, "equal") as table:
        found = [sizes.unseparated_pairs for sizes in table.group_sizes(sets)]
        assert found == [oracle.figures(rows, table.names(columns))["unseparated_pairs"] for columns in sets]


_NAN, _NOON = math.nan, datetime.datetime(2024, 5, 1, 12)
#: In each column, rows 0 and 1 are equal, as are rows 2 and 3, and no others.
TWO_PAIRS = pa.table(
    {
        "double": [0.0, -0.0, _NAN, -_NAN, None, math.inf],
        "float": pa.array([-0.0, 0.0, -_NAN, _NAN, None, 1], pa.float32()),
        "text": [None, None, "a", "a", "a ", ""],
        "blob": [b"\xff", b"\xff", b"", b"", b"\xfe", None],
        "decimal": [Decimal(text) for text in ("1.0", "1.00", "0", "-0", "1e30", "0.01")],
        "stamp": [_NOON, _NOON, None, None, _NOON.replace(microsecond=1), _NOON.replace(year=1900)],
        "list": [[0.0, _NAN], [-0.0, -_NAN], [None], [None], [], None],
        "struct": [{"x.y": 0.0}, {"x.y": -0.0}, {"x.y": None}, {"x.y": None}, None, {"x.y": _NAN}],
    }
)


def test_the_table_and_its_sample_agree_on_what_is_equal(load):
    columns = tuple(range(TWO_PAIRS.num_columns))
    with open_table(load(TWO_PAIRS), None, "equal") as table:
        sets = [*((column,) for column in columns), columns]
        counted = table.group_sizes(sets[:-1]) + table.group_sizes(sets[-1:])
        sample = table.draw(columns, 10, 0)
        for sizes in (*counted, *map(sample.group_sizes, sets)):
            assert sizes.counts == {1: 2, 2: 2}
        assert table.collisions(columns, columns).unseparated(columns) == 2


def test_equal_values_are_written_alike(load, tmp_path):
    duckqid.mask(load(TWO_PAIRS), min_k=1, keep=TWO_PAIRS.column_names, output=tmp_path / "all.parquet")
    rows = pq.read_table(tmp_path / "all.parquet").to_pylist()
    assert len(rows) == 6
    assert len(set(map(repr, rows))) == 4


def test_duplicates_hold_plain_values(load):
    values = {"list": [1, None], "struct": {"x": "y"}, "day": _NOON.date(), "price": Decimal("1.50"), "blob": b"\0"}
    [group] = duckqid.duplicates(load(pa.Table.from_pylist([values, values])))
    assert group.values == values


def test_awkward_names_are_only_names(load, tmp_path):
    names = [*AWKWARD_NAMES, "back`tick", "{table}", "${x}", "f", "turn"]
    source = load(pa.table({name: [0, 0, 0] for name in names} | {"a.b": [1, 1, 2], "back`tick": [1, 2, 2]}))
    assert duckqid.find_key(source, sample_size=2).columns == ("a.b", "back`tick")
    duckqid.mask(source, min_k=1, keep=names, output=tmp_path / "all.csv")
    assert csv_rows(tmp_path / "all.csv")[0] == names


def test_a_written_csv_holds_no_formula(load, tmp_path):
    guarded, plain = ["=1+1", " @x", "'=1", "\tx", "-5\n", "＝1"], ["-5", " a ", 'say "hi", \\', "x\ny"]
    duckqid.mask(load(pa.table({"=name": [*guarded, *plain, None]})), min_k=1, output=tmp_path / "all.csv")
    header, rows = csv_rows(tmp_path / "all.csv")
    assert header == ["'=name"]
    assert sorted(map("".join, rows)) == sorted([*("'" + cell for cell in guarded), *plain, ""])
