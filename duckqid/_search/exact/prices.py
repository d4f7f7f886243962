"""From the user's costs to the whole numbers that the exact searches compare."""

import math
from collections.abc import Mapping

from duckqid._search.exact.cheapest_set import Prices
from duckqid._search.figures import as_written
from duckqid._search.greedy.cover import Costs


def prices_of(costs: Costs, penalties: Mapping[int, int] | None = None) -> Prices:
    """Among sets of equal cost the one with the least penalty wins, and then the one with the earlier columns."""
    exact = {column: as_written(cost) for column, cost in costs.items()}
    unit = math.lcm(*(cost.denominator for cost in exact.values()))
    scale = sum(costs.keys()) + 1  # one point of penalty outweighs the indexes of all columns together
    return Prices(
        {column: int(cost * unit) for column, cost in exact.items()},
        {column: (penalties[column] if penalties else 1) * scale + column for column in costs},
    )
