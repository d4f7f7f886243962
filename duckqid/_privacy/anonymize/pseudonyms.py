"""Publish ids as pseudonyms, and say what those still give away.

A pseudonym is made from the value's text, so the texts are part of a stored format (docs/formats.md). Only
values that have one evident text are taken. The search goes by the values themselves, so the key decides nothing in it.
"""

from collections.abc import Callable, Iterator

from duckqid._base.errors import ColumnError
from duckqid._base.messages import Message, Note
from duckqid._base.text import listed
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.duckdb.encoding import Encoder
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, Grouped, Table
from duckqid._privacy.anonymize.fetching import fetch_as, texts_of
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.recoded import Labels, Relabelled
from duckqid._privacy.anonymize.regrouping import Regrouped

#: Whether some row of the source meets a condition in SQL.
_HoldsSomewhere = Callable[[str], bool]

_TYPES = INTEGER_TYPES | FRACTION_TYPES | {"varchar", "enum", "uuid", "date", "null"}
#: For the types of which only some values have a text: SQL that is true of those, and the others in words.
#: From 2^53 on a DOUBLE skips whole numbers, so such an id may have been rounded into another.
_ONLY_SOME = {
    "double": ("{0} = floor({0}) AND abs({0}) < 2 ** 53", "fractions, or numbers so long that they may be rounded"),
    "float": ("{0} = floor({0}) AND abs({0}) < 2 ** 24", "fractions, or numbers so long that they may be rounded"),
    "decimal": ("{0} = floor({0})", "fractions"),
    "date": ("{0} BETWEEN DATE '0001-01-01' AND DATE '9999-12-31'", "dates outside the years 1 to 9999"),
}


def require_types_with_a_text(table: Table, plan: Plan) -> None:
    for column in plan.pseudonyms:
        if (type_ := table.columns[column].type) not in _TYPES:
            raise _refusal(table, column, f"{type_} values")


def require_plain_values(table: Table, plan: Plan, holds_somewhere: _HoldsSomewhere) -> None:
    for column in plan.pseudonyms:
        type_ = table.columns[column].type
        if type_ in _ONLY_SOME:
            has_text, others = _ONLY_SOME[type_]
            if holds_somewhere(f"NOT ({has_text.format(f'c{column}')})"):
                raise _refusal(table, column, others)


def require_no_collation(table: Table, grouped: Grouped, plan: Plan) -> None:
    for column in plan.pseudonyms:
        if Encoder(grouped.session, table.columns, "equal").collated(f"FROM {grouped.name}", [column]):
            raise _refusal(table, column, "text with a collation, under which one id has several spellings")


def pseudonyms_of(table: Table, grouped: Grouped, plan: Plan, column: int) -> Relabelled:
    """One for each of the column's values."""
    by_value = Regrouped.of(grouped, (column,))
    whole = f"c{column}::HUGEINT" if table.columns[column].type in FRACTION_TYPES else f"c{column}"
    fetched = fetch_as(by_value.coarse, {column: f"{whole}::VARCHAR"})
    coded = fetched.columns[column]
    labels = Labels(plan.secret.pseudonyms(texts_of(coded).to_pylist()), coded.codes)
    return Relabelled(by_value, fetched.ids, {column: labels})


def on_pseudonyms(
    table: Table, plan: Plan, histories: Callable[[int], GroupSizes], holds_somewhere: _HoldsSomewhere
) -> Iterator[Note]:
    """`histories` groups the ids in a column of the release by all their rows together."""
    for column in plan.pseudonyms:
        name = listed(table.names([column]))
        if column != plan.person:  # of which `account` says the same
            people = histories(plan.published.index(column))
            template = (
                "The pseudonyms of {name} link rows. If each stands for a person, the rows of each together single out "
                "{unique:,} of {all:,} people."
            )
            yield Note("linked-rows", template, name=name, unique=people.unique_rows, all=people.rows)
        is_text = table.columns[column].type == "varchar"
        if is_text and holds_somewhere(f"c{column} = nullif(regexp_extract(c{column}, '^[0-9]+[.]0', 0), '')"):
            template = "{name} holds text that ends in .0, which gets another pseudonym than the whole number does."
            yield Note("pseudonym-of-float", template, name=name)
    if plan.pseudonyms and not plan.secret.paths:
        yield Note(
            "random-key",
            "The pseudonyms were made with a random key, which is now forgotten, so they match those of no other "
            "release. To get the same ones again, give {option.secret}.",
        )


def _refusal(table: Table, column: int, held: str) -> ColumnError:
    template = (
        "{option.pseudonyms} cannot take {name}, which holds {held}; turn it into plain text first, in the same way "
        "in every table"
    )
    return ColumnError(Message(template, name=listed(table.names([column])), held=held))
