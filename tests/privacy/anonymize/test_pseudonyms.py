import hmac
import json
import logging
import random
import traceback
from collections import Counter

import duckdb
import pyarrow as pa
import pytest

import duckqid
from duckqid._privacy.anonymize.secret import Secret
from tests.tables import ROOT

#: Users join on pseudonyms for years, so no line of this file may ever change.
PINNED = json.loads((ROOT / "tests" / "fixtures" / "pseudonyms.json").read_text(encoding="utf-8"))
KEY = PINNED["key"]
VISITS = "SELECT range // 3 AS id, range % 7 AS ward, 20 + range * range % 41 AS age FROM range(300)"


@pytest.fixture
def secret(tmp_path):
    path = tmp_path / "key.csv"
    path.write_text(f" {KEY}\r\n")
    return path


def by_hmac(value):
    return hmac.new(KEY.encode(), str(value).encode(), "sha256").hexdigest()[:32]


def published_ids(source, secret):
    return duckqid.anonymize(source, "g", min_k=1, pseudonyms="id", secret=secret).to_arrow()["id"].to_pylist()


def test_the_vectors_of_rfc_4231(tmp_path):
    long_text = (
        "This is a test using a larger than block-size key and a larger than block-size data. The key needs to be "
        "hashed before being used by the HMAC algorithm."
    )
    # The keys of cases 1 and 2 are white space and too short, so no file can give them.
    assert Secret(b"\x0b" * 20).pseudonyms(["Hi There"]) == ["b0344c61d8db38535ca8afceaf0bf12b"]
    assert Secret(b"Jefe").pseudonyms(["what do ya want for nothing?"]) == ["5bdcc146bf60754e6a042426089575c7"]
    (tmp_path / "key").write_bytes(b"\xaa" * 131)
    source = pa.table({"g": [0, 1], "id": ["Test Using Larger Than Block-Size Key - Hash Key First", long_text]})
    expected = ["60e431591ee0b67f0d8a26aacbf5b77f", "9b09ffa71b942fcb27635fbcd5b0e944"]
    assert published_ids(source, tmp_path / "key") == expected


def test_every_type_gives_the_pinned_pseudonym_of_its_text(secret):
    cells = {
        "7": ["7::TINYINT", "7::INTEGER", "7::BIGINT", "7::DOUBLE", "7::FLOAT", "7.00", "'7'", "'7'::ENUM('7')"],
        "-7": ["-7", "-7::DOUBLE"],
        "0": ["'-0.0'::DOUBLE"],
        "12345678901234567890": ["12345678901234567890::HUGEINT", "12345678901234567890::DECIMAL(38, 2)"],
        "1984-02-29": ["DATE '1984-02-29'"],
        "123e4567-e89b-12d3-a456-426614174000": ["'123E4567E89B12D3A456426614174000'::UUID"],
    } | {text: [f"'{text}'"] for text in ("007", "7.0", "", "Zoë")}
    texts = {cell: text for text in PINNED["pseudonyms"] for cell in cells[text]}
    names = [f"id{number}" for number in range(len(texts))]
    source = "SELECT 0 AS g, " + ", ".join(f"{cell} AS {name}" for cell, name in zip(texts, names, strict=True))
    [row] = duckqid.anonymize(source, "g", min_k=1, pseudonyms=names, secret=secret).to_arrow().to_pylist()
    assert [row[name] for name in names] == [PINNED["pseudonyms"][text] for text in texts.values()]


def test_a_csv_file_and_a_frame_with_a_missing_id_agree(secret, tmp_path):
    frame = pytest.importorskip("pandas").DataFrame({"g": [0, 1], "id": [7, None]})
    (tmp_path / "ids.csv").write_text("g,id\n0, 7\n1,\n")
    assert published_ids(frame, secret) == published_ids(tmp_path / "ids.csv", secret) == [by_hmac(7), None]
    assert published_ids(pa.table({"g": [0], "id": [None]}), secret) == [None]
    frame.to_csv(tmp_path / "floats.csv", index=False)
    assert "ends in .0" in str(duckqid.anonymize(tmp_path / "floats.csv", "g", min_k=1, pseudonyms="id").notes)


