"""Parquet files as one frame: their columns matched by name, in types that keep all values apart."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._engines.spark.reading.locating import FILE_COLUMN, ListedFile, ListedFiles, load, with_file
from duckqid._engines.spark.reading.parquet_footers import Footer, footers_of
from duckqid._engines.spark.reading.remarks import Remarks, remarked
from duckqid._sources.files.parquet.precision import losses
from duckqid._sources.files.stacking import common_type, missing_columns_note, stacked_names

# DuckDB's names for Spark's types, in which the rules for stacking are written.
_DUCKDB_TYPES = {name: name.upper() for name in ("tinyint", "smallint", "bigint", "float", "double")} | {
    "int": "INTEGER",
    "decimal(20,0)": "UBIGINT",
    "string": "VARCHAR",
}


@dataclass(frozen=True)
class _AlikeFiles:
    """The files that have one footer."""

    #: Of the first of them.
    label: str
    #: With the columns `c0`, `c1`, ... and `FILE_COLUMN`.
    frame: Any
    names: list[str]
    #: The index and the type of each column that can hold a value, by its folded name.
    typed: dict[str, tuple[int, Any]]

    def cell(self, folded: str, type_: Any) -> Any:
        from pyspark.sql import functions

        cell = self.frame[f"c{self.typed[folded][0]}"] if folded in self.typed else functions.lit(None)
        return cell.cast(type_)


def read_parquet(spark: Any, listing: ListedFiles) -> Any:
    by_footer: dict[Footer, list[ListedFile]] = defaultdict(list)
    for file, footer in zip(listing.files, footers_of(spark, listing.files), strict=True):
        by_footer[footer].append(file)
    groups = [_loaded(spark, footer, files) for footer, files in by_footer.items()]
    names_by_file = {group.label: group.names for group in groups}
    names = stacked_names(names_by_file)
    types = {folded: _common_type(name, groups, listing.label) for folded, name in names.items()}
    frames = [
        group.frame.select(
            *(group.cell(folded, types[folded]).alias(name) for folded, name in names.items()), FILE_COLUMN
        )
        for group in groups
    ]
    notes = (*listing.notes, *missing_columns_note(listing.label, names_by_file))
    remarks = Remarks(refusals=_cut_columns(list(names.values()), by_footer), notes=notes)
    return remarked(listing.stacked(frames, names), remarks)


def _loaded(spark: Any, footer: Footer, files: Sequence[ListedFile]) -> _AlikeFiles:
    # Old dates are read as they are stored, whatever the session says of the Julian calendar.
    reader = spark.read.format("parquet")
    reader = reader.options(mergeSchema=False, datetimeRebaseMode="CORRECTED", int96RebaseMode="CORRECTED")
    try:
        frame = load(reader, files)
        fields = list(frame.schema)
    except Exception:
        if lacking := [leaf.column for leaf in footer.leaves if leaf.spark_may_lack_type]:
            raise SourceError(
                f"Spark has no type for column {lacking[0]!r} of {files[0].label}; store it as text, or leave it out"
            ) from None
        raise
    names = [field.name for field in fields]
    if len({name.casefold() for name in names}) < len(names):
        raise SourceError(f"{files[0].label} has two columns whose names differ only in case; rename one")
    always_null = {leaf.column for leaf in footer.leaves if leaf.logical_type == "Null" and leaf.path == leaf.column}
    typed = {
        field.name.casefold(): (column, field.dataType)
        for column, field in enumerate(fields)
        if field.name not in always_null
    }
    return _AlikeFiles(files[0].label, with_file(frame), names, typed)


def _common_type(name: str, groups: Sequence[_AlikeFiles], label: str) -> Any:
    """Spark's own choice could be a double, which rounds long integers into one."""
    found = [group.typed[name.casefold()][1] for group in groups if name.casefold() in group.typed]
    by_name = {_DUCKDB_TYPES.get(type_.simpleString(), type_.simpleString()): type_ for type_ in found}
    if len(by_name) <= 1:
        return found[0] if found else "string"
    return by_name[common_type(name, by_name, label)]


def _cut_columns(names: Sequence[str], by_footer: Mapping[Footer, Sequence[ListedFile]]) -> dict[int, str]:
    """INT96 timestamps may have nanoseconds, which Spark drops. Those that it wrote itself have none to lose."""
    cut: set[str] = set()
    for footer, files in by_footer.items():
        if footer.spark_schema is None:
            doubtful = {leaf.column.casefold() for leaf in footer.leaves if leaf.physical_type == "INT96"}
            here = [file.local for file in files if file.local]
            cut.update(losses(here, doubtful) if len(here) == len(files) else doubtful)
    why = "holds INT96 timestamps, whose nanoseconds Spark drops; store it as text, or leave it out"
    return {column: f"column {name!r} {why}" for column, name in enumerate(names) if name.casefold() in cut}
