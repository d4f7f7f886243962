"""Parquet files as one frame: their columns matched by name, in types that keep all values apart."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.text import listed
from duckqid._engines.spark.reading.footers import Footer, footers_of
from duckqid._engines.spark.reading.locating import FILE_COLUMN, ListedFile, Listing, load, with_file
from duckqid._engines.spark.reading.remarks import Remarks, remarked
from duckqid._sources.files.parquet.rounded import losses
from duckqid._sources.files.stacking import check_one_table

_SMALL_INTEGERS = {"tinyint", "smallint", "int"}
_INTEGERS = _SMALL_INTEGERS | {"bigint", "decimal(20,0)"}  # the last is how Spark reads unsigned 64 bits
# A column whose types all lie in one of these sets is read in the type beside it. The first that fits is taken.
_COMMON_TYPES = (
    (_SMALL_INTEGERS | {"bigint"}, "bigint"),
    (_INTEGERS, "decimal(20,0)"),
    (_INTEGERS | {"string"}, "string"),
    (_SMALL_INTEGERS | {"double"}, "double"),
    ({"float", "double"}, "double"),
)


@dataclass(frozen=True)
class _Kind:
    """The files that have one footer."""

    #: Of the first of them.
    label: str
    #: With the columns `c0`, `c1`, ... and `FILE_COLUMN`.
    frame: Any
    names: list[str]
    #: The place and the type of each column that can hold a value, by its folded name.
    typed: dict[str, tuple[int, Any]]

    def cell(self, folded: str, type_: Any) -> Any:
        from pyspark.sql import functions

        cell = self.frame[f"c{self.typed[folded][0]}"] if folded in self.typed else functions.lit(None)
        return cell.cast(type_)


def read_parquet(spark: Any, listing: Listing) -> Any:
    by_footer: dict[Footer, list[ListedFile]] = defaultdict(list)
    for file, footer in zip(listing.files, footers_of(spark, listing.files), strict=True):
        by_footer[footer].append(file)
    kinds = [_kind(spark, footer, files) for footer, files in by_footer.items()]
    check_one_table({kind.label: {name.casefold() for name in kind.names} for kind in kinds})

    names: dict[str, str] = {}  # as they are first spelled, by their folded forms
    for kind in kinds:
        names |= {name.casefold(): name for name in kind.names if name.casefold() not in names}
    types = {folded: _common_type(name, kinds, listing.label) for folded, name in names.items()}
    frames = [
        kind.frame.select(
            *(kind.cell(folded, types[folded]).alias(name) for folded, name in names.items()), FILE_COLUMN
        )
        for kind in kinds
    ]
    stacked = reduce(lambda above, below: above.union(below), frames)
    folders = [value.alias(key) for key, value in listing.folder_columns(names).items()]
    notes = (*listing.notes, *_missing_columns_note(names, kinds, listing.label))
    remarks = Remarks(refusals=_cut_columns(list(names.values()), by_footer), notes=notes)
    return remarked(stacked.select("*", *folders).drop(FILE_COLUMN), remarks)


def _kind(spark: Any, footer: Footer, files: Sequence[ListedFile]) -> _Kind:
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
        field.name.casefold(): (place, field.dataType)
        for place, field in enumerate(fields)
        if field.name not in always_null
    }
    return _Kind(files[0].label, with_file(frame), names, typed)


def _common_type(name: str, kinds: Sequence[_Kind], label: str) -> Any:
    """Spark's own choice could be a double, which rounds long integers into one."""
    found = [kind.typed[name.casefold()][1] for kind in kinds if name.casefold() in kind.typed]
    spelled = {type_.simpleString() for type_ in found}
    if len(spelled) <= 1:
        return found[0] if found else "string"
    for family, common in _COMMON_TYPES:
        if spelled <= family:
            return common
    raise SourceError(
        f"column {name!r} is {' and '.join(sorted(spelled))} in different files of {label}; store it in one type"
    )


def _cut_columns(names: Sequence[str], by_footer: Mapping[Footer, Sequence[ListedFile]]) -> dict[int, str]:
    """INT96 timestamps may have nanoseconds, which Spark drops. Those that it wrote itself have none to lose."""
    cut: set[str] = set()
    for footer, files in by_footer.items():
        if footer.spark_schema is None:
            doubtful = {leaf.column.casefold() for leaf in footer.leaves if leaf.physical_type == "INT96"}
            here = [file.local for file in files if file.local]
            cut.update(losses(here, doubtful) if len(here) == len(files) else doubtful)
    why = "holds INT96 timestamps, whose nanoseconds Spark drops; store it as text, or leave it out"
    return {place: f"column {name!r} {why}" for place, name in enumerate(names) if name.casefold() in cut}


def _missing_columns_note(names: dict[str, str], kinds: Sequence[_Kind], label: str) -> list[Note]:
    in_all = set.intersection(*({name.casefold() for name in kind.names} for kind in kinds))
    partial = [name for folded, name in names.items() if folded not in in_all]
    template = "Some files of {files} lack {names}; their rows are NULL there."
    return [Note("missing-columns", template, files=label, names=listed(partial))] if partial else []
