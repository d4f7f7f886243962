"""What the names of a column's table, and of other tables, say about the column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from duckqid._kinds.names import BARE_IDENTIFIER, ID_ENDING, ID_WORD
from duckqid._kinds.words import has_words, words_of

# Tables share these names without referring to each other.
_COMMON_WORDS = re.compile("name|title|label|type|kind|status|date|time|address|city|phone")
_TABLE_AFFIXES = {"tbl", "tb", "t", "dim", "fact", "fct", "stg", "raw", "src", "table", "data"}


def names_the_table(column: str, table: str) -> bool:
    """Whether the column is named for the table, perhaps in short, and for nothing else.

    >>> [names_the_table(name, "dim_categories") for name in ("CategoryID", "c_catkey", "id_category", "shop_id")]
    [True, True, True, False]
    """
    subject, whole = _subject(column), _singular_name(table)
    return bool(subject and whole) and (_singular(subject) == whole or (len(subject) > 2 and _is_short(subject, whole)))


def _subject(column: str) -> str:
    """The name without a table's initials before it, and without its word for an identifier."""
    words = words_of(column)
    if len(words) > 1 and len(words[0]) <= 2:
        words = words[1:]
    rest = "".join(word for word in words if not re.fullmatch(ID_WORD, word))
    had_no_id_word = rest == "".join(words)
    if had_no_id_word and (glued := re.fullmatch(f"(.*?)({ID_ENDING})", rest)):  # custkey
        return glued[1]
    return rest.removeprefix("id") if len(words) == 1 else rest  # idcliente


def _is_short(subject: str, whole: str) -> bool:
    """As emp is for employee, and dept for department, but not order for orderline."""
    if len(subject) > 4 or len(whole) < len(subject) + 2:
        return False
    return re.match(subject[0] + "".join(f".*?{re.escape(letter)}" for letter in subject[1:]), whole) is not None


def _singular_name(table: str) -> str:
    words = [word for word in words_of(table) if word not in _TABLE_AFFIXES and not word.isdecimal()]
    return _singular("".join(words))


def _singular(word: str) -> str:
    """Not a word, but the same for both numbers.

    >>> {_singular("address"), _singular("addresses")}, {_singular("movie"), _singular("movies")}
    ({'addr'}, {'mov'})
    """
    return word.rstrip("esiy") or word


@dataclass(frozen=True)
class Schema:
    """The names of a database's tables, and of their columns."""

    tables: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def is_referred_to(self, table: str, column: str) -> bool:
        """Whether another table has a column such as `airport_iata`, for the column `iata` of `airports`."""
        whole, own = _singular_name(table), _joined(column)
        spellings = {whole + ending + own for ending in ("", "e", "y", "ie", "s", "se", "ss", "ess")}
        return bool(whole) and any(self._tables_with.get(each, set()) - {table} for each in spellings)

    def is_shared(self, table: str, column: str) -> bool:
        """Whether some other tables have the column too. One that nearly all have is bookkeeping."""
        others = len(self._tables_with.get(_joined(column), set()) - {table})
        is_common = _COMMON_WORDS.fullmatch(words_of(column)[-1]) or has_words(BARE_IDENTIFIER, column)
        return 0 < others <= max(2, len(self.tables) // 2) and not is_common

    def names_another_table(self, table: str, column: str) -> bool:
        subject = _singular(_subject(column))
        return subject in self._singular_names and subject != _singular_name(table)

    @cached_property
    def _tables_with(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for table, columns in self.tables.items():
            for column in columns:
                found.setdefault(_joined(column), set()).add(table)
        return found

    @cached_property
    def _singular_names(self) -> set[str]:
        return set(map(_singular_name, self.tables)) - {""}


def _joined(column: str) -> str:
    return "".join(words_of(column))
