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
from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, ColumnSet, Grouped, Table, union_of
from duckqid._privacy.anonymize.fetching import Fetched, fetch, texts_of
from duckqid._privacy.anonymize.hierarchies.automatic import automatic_hierarchy
from duckqid._privacy.anonymize.hierarchies.files import Given, given_hierarchy
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy, Text
from duckqid._privacy.anonymize.search.base_groups import BaseGroups
from duckqid._privacy.anonymize.search.global_recoding import Outcome, recode_globally
from duckqid._privacy.anonymize.search.lattice import Lattice
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.anonymize.search.local_recoding import recode_locally
from duckqid._sources.files.text.spellings import spelling_notes

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
_EXACT_DIGITS = 15  # that a DOUBLE always keeps


@dataclass(frozen=True)
class Plan:
    """What is to be done with which column. Columns are known by their index in the table."""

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
    #: For each of the engine's groups, its id and its base group.
    ids: Ints
    base_of: Ints
    #: The sensitive columns of a text file that are judged as numbers, and the SQL type that holds each without loss.
    number_types: Mapping[int, str]
    notes: Notes

    @classmethod
    def of(cls, table: Table, grouped: Grouped, plan: Plan, *, judge_sensitive: bool = False) -> Self | None:
        """None for a table without rows. Limits on l or t need `judge_sensitive`, which makes more base groups."""
        sensitive = plan.sensitive if judge_sensitive else ()
        fetched = fetch(grouped, union_of([plan.known, sensitive, plan.people]))
        if not len(fetched.ids):
            return None
        progress.say("Making the hierarchies")
        values, hierarchies = zip(*(_to_coarsen(table, fetched, plan, column) for column in plan.known), strict=True)
        ranked = {c: _by_rank(fetched.columns[c], table.columns[c].type, grouped.untyped) for c in sensitive}
        groups = BaseGroups(
            values,
            fetched.rows.astype(np.float64),
            sensitive=[ranked[column] or fetched.columns[column] for column in sensitive],
            are_ranks=[ranked[column] is not None for column in sensitive],
            person=None if plan.person is None else fetched.columns[plan.person],
        )
        spans = [len(hierarchy.levels[0].labels) for hierarchy in hierarchies]
        base, base_of = groups.merged(sorted(zip(values, spans, strict=True), key=lambda column: -column[1]))

        importance = [plan.importance.get(column, 1) for column in plan.known]
        fixed = {plan.known.index(column): level for column, level in plan.levels.items()}
        as_numbers = [column for column in sensitive if ranked[column] and grouped.untyped]
        spelled = (*plan.known, *sensitive) if grouped.untyped else ()
        return cls(
            plan,
            Lattice(base, hierarchies, importance, fixed, table.nulls),
            fetched.ids,
            base_of,
            {column: _number_type(texts_of(fetched.columns[column])) for column in as_numbers},
            tuple(n for c in spelled for n in spelling_notes(table.columns[c].name, texts_of(fetched.columns[c]))),
        )

    def solve(self, limits: Limits, deadline: Deadline) -> Outcome:
        """It writes nothing. `lattice.loss` tells what the outcome's recoding loses."""
        return (recode_locally if self.plan.local else recode_globally)(self.lattice, limits, deadline)


def _to_coarsen(table: Table, fetched: Fetched, plan: Plan, column: int) -> tuple[Ints, Hierarchy]:
    """Each group's value and the column's hierarchy. Values are numbered in order, whatever order the engine gave."""
    name, unordered = table.columns[column].name, fetched.columns[column]
    texts: list[Text] = texts_of(unordered).to_pylist()
    order = sorted(range(len(texts)), key=lambda code: _natural_order(texts[code]))
    values, codes = [texts[code] for code in order], _recoded_in(order, unordered).codes
    if column in plan.hierarchies:
        hierarchy = given_hierarchy(name, values, plan.hierarchies[column])
    else:
        hierarchy = automatic_hierarchy(name, values, np.bincount(codes, fetched.rows))
    if plan.levels.get(column, 0) >= len(hierarchy.levels):
        template = "{option.levels} asks for level {level} of {name}, whose hierarchy ends at level {top}"
        facts = {"level": plan.levels[column], "name": listed([name]), "top": len(hierarchy.levels) - 1}
        raise OptionError(Message(template, **facts))
    return codes, hierarchy


def _natural_order(text: Text) -> tuple[bool, float, str]:
    """Numbers by size, then other text, then NULL."""
    return text is None, float(text) if text and _PLAIN_NUMBER.fullmatch(text) else math.inf, text or ""


def _recoded_in(order: Sequence[int], column: CodedColumn) -> CodedColumn:
    """The same column, with its values numbered in this order of their present codes."""
    codes = np.argsort(order).astype(column.codes.dtype).take(column.codes)
    return CodedColumn(codes, column.cardinality, texts_of(column).take(arrow_integers(np.array(order))))


def _by_rank(sensitive: CodedColumn, type_: str, untyped: bool) -> CodedColumn | None:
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
    return _recoded_in(sorted(range(len(texts)), key=lambda code: _natural_order(texts[code])), sensitive)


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
