"""What stands under the header and under the table is left out, and never in silence."""

import pytest

CLEAN = "zip,sex,age\n10115,F,34\n10115,F,34\n20095,M,51\n"
TABLE = ["zip", "sex", "age"], [("10115", "F", "34"), ("10115", "F", "34"), ("20095", "M", "51")]
FOOTERS = [
    "\nSource: Statistics Office, 2025\n",
    "Source: Statistics Office, Berlin, 2025",
    "Quelle: Destatis,,\nAlle Angaben gerundet,,\n",
    "\n(3 rows affected)\n\nCompletion time: 2025-01-31T09:30:00\n",
    "(3 rows)\n",
    "\nRemarks,,\n1 Counts are provisional,,\n",
    "Notes,,\nSource: payroll,,\n",
    "3 rows selected.\n",
    "All ages are rounded\n",
    '\n"Notes: ages are rounded,\nand so are sizes",,\n',
    '* Provisional figures\n"Age" means years\n',
]


@pytest.mark.parametrize("repeats", [1, 2000])
@pytest.mark.parametrize("footer", FOOTERS)
def test_lines_under_the_table_are_left_out_with_a_note(read, footer, repeats):
    header, rows = CLEAN.split("\n", 1)
    found = read(f"{header}\n{rows * repeats}{footer}")
    assert found.table == (TABLE[0], TABLE[1] * repeats)
    assert [note.kind for note in found.notes] == ["footer-skipped"]


@pytest.mark.parametrize(
    ("last", "row"),
    [
        ("\n30159,,\n", ("30159", None, None)),
        ("Notes,,\n", ("Notes", None, None)),
        ("\nunknown,,\nSource: payroll,,\n", ("unknown", None, None)),
        ("unknown,,\n", ("unknown", None, None)),
        ('30159,F,"29\n\nNote: in years"\n', ("30159", "F", "29\n\nNote: in years")),
        ("*,*,*\n", ("*", "*", "*")),
    ],
)
def test_what_could_be_a_row_is_one(read, last, row):
    assert read(CLEAN + last).rows == [*TABLE[1], row]


@pytest.mark.parametrize(
    "content",
    ["name,age\nAnn,1\n\nJohn Paul Smith,\n", "title,n\nEmma,1\nCopyright law,\n", "remark\ngood\nNote: call back\n"],
)
def test_a_last_row_of_words_among_words_is_a_row(read, content):
    assert len(read(content).rows) == 2


def test_a_heading_in_any_language_opens_the_notes_under_figures(read):
    assert len(read(CLEAN + "30159,F,29\n" * 20 + ",,\nHuomautukset,,\n1) Luvut ovat ennakollisia,,\n").rows) == 23


def test_a_table_of_one_column_has_lines_under_it_too(read):
    assert read("id\n--\n1\n2\n\n(2 rows affected)\n").table == (["id"], [("1",), ("2",)])


def test_the_option_overrules_the_guess(read):
    assert read(CLEAN + "Source: payroll,,\n", skip_footer=0).rows[-1] == ("Source: payroll", None, None)
    found = read(CLEAN + "Total,,119\n\nEOF\n\n", skip_footer=2)
    assert (found.table, found.notes) == (TABLE, ())
    assert read(CLEAN + "1,F,2\n" * 5000, skip_footer=5000).table == TABLE


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("age\n", "age\n---,---,---\n") + "\n(3 rows affected)\n",
        CLEAN.replace(",", " | ").replace("age\n", "age\n------+-----+-----\n") + "(3 rows)\n\n",
        "".join(f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.replace("age\n", "age\n---,:-:,---\n").split()),
    ],
    ids=["sqlcmd", "psql", "Markdown"],
)
def test_the_rule_under_a_header_is_left_out_with_a_note(read, content):
    found = read(content)
    assert (found.table, found.noted("line of dashes")) == (TABLE, True)


@pytest.mark.parametrize(
    "content",
    ["sex\tage\nx\tF\t34\ny\tM\t51\n", '"sex" "age"\n"x" "F" 34\n"y" "M" 51\n', "sex,age\n1,F,34\n2,M,51\n"],
)
def test_row_names_as_r_writes_them_are_a_column(read, content):
    found = read(content)
    assert found.names == ["row_names", "sex", "age"]
    assert [row[1:] for row in found.rows] == [("F", "34"), ("M", "51")]
    assert found.noted("one name short")
