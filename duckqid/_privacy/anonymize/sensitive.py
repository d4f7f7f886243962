"""How the search measures the distance between the values of a sensitive column.

A release must meet t as `risk` will count it on the output, and as the source means its values. Equal distance is never
smaller than ordered distance. So ranks are used only where both see the same numbers, and equal distance wherever not.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from duckqid._codes.columns import CodedColumn
from duckqid._engines.duckdb.export import inert
from duckqid._engines.sensitive_order import plain_number
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, Table
from duckqid._kinds.numbers import NOTATIONS, UNIT, amount_of, numbers_in
from duckqid._privacy.anonymize.fetching import recoded_in, texts_of
from duckqid._privacy.anonymize.hierarchies.hierarchy import Text
from duckqid._sources.declared import Declared
from duckqid._sources.files.text.cells import MARKERS

_LOST_IN_A_CAST = re.compile(r"\+|-?0\d")
_EXACT_DIGITS = 15  # that a DOUBLE always keeps


@dataclass(frozen=True, eq=False)
class Sensitive:
    #: The column, once for each order in which t must hold. Its codes are ranks if `are_ranks`.
    codings: Sequence[CodedColumn]
    are_ranks: bool = False
    #: SQL that makes numbers of its text, without which the output would not show their order.
    cast: str | None = None

    @classmethod
    def of(cls, table: Table, column: int, coded: CodedColumn, kind: str | None, *, as_csv: bool) -> Self:
        """`kind` is what the user says that the column holds, and `as_csv` is whether the output is a CSV file."""
        declared, unordered = table.declared(column), cls([coded])
        is_text = table.columns[column].type not in INTEGER_TYPES | FRACTION_TYPES
        may_be_numbers = (table.untyped or not is_text) and declared.kind in (None, "ordered") and not declared.order
        if not (kind == "number" if kind else may_be_numbers):
            return unordered
        texts: list[Text] = texts_of(coded).to_pylist()
        present = [text for text in texts if text is not None]
        answers = [text for text in present if text not in MARKERS]
        mark = next((mark for mark, notation in NOTATIONS.items() if all(map(notation.fullmatch, answers))), None)
        if mark is None or not (amounts := _exact_amounts(answers, mark)):
            return unordered

        cast = None
        if as_csv and any(inert(text) != text for text in present):  # as `-5 €`, which is written `'-5 €`
            return unordered
        if not as_csv and len(answers) < len(present):
            return unordered
        if not as_csv and is_text and not (cast := _cast(column, amounts, mark)):
            return unordered
        meant = {text: amount for text, amount in amounts.items() if not _is_missing(text, amount, declared)}
        readings = [amounts] if len(meant) == len(amounts) else [amounts, meant]  # the output declares nothing
        return cls([_ranked(coded, texts, reading) for reading in readings], are_ranks=True, cast=cast)


def _exact_amounts(answers: Sequence[str], decimal_mark: str) -> dict[str, Decimal]:
    """Empty unless they are one quantity, and a program that loads them as DOUBLEs loses nothing.

    >>> [len(_exact_amounts(texts.split(), ".")) for texts in ("-7.50 0.30000000000000004", "007", "1 1.0", "$1 2%")]
    [2, 0, 0, 0]
    """
    amounts = {text: amount for text in answers if (amount := amount_of(text, decimal_mark)) is not None}
    if len(set(re.findall(UNIT, "".join(answers)))) > 1 or any(map(_LOST_IN_A_CAST.match, answers)):
        return {}
    are_different = len(set(map(float, amounts.values()))) == len(amounts)
    return amounts if are_different and all(map(_fits_a_double, amounts.values())) else {}


def _fits_a_double(amount: Decimal) -> bool:
    is_short = amount.adjusted() < _EXACT_DIGITS or amount.as_tuple().exponent != 0
    return is_short and abs(float(amount)) < 1e308 and Decimal(repr(float(amount))) == amount


def _cast(column: int, amounts: Mapping[str, Decimal], decimal_mark: str) -> str | None:
    """None if it would drop a unit, or publish a guess at what a comma means."""
    if re.search(UNIT, "".join(amounts)) or numbers_in(list(amounts)).doubt:
        return None
    are_whole = not any(set(text) & {decimal_mark, "e", "E"} for text in amounts)
    return f"{plain_number(f'c{column}::VARCHAR', decimal_mark)}::{'BIGINT' if are_whole else 'DOUBLE'}"


def _is_missing(text: str, amount: Decimal, declared: Declared) -> bool:
    return text in declared.missing or any(low <= amount <= high for low, high in declared.missing_ranges)


def _ranked(coded: CodedColumn, texts: Sequence[Text], amounts: Mapping[str, Decimal]) -> CodedColumn:
    """In the order of `risk`: the amounts by size, then other text, then NULL."""
    keys = [(text is None, amounts.get(text or "", Decimal("Infinity")), text) for text in texts]
    return recoded_in(sorted(range(len(texts)), key=keys.__getitem__), coded)
