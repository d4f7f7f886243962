"""Search for the keys of one table."""

from collections.abc import Mapping

from duckqid._api.columns import Columns
from duckqid._api.opening import Connection, opened
from duckqid._api.options import checks_options
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import MAX_SETS, TIMEOUT, Nulls
from duckqid._results.finding import Finding
from duckqid._results.listing import Listing
from duckqid._search.key_search import KeySearch


@checks_options
def find_key(
    source: object,
    *,
    max_size: int | None = None,
    not_null: bool = False,
    costs: Mapping[str, float] | None = None,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    sample_size: int | None = None,
    seed: int = 0,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Finding:
    """Find a smallest key, or a cheapest under `costs`, confirmed on all rows.

    >>> find_key("SELECT range // 3 AS basket, range % 3 AS line, 1 AS shop FROM range(999)").columns
    ('basket', 'line')
    """
    with opened(source, con, nulls) as (table, names):
        candidates = names.candidates(columns, exclude)
        search = KeySearch(table, candidates, not_null, max_size, sample_size, seed, Deadline(timeout))
        return search.smallest(names.costs(candidates, costs))


@checks_options
def find_all_keys(
    source: object,
    *,
    max_size: int | None = None,
    not_null: bool = False,
    max_results: int | None = MAX_SETS,
    timeout: float | None = TIMEOUT,
    columns: Columns | None = None,
    exclude: Columns = (),
    sample_size: int | None = None,
    seed: int = 0,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Listing:
    """List every minimal key, each confirmed on all rows.

    >>> find_all_keys("SELECT range AS id, range // 3 AS basket, range % 3 AS line FROM range(999)").sets
    (('id',), ('basket', 'line'))
    """
    with opened(source, con, nulls) as (table, names):
        candidates = names.candidates(columns, exclude)
        search = KeySearch(table, candidates, not_null, max_size, sample_size, seed, Deadline(timeout))
        return search.every_minimal(max_results)
