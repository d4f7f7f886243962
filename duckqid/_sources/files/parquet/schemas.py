"""What the schemas of Parquet files say: whether they agree, and which columns DuckDB may not read whole."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from duckqid._base.messages import FileName, Note
from duckqid._base.quoting import literal
from duckqid._base.session import Session
from duckqid._sources.arrow.types import KEEPS_ZONED_NANOSECONDS, MOST_DIGITS
from duckqid._sources.files.stacking import common_type, missing_columns_note, stacked_names

# The logical types that DuckDB reads whole. Decimals, times and timestamps depend on their precision.
_WHOLE = {"", "String", "Enum", "Json", "Bson", "UUID", "Int", "Float16", "Date", "Null", "Geometry", "Geography"}
_ALWAYS_NULL = '"NULL"'  # the type of a column that can hold no value, and so stacks with any
#: What the reading of a file must not leave to the names of its folders or to the connection's settings.
SCAN_OPTIONS = "hive_partitioning = false, binary_as_string = false"


class Element(NamedTuple):
    """A node of a schema, which Parquet stores as a tree in preorder."""

    name: str
    #: None for a group of other elements.
    type: str | None
    converted_type: str | None
    logical_type: str | None
    precision: int | None
    scale: int | None
    num_children: int | None

    def arrives_whole(self) -> bool:
        logical = self.logical_type or ""
        family = logical.partition("Type(")[0]
        if family == "Decimal" or self.converted_type == "DECIMAL":
            return self.precision is not None and self.precision <= MOST_DIGITS
        if "NanoSeconds()" in logical:
            return family == "Timestamp" and (KEEPS_ZONED_NANOSECONDS or "isAdjustedToUTC=0" in logical)
        return self.type is None or (self.type != "INT96" and family in _WHOLE | {"Time", "Timestamp"})


Schema = tuple[Element, ...]


def schemas_of(files: str, session: Session) -> dict[Schema, str]:
    """Each different schema among an SQL list of files, with the first file that has it."""
    fields = ", ".join(f'"{name}"' for name in Element._fields)
    # The root is left out, since writers name it as they like.
    query = f"SELECT file_name, {fields} FROM system.main.parquet_schema({files}) WHERE column_id > 0"
    elements = defaultdict(list)
    for file, *element in session.rows(f"{query} ORDER BY column_id ASC"):
        elements[file].append(Element(*element))
    schemas: dict[Schema, str] = {}
    for file in sorted(elements):
        schemas.setdefault(tuple(elements[file]), file)
    return schemas


def doubtful_columns(schema: Schema) -> Iterator[str]:
    """The names of the columns that hold, at any depth, a type that is not known to arrive whole."""
    column, unseen = "", 0  # how many of the column's elements are still to come
    for element in schema:
        if not unseen:
            column, unseen = element.name, 1
        unseen += (element.num_children or 0) - 1
        if not element.arrives_whole():
            yield column


def check_stackable(files: list[str], label: str, session: Session) -> list[Note]:
    """For files whose schemas differ: refuse those that are not one table, and note the columns that some lack."""
    names_by_file: dict[str, list[str]] = defaultdict(list)
    types: dict[str, set[str]] = defaultdict(set)
    for file in files:
        for name, type_, *_ in session.rows(f"DESCRIBE FROM read_parquet({literal(file)}, {SCAN_OPTIONS})"):
            names_by_file[FileName(file)].append(name)
            types[name.casefold()] |= {type_} - {_ALWAYS_NULL}
    for folded, name in stacked_names(names_by_file).items():
        if len(types[folded]) > 1:
            common_type(name, types[folded], label)  # DuckDB finds that type itself, but would refuse none
    return missing_columns_note(label, names_by_file)
