"""What someone who knows one set of columns can do: single out rows or people, and learn what is sensitive."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from duckqid._engines.table import ColumnSet
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.report.spread import Spread
from duckqid._privacy.risk.individual import are_at_risk, risks
from duckqid._privacy.risk.records import Frequencies, Records
from duckqid._results.measure import Measure
from duckqid._search.figures import Tally


@dataclass(frozen=True)
class Disclosure:
    sensitive: str
    l_diversity: int
    t_closeness: float
    #: Those in a group whose rows all have the same sensitive value.
    rows_given_away: int


@dataclass(frozen=True)
class InPopulation:
    """Estimates from survey weights."""

    expected_reidentifications: float
    highest_risk: float
    #: Those whose risk is above 1 / `min_k`.
    rows_at_risk: int


@dataclass(frozen=True)
class Exposure:
    """Where people are told apart, the size of a group counts them: in `k`, `unique_rows` and the spread too."""

    measure: Measure
    spread: Spread
    #: The sum of 1 / the group's size over all rows.
    right_guesses: float
    disclosures: tuple[Disclosure, ...] = ()
    population: InPopulation | None = None


def exposure(tally: Tally, records: Records | None, columns: ColumnSet, roles: Roles, min_k: int) -> Exposure:
    """`records` is needed where a column has another role than to be known."""
    table, measure = tally.table, tally.measure(columns)
    found = Exposure(measure, Spread.in_rows(measure.columns, tally[columns], min_k), measure.groups)
    if records is None or not measure.rows:
        return found
    if roles.counting.columns:
        frequencies, classes = records.frequencies(columns)
        if roles.counting.person is not None:
            lots = zip(frequencies.sizes.tolist(), classes.tolist(), frequencies.rows.tolist(), strict=True)
            spread = Spread.of(measure.columns, lots, min_k)
            measure = replace(measure, unique_rows=spread.bands[0].rows, k=int(frequencies.sizes.min()))
            found = Exposure(measure, spread, math.fsum(frequencies.rows / frequencies.sizes))
        if roles.counting.weights is not None:
            found = replace(found, population=_in_population(frequencies, min_k))
    disclosures = (
        Disclosure(name, *table.diversity(columns, column), records.rows_given_away(columns, column))
        for name, column in zip(table.names(roles.sensitive), roles.sensitive, strict=True)
    )
    return replace(found, disclosures=tuple(disclosures))


def _in_population(frequencies: Frequencies, min_k: int) -> InPopulation:
    each = risks(frequencies)
    at_risk = frequencies.rows[are_at_risk(frequencies, Fraction(1, min_k))]
    return InPopulation(math.fsum(each * frequencies.rows), float(each.max()), int(at_risk.sum()))
