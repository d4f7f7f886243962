"""Have Spark write some columns, as a new folder of CSV or Parquet files."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from duckqid._base.errors import OutputError, SourceError
from duckqid._engines.duckdb.export import FORMULA, NUMBER, inert
from duckqid._engines.spark import jobs

# By default Spark trims cells, and escapes a quote with a backslash.
_CSV = {"header": True, "escape": '"', "ignoreLeadingWhiteSpace": False, "ignoreTrailingWhiteSpace": False}


def write(table: Any, names: Mapping[int, str], path: Path) -> None:
    """`table` names its columns `c0`, `c1`, ...; `names` has what to call each in the files.

    Spark cannot replace a folder in one step, so nothing is ever replaced: neither the input nor an earlier output.
    """
    target = _location(path)
    if os.path.lexists(target):
        raise OutputError(f"{path} exists already, and Spark writes only a new folder; choose another name")
    write_as = _parquet if path.suffix.lower() == ".parquet" else _csv
    try:
        jobs.run(table.sparkSession, f"-- write {target}", lambda: write_as(table, names, target))
    except SourceError as error:
        raise OutputError(f"cannot write {path}: {error}") from None
    finally:
        with suppress(OSError):
            Path(target).rmdir()  # a job that fails takes its files away, but leaves their folder


def _location(path: Path) -> str:
    """A `Path` drops one of the slashes of a URL.

    >>> _location(Path("s3a://bucket/safe.parquet"))
    's3a://bucket/safe.parquet'
    """
    scheme, is_url, rest = path.as_posix().partition(":/")
    if not is_url or not scheme.isalnum() or len(scheme) == 1:
        return str(path.expanduser().absolute())
    return f"/{rest}" if scheme == "file" else f"{scheme}://{rest}"


def _parquet(table: Any, names: Mapping[int, str], target: str) -> None:
    cells = [_uniform(table[f"c{c}"], table.schema[c].dataType).alias(name, metadata={}) for c, name in names.items()]
    table.select(*cells).write.parquet(target, mode="error")


def _csv(table: Any, names: Mapping[int, str], target: str) -> None:
    from pyspark.sql import functions

    cells = [_as_inert_text(table[f"c{column}"], table.schema[column].dataType) for column in names]
    if len(cells) == 1:  # Spark would drop a row that is one NULL, as an empty line
        cells = [functions.coalesce(cells[0], functions.lit(""))]
    table.select(*cells).toDF(*map(inert, names.values())).write.csv(target, mode="error", **_CSV)


def _as_inert_text(cell: Any, type_: Any) -> Any:
    from pyspark.sql import functions

    text = functions.hex(cell) if type_.typeName() == "binary" else _uniform(cell, type_).cast("string")
    formula = text.rlike(FORMULA) & ~text.rlike(NUMBER + r"\z")  # Java's $ also matches before a last line break
    return functions.when(formula, functions.concat(functions.lit("'"), text)).otherwise(text)


def _uniform(cell: Any, type_: Any) -> Any:
    """One spelling for all values that count as equal, at any depth: there are two zeros and many NaNs."""
    from pyspark.sql import functions

    match type_.typeName():
        case "float" | "double":
            zero, nan = functions.lit(0.0).cast(type_), functions.lit(float("nan")).cast(type_)
            return functions.when(cell == zero, zero).when(functions.isnan(cell), nan).otherwise(cell)
        case "array":
            return functions.transform(cell, lambda element: _uniform(element, type_.elementType))
        case "struct":
            fields = [_uniform(cell.getField(field.name), field.dataType).alias(field.name) for field in type_]
            return functions.when(cell.isNotNull(), functions.struct(*fields))
    return cell
