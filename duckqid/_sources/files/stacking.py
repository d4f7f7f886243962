"""The rules by which several files are one table, whether DuckDB, the stock macros or Spark reads them.

Columns are matched by name, whatever its case. A folder named `key=value` adds a column to the files below it.

>>> stacked_names({"2023.csv": ["id", "Age"], "2024.csv": ["ID", "age", "city"]})
{'id': 'id', 'age': 'Age', 'city': 'city'}
>>> partition_of(["exports", "year=2024", "city=New%20York"])
{'year': '2024', 'city': 'New York'}
"""

from collections.abc import Collection, Iterable, Mapping
from urllib.parse import unquote

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.text import listed

#: More than this share of each file's columns must be in the widest file too.
LEAST_SHARED = 0.5
#: The widest file may have this many times the columns that it shares with another: a table grows over the years.
MOST_GROWTH = 4

_SMALL_INTEGERS = ("TINYINT", "UTINYINT", "SMALLINT", "USMALLINT", "INTEGER", "UINTEGER")
#: The types that one column may have in different files, narrowest first. Within a family no two values become one.
TYPE_FAMILIES = (
    (*_SMALL_INTEGERS, "BIGINT", "UBIGINT", "VARCHAR"),
    (*_SMALL_INTEGERS, "DOUBLE"),
    ("FLOAT", "DOUBLE"),
)

#: The value in a folder's name that stands for NULL.
NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__"

#: What the folders above a file say of all its rows. Values stay text, so that 007 and 7 stay apart.
Partition = dict[str, str | None]


def stacked_names(names_by_file: Mapping[str, Collection[str]]) -> dict[str, str]:
    """From the folded name of each column of the stack to its first spelling."""
    _check_one_table({file: _folded(names) for file, names in names_by_file.items()})
    stacked: dict[str, str] = {}
    for names in names_by_file.values():
        for name in names:
            stacked.setdefault(name.casefold(), name)
    return stacked


def missing_columns_note(label: str, names_by_file: Mapping[str, Collection[str]]) -> list[Note]:
    in_every_file = set.intersection(*map(_folded, names_by_file.values()))
    missing = [name for folded, name in stacked_names(names_by_file).items() if folded not in in_every_file]
    template = "Some files of {files} lack {names}; their rows are NULL there."
    return [Note("missing-columns", template, files=label, names=listed(missing))] if missing else []


def common_type(name: str, types: Collection[str], label: str) -> str:
    """The type in which to read a column that has these types in different files.

    >>> common_type("price", {"INTEGER", "DOUBLE"}, "sales")
    'DOUBLE'
    """
    for family in TYPE_FAMILIES:
        if all(type_ in family for type_ in types):
            return max(types, key=family.index)
    raise SourceError(
        f"column {name!r} is {' and '.join(sorted(types))} in different files of {label}; "
        "store it in one type, or give a SELECT that casts it"
    )


def partition_of(folders: Iterable[str]) -> Partition:
    pairs = (folder.split("=", 1) for folder in folders if "=" in folder[1:])
    return {unquote(key): None if value == NULL_FOLDER else unquote(value) for key, value in pairs}


def folder_keys(partitions: Iterable[Partition], own_names: Iterable[str]) -> list[str]:
    """The columns that folders add. A folder never replaces a column that the files have."""
    taken = _folded(own_names)
    return list(dict.fromkeys(key for partition in partitions for key in partition if key.casefold() not in taken))


def _check_one_table(columns_by_file: Mapping[str, set[str]]) -> None:
    """Two tables stacked as one are NULL in each other's columns, so their two keys together would pass for a key."""
    widest, all_of_widest = max(columns_by_file.items(), key=lambda item: len(item[1]))
    for file, columns in columns_by_file.items():
        shared = len(columns & all_of_widest)
        if shared <= LEAST_SHARED * len(columns) or MOST_GROWTH * shared < len(all_of_widest):
            raise SourceError(
                f"{file} and {widest} have too few columns in common to be one table; name the files of one "
                "table, or stack them yourself in a SELECT"
            )


def _folded(names: Iterable[str]) -> set[str]:
    return {name.casefold() for name in names}
