"""Reasons not to enforce a key that holds on today's rows. Only a table that looks suspect is counted again."""

from collections.abc import Mapping
from dataclasses import dataclass

from duckqid._base.messages import Note
from duckqid._base.text import counted, listed
from duckqid._codes.codes import Codes
from duckqid._engines.table import ColumnSet, Table
from duckqid._kinds.names import NAME, Says, identifier_by_name, says
from duckqid._results.finding import NEAR_KEY
from duckqid._search.figures import without_each
from duckqid._search.likely_key.near_keys import is_near
from duckqid._search.likely_key.roles import Profile, Role, Setting, is_own_id, role_of
from duckqid._search.likely_key.table_names import names_the_table
from duckqid._search.likely_key.values import Shape, shape_of

_SHORT_CODE = 3  # letters, as in de or usd


@dataclass(frozen=True)
class Doubts:
    table: Table
    first_rows: Codes
    #: Of the columns that a key may hold.
    profiles: Mapping[int, Profile]
    setting: Setting
    key: ColumnSet

    def on_own_id(self, offered: ColumnSet) -> Note | None:
        """Why the first column that is named as the table's own identifier is not the key."""
        own = next((column for column in offered if is_own_id(self.table.columns[column].name, self.setting)), None)
        if own is None or self.key == (own,) or self._repeats_by_design(own):
            return None
        return self._on_flaws((own,))

    def on_near_part(self) -> Note | None:
        """Name the shortest part of the key that only a few rows keep from being the key."""
        part = self.key
        while len(part) > 1 and (near := list(filter(self._is_near_key, without_each(part)))):
            part = min(near, key=lambda columns: sum(self.profiles[column].penalty for column in columns))
        return None if part == self.key else self._on_flaws(part)

    def on_accident(self) -> Note | None:
        names = self.table.names(filter(self._is_accidental, self.key))
        template = "This key rests on a name, a time or free text ({names}), so new rows may well break it."
        return Note("rests-on-chance", template, names=listed(names)) if names else None

    def _repeats_by_design(self, own: int) -> bool:
        """As `order_id` does beside `line`, or wherever an order has two rows or more on average."""
        profile = self.profiles.get(own)
        if profile is None or profile.has_nulls:
            return False
        if profile.repeats:
            return any(self.profiles[column].role == Role.IDENTIFIER for column in self.key)
        rest = self.table.names(column for column in self.key if column != own)
        return own in self.key and all(says(name) in (Says.ORDINAL, Says.PERIOD) for name in rest)

    def _is_near_key(self, columns: ColumnSet) -> bool:
        sizes = self.first_rows.group_sizes(columns)
        is_suspect = (is_near(sizes) or not sizes.surplus_rows) and not any(map(self._is_accidental, columns))
        return is_suspect and is_near(self.table.group_sizes([columns])[0])

    def _on_flaws(self, columns: ColumnSet) -> Note | None:
        [sizes] = self.table.group_sizes([columns])
        nulls = self.table.null_count(columns[0]) if len(columns) == 1 and self.table.with_nulls(columns) else 0
        counts = {"surplus row": sizes.surplus_rows - max(nulls - 1, 0), "NULL": nulls}  # the NULLs are one group
        flaws = " and ".join(counted(number, noun) for noun, number in counts.items() if number)
        template, names = "The key may be meant to be {names}, which has {rows}.", listed(self.table.names(columns))
        return Note(NEAR_KEY, template, names=names, rows=flaws) if flaws else None

    def _is_accidental(self, column: int) -> bool:
        described, profile, coded = self.table.columns[column], self.profiles[column], self.first_rows.columns[column]
        name = described.name
        if identifier_by_name(name) == NAME and not says(name) and name.lower() != "name":
            return True
        role = role_of(name, profile.shape, repeats=profile.repeats)
        if role == Role.MOMENT and profile.shape != Shape.SERIES:  # a shuffled series shows only among more values
            declared = self.table.declared(column)
            return shape_of(described.type, declared, coded, coded.cardinality, self.first_rows.rows) != Shape.SERIES
        if role == Role.LABEL:
            is_whole_row = len(self.key) == len(self.table.columns)
            is_lookup = is_whole_row or profile.is_own or names_the_table(name, self.setting.name)
            return not is_lookup and any(len(str(value)) > _SHORT_CODE for value in coded.values or ())
        return role == Role.BULKY
