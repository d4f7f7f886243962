"""How easily the rows of a table are singled out, and by which columns."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from duckqid._api.columns import ColumnNames, Columns, refuse_overlaps
from duckqid._api.opening import Connection, opened
from duckqid._api.options import checks_options, output_path
from duckqid._base.deadline import Deadline, out_of_time_note
from duckqid._base.defaults import (
    MAX_ROWS,
    RANK_SIZE,
    RANK_TOP,
    THRESHOLD,
    TIMEOUT,
    Nulls,
    RiskNulls,
)
from duckqid._base.errors import ColumnError, OptionError
from duckqid._base.messages import Message, Option
from duckqid._engines.table import ColumnSet, Table
from duckqid._privacy.rank import Ranking
from duckqid._privacy.risk.counting import Counting
from duckqid._privacy.risk.risky_rows import risky_rows as risky_rows_of
from duckqid._privacy.risk.suda import MOST_COLUMNS
from duckqid._privacy.risk.table_risk import risk_with_warning
from duckqid._results.measure import Measure, Ranked
from duckqid._results.risk import Risk
from duckqid._results.risky_rows import RiskyRows
from duckqid._search.figures import measure_of


@checks_options
def risk(
    source: object,
    columns: Columns,
    *,
    sensitive: Columns | None = None,
    threshold: float = THRESHOLD,
    person: str | None = None,
    weights: str | None = None,
    population: int | None = None,
    con: Connection = None,
    nulls: RiskNulls = "equal",
) -> Risk:
    """How easily someone who knows these columns singles a row out, and what that reveals of `sensitive`.

    With `person`, a column that says whose row it is, groups count people. A column of survey `weights`, or the size
    of the `population` that the table was drawn from, gives estimates of the risk in that population.

    >>> found = risk("SELECT range // 4 AS zip FROM range(9)", ["zip"])
    >>> found.group_sizes, found.highest_risk
    ({1: 1, 4: 2}, 1.0)
    >>> risk("SELECT range // 5 AS zip, range // 5 AS patient FROM range(10)", ["zip"], person="patient").k
    1
    """
    with _opened_to_count(source, con, nulls, person, weights) as (table, names, counting):
        known = names.some(columns)
        secret = () if sensitive is None else names.some(sensitive)
        refuse_shared_columns(table, counting, columns=known, sensitive=secret)
        return risk_with_warning(table, known, secret, threshold, counting, population and int(population))


@checks_options
def risky_rows(
    source: object,
    columns: Columns,
    *,
    threshold: float = THRESHOLD,
    person: str | None = None,
    weights: str | None = None,
    max_size: int | None = None,
    max_results: int | None = MAX_ROWS,
    output: str | os.PathLike[str] | None = None,
    timeout: float | None = TIMEOUT,
    con: Connection = None,
    nulls: RiskNulls = "equal",
) -> RiskyRows:
    """The rows whose risk is above `threshold`, each with its SUDA score and the fewest columns that single it out.

    The result holds cell values. `output` names a CSV or Parquet file for all such rows, however many they are.
    `max_size` and `timeout` bound the sets of columns that the scores count, and never which rows are at risk.

    >>> [row] = risky_rows("SELECT range % 2 AS sex, range // 10 AS zip FROM range(11)", ["sex", "zip"])
    >>> row.position, row.values, row.smallest_set
    (11, {'sex': 0, 'zip': 1}, ('zip',))
    """
    path, deadline = output_path(output), Deadline(timeout)
    with _opened_to_count(source, con, nulls, person, weights) as (table, names, counting):
        known = names.some(columns)
        refuse_shared_columns(table, counting, columns=known)
        if len(known) > MOST_COLUMNS:
            raise ColumnError(f"SUDA scores of more than {MOST_COLUMNS:,} columns are too long to write; name fewer")
        return risky_rows_of(
            table,
            known,
            counting,
            threshold=threshold,
            max_size=max_size,
            max_results=max_results,
            output=path,
            deadline=deadline,
        )


@checks_options
def rank(
    source: object,
    *,
    max_size: int | None = RANK_SIZE,
    top: int = RANK_TOP,
    timeout: float | None = None,
    columns: Columns | None = None,
    exclude: Columns = (),
    con: Connection = None,
    nulls: Nulls = "equal",
) -> list[Measure]:
    """The sets of at most `max_size` columns that leave the most rows unique, then have the highest separation.

    If `timeout` ends the search, these are the riskiest of the sets that it counted, and each has a note that says so.

    >>> [found.columns for found in rank("SELECT range % 2 AS a, range % 3 AS b FROM range(8)")]
    [('a', 'b'), ('b',), ('a',)]
    """
    with opened(source, con, nulls) as (table, names):
        candidates = names.candidates(columns, exclude)
        ranking = Ranking(table, top, Deadline(timeout))
        ranked = ranking.search(candidates, max_size or len(candidates))
        cut_short = () if ranking.complete else (out_of_time_note("riskier sets may exist"),)
        return Ranked(
            measure_of(table.names(chosen), sizes, cut_short + table.notes(chosen)) for chosen, sizes in ranked
        )


def counting_of(names: ColumnNames, person: str | None, weights: str | None, *, wildcard: bool = False) -> Counting:
    person_column = None if person is None else names.index(person)
    weight_column = None if weights is None else names.index(weights)
    return Counting(person_column, weight_column, wildcard)


def refuse_shared_columns(table: Table, counting: Counting, **options: ColumnSet) -> None:
    """No column may be in two of these options, or also be the person or the weights."""
    roles = {"person": counting.person, "weights": counting.weights}
    options |= {role: (column,) for role, column in roles.items() if column is not None}
    refuse_overlaps(table, **options)


@contextmanager
def _opened_to_count(
    source: object, con: Connection, nulls: RiskNulls, person: str | None, weights: str | None
) -> Iterator[tuple[Table, ColumnNames, Counting]]:
    if nulls == "wildcard" and person is not None:
        template = "{option.person} does not go with {rule}, which makes no groups to count people in; leave one out"
        raise OptionError(Message(template, rule=Option("nulls", nulls)))
    with opened(source, con, "equal" if nulls == "wildcard" else nulls) as (table, names):
        yield table, names, counting_of(names, person, weights, wildcard=nulls == "wildcard")
