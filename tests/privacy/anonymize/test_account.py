"""What a release says of itself, in Python and at a shell."""

import json

import pyarrow as pa
import pytest

import duckqid

TABLE = pa.table(
    {
        "name": [f"Secret{n}" for n in range(81)],
        "age": [20 + n % 40 for n in range(80)] + [55],
        "town": ["Secretville"] * 80 + ["Secret Rock"],
        "illness": ["Secret flu", "Secret gout"] * 40 + ["Secret flu"],
    }
)


def by_kind(result):
    return {note.kind: note for note in result.notes}


def test_it_says_what_happened_to_each_column_and_which_cost_the_most():
    text = " ".join(str(duckqid.anonymize(TABLE, ["age", "town"], min_k=10, sensitive="illness")).split())
    assert "Publish 80 of 81 rows in 8 groups: k = 10, l = 2, t = 0.1000." in text
    assert "age 2 (bands of 5) 11.36% bands of 5; 40 values became 8" in text  # (80 * 4/39 + 1) / 81
    assert "town 0 1.23% unchanged; 1 of 2 values lost a third or more of the rows" in text
    assert "Every group has at least 10 rows (k) and 2 sensitive values (l)." in text
    assert "Left out: 1 row (1.23%) that stood out" in text
    assert "Dropped: name. The most was lost in age" in text


def test_each_statement_under_the_table_begins_a_line():
    lines = str(duckqid.anonymize(TABLE, ["age", "town"], min_k=10)).splitlines()
    assert {"Every group has at least 10 rows (k).", "Dropped: name, illness."} <= set(lines)


@pytest.mark.parametrize("recoding", ["global", "local"])
def test_only_to_arrow_gives_cell_values(recoding):
    release = duckqid.anonymize(TABLE, ["age", "town"], sensitive="illness", carry="name", recoding=recoding)
    assert "Secret" not in f"{release} {release!r} {json.dumps(release.to_dict())} {release._repr_html_()}"
    assert release.to_arrow()["town"][0].as_py() == "Secretville"


def test_rows_that_went_to_a_file_are_not_kept(tmp_path):
    with pytest.raises(duckqid.OptionError, match="leave output out"):
        duckqid.anonymize(TABLE, "age", output=tmp_path / "out.csv").to_arrow()


def test_a_note_says_how_far_the_carried_columns_single_rows_out():
    assert "finds 81 of 81 rows (100%) unique" in by_kind(duckqid.anonymize(TABLE, "age", carry="name"))["carried"]
    assert "no row unique, and k = 40" in by_kind(duckqid.anonymize(TABLE, "town", carry="illness"))["carried"]


def test_a_sensitive_value_that_a_whole_group_shares_is_pointed_out():
    assert "one-sensitive-value" in by_kind(duckqid.anonymize(TABLE, "age", min_k=2, sensitive="illness"))
    assert "one-sensitive-value" not in by_kind(duckqid.anonymize(TABLE, "age", min_k=2, sensitive="illness", min_l=2))


@pytest.mark.parametrize("recoding", ["global", "local"])
@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"min_k": 100}, "To get a release, lower min_k to 81."),
        ({"min_k": 100, "max_suppressed": 1}, "To get a release, lower min_k to 81."),
        ({"min_k": 3, "person": "illness"}, "To get a release, lower min_k to 2."),
        ({"min_l": 3, "sensitive": "illness"}, "To get a release, lower min_l to 2."),
        ({"min_k": 100, "min_l": 3, "sensitive": "illness"}, "loosen min_k and min_l together."),
        (
            {"levels": {"town": 0}, "max_suppressed": 0},
            "lower min_k to 1, or raise max_suppressed to 0.013, or fix fewer or higher levels.",
        ),
        ({"hierarchies": {"town": ["Secretville;a", "Secret Rock;b"]}, "max_suppressed": 0}, "hierarchies in *."),
        ({"levels": {"town": 0}, "min_k": 1, "max_suppressed": 0, "max_t": 0.1, "sensitive": "illness"}, "raise max_t"),
    ],
)
def test_limits_out_of_reach_write_nothing_and_say_what_to_loosen(options, advice, recoding, tmp_path):
    files = {"output": tmp_path / "out.csv", "save_hierarchies": tmp_path / "saved"}
    release = duckqid.anonymize(TABLE, "town", recoding=recoding, **files, **options)
    assert (bool(release), release.columns, list(tmp_path.iterdir())) == (False, None, [])
    assert advice in release.notes[0]


def test_a_table_without_rows_has_no_release():
    assert "no rows" in str(duckqid.anonymize(TABLE.slice(0, 0), "age"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_k": None}, "min_k must be a whole number"),
        ({"min_l": 2}, "min_l is a limit on sensitive columns"),
        ({"max_t": 2, "sensitive": "illness"}, "max_t must be a number from 0 to 1"),
        ({"max_suppressed": 5}, "max_suppressed must be a number from 0 to 1"),
        ({"recoding": "mixed"}, "'global' or 'local'"),
        ({"sensitive": "age"}, "age is in both columns and sensitive"),
        ({"sensitive": "name", "carry": "name"}, "name is in both sensitive and carry"),
        ({"person": "age"}, "age is in both columns and person"),
        ({"person": ["name", "town"]}, "person must be the name of a column"),
        ({"levels": {"age": 9}}, "level 9 of age, whose hierarchy ends at level"),
        ({"levels": {"age": -1}}, "levels must be a whole number from 0 up"),
        ({"levels": {"town": 1}}, "levels names town, which is not among the columns"),
        ({"importance": {"age": 0}}, "importance is 0 for every column"),
        ({"importance": [2]}, "importance must map column names"),
        ({"output": "out.xlsx"}, "must end in .csv or .parquet"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(duckqid.OptionError, match=message):
        duckqid.anonymize(TABLE, "age", **options)


def test_the_command_takes_every_option_and_writes_the_release(run, tmp_path):
    (tmp_path / "t.csv").write_text(
        "who,a,b,s,c\n" + "".join(f"p{n},x{n % 4},y{n % 3},s{n % 5},{n}\n" for n in range(60))
    )
    (tmp_path / "a=1.csv").write_text("x0;low\nx1;low\nx2;high\nx3;high\n")
    flags = (
        "--columns a,b --min-k 6 --sensitive s --min-l 2 --max-t 0.5 --carry c --person who --recoding global "
        "--max-suppressed 0 --hierarchies a=a=1.csv --save-hierarchies saved --levels b=0 --importance a=2.5 "
        "--timeout inf -o out.csv --json"
    )
    done = run("anonymize", "t.csv", *flags.split())
    assert (done.returncode, done.stderr) == (0, "Wrote out.csv\n")
    assert json.loads(done.stdout)["levels"] == {"a": 1, "b": 0}
    assert (tmp_path / "out.csv").read_text().startswith("a,b,s,c\nhigh,y0,s0,")

    done = run("anonymize", "t.csv", "--columns", "a", "--hierarchies", "saved", "--min-k", "99", "-o", "none.csv")
    assert (done.returncode, done.stderr) == (1, "")
    assert "lower --min-k to 30" in done.stdout
