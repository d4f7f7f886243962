"""Top coding: put a limit in place of every number above it.

It is done to the engine's groups before anything else looks at them, so the search and every figure see capped values.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note
from duckqid._base.quoting import literal
from duckqid._base.text import counted, listed
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.duckdb.export import column_types
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, Grouped, Table
from duckqid._kinds.contents import is_missing
from duckqid._kinds.numbers import Numbers, numbers_in
from duckqid._privacy.anonymize.fetching import fetch, texts_of
from duckqid._privacy.anonymize.hierarchies.band_labels import band_of
from duckqid._privacy.anonymize.hierarchies.open_top import Cap
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.regrouping import Regrouped
from duckqid._sources.files.text.cells import MARKERS

_TEXT_TYPES = ("varchar", "enum")
#: All of a number but its sign and its unit.
_DIGITS = re.compile(r"[.,]?\d(?:.*\d)?[.,]?")


class TopCoded(NamedTuple):
    grouped: Grouped
    #: For the columns in which some value reaches the limit.
    caps: Mapping[int, Cap]
    notes: Sequence[Note]


def require_numbers(table: Table, plan: Plan) -> None:
    """Refuse what the types alone rule out."""
    for column, limit in plan.top_code.items():
        type_, declared = table.columns[column].type, table.declared(column)
        if type_ not in (*INTEGER_TYPES, *FRACTION_TYPES, *_TEXT_TYPES) or declared.kind == "date":
            raise _refusal(table, column, f"it holds {declared.kind or type_} values, and no numbers")
        if plan.kinds.get(column, "number") != "number":
            raise _refusal(table, column, Message("{option.kinds} says that it holds no numbers"))
        if type_ in INTEGER_TYPES and limit != limit.to_integral_value():
            raise _refusal(table, column, "it holds whole numbers; give a whole number as the limit")
        if any(is_missing(f"{limit:f}{ending}", declared) for ending in ("", ".0")):
            raise _refusal(table, column, "the limit is one of its codes for a missing answer; choose another")


def top_coded(table: Table, grouped: Grouped, plan: Plan) -> TopCoded:
    caps, notes = {}, list[Note]()
    for column, limit in plan.top_code.items():
        by_value = Regrouped.of(grouped, (column,))
        fetched = fetch(table, by_value.coarse, (column,))
        codes, values = fetched.columns[column].codes, texts_of(fetched.columns[column]).to_pylist()
        declared = table.declared(column)
        answers = ["" if value in MARKERS or is_missing(value, declared) else value for value in values]
        numbers = _numbers(table, plan, column, answers)
        least = [_least_amount(*each, numbers.decimal_mark) for each in zip(answers, numbers.amounts, strict=True)]
        if reaching := {code: amount for code, amount in enumerate(least) if amount is not None and amount >= limit}:
            caps[column] = Cap(limit, _spelled(limit, answers, numbers), max(reaching.values()), numbers.decimal_mark)
            ids = fetched.ids[np.isin(codes, list(reaching))]
            grouped, caps[column] = _with_limit(table, by_value, ids, caps[column])

        rows = np.bincount(codes, fetched.rows).astype(np.int64)
        above = rows[[code for code, amount in reaching.items() if amount > limit]].sum()
        unread = rows[[code for code, amount in enumerate(least) if amount is None and answers[code]]].sum()
        notes += _notes(table.columns[column].name, limit, int(above), int(unread))
    return TopCoded(grouped, caps, notes)


def _numbers(table: Table, plan: Plan, column: int, answers: Sequence[str]) -> Numbers:
    """A missing answer is empty text."""
    if table.columns[column].type not in _TEXT_TYPES:
        return Numbers([Decimal(text) if text and not text.endswith("nan") else None for text in answers])
    numbers = numbers_in(answers, is_known_number=column in plan.kinds)
    if numbers.doubt:
        cure = "; if they mark thousands, call it a 'number' in {option.kinds}" if "commas" in numbers.doubt else ""
        raise _refusal(table, column, Message(numbers.doubt + cure))
    if any(answers) and all(amount is None for amount in numbers.amounts):
        raise _refusal(table, column, "none of its values is a number")
    return numbers


def _least_amount(answer: str, amount: Decimal | None, decimal_mark: str) -> Decimal | None:
    """A cell such as `100+` among ages is no number, but it is above 90 all the same."""
    if amount is None and (band := band_of(answer, decimal_mark)) and band.low.is_finite():
        return band.low
    return amount


def _spelled(limit: Decimal, answers: Sequence[str], numbers: Numbers) -> str:
    """As the column spells that very number, or else in its notation and with its unit.

    >>> texts = ["7,5 €", "1.200 €"]
    >>> _spelled(Decimal("99.5"), texts, numbers_in(texts)), _spelled(Decimal(1200), texts, numbers_in(texts))
    ('99,5 €', '1.200 €')
    """
    read = [(text, amount) for text, amount in zip(answers, numbers.amounts, strict=True) if amount is not None]
    if spellings := [text for text, amount in read if amount == limit]:
        return min(spellings)
    model = max((text for text, amount in read if amount.is_finite()), default="0")
    return _DIGITS.sub(numbers.spell(limit), re.sub("[-+−]", "", model))


def _with_limit(table: Table, by_value: Regrouped, ids: Ints, cap: Cap) -> tuple[Grouped, Cap]:
    """Put the limit for the values with these ids. The cap comes back spelled as the column's type spells it."""
    grouped, [column] = by_value.fine, by_value.columns
    session, cell = grouped.session, f"c{column}"
    is_text = table.columns[column].type in _TEXT_TYPES
    type_ = "VARCHAR" if is_text else column_types(session, f"FROM {grouped.name}")[cell]
    limit = f"TRY_CAST({literal(cap.text)} AS {type_})"
    [(text,)] = session.rows(f"SELECT {limit}::VARCHAR")
    if not is_text and (text is None or Decimal(text) != cap.limit):
        raise _refusal(table, column, f"its type, {type_}, cannot hold the limit; choose another")
    chosen = session.register(pa.table({"id": arrow_integers(ids)}))
    reaching = f"SELECT {cell} FROM {by_value.coarse.name} WHERE rowid IN (FROM {chosen})"
    capped = f"CASE WHEN {cell} IN ({reaching}) THEN {limit} ELSE {cell}::{type_} END"
    name = session.copy(f"SELECT * REPLACE ({capped} AS {cell}) FROM {grouped.name}")
    return replace(grouped, name=name), replace(cap, text=text)


def _notes(name: str, limit: Decimal, above: int, unread: int) -> Iterator[Note]:
    template = "{name} is capped at {limit}, which stands for that or more: {rows} of the input had more."
    yield Note("top-coded", template, name=listed([name]), limit=f"{limit:f}", rows=counted(above, "row"))
    if unread:
        template = "In {rows}, {name} holds text that is no number, and that was not capped. Check what it gives away."
        yield Note("not-top-coded", template, name=listed([name]), rows=counted(unread, "row"))


def _refusal(table: Table, column: int, why: str) -> OptionError:
    return OptionError(
        Message("{option.top_code} cannot cap {name}: {why}", name=listed(table.names([column])), why=why)
    )
