"""Make a tree of a hierarchy's lines, or say which line is at fault.

>>> as_tree([(1, ("Rome", " south", "*")), (2, ("Bari", "South", "*"))], "towns.csv", ["Rome", "Bari"])[0]
[('Rome', 'south', '*'), ('Bari', 'South', '*')]
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from duckqid._base.errors import OptionError
from duckqid._base.messages import FileName, Note
from duckqid._base.text import counted
from duckqid._privacy.anonymize.hierarchies.given.matching import tidied
from duckqid._privacy.anonymize.hierarchies.given.reading import Row
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR, Line, Text
from duckqid._sources.files.text.cells import SPACES


def as_tree(rows: Sequence[Row], origin: str, values: Sequence[Text]) -> tuple[list[Line], list[Note]]:
    """The lines, if they are equally long and every value and label has one label above it."""
    if not rows:
        raise OptionError(f"{origin} has no lines")
    _check_cells(rows, origin)
    rows, notes = _with_strays_joined(_with_labels_tidied(rows, values), origin)
    _check_parents(rows, origin)
    return [line for _, line in rows], [*notes, *_on_letter_case(rows, origin)]


def _check_cells(rows: Sequence[Row], origin: str) -> None:
    width = len(rows[0][1])
    for number, line in rows:
        if len(line) != width:
            cells = counted(len(line), "cell")
            raise OptionError(f"{origin}, line {number}: {cells}, where the first line has {width}")
        for level in range(1, width):
            if line[level - 1] and not line[level]:
                raise OptionError(f"{origin}, line {number}: the label at level {level} is empty")


def _with_labels_tidied(rows: Sequence[Row], values: Sequence[Text]) -> list[Row]:
    """Labels that differ only in outer spaces, or in how an accent is encoded, become one.

    A label stays exact if it repeats a value in which those count: one that the table spells so, or that they tell
    from the value of another line.
    """
    spelled = {line[0] for _, line in rows}
    spellings, in_table = Counter(map(tidied, spelled)), set(values)
    untidy = {value for value in spelled if value != tidied(value)}
    untidy = {value for value in untidy if value in in_table or spellings[tidied(value)] > 1}
    exact = {
        label
        for _, (value, *labels) in rows
        if value in untidy
        for label in labels
        if value in label or value.startswith(label.removesuffix(STAR))
    }
    first_spelling: dict[str, str] = {}

    @cache
    def spelling(label: str) -> str:
        if label in exact or not (trimmed := label.strip(SPACES)):
            return label
        return first_spelling.setdefault(tidied(label), trimmed)

    return [(number, (value, *map(spelling, labels))) for number, (value, *labels) in rows]


def _with_strays_joined(rows: list[Row], origin: str) -> tuple[list[Row], list[Note]]:
    """A value that stays as it is up to `*`, and is also a label of other values, moves up as that label does.

    Files saved by the first release have such lines, as for the year 1975 among full dates.
    """
    strays = {line for _, line in rows if line[0] and line[-1] == STAR and set(line[:-1]) == {line[0]}}
    stray_values = {line[0] for line in strays}
    joined: dict[Line, Line] = {}
    for level in range(1, len(rows[0][1]) - 1):
        for _, line in rows:
            if line[level] in stray_values and line not in strays:
                stray = (*[line[level]] * (len(line) - 1), STAR)
                joined.setdefault(stray, (*stray[:level], *line[level:]))
    moved = [number for number, line in rows if joined.get(line, line) != line]
    if not moved:
        return rows, []
    template = (
        "In {file}, the value of {lines} is also a label of other values, and was given the labels above that one; "
        "the first is line {first}."
    )
    note = Note("hierarchy-joined", template, file=FileName(origin), lines=counted(len(moved), "line"), first=moved[0])
    return [(number, joined.get(line, line)) for number, line in rows], [note]


def _check_parents(rows: Sequence[Row], origin: str) -> None:
    parents: dict[tuple[int, str], tuple[str, int]] = {}  # (level, label) -> (its parent, the line that said so)
    for number, line in rows:
        for level in range(1, len(line)):
            parent, first = parents.setdefault((level - 1, line[level - 1]), (line[level], number))
            if parent != line[level]:
                child = "value" if level == 1 else f"label at level {level - 1}"
                raise OptionError(
                    f"{origin}, line {number}: its {child} has another label above it on line {first}, so it is no tree"
                )


def _on_letter_case(rows: Sequence[Row], origin: str) -> Iterator[Note]:
    """The first two labels that may be meant as one. Two values that only stay as they are do not count."""
    for level in range(1, len(rows[0][1])):
        seen: dict[str, Row] = {}
        for number, line in rows:
            first, other = seen.setdefault(line[level].casefold(), (number, line))
            if other[level] != line[level] and (other[level], line[level]) != (other[0], line[0]):
                template = (
                    "Lines {first} and {second} of {file} have labels at level {level} that differ only in letter "
                    "case. They count as two; spell them alike if they are one."
                )
                yield Note("label-case", template, first=first, second=number, file=FileName(origin), level=level)
                return