@pytest.mark.parametrize("recoding", ["global", "local", "microaggregation"])
@pytest.mark.parametrize("person", [None, "id"])
def test_only_the_ids_change_and_the_unique_people_are_counted(recoding, person, secret):
    options = {"columns": ["ward", "age"], "person": person, "recoding": recoding}
    release = duckqid.anonymize(VISITS, pseudonyms="id", secret=secret, **options)
    rows = [tuple(row.values()) for row in release.to_arrow().to_pylist()]
    carried = duckqid.anonymize(VISITS, carry="id", **options).to_arrow().to_pylist()
    assert rows == sorted((by_hmac(row["id"]), row["ward"], row["age"]) for row in carried)
    people = {row[0] for row in rows}
    histories = Counter(tuple(row[1:] for row in rows if row[0] == each) for each in people)
    assert f"single out {list(histories.values()).count(1)} of {len(people)} people" in " ".join(release.notes)
    assert "id: pseudonyms" in " ".join(release.notes)
    assert "random key" not in str(release)
    assert ("rows that share id were recoded separately" in release.notes[0]) == (recoding != "global")


@pytest.mark.parametrize(("rows_each", "is_warned"), [(1, False), (3, True)])
def test_a_carried_person_is_warned_of_if_local_recoding_labels_their_rows_separately(rows_each, is_warned):
    visits = VISITS.replace("// 3", f"// {rows_each}")
    release = duckqid.anonymize(visits, ["ward", "age"], person="id", carry="id", recoding="local")
    assert ("The limits may not hold for a person" in str(release)) == is_warned


def test_microaggregation_is_not_advised_for_linked_rows():
    visits = "SELECT range AS id, range < 100 AS died, if(range < 30, range, 99) AS ward FROM range(1000)"
    options = {"columns": "ward", "levels": {"ward": 0}, "sensitive": "died"}
    assert "microaggregation" in str(duckqid.anonymize(visits, **options))
    linked = str(duckqid.anonymize(visits, pseudonyms="id", **options))
    assert "Counts of common values are off" in linked
    assert "microaggregation" not in linked


def test_without_a_secret_each_release_has_its_own_pseudonyms_and_says_so():
    one, other = (duckqid.anonymize(VISITS, "ward", pseudonyms="id", carry="id") for _ in range(2))
    assert len(set(one.to_arrow()["id"].to_pylist()) | set(other.to_arrow()["id"].to_pylist())) == 200
    assert "random key" in " ".join(one.notes)


