"""From a table's groups to what the search works on. One problem serves any number of searches, at any k."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Notes
from duckqid._base.text import listed
from duckqid._codes.partitions import Ints
from duckqid._engines.grouped import Fetched, Grouped, Spelled
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, ColumnSet, Table, union_of
from duckqid._privacy.anonymize.hierarchies.automatic import automatic_hierarchy
from duckqid._privacy.anonymize.hierarchies.files import Given, given_hierarchy
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy, Text
from duckqid._privacy.anonymize.search.base_groups import Attribute, Cells
from duckqid._privacy.anonymize.search.global_recoding import Outcome, recode_globally
from duckqid._privacy.anonymize.search.lattice import Lattice
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.anonymize.search.local_recoding import recode_locally
from duckqid._sources.files.text.spellings import spelling_notes

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
_EXACT_DIGITS = 15  # that a DOUBLE always keeps


@dataclass(frozen=True)
class Plan:
    """What is to be done with which column. Columns are known by their place in the table."""

    #: What an outsider may know: the columns to coarsen.
    known: ColumnSet
    sensitive: ColumnSet = ()
    carried: ColumnSet = ()
    person: int | None = None
    hierarchies: Mapping[int, Given] = field(default_factory=dict)
    levels: Mapping[int, int] = field(default_factory=dict)
    importance: Mapping[int, float] = field(default_factory=dict)
    local: bool = False

    @property
    def published(self) -> ColumnSet:
        return union_of([self.known, self.sensitive, self.carried])

    @property
    def grouped(self) -> ColumnSet:
        return union_of([self.published, self.people])

    @property
    def people(self) -> ColumnSet:
        return () if self.person is None else (self.person,)


@dataclass(frozen=True, eq=False)
class Problem:
    plan: Plan
    lattice: Lattice
    #: For each of the engine's groups, its id and its cell.
    ids: Ints
    cell_of: Ints
    #: The sensitive columns of a text file that are judged as numbers, and the SQL type that holds each without loss.
    number_types: Mapping[int, str]
    notes: Notes

    @classmethod
    def of(cls, table: Table, grouped: Grouped, plan: Plan, *, judge_sensitive: bool = False) -> Self | None:
        """None for a table without rows. `judge_sensitive` is needed for limits on l or t, and makes more cells."""
        sensitive = plan.sensitive if judge_sensitive else ()
        fetched = grouped.fetch(union_of([plan.known, sensitive, plan.people]))
        if not len(fetched.ids):
            return None
        progress.say("Making the hierarchies")
        values, hierarchies = zip(*(_to_coarsen(table, fetched, plan, column) for column in plan.known), strict=True)
        attributes = {c: _sensitive(fetched.columns[c], table.columns[c].type, grouped.untyped) for c in sensitive}
        person = None if plan.person is None else _attribute(fetched.columns[plan.person])
        groups = Cells(values, fetched.rows.astype(np.float64), list(attributes.values()), person)
        spans = [len(hierarchy.levels[0].labels) for hierarchy in hierarchies]
        cells, cell_of = groups.merged(sorted(zip(values, spans, strict=True), key=lambda column: -column[1]))

        importance = [plan.importance.get(column, 1) for column in plan.known]
        fixed = {plan.known.index(column): level for column, level in plan.levels.items()}
        as_numbers = [column for column, attribute in attributes.items() if attribute.ordered and grouped.untyped]
        spelled = (*plan.known, *sensitive) if grouped.untyped else ()
        return cls(
            plan,
            Lattice(cells, hierarchies, importance, fixed, table.nulls),
            fetched.ids,
            cell_of,
            {column: _number_type(fetched.columns[column].values) for column in as_numbers},
            tuple(n for c in spelled for n in spelling_notes(table.columns[c].name, fetched.columns[c].values)),
        )

    def solve(self, limits: Limits, deadline: Deadline) -> Outcome:
        """It writes nothing. `lattice.loss` tells what the outcome's recoding loses."""
        return (recode_locally if self.plan.local else recode_globally)(self.lattice, limits, deadline)


def _to_coarsen(table: Table, fetched: Fetched, plan: Plan, column: int) -> tuple[Ints, Hierarchy]:
    """Each group's value and the column's hierarchy. Values are numbered in order, whatever order the engine gave."""
    name, spelled = table.columns[column].name, fetched.columns[column]
    texts: list[Text] = spelled.values.to_pylist()
    order = sorted(range(len(texts)), key=lambda place: _natural_order(texts[place]))
    values = [texts[place] for place in order]
    places = np.argsort(order).astype(spelled.places.dtype).take(spelled.places)
    if column in plan.hierarchies:
        hierarchy = given_hierarchy(name, values, plan.hierarchies[column])
    else:
        hierarchy = automatic_hierarchy(name, values, np.bincount(places, fetched.rows))
    if plan.levels.get(column, 0) >= len(hierarchy.levels):
        template = "{option.levels} asks for level {level} of {name}, whose hierarchy ends at level {top}"
        facts = {"level": plan.levels[column], "name": listed([name]), "top": len(hierarchy.levels) - 1}
        raise OptionError(Message(template, **facts))
    return places, hierarchy


def _natural_order(text: Text) -> tuple[bool, float, str]:
    """Numbers by size, then other text, then NULL."""
    return text is None, float(text) if text and _PLAIN_NUMBER.fullmatch(text) else math.inf, text or ""


def _attribute(spelled: Spelled) -> Attribute:
    is_null = np.from_dlpack(spelled.values.is_null().cast(pa.uint8()))
    return Attribute(spelled.places, len(spelled.values), int(is_null.argmax()) if is_null.any() else None)


def _sensitive(spelled: Spelled, type_: str, untyped: bool) -> Attribute:
    """Numbers are ranked, with NULL last, as `risk` ranks them.

    That is done only where every reader of the release will see the same numbers. Otherwise all values count as equally
    far apart, which can only make t larger.
    """
    if not untyped and type_ not in INTEGER_TYPES | FRACTION_TYPES:
        return _attribute(spelled)
    texts: list[Text] = spelled.values.to_pylist()
    present = [text for text in texts if text is not None]
    if not present or not all(map(_is_exact_number, present)) or len(set(map(float, present))) < len(present):
        return _attribute(spelled)
    ranks = np.argsort([math.inf if text is None else float(text) for text in texts]).argsort()
    return Attribute(ranks.take(spelled.places), len(texts), ordered=True)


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


def _number_type(values: pa.Array) -> str:
    texts: Sequence[Text] = values.to_pylist()
    return "BIGINT" if all(text is None or text.lstrip("-").isdigit() for text in texts) else "DOUBLE"
