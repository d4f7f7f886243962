"""The risk of re-identification through one set of columns."""

from dataclasses import replace
from typing import Any

from duckqid._base import progress
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note, Option
from duckqid._codes.group_sizes import GroupSizes, pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._privacy.risk.counting import BY_ROWS, WILDCARD_BYTES, Counting, notes_on, records_of, with_wildcards
from duckqid._privacy.risk.frequencies import Frequencies
from duckqid._privacy.risk.likely_person import likely_person, on_forgotten_person
from duckqid._privacy.risk.population import uniqueness
from duckqid._privacy.risk.records import Records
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
        with records_of(table, columns, counting) as records:
            if counting.wildcard:
                found = _with_wildcards(found, records, columns)
            elif counting.person is not None:
                sample = records.histories(columns)
                found = by_people(found, records, columns, sample)
            else:
                found = _with_figures(found, records.frequencies(columns))
            notes = (*notes_on(records, counting), *found.notes, *table.notes(counting.columns))
        found = replace(found, notes=tuple(dict.fromkeys(notes)))
    if population is not None:
        _require_within(sample, population, "rows" if counting.person is None else "people")
        found = found if counting.wildcard else _in_population(found, sample, population)
    if counting.wildcard and (sensitive or population):
        template = "Under {rule} the rows form no groups, so there is no l-diversity, t-closeness or population figure."
        found = replace(found, notes=(Note("no-groups", template, rule=Option("nulls", "wildcard")), *found.notes))
    return found


def risk_with_warning(
    table: Table, columns: ColumnSet, sensitive: ColumnSet, threshold: float, counting: Counting, population: int | None
) -> Risk:
    """As `risk`. If the caller seems to have forgotten `person`, and that matters, the first note says so."""
    counts_rows = counting.person is None and not counting.wildcard
    person = likely_person(table, columns, barred=(*columns, *sensitive, *counting.columns)) if counts_rows else None
    if person is not None:
        table.pin((*columns, *sensitive, *counting.columns, person))
    found = risk(table, columns, sensitive, threshold, counting, population)
    if person is None or found.k <= 1:
        return found
    with records_of(table, columns, Counting(person)) as records:
        warning = on_forgotten_person(table.columns[person].name, records.frequencies(columns).groups_by_size, found)
    return replace(found, notes=(*warning, *found.notes))


def by_people(found: Risk, records: Records, columns: ColumnSet, histories: GroupSizes) -> Risk:
    """The same risk, with a group's size counted in people. `histories` is the records' own, for these columns."""
    found = _with_figures(found, records.frequencies(columns))
    found = _with_contributions(found, records.rows_of_one_person(without_each(columns)))
    return replace(found, people=histories.rows, unique_people=histories.unique_rows)


def _by_rows(table: Table, columns: ColumnSet, sensitive: ColumnSet, threshold: float) -> Risk:
    sizes, *without = table.group_sizes([columns, *without_each(columns)])
    notes = table.notes((*columns, *sensitive))
    diversities = [table.diversity(columns, column) for column in sensitive] if sizes.rows else []
    for name in table.names(table.with_nulls(sensitive)):
        template = "{name} holds NULLs. They count as one sensitive value, which comes last among numbers."
        notes += (Note("sensitive-nulls", template, name=name),)
    found = Risk(
        **vars(measure_of(table.names(columns), sizes, notes)) | _figures(Frequencies.in_rows(sizes), threshold),
        contributions={},
        l_diversity=min((diverse for diverse, _ in diversities), default=None),
        t_closeness=max((distance for _, distance in diversities), default=None),
        threshold=threshold,
    )
    return _with_contributions(found, [rest.unique_rows for rest in without])


def _with_wildcards(found: Risk, records: Records, columns: ColumnSet) -> Risk:
    groups = records.in_memory(columns, WILDCARD_BYTES)
    counted: list[Frequencies] = []
    for some in (columns, *without_each(columns)):
        progress.say("Matching the rows", len(counted), len(columns) + 1)
        counted.append(with_wildcards(groups, some))
    matching, *without = counted
    pairs = sum(rows * (size - 1) for rows, size in zip(matching.rows.tolist(), matching.sizes.tolist(), strict=True))
    return replace(
        _with_contributions(_with_figures(found, matching), [rest.unique_rows for rest in without]),
        unseparated_pairs=pairs // 2,
        separation=separation(pairs // 2, pairs_among(found.rows)),
        groups=None,
        distinction=None,
        group_sizes=None,
    )


def _figures(frequencies: Frequencies, threshold: float) -> dict[str, Any]:
    """The fields of a `Risk` that depend on how the size of a group is counted."""
    rows, expected = int(frequencies.rows.sum()), frequencies.expected_reidentifications
    return {
        "k": frequencies.k,
        "unique_rows": frequencies.unique_rows,
        "group_sizes": frequencies.groups_by_size,
        "highest_risk": frequencies.highest_risk,
        "average_risk": expected / rows if rows else 0.0,
        "rows_at_risk": frequencies.rows_at_risk(as_written(threshold)),
        "expected_reidentifications": expected,
    }


def _with_figures(found: Risk, frequencies: Frequencies) -> Risk:
    return replace(found, **_figures(frequencies, found.threshold))


def _with_contributions(found: Risk, still_unique: list[int]) -> Risk:
    """`still_unique` has the rows that stay unique without each column."""
    by_column = zip(found.columns, still_unique, strict=True)
    return replace(found, contributions={name: found.unique_rows - rest for name, rest in by_column})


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
