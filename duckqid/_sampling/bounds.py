"""How many rows or pairs a guarantee needs. docs/guarantees.md has the proofs.

>>> [Filter(log_antichain(m), 0.001, "rows").size(0.01) for m in (1, 13, 1000)]
[236, 493, 22179]
"""

import math
from dataclasses import dataclass
from typing import Protocol

LAMBDA_STEPS = 60
BISECTIONS = 50
MOST_SURPRISE = 700.0  # −ln of the least δ that is told apart from 0


def log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def log_antichain(columns: int, max_size: int | None = None) -> float:
    """The log of the most sets of at most `max_size` columns of which none contains another."""
    return log_choose(columns, min(max_size or columns, max(1, columns // 2)))


def log_subsets(columns: int, max_size: int | None = None) -> float:
    """The log of the number of non-empty sets of at most `max_size` columns."""
    logs = [log_choose(columns, size) for size in range(1, min(max_size or columns, columns) + 1)]
    most = max(logs)
    return most + math.log(sum(math.exp(log - most) for log in logs))


class Guarantee(Protocol):
    def size(self, delta: float) -> int:
        """The sample size at which it fails with probability at most `delta`."""

    def delta(self, size: int) -> float:
        """The converse: the bound on failure that a sample of this size buys."""


@dataclass(frozen=True)
class Filter:
    """Theorem 1: each of e^`log_sets` sets with a separation below 1 − ε leaves a sampled pair unseparated."""

    log_sets: float
    epsilon: float
    sampling: str

    def size(self, delta: float) -> int:
        if self.sampling == "pairs":
            return math.ceil((self.log_sets - math.log(delta)) / self.epsilon)
        target = lam = math.log(2) + self.log_sets - math.log(delta)
        for _ in range(LAMBDA_STEPS):  # λ = target + ln(1 + λ), which converges since target > ln 2
            lam = target + math.log1p(lam)
        return math.ceil(lam / math.sqrt(self.epsilon)) + 1

    def delta(self, size: int) -> float:
        if self.sampling == "pairs":
            return _probability(self.log_sets - size * self.epsilon)
        lam = (size - 1) * math.sqrt(self.epsilon)
        return _probability(math.log(2) + self.log_sets + math.log1p(lam) - lam)


@dataclass(frozen=True)
class Estimator:
    """Theorem 2: each of e^`log_sets` counts is within 1 ± `tolerance`, if it is at least `alpha` of all pairs."""

    log_sets: float
    alpha: float
    tolerance: float
    sampling: str

    def size(self, delta: float) -> int:
        if self.alpha * self.tolerance**2 < 1e-30:  # beyond any table, and beyond floating point
            return 2**62
        return math.ceil(surprise(self.log_sets, delta, self.sampling) / self._rate(delta))

    def delta(self, size: int) -> float:
        if self.size(1) > size:
            return 1.0
        low, high = -MOST_SURPRISE, 0.0  # the logarithm of δ
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.size(math.exp(middle)) <= size else (middle, high)
        return math.exp(high)

    def _rate(self, delta: float) -> float:
        """The Chernoff exponent that each sampled row or pair adds."""
        if self.sampling == "pairs":
            return self.alpha * self.tolerance**2 / (2 + self.tolerance)
        # The root of the share is a mean of rows, off by a factor of at most 1 ± a. The rest is `spread` / rows.
        exponent = surprise(self.log_sets, delta, "rows")
        low, high = 0.0, self.tolerance / 2
        for _ in range(BISECTIONS):
            a = (low + high) / 2
            rows = exponent * (2 + a) / (a**2 * math.sqrt(self.alpha))
            error = (1 + a) ** 2 * (1 + 1 / (rows * self.alpha)) - 1 + spread(exponent) / (rows * self.alpha)
            low, high = (a, high) if error <= self.tolerance else (low, a)
        return low**2 * math.sqrt(self.alpha) / (2 + low)


def surprise(log_sets: float, delta: float, sampling: str) -> float:
    """−ln of the probability allowed to each way of going wrong: two tails, and for rows their spread as well."""
    return math.log(3 if sampling == "rows" else 2) + log_sets - math.log(delta)


def spread(exponent: float) -> float:
    """Rows × the squared distance of a sample's group shares from the table's stays below this."""
    return (1 + math.sqrt(exponent)) ** 2


def _probability(log: float) -> float:
    return math.exp(min(log, 0))
