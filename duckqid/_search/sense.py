"""Which columns make a sensible key: identifiers before dates and short text, and those before amounts.

It is a guess from a column's name, type and a few of its values. It only breaks ties and words notes.

>>> [role("order_id", "double", []), role("subtotal", "varchar", ["9.50"]), role("day", "date", [])]
[<Role.IDENTIFIER: 1>, <Role.MEASURE: 8>, <Role.LABEL: 2>]
"""

import re
from collections.abc import Sequence
from enum import IntEnum

from duckqid._codes.codes import Codes
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, Table


class Role(IntEnum):
    """The value is how much a key is disliked for holding such a column."""

    IDENTIFIER = 1
    LABEL = 2
    NUMBER = 3
    BULKY = 6
    MEASURE = 8


_IDENTIFIER_WORD = re.compile("id|key|code|no|nr|num|number|uuid|guid|sku|serial|serialno|ref|seq|pk")
_MEASURE_WORD = re.compile(
    "amount|amt|price|cost|total|subtotal|sum|balance|salary|income|wage|revenue|sales|fee|tax|discount|qty|"
    "quantity|weight|height|distance|duration|delay|score|rate|ratio"
)
_FRACTION = re.compile(r"[-+(]?[$€£¥]? ?(\d[\d, ]*)?[.,]\d+([eE][-+]?\d+)? ?[$€£¥%)]?")
_WHOLE = re.compile(r"[-+]?\d+")
_SHORT_TEXT = 40  # characters; a UUID has 36
_VALUES_SEEN = 100


def roles(table: Table, sample: Codes) -> dict[int, Role]:
    found = {}
    for place, coded in sample.columns.items():
        column = table.columns[place]
        seen = coded.values[:_VALUES_SEEN].to_pylist() if column.type == "varchar" and coded.values else []
        found[place] = role(column.name, column.type, [value for value in seen if isinstance(value, str)])
    return found


def role(name: str, type_: str, texts: Sequence[str]) -> Role:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()) or [""]
    fractions = sum(bool(_FRACTION.fullmatch(text)) for text in texts)
    numeric = 2 * (fractions + sum(bool(_WHOLE.fullmatch(text)) for text in texts)) > len(texts)
    if _IDENTIFIER_WORD.fullmatch(words[-1]) or words[0] == "id" or type_ == "uuid":
        return Role.IDENTIFIER
    if type_ in FRACTION_TYPES or (numeric and fractions):
        return Role.MEASURE
    if type_ in INTEGER_TYPES or numeric:
        return Role.MEASURE if any(map(_MEASURE_WORD.fullmatch, words)) else Role.NUMBER
    if type_ in ("varchar", "enum", "boolean") or type_.startswith(("date", "time")):
        return Role.BULKY if sum(map(len, texts)) > _SHORT_TEXT * len(texts) else Role.LABEL
    return Role.BULKY


def is_unnamed(name: str) -> bool:
    """Whether it is what a reader calls a first column without a name, such as the index that pandas writes."""
    return name in ("column0", "column1", "Unnamed: 0", "__index_level_0__")
