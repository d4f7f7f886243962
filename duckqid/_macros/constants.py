"""Fill Python's constants into the SQL, so that a rule that both faces need is written once.

`{{owner.NAME}}` stands for a constant of one of the modules or classes below. Text is a pattern, and goes between
the SQL's own quotes, as do the choices of a `Literal`. Anything else becomes a literal.

>>> filled("epsilon := {{defaults.EPSILON}}, regexp_matches(cell, '^({{footer.RULE_STROKE}})')")
"epsilon := 0.001, regexp_matches(cell, '^(---|===)')"
"""

import re
from collections.abc import Mapping
from enum import Enum
from typing import Literal, get_args, get_origin

from duckqid._base import defaults
from duckqid._base.quoting import literal
from duckqid._engines import sensitive_order
from duckqid._kinds import names, numbers, usual_times, words
from duckqid._macros import patterns
from duckqid._privacy.risk import records
from duckqid._sampling import bounds
from duckqid._search.likely_key import likely, roles, values
from duckqid._sources.files import stacking
from duckqid._sources.files.text import cells, footer, header

PLACEHOLDER = re.compile(r"\{\{(\w+)\.(\w+)\}\}")

_MODULES = (
    *(bounds, defaults, sensitive_order, records),
    *(cells, footer, header, patterns, stacking),
    *(likely, names, roles, numbers, usual_times, values, words),
)
_OWNERS = {owner.__name__.rpartition(".")[2]: owner for owner in (*_MODULES, roles.Clue, roles.Role)}


def filled(sql: str) -> str:
    return PLACEHOLDER.sub(lambda found: in_sql(constant(*found.groups())), sql)


def constant(owner: str, name: str) -> object:
    value = getattr(_OWNERS[owner], name)
    if get_origin(value) is Literal:
        return "|".join(get_args(value))
    return value.pattern if isinstance(value, re.Pattern) else value


def in_sql(value: object) -> str:
    if isinstance(value, str):  # what cannot be seen is spelled as RE2's escape, which no editor will change
        return "".join(each if each.isprintable() else f"\\x{{{ord(each):x}}}" for each in value).replace("'", "''")
    return _literal(value)


def _literal(value: object) -> str:
    match value:
        case int() | float():
            return f"{value:.15g}"
        case Enum():
            return literal(value.name)
        case str():
            return literal(value)
        case tuple():
            return f"[{', '.join(map(_literal, value))}]"
        case Mapping():
            return "MAP {" + ", ".join(f"{_literal(key)}: {_literal(item)}" for key, item in value.items()) + "}"
    raise TypeError(f"SQL has no literal for a {type(value).__name__}")
