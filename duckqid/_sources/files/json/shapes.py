"""Find the rows of a JSON file: its own records, what pandas writes in any orientation, or a list in an API's reply."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from duckqid._base.errors import OptionError, SourceError
from duckqid._base.messages import Message, Note, Option
from duckqid._base.text import counted, suggestion
from duckqid._sources.files.file import File
from duckqid._sources.files.json.parsing import holds_an_array, records
from duckqid._sources.files.json.seen_keys import Object, spelled
from duckqid._sources.files.text.layout import HEAD_ROWS, layout_of, trimmed, unique_names

_DEPTH = 4  # of the objects around the rows
_NAMES_FOR_ROWS = ("data", "rows", "items", "records", "results", "value", "values", "features", "hits")
_INDEX = "index"
_LEAST_FILLED = 0.75  # objects that share fewer of their keys are the parts of a reply, and no rows or columns


@dataclass(frozen=True)
class JsonRows:
    #: Can be called for each pass.
    objects: Callable[[], Iterable[Object]]
    notes: list[Note] = field(default_factory=list)
    #: Whether the names may be a row of data.
    guessed_names: bool = False
    #: Whether they are the file's own objects, with no array around them.
    are_lines: bool = False


class _List(NamedTuple):
    """Objects or arrays that could be the rows, and the object that holds them."""

    rows: list[Any]
    owner: Object


def find_rows(path: Path, label: str, file: File) -> JsonRows:
    own = partial(records, path, label)
    first, in_array = list(islice(own(), 2)), holds_an_array(path)
    is_one_object = not in_array and len(first) == 1
    if is_one_object and any(isinstance(value, list | dict) for value in first[0].values()):
        return _in_object(first[0], label, file)
    if file.sheet is not None:
        template = "{option.sheet} does not apply to {file}: its rows are not inside an object"
        raise OptionError(Message(template, file=label))
    if first and isinstance(first[0], list):
        return _of_arrays(own, label, file)
    return replace(_keyed(own, label, file), are_lines=not in_array)


def _in_object(document: Object, label: str, file: File) -> JsonRows:
    """A file that is one object is seldom one row, and as one row it would have any column for a key."""
    lists = dict(_lists_in(document, ()))
    wanted = None if file.sheet is None else str(file.sheet)
    if wanted in (None, "columns", _INDEX) and wanted not in lists:
        has_lists_of_rows = _likeliest(lists) or len(lists) >= len(document)
        if rows := _of_objects(document, wanted, label, file):
            return rows
        if not has_lists_of_rows and (rows := _of_lists(document, label, file)):
            return rows
    if not lists:
        raise SourceError(f"{label} is one object, not a table; write the rows as an array of objects")
    route = _likeliest(lists) if wanted is None else wanted
    if route not in lists:
        template = "{file} has no one list of rows, so set {option.sheet} to the place of one{choices}"
        raise SourceError(Message(template, file=label, choices=suggestion(wanted or "", lists)))
    found, owner = lists[route]
    if isinstance(found[0], dict):
        rows = _keyed(lambda: found, label, file)
    elif names := _names_beside(lists[route]):
        rows = _keyed(lambda: _named(found, names, label), label, file)
        rows = _with_index(rows, owner.get(_INDEX), label)
    else:
        rows = _of_arrays(lambda: found, label, file)
    template = "{file} is one object; the list of rows inside it was read as the table."
    if len(lists) > 1:
        template += " It holds other lists too; set {option.sheet} to the keys that lead to one, joined by dots."
    return rows if wanted else replace(rows, notes=[Note("rows-inside-an-object", template, file=label), *rows.notes])


def _lists_in(owner: Object, keys: tuple[str, ...]) -> Iterator[tuple[str, _List]]:
    """Each list of objects or of arrays, by its route: the keys that lead to it, joined by dots."""
    for key, value in owner.items():
        if isinstance(value, list) and set(map(type, value)) in ({dict}, {list}):
            yield ".".join((*keys, key)), _List(value, owner)
        elif isinstance(value, dict) and len(keys) < _DEPTH:
            yield from _lists_in(value, (*keys, key))


def _likeliest(lists: dict[str, _List]) -> str:
    """The only list of objects, the only such at the top, or the only one with a name that rows have. Else none."""
    of_objects = [route for route, (found, _) in lists.items() if isinstance(found[0], dict)]
    on_top = [route for route in of_objects if "." not in route]
    named = [route for route in lists if route.rpartition(".")[2].lower() in _NAMES_FOR_ROWS]
    if len(named) == 1 and _names_beside(lists[named[0]]):
        return named[0]
    alone = [some[0] for some in (named, on_top, of_objects) if len(some) == 1]
    return max(alone, key=lambda route: len(lists[route].rows), default="")


def _of_lists(document: Object, label: str, file: File) -> JsonRows | None:
    """`{name: [values]}`"""
    parts = list(document.values())
    if set(map(type, parts)) != {list} or len(set(map(len, parts))) > 1 or not parts[0]:
        return None
    return _keyed(lambda: _named(zip(*parts, strict=True), list(document), label), label, file)


def _of_objects(document: Object, orientation: str | None, label: str, file: File) -> JsonRows | None:
    """pandas' `{name: {index: value}}`, and its `{index: {name: value}}`, which looks the same."""
    parts = list(document.values())
    if set(map(type, parts)) != {dict}:
        return None
    inner = list(dict.fromkeys(chain.from_iterable(parts)))
    if not inner or sum(map(len, parts)) <= _LEAST_FILLED * len(parts) * len(inner):
        return None
    if len(parts) == 1 and not (orientation or _are_numbers(inner)):
        return None
    by_inner = [[part.get(key) for part in parts] for key in inner]
    if (orientation or _orientation(document, by_inner, label)) == _INDEX:
        return _with_index(_keyed(lambda: parts, label, file), list(document), label)
    return _with_index(_keyed(lambda: _named(by_inner, list(document), label), label, file), inner, label)


