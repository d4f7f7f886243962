"""The risk of re-identification through one set of columns."""

import math
from dataclasses import replace

from duckqid._base import progress
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note, Option
from duckqid._codes.group_sizes import GroupSizes, pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._privacy.risk import counting as ways
from duckqid._privacy.risk.counting import BY_ROWS, Counting
from duckqid._privacy.risk.individual import are_at_risk, risks
from duckqid._privacy.risk.population import uniqueness
from duckqid._privacy.risk.records import Frequencies, Records
from duckqid._results.risk import Risk
from duckqid._search.figures import as_written, measure_of, separation, without_each


def risk(
    table: Table,
    columns: ColumnSet,
    sensitive: ColumnSet,
    threshold: float,
    counting: Counting = BY_ROWS,
    population: int | None = None,
) -> Risk:
    table.pin((*columns, *sensitive, *counting.columns))
    found = _by_rows(table, columns, () if counting.wildcard else sensitive, threshold)
    sample = GroupSizes(found.group_sizes or {})
    if counting != BY_ROWS:
        progress.say(f"Grouping {table.label}")
        with table.grouped((*columns, *counting.columns)) as grouped:
            records = Records.of(table, grouped, counting.person, counting.weights)
            ways.require_usable_weights(records)
            if counting.wildcard:
                found = _with_wildcards(found, records, columns)
            elif counting.person is not None:
                sample = records.histories(columns)
                found = by_people(found, records, columns, sample)
            else:
                found = _with_risks(found, records.frequencies(columns)[0])
            notes = (*ways.notes_on(records, counting), *found.notes, *table.notes(counting.columns))
        found = replace(found, notes=tuple(dict.fromkeys(notes)))
    if population is not None:
        _require_within(sample, population, "rows" if counting.person is None else "people")
        found = found if counting.wildcard else _in_population(found, sample, population)
    if counting.wildcard and (sensitive or population):
        template = "Under {rule} the rows form no groups, so there is no l-diversity, t-closeness or population figure."
        found = replace(found, notes=(Note("no-groups", template, rule=Option("nulls", "wildcard")), *found.notes))
    return found


def by_people(found: Risk, records: Records, columns: ColumnSet, histories: GroupSizes) -> Risk:
    """The same risk, with a group's size counted in people. `histories` is the records' own, for these columns."""
    frequencies, classes = records.frequencies(columns)
    sizes: dict[int, int] = {}
    for size, count in zip(frequencies.sizes.tolist(), classes.tolist(), strict=True):
        sizes[size] = sizes.get(size, 0) + count
    found = _with_sizes(_with_risks(found, frequencies), frequencies, records.rows_of_one_person(without_each(columns)))
    return replace(found, group_sizes=sizes, people=histories.rows, unique_people=histories.unique_rows)


def _by_rows(table: Table, columns: ColumnSet, sensitive: ColumnSet, threshold: float) -> Risk:
    sizes, *without = table.group_sizes([columns, *without_each(columns)])
    names, notes = table.names(columns), table.notes((*columns, *sensitive))
    diversities = [table.diversity(columns, column) for column in sensitive] if sizes.rows else []
    for name in table.names(table.with_nulls(sensitive)):
        template = "{name} holds NULLs. They count as one sensitive value, which comes last among numbers."
        notes += (Note("sensitive-nulls", template, name=name),)
    return Risk(
        **{**vars(measure_of(names, sizes)), "notes": notes},
        highest_risk=1 / sizes.k if sizes.rows else 0.0,
        average_risk=sizes.groups / sizes.rows if sizes.rows else 0.0,
        rows_at_risk=sum(f * groups for f, groups in sizes.counts.items() if f * as_written(threshold) < 1),
        group_sizes=dict(sizes.counts),
        contributions={name: sizes.unique_rows - rest.unique_rows for name, rest in zip(names, without, strict=True)},
        l_diversity=min((diverse for diverse, _ in diversities), default=None),
        t_closeness=max((distance for _, distance in diversities), default=None),
        threshold=threshold,
        expected_reidentifications=float(sizes.groups),
    )


def _with_wildcards(found: Risk, records: Records, columns: ColumnSet) -> Risk:
    classes = records.in_memory(columns, ways.WILDCARD_BYTES)
    counted: list[Frequencies] = []
    for some in (columns, *without_each(columns)):
        progress.say("Matching the rows", len(counted), len(columns) + 1)
        counted.append(ways.with_wildcards(classes, some))
    matching, *without = counted
    pairs = sum(rows * (size - 1) for rows, size in zip(matching.rows.tolist(), matching.sizes.tolist(), strict=True))
    return replace(
        _with_sizes(_with_risks(found, matching), matching, list(map(_unique_rows, without))),
        unseparated_pairs=pairs // 2,
        separation=separation(pairs // 2, pairs_among(found.rows)),
        groups=None,
        distinction=None,
        group_sizes=None,
    )


def _with_risks(found: Risk, frequencies: Frequencies) -> Risk:
    each = risks(frequencies)
    expected = math.fsum(each * frequencies.rows)
    return replace(
        found,
        highest_risk=float(each.max(initial=0)),
        average_risk=expected / found.rows if found.rows else 0.0,
        rows_at_risk=int(frequencies.rows[are_at_risk(frequencies, as_written(found.threshold))].sum()),
        expected_reidentifications=expected,
    )


def _with_sizes(found: Risk, frequencies: Frequencies, remaining: list[int]) -> Risk:
    """`remaining` has the rows that stay unique without each column."""
    unique = _unique_rows(frequencies)
    return replace(
        found,
        unique_rows=unique,
        k=int(frequencies.sizes.min()) if found.rows else 0,
        contributions={name: unique - rest for name, rest in zip(found.columns, remaining, strict=True)},
    )


def _unique_rows(frequencies: Frequencies) -> int:
    return int(frequencies.rows[frequencies.sizes == 1].sum())


def _require_within(sample: GroupSizes, population: int, unit: str) -> None:
    if population < sample.rows:
        template = (
            "{given} is smaller than the table, which has {count:,} {unit}; give the number of people that it was "
            "drawn from, with those in it"
        )
        raise OptionError(Message(template, given=Option("population", population), count=sample.rows, unit=unit))


def _in_population(found: Risk, sample: GroupSizes, population: int) -> Risk:
    share, model = uniqueness(sample, population)
    template = (
        "The share of the population that is unique is an estimate, by {model}. It assumes a simple random sample of "
        "{sample:,} from {population:,}, and can be far off."
    )
    note = Note("population-estimate", template, model=model, sample=sample.rows, population=population)
    return replace(found, population_uniqueness=share, notes=(note, *found.notes))
