"""Whether files whose columns differ are still one table."""

from collections.abc import Mapping

from duckqid._base.errors import SourceError

_MOST_GROWTH = 4  # a table gains columns over the years, but seldom so many times those that it had


def check_one_table(columns_by_file: Mapping[str, set[str]]) -> None:
    """Each file must share most of its columns with the widest, and those must be a fair part of the widest's.

    Two tables stacked as one are NULL in each other's columns, so their two keys together would pass for a key.
    """
    widest, all_of_widest = max(columns_by_file.items(), key=lambda item: len(item[1]))
    for file, columns in columns_by_file.items():
        shared = len(columns & all_of_widest)
        if 2 * shared <= len(columns) or _MOST_GROWTH * shared < len(all_of_widest):
            raise SourceError(
                f"{file} and {widest} have too few columns in common to be one table; name the files of one "
                "table, or stack them yourself in a SELECT"
            )