def _orientation(document: Object, by_inner: list[list[Any]], label: str) -> str:
    """The values of a column are of one type. Where that does not tell, an index is mostly numbers."""
    parts = list(document.values())
    signs = (
        (_are_uniform(part.values() for part in parts), _are_uniform(by_inner)),
        (_are_numbers(parts[0]), _are_numbers(document)),
    )
    for outer_are_columns, inner_are_columns in signs:
        if outer_are_columns != inner_are_columns:
            return "columns" if outer_are_columns else _INDEX
    template = "the outer keys of {file} could name its columns or its rows; set {columns} or {rows} to say which"
    raise SourceError(Message(template, file=label, columns=Option("sheet", "columns"), rows=Option("sheet", _INDEX)))


def _with_index(rows: JsonRows, index: Any, label: str) -> JsonRows:
    """An index that only counts the rows is no column, and would pass for their key. Any other may identify them."""
    objects = list(rows.objects())
    if not isinstance(index, list) or len(index) != len(objects):
        return rows
    if set(map(str, index)) == set(map(str, range(len(index)))):
        return rows
    name = unique_names([*dict.fromkeys(chain.from_iterable(objects)), _INDEX])[-1]
    template = "The rows' labels in {file} were read as the column {name}; leave it out with {option.exclude}."
    labelled = [{name: key, **row} for key, row in zip(index, objects, strict=True)]
    return JsonRows(lambda: labelled, [Note("row-names", template, file=label, name=name)])


def _names_beside(found: _List) -> list[str] | None:
    """From `"columns": ["zip", ...]` or `"fields": [{"name": "zip"}, ...]`."""
    for key in ("columns", "fields", "headers", "column_names"):
        if isinstance(given := found.owner.get(key), list) and len(given) == len(found.rows[0]):
            names: list[Any] = [each.get("name") if isinstance(each, dict) else each for each in given]
            if all(isinstance(name, str) for name in names):
                return unique_names(names)
    return None


def _of_arrays(arrays: Callable[[], Iterable[Any]], label: str, file: File) -> JsonRows:
    """The first array is judged as the first line of a CSV is."""
    head = [[_as_text(value, label) for value in array] for array in islice(arrays(), HEAD_ROWS)]
    if not head[0]:
        raise SourceError(f"{label} starts with an empty array, and so has no column; export it again")
    layout = layout_of(list(map(trimmed, head)), label, header=file.header, titles=False)
    names = unique_names(layout.names)

    def objects() -> Iterator[Object]:
        return _named(islice(arrays(), layout.first_data, None), names, label)

    return JsonRows(objects, layout.notes, layout.guessed_names)


def _keyed(objects: Callable[[], Iterable[Object]], label: str, file: File) -> JsonRows:
    if file.header is False:
        template = "{no} does not apply to {file}: JSON's keys are always taken for the columns' names"
        raise OptionError(Message(template, no=Option("header", False), file=label))
    return JsonRows(objects)


def _named(arrays: Iterable[Any], names: list[str], label: str) -> Iterator[Object]:
    for number, array in enumerate(arrays, 1):
        if len(array) != len(names):
            found = counted(len(array), "value")
            raise SourceError(f"row {number:,} of {label} has {found} for {counted(len(names), 'column')}; mend it")
        yield dict(zip(names, array, strict=True))


def _as_text(value: Any, label: str) -> str:
    return "" if value is None else value if isinstance(value, str) else spelled(value, label)


def _are_numbers(keys: Iterable[str]) -> bool:
    return all(key.isdecimal() for key in keys)


def _are_uniform(groups: Iterable[Iterable[Any]]) -> bool:
    return all(len({type(value) for value in group if value is not None}) <= 1 for group in groups)
