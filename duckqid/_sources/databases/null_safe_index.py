"""Recognise the index that our own script makes for a key with NULLs, in DuckDB or SQLite, so as to offer no second."""

import re

from duckqid._sources.catalog import name_parts

# The two terms that it has for each column. DuckDB adds brackets, and drops the quotes that a name does not need.
_TERMS = re.compile(r'\(("(?:[^"]|"")+"|\w+) IS NULL\)+, \(?coalesce\((?:CAST\()?\1(?:, | AS VARCHAR\))', re.IGNORECASE)


def null_safe_columns(definition: str, terms: int) -> tuple[str, ...]:
    """The key of an index with so many terms, or nothing if it is of another kind.

    >>> null_safe_columns('CREATE UNIQUE INDEX i ON t (("a b" IS NULL), coalesce("a b", 0))', 2)
    ('a b',)
    """
    columns = tuple("".join(name_parts(name)) for name in _TERMS.findall(definition))
    return columns if terms == 2 * len(columns) else ()
