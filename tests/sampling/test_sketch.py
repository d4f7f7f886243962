import json
import math
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import duckqid
from tests.tables import ROOT

PEOPLE = "SELECT 'secret-' || range AS id, 'secret-' || range % 20 AS town, range % 3 AS kind FROM range(200000)"
TOWN_PAIRS = 20 * math.comb(10_000, 2)


@pytest.fixture(scope="module", params=["rows", "pairs"])
def sketch(request):
    return duckqid.sketch(PEOPLE, sampling=request.param)


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "people.sketch"
    duckqid.sketch(PEOPLE, alpha=None).save(path)
    return path


def answers(sketch):
    return sketch.check("town"), sketch.check("id"), sketch.estimate("town"), sketch.find(), sketch.to_dict()


def test_it_answers_without_the_table(sketch):
    assert (sketch.accepts(["id"]), sketch.accepts(["town", "kind"])) == (True, False)
    assert (sketch.find().columns, sketch.find().basis) == (("id",), "sample")
    assert sketch.find(exclude="id").columns is None
    estimate = sketch.estimate(["town"])
    assert estimate.low <= TOWN_PAIRS <= estimate.high
    assert estimate.unseparated_pairs == pytest.approx(TOWN_PAIRS, rel=0.1)
    assert (estimate.basis, estimate.delta) == ("sample", 0.01)


def test_it_is_sized_for_all_sets_at_once(sketch):
    sampling = sketch.to_dict()["sampling"]
    assert sketch.check("id").sample_size == duckqid.sample_size(3, sampling=sampling)
    assert sketch.sample_size > duckqid.estimate(PEOPLE, "town", sampling=sampling, tolerance=0.11).sample_size


def test_it_opens_as_it_was_saved_and_holds_no_cell(sketch, tmp_path):
    sketch.save(tmp_path / "s")
    assert answers(duckqid.load_sketch(tmp_path / "s")) == answers(sketch)
    stored = pq.read_table(tmp_path / "s")
    assert "secret" not in str(stored.schema.metadata) + repr(sketch)
    assert {str(field.type) for field in stored.schema} <= {"uint32", "uint8"}


def test_codes_tell_nothing_of_the_order_of_values(tmp_path):
    duckqid.sketch("SELECT [range] AS nested FROM range(50)").save(tmp_path / "s")
    assert pq.read_table(tmp_path / "s")["c0"].to_pylist() == list(range(50))


@pytest.mark.parametrize("sampling", ["rows", "pairs"])
@pytest.mark.parametrize("rows", [0, 1, 2])
def test_tiny_tables_survive_saving(rows, sampling, tmp_path):
    duckqid.sketch(f"SELECT range AS a FROM range({rows})", sampling=sampling).save(tmp_path / "s")
    opened = duckqid.load_sketch(tmp_path / "s")
    assert (opened.rows, opened.accepts("a"), opened.estimate("a").basis) == (rows, True, "exact")


def test_a_set_beyond_max_size_is_refused():
    with pytest.raises(duckqid.OptionError, match="max_size=2"):
        duckqid.sketch(PEOPLE, max_size=1, alpha=None).accepts(["town", "kind"])


def test_a_sketch_for_the_filter_alone_does_not_promise_an_estimate(saved):
    estimate = duckqid.load_sketch(saved).estimate("town")
    assert estimate.basis == "estimate"
    assert estimate.low <= TOWN_PAIRS <= estimate.high


def rewrite(path, *, rows=slice(None), **changes):
    table = pq.read_table(path)
    header = json.dumps({**json.loads(table.schema.metadata[b"duckqid.sketch"]), **changes})
    pq.write_table(table[rows].replace_schema_metadata({**table.schema.metadata, b"duckqid.sketch": header}), path)


@pytest.mark.parametrize(
    ("harm", "expected"),
    [
        (lambda path: rewrite(path, format=2), "format 2, newer"),
        (lambda path: rewrite(path, epsilon=0.5), "damaged"),
        (lambda path: rewrite(path, rows=slice(10)), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-20]), "damaged"),
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: pq.write_table(pq.read_table(path).replace_schema_metadata(), path), "not a sketch"),
        (Path.unlink, "no file"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name(harm, expected, saved):
    harm(saved)
    with pytest.raises(duckqid.SketchError, match=expected) as refusal:
        duckqid.load_sketch(saved)
    assert "people.sketch" in str(refusal.value)


def test_no_flipped_byte_changes_an_answer(saved):
    whole, expected = saved.read_bytes(), answers(duckqid.load_sketch(saved))
    refused = 0
    for place in range(0, len(whole), 37):
        saved.write_bytes(whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :])
        try:
            assert answers(duckqid.load_sketch(saved)) == expected
        except duckqid.SketchError as refusal:
            assert saved.name in str(refusal)
            refused += 1
    assert refused > 20


def test_a_failed_save_leaves_the_old_file_whole(saved, monkeypatch):
    def fail(table, path, **_):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    before, sketch = saved.read_bytes(), duckqid.load_sketch(saved)
    monkeypatch.setattr(pq, "write_table", fail)
    with pytest.raises(duckqid.OutputError, match="No space left"):
        sketch.save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


@pytest.mark.parametrize(
    ("holds", "sample_size", "estimate"), [("rows", 2493, 999_049_178), ("pairs", 5704, 988_774_860)]
)
def test_format_1_opens_whole(holds, sample_size, estimate):
    opened = duckqid.load_sketch(ROOT / "tests" / "fixtures" / f"format_1_{holds}.sketch")
    assert (opened.columns, opened.rows, opened.sample_size) == (("id", "town", "kind"), 200_000, sample_size)
    assert (opened.accepts("id"), opened.accepts("town"), opened.find().columns) == (True, False, ("id",))
    assert opened.estimate("town").unseparated_pairs == estimate
