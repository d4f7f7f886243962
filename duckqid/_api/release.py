"""Make a table fit to publish: by coarsening its values, or by dropping columns."""

import os
from collections.abc import Mapping, Sized
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from duckqid._api.columns import ColumnNames, Columns, refuse_overlaps
from duckqid._api.opening import Connection, opened
from duckqid._api.options import IMPORTANCE, KIND, LIMIT, Rule, checks_options, output_path
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import MAX_SUPPRESSED, RELEASE_K, TIMEOUT, Nulls, RecodingMethod
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note, Notes, Option
from duckqid._base.text import listed
from duckqid._engines.table import ColumnSet, Table, union_of
from duckqid._privacy.anonymize.anonymize import anonymize as release_of
from duckqid._privacy.anonymize.hierarchies.given.folders import files_in
from duckqid._privacy.anonymize.hierarchies.given.reading import Given
from duckqid._privacy.anonymize.hierarchies.level_ranges import LevelRange
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.anonymize.secret import Secret
from duckqid._privacy.mask import publishing
from duckqid._privacy.mask import search as masking
from duckqid._results.mask import Mask
from duckqid._results.release import Release

_Value = TypeVar("_Value")


@checks_options
def anonymize(
    source: object,
    columns: Columns,
    *,
    min_k: int = RELEASE_K,
    sensitive: Columns | None = None,
    min_l: int | None = None,
    max_t: float | None = None,
    carry: Columns = (),
    person: str | None = None,
    recoding: RecodingMethod = "global",
    max_suppressed: float = MAX_SUPPRESSED,
    hierarchies: str | os.PathLike[str] | Mapping[str, Given] | None = None,
    save_hierarchies: str | os.PathLike[str] | None = None,
    levels: Mapping[str, int | str] | None = None,
    importance: Mapping[str, float] | None = None,
    output: str | os.PathLike[str] | None = None,
    timeout: float | None = TIMEOUT,
    con: Connection = None,
    nulls: Nulls = "equal",
    kinds: Mapping[str, str] | None = None,
    top_code: Mapping[str, float] | None = None,
    pseudonyms: Columns = (),
    secret: str | os.PathLike[str] | None = None,
) -> Release:
    """Coarsen `columns`, and leave out a few rows, until every group has `min_k` rows, losing as little as possible.

    Only `columns`, `sensitive`, `carry` and `pseudonyms` are published. `output` names a CSV or Parquet file to write
    them to; without it, the result's `to_arrow` gives the rows.

    >>> release = anonymize("SELECT range AS id, 20 + range % 40 AS age FROM range(80)", "age", min_k=10)
    >>> release.dropped, release.risk.k, release.to_arrow()["age"].unique().to_pylist()[:3]
    (('id',), 10, ['25-29', '30-34', '35-39'])
    """
    limits, path = Limits(min_k, min_l, max_t, max_suppressed), output_path(output)
    if limits.concern_sensitive and sensitive is None:
        limit = Option("max_t" if min_l is None else "min_l")
        raise OptionError(
            Message("{limit} is a limit on sensitive columns; name them in {option.sensitive}", limit=limit)
        )
    ranges = {name: LevelRange.parsed(level) for name, level in _settings("levels", levels).items()}
    _settings("importance", importance, IMPORTANCE)
    _settings("kinds", kinds, KIND)
    caps = {name: _exact(limit) for name, limit in _settings("top_code", top_code, LIMIT).items()}
    if secret is not None and isinstance(pseudonyms, Sized) and not len(pseudonyms):
        raise OptionError(Message("{option.secret} is the key for {option.pseudonyms}; name the columns there"))
    key = Secret.random() if secret is None else Secret.read(secret)
    with opened(source, con, nulls) as (table, names):
        known = names.some(columns)
        guarded = () if sensitive is None else names.some(sensitive)
        carried = names.indexes(carry)
        people = () if person is None else names.indexes(person)
        refuse_overlaps(table, columns=known, sensitive=guarded, carry=carried)
        refuse_overlaps(table, columns=known, sensitive=guarded, person=people)
        replaced, capped = names.indexes(pseudonyms), _by_column("top_code", caps, names)
        refuse_overlaps(table, columns=known, sensitive=guarded, pseudonyms=replaced)
        refuse_overlaps(table, top_code=tuple(capped), pseudonyms=replaced)
        refuse_overlaps(table, top_code=tuple(capped), person=people)
        if strays := table.names(column for column in capped if column not in (*known, *guarded, *carried)):
            template = "{option.top_code} names {strays}, which is not published; name it in {option.carry} too"
            raise OptionError(Message(template, strays=listed(strays)))
        given, on_unused = _given_hierarchies(hierarchies, table, known)
        plan = Plan(
            known,
            guarded,
            tuple(dict.fromkeys((*carried, *replaced))),
            person=people[0] if people else None,
            hierarchies=given,
            levels=_for_known("levels", ranges, table, known),
            importance={c: float(x) for c, x in _for_known("importance", importance, table, known).items()},
            kinds=_for_known("kinds", kinds, table, (*known, *guarded, *capped)),
            recoding=recoding,
            top_code=capped,
            pseudonyms=replaced,
            secret=key,
            hierarchy_folder=None if save_hierarchies is None else Path(save_hierarchies),
            on_unused=on_unused,
        )
        if not any(plan.importance.get(column, 1) for column in known):
            raise OptionError(Message("{option.importance} is 0 for every column; give at least one more than that"))
        return release_of(table, plan, limits, Deadline(timeout), path)


