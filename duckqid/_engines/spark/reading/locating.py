"""From a path, a pattern or a URL to its files, and to the columns that their `key=value` folders add."""

import glob
import os
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import takewhile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from duckqid._base.errors import SourceError
from duckqid._base.messages import FileName, Notes
from duckqid._base.passwords import without_passwords
from duckqid._sources.files.locating import DELTA_LOG, ICEBERG_SUFFIX, locate
from duckqid._sources.files.stacking import NULL_FOLDER, folder_keys, partition_of

TEXT_FILE = re.compile(r"\.(csv|tsv)(\.(gz|bz2|zst))?/?$", re.IGNORECASE)
#: The column in which `with_file` puts the URI of each row's file.
FILE_COLUMN = "qid__file"

_WILDCARD = re.compile(r"[][{}*?\\]")  # to Hadoop, whose patterns Spark uses
_STRICT = {
    "recursiveFileLookup": True,  # which also keeps Spark from making columns of folders' names
    "ignoreCorruptFiles": False,
    "ignoreMissingFiles": False,
}


@dataclass(frozen=True)
class ListedFile:
    #: With its scheme, and with no character escaped.
    uri: str
    label: str
    #: Where this process can open it, if it can.
    local: Path | None = None


@dataclass(frozen=True)
class ListedFiles:
    label: str
    #: In order of name.
    files: list[ListedFile]
    #: How many folders lead down to the source. Their names add no column.
    depth: int
    notes: Notes = ()

    def stacked(
        self, frames: Sequence[Any], names: Collection[str], clean: Callable[[Any], Any] = lambda cell: cell
    ) -> Any:
        """Frames with these columns and `FILE_COLUMN` as one, in which the folders' columns replace that last."""
        folders = [folder for file in self.files for folder in _segments(file.uri)[self.depth : -1]]
        keys = folder_keys([partition_of(folders)], names)
        spelled = {unquote(key): key for key in (folder.partition("=")[0] for folder in folders if "=" in folder)}
        values = [clean(_folder_value(spelled[key], self.depth)).alias(key) for key in keys]
        return reduce(lambda above, below: above.union(below), frames).select("*", *values).drop(FILE_COLUMN)


def list_files(spark: Any, source: str) -> ListedFiles:
    """A file on this machine comes first, by its very name. For anything else, Spark is asked."""
    label = FileName(without_passwords(source))
    path = Path(os.path.expanduser(source)).absolute()
    is_csv_folder = path.is_dir() and TEXT_FILE.search(source)  # its files need no suffix
    if (path.exists() or glob.glob(str(path), recursive=True)) and not is_csv_folder:
        return _listed_here(source, path, label)
    if path.exists():
        return _listed_by_spark(spark, escaped(f"file://{path}"), label)
    return _listed_by_spark(spark, source if ":/" in source else str(path), label)


def load(reader: Any, files: Sequence[ListedFile]) -> Any:
    """The frame that a `DataFrameReader` makes of exactly these files."""
    return reader.options(**_STRICT).load([escaped(file.uri) for file in files])


def with_file(frame: Any) -> Any:
    """A loaded frame with its columns named `c0`, `c1`, ..., and then `FILE_COLUMN`."""
    file = frame.metadataColumn("_metadata")["file_path"]
    return frame.select("*", file).toDF(*(f"c{column}" for column in range(len(frame.columns))), FILE_COLUMN)


def escaped(uri: str) -> str:
    r"""The pattern that matches only this name.

    >>> print(escaped("file:///data/[2024].csv"))
    file:///data/\[2024\].csv
    """
    return _WILDCARD.sub(r"\\\g<0>", uri)


def path_of(uri: str) -> str:
    """What two spellings of a file's unescaped URI have in common.

    >>> path_of("file:/data/a#1.csv"), path_of("s3a://lake/data/a#1.csv")
    ('/data/a#1.csv', '/data/a#1.csv')
    """
    return "/" + "/".join(_segments(uri))


def _listed_here(source: str, path: Path, label: str) -> ListedFiles:
    parts, notes = locate(source)
    root = next(folder for folder in (path, *path.parents) if folder.is_dir())
    real_root = root.resolve()  # Spark would take a .. away before it follows a link
    files = []
    for part in parts:
        if part.path.name.startswith(("_", ".")) or not part.path.is_file():
            raise SourceError(f"Spark passes over {part.label}, as it does any pipe or name with _ or . first; copy it")
        below = part.path.absolute().relative_to(root)
        files.append(ListedFile(f"file://{(real_root / below).as_posix()}", part.label, part.path))
    return ListedFiles(label, files, len(_segments(real_root.as_posix())), tuple(notes))


def _listed_by_spark(spark: Any, pattern: str, label: str) -> ListedFiles:
    from pyspark.errors import AnalysisException

    def matching(pattern: str) -> list[str]:
        return sorted(map(unquote, spark.read.format("binaryFile").options(**_STRICT).load(pattern).inputFiles()))

    if "**" in pattern:
        raise SourceError(f"Spark takes the ** of {label} for a single folder; name the folder above it")
    uris = matching(pattern)
    if not uris:
        raise SourceError(f"{label} is empty; give a file with rows")
    try:
        has_log = bool(matching(f"{pattern.rstrip('/')}/{DELTA_LOG}"))
    except AnalysisException:  # there is no such path
        has_log = False
    if has_log or any(uri.endswith(ICEBERG_SUFFIX) for uri in uris):
        raise SourceError(
            f"{label} is a Delta or Iceberg table, whose files may hold deleted rows; give the table's name"
        )
    plain = takewhile(lambda name: not _WILDCARD.search(re.sub(r"\\.", "", name)), _segments(pattern))
    return ListedFiles(label, [ListedFile(uri, FileName(without_passwords(uri))) for uri in uris], len(list(plain)))


def _segments(uri: str) -> list[str]:
    """The names of a path's folders, and then its own."""
    return [name for name in re.sub(r"^[\w+.-]+:(//[^/]*)?", "", uri).split("/") if name]


def _folder_value(key: str, depth: int) -> Any:
    """The value of the innermost folder of this key, below the first `depth` folders. It is NULL if there is none."""
    from pyspark.sql import functions

    def unquoted(text: Any) -> Any:
        """As `urllib.parse.unquote`, which leaves a plus and a stray percent sign as they are."""
        strays_escaped = functions.regexp_replace(text, "%(?![0-9a-fA-F]{2})", "%25")
        return functions.url_decode(functions.regexp_replace(strays_escaped, "[+]", "%2B"))

    pattern = rf"^[^:]*:(?://[^/]*+)?+(?:/[^/]+){{{depth}}}(?:/[^/]+)*/{re.escape(key)}=([^/]*)/"
    values = functions.regexp_extract_all(unquoted(functions.col(FILE_COLUMN)), functions.lit(pattern))
    return functions.nullif(unquoted(functions.get(values, 0)), functions.lit(NULL_FOLDER))
