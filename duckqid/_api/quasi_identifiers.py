"""Search for quasi-identifiers: sets of columns that tell nearly all rows apart."""

from collections.abc import Mapping

from duckqid._api.columns import Columns
from duckqid._api.opening import Connection, opened
from duckqid._api.options import checks_options
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import DELTA, EPSILON, MAX_SETS, TIMEOUT, Nulls, Ratio, Sampling
from duckqid._results.finding import Finding
from duckqid._results.listing import Listing
from duckqid._search.quasi_identifiers import Search


@checks_options
def find(
    source: object,
    *,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    max_size: int | None = None,
    sampling: Sampling = "rows",
    verify: bool = True,
    smallest: bool = False,
    costs: Mapping[str, float] | None = None,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    sample_size: int | None = None,
    seed: int = 0,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Finding:
    """Find a few columns that tell apart at least 1 − epsilon of all pairs of rows.

    The answer is minimal and its figures are exact. `verify=False` reads only a sample, as the paper does;
    `smallest=True` proves that no set is smaller, or cheaper under `costs`, unless `timeout` ends the proof.

    >>> find("SELECT range % 2 AS a, range % 400 AS b, range % 9 AS c FROM range(10000)").columns
    ('b', 'c')
    """
    with opened(source, con, nulls) as (table, names):
        candidates = names.candidates(columns, exclude)
        prices = names.costs(candidates, costs)
        search = Search(table, candidates, epsilon, delta, max_size, sample_size, seed, Deadline(timeout))
        if not verify:
            return search.in_sample(sampling, prices, smallest)
        return search.smallest(prices) if smallest else search.minimal(sampling, prices)


@checks_options
def find_all(
    source: object,
    *,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    max_size: int | None = None,
    ratio: Ratio = "separation",
    max_results: int | None = MAX_SETS,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    sample_size: int | None = None,
    seed: int = 0,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Listing:
    """List every minimal set whose separation, or distinction, is at least 1 − epsilon.

    >>> find_all("SELECT range AS id, range % 50 AS b, range % 49 AS c FROM range(10000)").sets
    (('id',), ('b', 'c'))
    """
    with opened(source, con, nulls) as (table, names):
        candidates = names.candidates(columns, exclude)
        search = Search(table, candidates, epsilon, delta, max_size, sample_size, seed, Deadline(timeout))
        return search.every_minimal(ratio, max_results)
