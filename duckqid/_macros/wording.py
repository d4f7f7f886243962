"""In SQL, notes and errors name macros and their arguments.

>>> from duckqid._base.messages import Message, Option
>>> call = Call("duplicates", ("a", "it's"), (Option("nulls", "distinct"),))
>>> print(SQL.word(Message("Raise {limit}, or see {call}.", limit=Option("max_size", 2), call=call)))
Raise max_size := 2, or see qid_duplicates(source, ['a', 'it''s'], nulls := 'distinct').

No macro takes the options for reading a file, so the reader is sent to Python for those.

>>> print(SQL.word(Option("header", True)))
duckqid.read(..., header=True) in Python
"""

import inspect
from collections.abc import Mapping

from duckqid._api.reading import read
from duckqid._base.messages import Call, Face

_READING_OPTIONS = frozenset(
    name for name, parameter in inspect.signature(read).parameters.items() if parameter.kind is parameter.KEYWORD_ONLY
)


class _Sql(Face):
    def option(self, name: str) -> str:
        return f"duckqid.read(..., {name}=...) in Python" if name in _READING_OPTIONS else name

    def setting(self, name: str, value: object) -> str:
        if name in _READING_OPTIONS:
            return f"duckqid.read(..., {name}={value!r}) in Python"
        return f"{name} := {_spelled(value)}"

    def call(self, call: Call) -> str:
        columns = [_spelled(call.columns)] if call.columns else []
        return f"qid_{call.function}({', '.join(['source', *columns, *map(self.word, call.options)])})"


def _spelled(value: object) -> str:
    match value:
        case None:
            return "NULL"
        case bool():
            return str(value).lower()
        case str():
            return "'" + value.replace("'", "''") + "'"
        case tuple() | list():
            return f"[{', '.join(map(_spelled, value))}]"
        case Mapping():
            return "{" + ", ".join(f"{_spelled(key)}: {_spelled(item)}" for key, item in value.items()) + "}"
    return str(value)


SQL = _Sql()
