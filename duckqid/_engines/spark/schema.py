"""Spark's types in DuckDB's words, and which columns the two engines compare alike.

Spark groups the rows and DuckDB encodes the sample, so a column is usable only if both mean the same by equal.
"""

from collections import Counter
from typing import Any

from duckqid._engines.table import Column

_FAMILIES = {
    "array": "list",
    "binary": "blob",
    "boolean": "boolean",
    "byte": "tinyint",
    "char": "varchar",
    "date": "date",
    "daytimeinterval": "interval",
    "decimal": "decimal",
    "double": "double",
    "float": "float",
    "integer": "integer",
    "long": "bigint",
    "short": "smallint",
    "string": "varchar",
    "struct": "struct",
    "time": "time",
    "timestamp": "timestamp with time zone",
    "timestamp_ntz": "timestamp",
    "varchar": "varchar",
    "void": "null",
}


def columns_of(schema: Any) -> tuple[Column, ...]:
    return tuple(Column(field.name, _FAMILIES.get(field.dataType.typeName(), "unknown")) for field in schema)


def refusals(schema: Any) -> dict[int, str]:
    """Why each of the columns that cannot be used cannot, by place."""
    uses = Counter(schema.names)
    found = {}
    for place, field in enumerate(schema):
        if uses[field.name] > 1:
            found[place] = f"{uses[field.name]} columns are named {field.name!r}; rename or drop all but one"
        elif obstacle := _obstacle(field.dataType):
            found[place] = f"column {field.name!r} cannot be compared on Spark: it holds {obstacle}, or leave it out"
    return found


def _obstacle(type_: Any) -> str | None:
    """What stands in the way at any depth, and the cure."""
    kind = type_.typeName()
    if kind == "map":
        return "a map; convert it with array_sort(map_entries(...))"
    if kind not in _FAMILIES:
        return f"the type {type_.simpleString()}; convert it to a plain type"
    if (collation := getattr(type_, "collation", None)) not in (None, "UTF8_BINARY"):
        return f"text collated as {collation}; fold it with lower(...) and collate it as UTF8_BINARY"
    if kind == "array":
        return _obstacle(type_.elementType)
    if kind == "struct":
        if not type_.names or len({name.lower() for name in type_.names}) < len(type_.names):
            return "a struct with no fields, or with two of one name; rename them"
        return next(filter(None, (_obstacle(field.dataType) for field in type_)), None)
    return None