def test_the_file_does_not_depend_on_the_order_of_the_ids(secret, tmp_path):
    ids = random.Random(0).sample(range(99), 99)
    source = pa.table({"g": [0] * 99, "id": ids})
    duckqid.anonymize(source, "g", pseudonyms="id", secret=secret, output=tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split()[1:] == sorted(f"0,{by_hmac(each)}" for each in ids)


@pytest.mark.parametrize(
    ("cell", "held"),
    [
        ("7.5", "fractions"),
        ("'nan'::DOUBLE", "fractions"),
        ("2 ** 53", "may be rounded"),
        ("16777216::FLOAT", "may be rounded"),
        ("DATE 'infinity'", "dates outside"),
        ("now()", "timestamp with time zone values"),
        ("[7]", "list values"),
        ("'a' COLLATE nocase", "collation"),
    ],
)
def test_a_value_without_one_evident_text_is_refused(cell, held, secret):
    with pytest.raises(duckqid.ColumnError, match=f"pseudonyms cannot take id, which holds .*{held}"):
        published_ids(f"SELECT 0 AS g, {cell} AS id", secret)


@pytest.mark.parametrize("other", [{"columns": "id"}, {"sensitive": "id"}, {"top_code": {"id": 9}}])
def test_a_pseudonym_cannot_be_coarsened_judged_or_capped(other):
    with pytest.raises(duckqid.OptionError, match=f"id is in both {next(iter(other))} and pseudonyms"):
        duckqid.anonymize(VISITS, **{"columns": "age", "pseudonyms": "id"} | other)


def test_a_bad_secret_is_refused_before_the_source_is_opened_and_is_never_quoted(secret, tmp_path):
    short, huge = tmp_path / "short", tmp_path / "huge"
    short.write_text(f"  {KEY[:15]}\n")
    huge.write_bytes(bytes(2**20 + 1))
    faults = {KEY: "cannot be read", KEY.encode(): "it is a bytes", tmp_path: "cannot be read"}
    for given, fault in (faults | {short: "too short", huge: "larger than"}).items():
        with pytest.raises(duckqid.OptionError, match=fault) as raised:
            duckqid.anonymize("no such file.csv", "age", pseudonyms="id", secret=given)
        assert KEY[:15] not in "".join(traceback.format_exception(raised.value))
    with pytest.raises(duckqid.OptionError, match="secret is the key for pseudonyms"):
        duckqid.anonymize("no such file.csv", "age", secret=secret)


def test_the_key_is_in_no_log_result_or_repr(secret, caplog):
    with caplog.at_level(logging.DEBUG, "duckqid"):
        release = duckqid.anonymize(VISITS, "age", pseudonyms="id", secret=secret)
    assert "SELECT" in caplog.text
    assert KEY not in f"{caplog.text} {release} {release!r} {release.to_dict()} {Secret.read(secret)!r}"


def test_no_output_replaces_the_secret(secret):
    source, before = f"SELECT *, age AS key FROM ({VISITS})", secret.read_bytes()
    for output in ({"output": secret}, {"save_hierarchies": secret.parent}):
        with pytest.raises(duckqid.OutputError, match="is the input itself"):
            duckqid.anonymize(source, "key", pseudonyms="id", secret=secret, **output)
    assert secret.read_bytes() == before


def test_the_command_gives_the_same_pseudonyms_and_caps(secret, run, tmp_path):
    (tmp_path / "ids.csv").write_text("age,id\n103,7\n")
    flags = ["--columns", "age", "--min-k", "1", "--top-code", "age=90", "--pseudonyms", "id", "--secret", str(secret)]
    run("anonymize", str(tmp_path / "ids.csv"), *flags, "-o", str(tmp_path / "out.csv"))
    assert (tmp_path / "out.csv").read_text().split() == ["age,id", f"90,{by_hmac(7)}"]


@pytest.mark.parametrize(("recoding", "age"), [("global", "90"), ("microaggregation", 90)])
def test_the_macro_gives_the_same_pseudonyms_and_caps(recoding, age, secret, con):
    duckqid.register(con)
    con.execute("CREATE TEMP TABLE t AS SELECT 7 AS id, 103 AS age, 40 AS stay, 7::DOUBLE AS doctor")
    call = f"""FROM qid_anonymize('t', 'age', min_k := 1, carry := ['ID', 'stay'], pseudonyms := ['ID', 'doctor'],
        secret := ?, top_code := {{age: 90, stay: 30}}, recoding := '{recoding}')"""
    assert con.execute(call, [str(secret)]).fetchall() == [(age, by_hmac(7), 30, by_hmac(7))]
    con.execute("SET enable_external_access = false")
    with pytest.raises(duckdb.Error, match="enable_external_access is off, so the file in secret"):
        con.execute(call, [str(secret)]).fetchall()


@pytest.mark.parametrize("table", ["TABLE", "TEMP TABLE"])
def test_the_macro_takes_plain_text_and_refuses_a_collation(table, secret, con):
    duckqid.register(con)
    con.execute(f"CREATE {table} t(g INT, id VARCHAR, mail VARCHAR COLLATE nocase); INSERT INTO t VALUES (0, '7', 'A')")
    call = "FROM qid_anonymize('t', 'g', min_k := 1, pseudonyms := ?, secret := ?)"
    assert con.execute(call, ["id", str(secret)]).fetchall() == [("0", by_hmac(7))]
    with pytest.raises(duckdb.Error, match="cannot take mail, which holds text with a collation"):
        con.execute(call, ["mail", str(secret)]).fetchall()
