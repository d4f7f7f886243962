"""From what the user gave for a column to its `Hierarchy`.

>>> from duckqid._privacy.anonymize.hierarchies.given.covering import contents_of_values
>>> hierarchy = given_hierarchy("age", ["38", None], ["31;30-39;*", ";;*"], contents_of_values("age"))
>>> [level.labels for level in hierarchy.levels]
[['38', None], ['30-39', None], ['*']]
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from duckqid._base.errors import OptionError
from duckqid._base.messages import FileName, Message, Note, Notes
from duckqid._base.text import counted, listed
from duckqid._privacy.anonymize.hierarchies.given.covering import ContentsReader, covering_lines
from duckqid._privacy.anonymize.hierarchies.given.margins import without_margins
from duckqid._privacy.anonymize.hierarchies.given.matching import matched
from duckqid._privacy.anonymize.hierarchies.given.reading import Given, read_rows
from duckqid._privacy.anonymize.hierarchies.given.saving import save_to_complete
from duckqid._privacy.anonymize.hierarchies.given.tree import as_tree
from duckqid._privacy.anonymize.hierarchies.hierarchy import (
    HIDDEN,
    HIDDEN_NAME,
    STAR,
    UNCHANGED,
    Hierarchy,
    Level,
    Line,
    Text,
)


@dataclass(frozen=True)
class Tree:
    #: What to call it in a message.
    origin: str
    lines: list[Line]
    notes: Notes
    paths: tuple[Path, ...]


def read_tree(given: Given, column: str, values: Sequence[Text]) -> Tree:
    """A dict only says which values belong together, so it gets `*` on top. Lines say where they end."""
    found = read_rows(given, f"the hierarchy of {listed([column])}", values)
    rows, on_margins = without_margins(found, column, values)
    lines, on_lines = as_tree(rows, found.origin, values)
    if isinstance(given, Mapping) and len({line[-1] for line in lines}) > 1:
        lines = [(*line, STAR) for line in lines]
    return Tree(found.origin, lines, (*found.notes, *on_margins, *on_lines), found.paths)


def given_hierarchy(
    column: str, values: Sequence[Text], given: Given, read: ContentsReader, folder: Path | None = None
) -> Hierarchy:
    """If some values have no line and no label covers them, a file that lists them is saved in `folder`."""
    tree = read_tree(given, column, values)
    found = matched(values, tree.lines)
    if new := _without_line(values, found):
        added = {line[0]: line for line in covering_lines(new, tree.lines, read)}
        found = [line or added.get(value or "") for value, line in zip(values, found, strict=True)]
        notes = (*tree.notes, _covered_note(column, len(added), tree.origin))
        tree = replace(tree, lines=[*tree.lines, *added.values()], notes=notes)
    if missing := _without_line(values, found):
        raise _no_line_error(column, missing, tree, folder)
    own = [line for line in found if line]
    levels = [Level.of(values, UNCHANGED, UNCHANGED)]
    for number in range(1, len(tree.lines[0])):
        # Empty text and NULL share a line, on which an empty label leaves each as it is.
        labels = [line[number] or ("" if value == "" else None) for value, line in zip(values, own, strict=True)]
        if set(labels) == {STAR}:
            levels.append(Level.of(labels, HIDDEN, HIDDEN_NAME))
        else:
            levels.append(Level.of(labels, f"level {number} of its hierarchy"))
    return Hierarchy(tuple(levels), tree.lines, tree.paths, tree.notes)


def _without_line(values: Sequence[Text], found: Sequence[Line | None]) -> list[str]:
    return [value or "" for value, line in zip(values, found, strict=True) if not line]


def _covered_note(column: str, count: int, origin: str) -> Note:
    template = "{values} of {column} had no line in {origin}, and took the bands or periods that cover {them}."
    facts = {"values": counted(count, "value"), "column": listed([column]), "them": "it" if count == 1 else "them"}
    return Note("values-covered", template, origin=FileName(origin), **facts)


def _no_line_error(column: str, missing: Sequence[str], tree: Tree, folder: Path | None) -> OptionError:
    template = "{origin} has no line for {values} of {column}; "
    facts = {"origin": FileName(tree.origin), "values": counted(len(missing), "value"), "column": listed([column])}
    if len(tree.lines[0]) == 1:
        template += "put ; between the cells of a line"
    elif folder is None:
        template += "add a line for each, or set {option.save_hierarchies} to get a file that lists them"
    else:
        top = STAR if all(line[-1] == STAR for line in tree.lines) else ""
        added = [(value, *[""] * (len(tree.lines[0]) - 2), top) for value in dict.fromkeys(missing)]
        facts["saved"] = FileName(save_to_complete(column, [*tree.lines, *added], folder))
        template += "they are at the end of {saved}, so fill in their labels there and use that file instead"
    if "" in missing:
        template += "; the line for NULL begins with an empty cell"
    return OptionError(Message(template, **facts))
