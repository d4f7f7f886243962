"""How the search measures distances between the values of a sensitive column."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from duckqid._codes.columns import CodedColumn
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES
from duckqid._privacy.anonymize.fetching import texts_of
from duckqid._privacy.anonymize.hierarchies.hierarchy import Text

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
_EXACT_DIGITS = 15  # that a DOUBLE always keeps


def natural_order(text: Text) -> tuple[bool, float, str]:
    """Numbers by size, then other text, then NULL."""
    return text is None, float(text) if text and _PLAIN_NUMBER.fullmatch(text) else math.inf, text or ""


def recoded_in(order: Sequence[int], column: CodedColumn) -> CodedColumn:
    """The same column, with its values numbered in this order of their present codes."""
    codes = np.argsort(order).astype(column.codes.dtype).take(column.codes)
    return CodedColumn(codes, column.cardinality, texts_of(column).take(arrow_integers(np.array(order))))


def by_rank(sensitive: CodedColumn, type_: str, untyped: bool) -> CodedColumn | None:
    """A column of numbers with their ranks for codes, and NULL last, as `risk` ranks them. None for any other.

    That is done only where every reader of the release will see the same numbers. Otherwise all values count as equally
    far apart, which can only make t larger.
    """
    if not untyped and type_ not in INTEGER_TYPES | FRACTION_TYPES:
        return None
    texts: list[Text] = texts_of(sensitive).to_pylist()
    present = [text for text in texts if text is not None]
    if not present or not all(map(_is_exact_number, present)) or len(set(map(float, present))) < len(present):
        return None
    return recoded_in(sorted(range(len(texts)), key=lambda code: natural_order(texts[code])), sensitive)


def _is_exact_number(text: str) -> bool:
    """Whether a DOUBLE loses nothing of it.

    >>> [_is_exact_number(text) for text in ("-7.50", "0.30000000000000004", "007", "12345678901234567891", "nan")]
    [True, True, False, False, False]
    """
    if not _PLAIN_NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        return False
    return (
        sum(map(str.isdigit, text.rstrip("0") if "." in text else text)) <= _EXACT_DIGITS or repr(float(text)) == text
    )


def number_type(values: pa.Array) -> str:
    texts: Sequence[Text] = values.to_pylist()
    return "BIGINT" if all(text is None or text.lstrip("-").isdigit() for text in texts) else "DOUBLE"
