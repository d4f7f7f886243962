"""Releases of dirty columns. Each value is made together with a test of whether a label is true of it."""

import csv
import random
import re
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from itertools import product

import pyarrow as pa
import pytest

import duckqid
from tests.privacy.anonymize.test_automatic_hierarchies import covers

DIRT = [None, "", "n/a", "unknown", "other", "Other ", "*", "90+", "1980-1989", "=1+1", "a;b", " x"]


def a_number(rng, form):
    number = Decimal(rng.randint(18, 95)) if form == "{}" else Decimal(rng.randint(100, 300_000)) / 100
    text = {"{}": f"{number}", "point": f"{number:,.2f}", "comma": f"{number:.2f}".replace(".", ",")}[form]
    return text, lambda label: covers(label, number)


def a_date(rng, form):
    day = date(1940, 1, 1) + timedelta(rng.randrange(22_000))
    known = rng.choice([form] * 9 + ["%Y", "%Y-%m"] if form == "%Y-%m-%d" else [form])
    periods = {str(day), f"{day:%Y-%m}", f"{day.year}-Q{(day.month + 2) // 3}"}
    return day.strftime(known), lambda label: label in periods or covers(label, day.year)


def a_postcode(rng, form):
    code = form.format(rng.choice(["L", "LS", "BD"]), rng.randint(1, 21), rng.randint(1, 3), rng.randint(1000, 1199))
    stems = {code[:length] for length in range(1, len(code) + 1)} | {f"{code} "}
    if " " in code:  # a district's digits are all kept or all dropped, and so are an area's letters
        area = re.match("[A-Z]+", code)[0]
        stems = {stem for stem in stems if " " in stem or stem == area}
    return code, lambda label: label.endswith("*") and label[:-1] in stems


def a_word(rng, _):
    return rng.choice("aaaaaaaabbbbbccdefgh"), lambda label: label in ("other", "other or rare")


COLUMNS = [
    *(("amount", a_number, form) for form in ("{}", "point", "comma")),
    *(("born", a_date, form) for form in ("%Y-%m-%d", "%d%b%Y", "%d.%m.%Y", "%m/%d/%y", "%B %d, %Y 10:30")),
    *(("postcode", a_postcode, form) for form in ("{0}{1} {2}AB", "0{3}")),
    ("job", a_word, None),
]


def dirty_table(rng, rows):
    """Two columns, and for each the test of a label by its value. Dirt has no label but itself and `other`."""
    cells, tests = {}, {}
    for suffix, (name, make, form) in zip(("_a", "_b"), rng.sample(COLUMNS, 2), strict=True):
        made = [make(rng, form) for _ in range(rows)]
        for row in rng.sample(range(rows), rows // 25):
            made[row] = rng.choice(DIRT), None
        cells[name + suffix], tests[name + suffix] = [text for text, _ in made], dict(made)
    return cells, tests


def saved_lines(folder, name):
    with (folder / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        return [[cell.removeprefix("'") for cell in line] for line in csv.reader(file, delimiter=";")]


def least_loss(cells, lines, min_k, most_left_out):
    """By trying every choice of levels."""
    names, rows = list(cells), list(zip(*cells.values(), strict=True))
    trees = [
        {value: [label or value for label in line] for value in set(cells[name]) for line in lines[name]
         if line[0] == (value or "")}
        for name in names
    ]  # fmt: skip
    losses = []
    for levels in product(*(range(len(lines[name][0])) for name in names)):
        label_of = [
            {value: line[level] for value, line in tree.items()} for tree, level in zip(trees, levels, strict=True)
        ]
        covered = [Counter(each.values()) for each in label_of]
        groups = Counter(tuple(each[value] for each, value in zip(label_of, row, strict=True)) for row in rows)
        left_out = sum(size for size in groups.values() if size < min_k)
        lost = sum(
            size * (covered[column][label] - 1) / max(len(trees[column]) - 1, 1) / len(names)
            for labels, size in groups.items() if size >= min_k
            for column, label in enumerate(labels)
        )  # fmt: skip
        if left_out <= most_left_out:
            losses.append((lost + left_out) / len(rows))
    return min(losses)


@pytest.mark.parametrize("seed", range(30))
def test_labels_are_true_the_tree_loads_back_and_the_optimum_is_one(seed, tmp_path):
    rng = random.Random(seed)
    cells, tests = dirty_table(rng, rows=200)
    options = {"min_k": rng.choice([2, 5, 20]), "max_suppressed": rng.choice([0, 0.05])}
    release = duckqid.anonymize(pa.table(cells), list(cells), save_hierarchies=tmp_path, **options)
    lines = {name: saved_lines(tmp_path, name) for name in cells}

    for name, test_of in tests.items():
        assert len(lines[name][0]) > 2
        for value, *labels in lines[name]:
            if is_true := test_of.get(value):
                assert all(label in (value, "*") or is_true(label) for label in labels), (value, labels)
        steps = {(level, *line[level : level + 2]) for line in lines[name] for level in range(len(line) - 1)}
        assert len({step[:2] for step in steps}) == len(steps)

    again = duckqid.anonymize(pa.table(cells), list(cells), hierarchies=tmp_path, **options)
    assert (again, again.to_arrow()) == (release, release.to_arrow())
    assert release.optimal
    assert release.suppressed_rows <= 200 * options["max_suppressed"]
    assert release.loss == pytest.approx(least_loss(cells, lines, options["min_k"], 200 * options["max_suppressed"]))


def test_empty_text_is_no_null_at_any_level():
    values = [""] * 50 + ["a"] * 50 + ["b"] * 50 + ["c", "d", "e"] * 2
    release = duckqid.anonymize(pa.table({"v": values, "w": ["x", "y"] * 75 + ["x"] * 6}), ["v", "w"], nulls="distinct")
    assert release.loss == pytest.approx(6 * 0.4 / 2 / 156)
