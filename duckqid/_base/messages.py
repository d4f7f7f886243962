"""Notes and error messages as data: a template and its facts, which each face puts into its own words.

An option is `max_size` in Python, `--max-size` at a shell and `max_size := ...` in SQL, and a page that is handed to
someone else shows no folder. So a message names such things by what they are, and a `Face` spells them.

>>> note = Note("too-long", "Every key of {file} is longer than {limit}; raise it, or set {option.exclude}.",
...             file=FileName("hr/staff.csv"), limit=Option("max_size", 2))
>>> note
'Every key of hr/staff.csv is longer than max_size=2; raise it, or set exclude.'
>>> note.kind, note.facts["limit"]
('too-long', Option(name='max_size', value=2))

Users' text goes into the facts and never into the template, where a brace would be read as a field.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Option:
    """An option by its Python name, and perhaps a value for it. In a template, `{option.name}` is short for one."""

    name: str
    value: object = None


@dataclass(frozen=True)
class Call:
    """A call that the reader can make on the same source."""

    function: str
    #: Empty for the function's default.
    columns: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Cells:
    """Cell values that a note quotes. Only well-known markers for a missing value, such as N/A, may be."""

    values: tuple[str, ...]


class FileName(str):
    """A path or a pattern, as the user gave it. The names of its folders may be cell values."""

    __slots__ = ()


class Face:
    """How Python words a message. The command, SQL and the report each override what they spell differently."""

    def word(self, fact: object) -> Any:
        """A message or a fact in this face's words. Plain text and numbers come back as they are."""
        match fact:
            case Message():
                return self.fill(fact.template, fact.facts)
            case Option(name, None):
                return self.option(name)
            case Option(name, value):
                return self.setting(name, value)
            case Call():
                return self.call(fact)
            case Cells(values):
                return self.cells(values)
            case FileName():
                return self.file_name(fact)
        return fact

    def fill(self, template: str, facts: Mapping[str, object]) -> str:
        worded = {name: self.word(fact) for name, fact in facts.items()}
        return template.format(option=_ByAttribute(self.option), **worded)

    def option(self, name: str) -> str:
        return name

    def setting(self, name: str, value: object) -> str:
        return f"{name}={value!r}"

    def call(self, call: Call) -> str:
        columns = [repr(list(call.columns))] if call.columns else []
        return f"{call.function}({', '.join(['source', *columns, *map(self.word, call.options)])})"

    def cells(self, values: tuple[str, ...]) -> str:
        return " and ".join(values)

    def file_name(self, name: str) -> str:
        return str(name)

    def verdict(self, text: str) -> str:
        """The first line of a result, which a terminal may colour."""
        return text

    def aside(self, text: str) -> str:
        """The word that marks a note."""
        return text


PYTHON = Face()


class Message(str):
    """Text that a face can word anew. As a string it is in Python's words."""

    template: str
    facts: Mapping[str, object]

    def __new__(cls, template: str, /, **facts: object) -> Self:
        message = super().__new__(cls, PYTHON.fill(template, facts))
        message.template, message.facts = template, facts
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], Mapping[str, object]]:  # for pickle and deepcopy
        return (self.template,), self.facts


class Note(Message):
    """Something that a result's reader should know. Code that must react to a note goes by its `kind`."""

    kind: str

    def __new__(cls, kind: str, template: str, /, **facts: object) -> Self:
        note = super().__new__(cls, template, **facts)
        note.kind = kind
        return note

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], Mapping[str, object]]:
        return (self.kind, self.template), self.facts


Notes = tuple[Note, ...]


def has_note(notes: Iterable[str], kind: str) -> bool:
    return any(isinstance(note, Note) and note.kind == kind for note in notes)


def joined(separator: str, parts: Iterable[object]) -> Message:
    """As `str.join`, for facts.

    >>> joined(" and ", [Option("min_k"), Option("max_unique", 0.1)])
    'min_k and max_unique=0.1'
    """
    facts = {f"part{number}": part for number, part in enumerate(parts)}
    return Message(separator.join(f"{{{name}}}" for name in facts), **facts)


class _ByAttribute:
    """Lets a template call a function, by writing its argument as an attribute."""

    def __init__(self, function: Callable[[str], str]) -> None:
        self._function = function

    def __getattr__(self, name: str) -> str:
        return self._function(name)
