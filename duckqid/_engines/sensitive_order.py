"""Whether the values of a sensitive column have an order, and SQL that sorts them in it.

t-closeness uses ordered distance if they have one. Otherwise it uses equal distance, which is never smaller.
What stands for no answer, as `n/a` or a declared 999 does, comes after all else, each as a value of its own.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from duckqid._base.quoting import literal
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES
from duckqid._kinds import numbers
from duckqid._sources.declared import Declared
from duckqid._sources.files.text.cells import MARKERS

#: Added to a power of ten, it gives a positive number that always has ten digits, and so sorts as text.
POWER_OFFSET = 2_000_000_000
SORTED_MARKERS = tuple(sorted(MARKERS))


class SortKey(NamedTuple):
    sql: str
    #: What `sql` calls `plain`. It is used many times there, so a query works it out in a step before.
    plain: str = "0"


def sort_key(
    run: Callable[[str], Sequence[Sequence[Any]]],
    table: str,
    column: int,
    type_: str,
    declared: Declared,
    untyped: bool,
) -> SortKey | None:
    """None if the values have no order. For text, it runs one query to see whether they are all numbers."""
    cell, text = f"c{column}", f"CAST(c{column} AS VARCHAR)"
    is_typed_number = type_ in INTEGER_TYPES | FRACTION_TYPES
    if declared.kind in ("category", "date"):
        return None
    if declared.order:
        return SortKey(_by_declared_order(text, declared))
    if is_typed_number and not (declared.missing or declared.missing_ranges):
        return SortKey(cell)
    if not (is_typed_number or untyped or declared.kind == "ordered"):
        return None
    [(answers, with_point, with_comma, units)] = run(_census(table, text, declared))
    if not answers or units > 1 or answers not in (with_point, with_comma):
        return None
    key = f"CASE WHEN {_is_no_answer(text, declared)} THEN '3' || {text} ELSE {_by_size('plain')} END"
    return SortKey(key, plain_number(text, "." if with_point == answers else ","))


def plain_number(text: str, decimal_mark: str) -> str:
    """A number in the spelling that a cast reads. `translate` deletes the characters that have no replacement."""
    separator = "," if decimal_mark == "." else "."
    translated = f"translate({text}, {literal(f'−{decimal_mark}{separator}{numbers.ORNAMENTS}')}, '-.')"
    if decimal_mark == ",":
        return translated
    return f"CASE WHEN TRY_CAST({text} AS DOUBLE) IS NULL THEN {translated} ELSE {text} END"  # `translate` is slow


def _census(table: str, text: str, declared: Declared) -> str:
    """How many different answers there are, how many are numbers in each notation, and how many units they have."""
    fitting = ", ".join(f"count(CASE WHEN {_is_number('answer', mark)} THEN 1 END)" for mark in ".,")
    units = f"count(DISTINCT nullif(regexp_extract(answer, {literal(numbers.UNIT)}, 0), ''))"
    values = f"(SELECT DISTINCT {text} AS answer FROM {table}) AS different"
    return f"SELECT count(answer), {fitting}, {units} FROM {values} WHERE NOT {_is_no_answer('answer', declared)}"


def _is_number(text: str, decimal_mark: str) -> str:
    """The engines' own casts differ: Spark takes `1D` for a number, and DuckDB `1_000`."""
    pattern = literal(f"^{numbers.NOTATIONS[decimal_mark].pattern}$")
    is_small = f"length({text}) < 300 AND NOT contains(lower({text}), 'e')"
    is_finite = f"abs(TRY_CAST({plain_number(text, decimal_mark)} AS DOUBLE)) < 1e308"
    return f"regexp_extract({text}, {pattern}, 0) = {text} AND CASE WHEN {is_small} THEN TRUE ELSE {is_finite} END"


def _is_no_answer(text: str, declared: Declared) -> str:
    is_listed = f"{text} IN ({', '.join(map(literal, sorted(MARKERS | declared.missing)))})"
    in_ranges = (
        f"coalesce(TRY_CAST({text} AS DOUBLE) BETWEEN CAST('{low}' AS DOUBLE) AND CAST('{high}' AS DOUBLE), FALSE)"
        for low, high in declared.missing_ranges
    )
    return f"({' OR '.join([is_listed, *in_ranges])})"


def _by_declared_order(text: str, declared: Declared) -> str:
    answers = ", ".join(literal(value) for value in declared.order if value not in declared.missing)
    return f"coalesce('1' || lpad(CAST(list_position([{answers}], {text}) AS VARCHAR), 10, '0'), '3' || {text})"


def _by_size(number: str) -> str:
    """For a plain number: text that is equal, and sorts, exactly as the numbers do.

    A cast would round long numbers into one value, and so understate t. This has the sign, then the power of ten,
    then the significant digits. Of a negative number the last two are inverted, since larger ones come first.
    """
    mantissa = f"split_part(lower({number}), 'e', 1)"
    exponent = f"coalesce(TRY_CAST(split_part(lower({number}), 'e', 2) AS BIGINT), 0)"
    digits = f"ltrim(replace({mantissa}, '.', ''), '+-0')"
    power = f"(length({digits}) - length(split_part({mantissa}, '.', 2)) + {exponent})"
    significant = f"rtrim({digits}, '0')"
    inverted = f"translate({significant}, '0123456789', '9876543210') || 'z'"  # the z puts -1.2 after -1.25
    return f"""CASE
        WHEN {digits} = '' THEN '1'
        WHEN left({number}, 1) = '-' THEN '0' || CAST({POWER_OFFSET} - {power} AS VARCHAR) || {inverted}
        ELSE '2' || CAST({POWER_OFFSET} + {power} AS VARCHAR) || {significant} END"""
