"""How values are spelled in CSV and in Parquet, so that each is written whole and can be read back as it was."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._engines.duckdb.export import FORMULA, NUMBER, inert, refuse_misreading
from duckqid._engines.spark.reading.csv_files import read_csv
from duckqid._engines.spark.reading.locating import escaped, list_files
from duckqid._engines.spark.reading.remarks import remarks_on
from duckqid._engines.spark.settings import GREGORIAN_WRITING, overridden
from duckqid._sources.files.text.cells import SPACES

# By default Spark trims cells, and escapes a quote with a backslash.
_CSV = {
    "header": True,
    "escape": '"',
    "lineSep": "\n",
    "ignoreLeadingWhiteSpace": False,
    "ignoreTrailingWhiteSpace": False,
}
# By default Spark writes INT96. A session may also ask for milliseconds.
_PARQUET = {"spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS"}


@dataclass(frozen=True)
class Parquet:
    names: list[str]

    def cells(self, rows: Any) -> Any:
        return rows.select(*(rows[column].alias(column, metadata={}) for column in rows.columns))

    def write(self, cells: Any, folder: str) -> None:
        with overridden(cells.sparkSession, GREGORIAN_WRITING):
            cells.toDF(*self.names).write.options(**_PARQUET).parquet(folder, mode="error")

    def read(self, spark: Any, folder: str) -> Any:
        return spark.read.parquet(escaped(folder))


@dataclass(frozen=True)
class Csv:
    names: list[str]

    def cells(self, rows: Any) -> Any:
        return rows.select(
            *(_inert(_as_text(rows[field.name], field.dataType)).alias(field.name) for field in rows.schema)
        )

    def write(self, cells: Any, folder: str) -> None:
        """NULL is written as nothing, and the empty text as two quotes."""
        _with_blank_rows_marked(cells).toDF(*map(inert, self.names)).write.csv(folder, mode="error", **_CSV)

    def read(self, spark: Any, folder: str) -> Any:
        """As the command reads CSV files, so that they are counted as whoever gets them will count them."""
        frame = read_csv(spark, list_files(spark, escaped(folder)))
        refuse_misreading({note.kind for note in remarks_on(frame).notes})
        if len(frame.columns) != len(self.names):
            raise SourceError("its rows would be read back as other columns; write Parquet")
        return frame


def _with_blank_rows_marked(cells: Any) -> Any:
    """Readers pass over a row of bare separators. They count `"",,`, which is the empty text and then NULLs."""
    from pyspark.sql import functions

    is_blank = functions.btrim(functions.concat_ws("", *cells.columns), functions.lit(SPACES)) == ""
    first, *others = (cells[column] for column in cells.columns)
    return cells.select(
        functions.when(is_blank, "").otherwise(first), *(functions.when(~is_blank, cell) for cell in others)
    )


def uniform(cell: Any, type_: Any) -> Any:
    """One spelling for all values that count as equal, at any depth: there are two zeros and many NaNs."""
    from pyspark.sql import functions

    def one_zero_and_nan(leaf: Any, type_: Any) -> Any:
        if type_.typeName() not in ("float", "double"):
            return leaf
        zero, nan = functions.lit(0.0).cast(type_), functions.lit(float("nan")).cast(type_)
        return functions.when(leaf == zero, zero).when(functions.isnan(leaf), nan).otherwise(leaf)

    return _at_any_depth(one_zero_and_nan, cell, type_)


def _as_text(cell: Any, type_: Any) -> Any:
    """A nested value becomes JSON, since Spark's own spelling is the same for ["a, b"] and for ["a", "b"]."""
    from pyspark.sql import functions

    def json_leaf(leaf: Any, type_: Any) -> Any:
        is_json = type_.typeName() in ("boolean", "byte", "short", "integer", "long", "float", "double")
        return leaf if is_json else _plain_as_text(leaf, type_)

    if type_.typeName() in ("array", "struct"):
        return functions.to_json(_at_any_depth(json_leaf, cell, type_), {"ignoreNullFields": "false"})
    return _plain_as_text(cell, type_)


def _plain_as_text(cell: Any, type_: Any) -> Any:
    from pyspark.sql import functions

    match type_.typeName():
        case "binary":
            return functions.hex(cell)
        case "timestamp":  # in UTC, since the clocks of the session's zone may show one time twice
            since_1970 = functions.expr("make_dt_interval(0, 0, 0, 0.000001)") * functions.unix_micros(cell)
            in_utc = functions.expr("TIMESTAMP_NTZ '1970-01-01 00:00:00'") + since_1970
            return functions.concat(in_utc.cast("string"), functions.lit("+00"))
        case "decimal":  # a cast writes 1E-8 when ANSI mode is off
            digits = "0" * (type_.precision - type_.scale + 1) + ("." + "0" * type_.scale if type_.scale else "")
            padded = functions.to_char(cell, functions.lit("MI" + digits))
            return functions.regexp_replace(padded, r"^ *(-?)0*(?=\d)", "$1")
        case "string":  # Spark would write every byte that is not UTF-8 as one and the same character
            return functions.validate_utf8(cell)
    return cell.cast("string")


def _inert(text: Any) -> Any:
    from pyspark.sql import functions

    formula = text.rlike(FORMULA) & ~text.rlike(NUMBER + r"\z")  # Java's $ also matches before a last line break
    return functions.when(formula, functions.concat(functions.lit("'"), text)).otherwise(text)


def _at_any_depth(change: Callable[[Any, Any], Any], cell: Any, type_: Any) -> Any:
    """Apply `change(value, its type)` to each plain value within arrays and structs."""
    from pyspark.sql import functions

    match type_.typeName():
        case "array":
            return functions.transform(cell, lambda element: _at_any_depth(change, element, type_.elementType))
        case "struct":
            fields = [_at_any_depth(change, cell.getField(f.name), f.dataType).alias(f.name) for f in type_]
            return functions.when(cell.isNotNull(), functions.struct(*fields))
    return change(cell, type_)