@checks_options
def mask(
    source: object,
    *,
    min_k: int | None = None,
    max_unique: float | None = None,
    max_separation: float | None = None,
    keep: Columns = (),
    carry: Columns = (),
    output: str | os.PathLike[str] | None = None,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Mask:
    """The most columns, always with those in `keep`, that can be published within the limits given.

    Those in `carry` are published too, and not judged. `output` names a CSV or Parquet file to write them all to.

    >>> mask("SELECT range AS id, range % 2 AS a, range % 5 AS b FROM range(100)", min_k=10).columns
    ('a', 'b')
    """
    limits, path = masking.MaskLimits(min_k, max_unique, max_separation), output_path(output)
    if limits == masking.MaskLimits():
        raise OptionError(
            Message("mask needs a limit: give {option.min_k}, {option.max_unique} or {option.max_separation}")
        )
    with opened(source, con, nulls) as (table, names):
        kept, carried, barred = names.indexes(keep), names.indexes(carry), names.indexes(exclude)
        candidates = tuple(c for c in names.candidates(columns, table.names(barred)) if c not in carried)
        refuse_overlaps(table, keep=kept, carry=carried, exclude=barred)
        if not candidates and not kept:
            raise OptionError(Message("{option.carry} leaves no column to judge; carry fewer"))
        if carried:  # so that they come from the same reading of the source as the columns that are judged
            table.load(union_of([candidates, kept, carried]))
        found = masking.mask(table, candidates, kept, limits, Deadline(timeout))
        return publishing.published(table, found, carried, limits, path)


def _given_hierarchies(
    hierarchies: str | os.PathLike[str] | Mapping[str, Given] | None, table: Table, known: ColumnSet
) -> tuple[dict[int, Given], Notes]:
    """What was given for each column, and notes on all that is not used."""
    notes: list[Note] = []
    if isinstance(hierarchies, str | os.PathLike):
        hierarchies, notes = files_in(Path(hierarchies), table.names(known))
    given = _by_column("hierarchies", hierarchies, ColumnNames.of(table))
    if strays := table.names(column for column in given if column not in known):
        template = "Did not use the hierarchy of {strays}, which is not among the {option.columns} to coarsen."
        notes.append(Note("hierarchy-unused", template, strays=listed(strays)))
    if len(given) < len(hierarchies or ()):
        template = "{option.hierarchies} names a column in two spellings, and only the last was used."
        notes.append(Note("hierarchy-unused", template))
    return given, tuple(notes)


def _exact(limit: float) -> Decimal:
    """The number as it was written, and without the `.0` of a float."""
    return Decimal(int(limit)) if limit == int(limit) else Decimal(repr(float(limit)))


def _settings(option: str, by_name: Mapping[str, _Value] | None, rule: Rule | None = None) -> Mapping[str, _Value]:
    """Check an option that maps columns' names to their settings."""
    if not isinstance(by_name, Mapping | None):  # the message shows only the type, since a hierarchy holds values
        template = "{name} must map column names to their settings, not be a {kind}"
        raise OptionError(Message(template, name=Option(option), kind=type(by_name).__name__))
    if rule and by_name:
        for value in by_name.values():
            rule.check(option, value)
    return by_name or {}


def _by_column(option: str, by_name: Mapping[str, _Value] | None, names: ColumnNames) -> dict[int, _Value]:
    return {names.index(name): value for name, value in _settings(option, by_name).items()}


def _for_known(option: str, by_name: Mapping[str, _Value] | None, table: Table, known: ColumnSet) -> dict[int, _Value]:
    """An option that gives a setting for some of the columns to coarsen."""
    by_column = _by_column(option, by_name, ColumnNames.of(table))
    if strays := table.names(column for column in by_column if column not in known):
        template = "{name} names {strays}, which is not among the {option.columns} to coarsen"
        raise OptionError(Message(template, name=Option(option), strays=listed(strays)))
    return by_column
