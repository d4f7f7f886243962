"""What a sample's count says about the table's. docs/guarantees.md has the proofs.

`exponent` is `bounds.surprise`: each end of an interval is wrong with probability at most e^−exponent.

>>> [round(end, 3) for end in mean_interval(0.5, 1000, exponent=5)]
[0.45, 0.55]
"""

import math

from duckqid._codes.group_sizes import pairs_among
from duckqid._sampling.bounds import spread


def mean_interval(mean: float, draws: int, exponent: float) -> tuple[float, float]:
    """Hoeffding's interval for the mean of draws in [0, 1], taken with replacement or without."""
    return _end(mean, 0.0, exponent / draws), _end(mean, 1.0, exponent / draws)


def from_pairs(seen: int, pairs: int, rows: int, exponent: float) -> tuple[int, int]:
    """Bounds on a table's unseparated pairs, when `seen` of some independent `pairs` were."""
    low, high = mean_interval(seen / pairs, pairs, exponent)
    total = pairs_among(rows)
    return max(math.floor(low * total), min(seen, 1)), min(math.ceil(high * total), total)


def from_rows(seen: int, sampled: int, rows: int, exponent: float) -> tuple[int, int]:
    """Bounds on a table's unseparated pairs, when `seen` of the pairs among some `sampled` rows were."""
    squares = (2 * seen + sampled) / sampled**2  # Σ (f / rows)² in the sample
    low = _end(math.sqrt(max(squares - spread(exponent) / sampled, 0)), 0.0, exponent / sampled)
    high = _end(math.sqrt(squares), 1.0, exponent / sampled)
    separated = pairs_among(sampled) - seen
    return (
        max(math.floor(((low * rows) ** 2 - rows) / 2), seen),
        min(math.ceil(((high * rows) ** 2 - rows) / 2), pairs_among(rows) - separated),
    )


def _end(mean: float, far: float, divergence: float) -> float:
    """The point between `mean` and `far` at this Kullback–Leibler divergence, rounded outwards."""
    near = mean
    for _ in range(40):
        middle = (near + far) / 2
        if not 0 < middle < 1:
            break
        found = sum(p * math.log(p / q) for p, q in ((mean, middle), (1 - mean, 1 - middle)) if p > 0)
        near, far = (middle, far) if found < divergence else (near, middle)
    return far
