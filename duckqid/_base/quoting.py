"""The one place where users' text is spelled as DuckDB SQL.

>>> print(identifier('a "b"'), literal("it's"))
"a ""b\""" 'it''s'
"""

from duckqid._base.errors import OptionError


def identifier(name: str) -> str:
    return _quoted(name, '"')


def literal(text: str) -> str:
    return _quoted(text, "'")


def _quoted(text: str, mark: str) -> str:
    if "\0" in text:
        raise OptionError(f"{text!r} holds a NUL character, which SQL cannot spell; remove it")
    return mark + text.replace(mark, mark * 2) + mark
