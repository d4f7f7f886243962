"""What someone who knows one set of columns can do: single out rows or people, and learn what is sensitive."""

from dataclasses import dataclass, replace
from fractions import Fraction

from duckqid._engines.table import ColumnSet
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.report.spread import Spread
from duckqid._privacy.risk.frequencies import Frequencies
from duckqid._privacy.risk.records import Records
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
    if records is None or not measure.rows:
        return _exposure_of(measure, Frequencies.in_rows(tally[columns]), min_k)
    frequencies = records.frequencies(columns) if roles.counting.columns else Frequencies.in_rows(tally[columns])
    found = _exposure_of(measure, frequencies, min_k)
    if roles.counting.weights is not None:
        at_risk = frequencies.rows_at_risk(Fraction(1, min_k))
        population = InPopulation(frequencies.expected_reidentifications, frequencies.highest_risk, at_risk)
        found = replace(found, population=population)
    disclosures = (
        Disclosure(name, *table.diversity(columns, column), records.rows_given_away(columns, column))
        for name, column in zip(table.names(roles.sensitive), roles.sensitive, strict=True)
    )
    return replace(found, disclosures=tuple(disclosures))


def _exposure_of(measure: Measure, frequencies: Frequencies, min_k: int) -> Exposure:
    measure = replace(measure, unique_rows=frequencies.unique_rows, k=frequencies.k)
    return Exposure(measure, Spread.of(measure.columns, frequencies, min_k), frequencies.right_guesses)
