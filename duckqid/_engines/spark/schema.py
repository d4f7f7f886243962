"""Spark's types in DuckDB's words, and which columns the two engines compare alike.

Spark groups the rows and DuckDB encodes the sample, so a column is usable only if both mean the same by equal.
"""

import re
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
# Spark shows a CHAR(n) column as a string, and keeps the declared type in the column's metadata.
_DECLARED_TYPE = "__CHAR_VARCHAR_TYPE_STRING"


def columns_of(schema: Any) -> tuple[Column, ...]:
    return tuple(Column(field.name, _FAMILIES.get(field.dataType.typeName(), "unknown")) for field in schema)


def padded(column: str, field: Any, spark: Any) -> str:
    """SQL for a column. In CHAR(3), 'a' equals 'a  ', but some settings leave Spark to group the two apart."""
    char = re.fullmatch(r"char\((\d+)\)", field.metadata.get(_DECLARED_TYPE, ""))
    if char and not _pads_on_reading(spark):
        return f"rpad({column}, greatest(length({column}), {char[1]})) AS {column}"
    return column


def refusals(schema: Any, spark: Any) -> dict[int, str]:
    """For the index of each column that cannot be used, the reason."""
    uses = Counter(schema.names)
    found = {}
    for column, field in enumerate(schema):
        if uses[field.name] > 1:
            found[column] = f"{uses[field.name]} columns are named {field.name!r}; rename or drop all but one"
        elif obstacle := _obstacle(field.dataType):
            found[column] = f"column {field.name!r} cannot be compared on Spark: it holds {obstacle}, or leave it out"
        elif re.search(r"[<:]char\(", field.metadata.get(_DECLARED_TYPE, "")) and not _pads_on_reading(spark):
            found[column] = (
                f"column {field.name!r} holds CHAR values that this session does not pad, so equal ones could count as "
                "different; turn spark.sql.readSideCharPadding on and spark.sql.legacy.charVarcharAsString off"
            )
    return found


def _pads_on_reading(spark: Any) -> bool:
    names = ("spark.sql.readSideCharPadding", "spark.sql.legacy.charVarcharAsString")
    return [spark.conf.get(name).lower() for name in names] == ["true", "false"]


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
