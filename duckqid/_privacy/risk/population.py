"""Estimate the share of a population that is unique, from the sizes of the groups in a simple random sample of it.

Pitman's model suits small samples and Zayatz's large ones. The line between them is the one that ARX draws.

>>> share, model = uniqueness(GroupSizes({1: 600, 2: 100, 4: 50}), population=2000)
>>> round(share, 4), model
(0.4965, "Zayatz's model")
"""

import math
from collections.abc import Callable

import numpy as np

from duckqid._codes.group_sizes import GroupSizes

PITMAN, ZAYATZ = "Pitman's model", "Zayatz's model"

_SMALL_SAMPLE = 10  # Pitman's model is for a population of at least this many times the sample
_ALPHAS = 1e-4, 1 - 1e-6
_LOG_THETAS = -25.0, 28.0  # of θ + α, which must be above 0
_HALVINGS = 60
_SERIES_FROM = 20  # from here on, a few terms of the digamma function's series are good to 14 digits


def uniqueness(sample: GroupSizes, population: int) -> tuple[float, str]:
    """The share, and the name of the model that gave it."""
    if sample.unique_rows and population >= _SMALL_SAMPLE * sample.rows and (fit := _pitman_fit(sample)):
        alpha, theta = fit
        uniques = math.exp(alpha * math.log(population) + math.lgamma(theta + 1) - math.lgamma(theta + alpha))
        if uniques <= population:  # the formula is a limit for populations far larger than θ
            return uniques / population, PITMAN
    return _zayatz(sample, population), ZAYATZ


def _zayatz(sample: GroupSizes, population: int) -> float:
    """The share of the sample that is unique, times the chance that such a row is unique in the population too."""
    if not sample.unique_rows:
        return 0.0
    # h(s) is the chance that exactly one of s people is drawn; h(s)/h(1) = s · P(the other s − 1 are not).
    others = np.arange(max(sample.counts) - 1)
    none_drawn = np.cumprod([1, *np.maximum(population - sample.rows - others, 0) / (population - 1 - others)])
    seen_once = sum(groups * size * float(none_drawn[size - 1]) for size, groups in sample.counts.items())
    return sample.unique_rows / sample.rows * sample.unique_rows / seen_once


def _pitman_fit(sample: GroupSizes) -> tuple[float, float] | None:
    """The α and θ of the greatest likelihood, where both its slopes are 0. None if that is not within their ranges."""
    groups = sample.groups

    def best_theta(alpha: float) -> float:
        def slope(log: float) -> float:
            theta = math.exp(log) - alpha
            return _harmonic(theta / alpha, groups) / alpha - _harmonic(theta, sample.rows)

        return math.exp(_root(slope, *_LOG_THETAS)) - alpha

    def slope(alpha: float) -> float:
        ratio = best_theta(alpha) / alpha
        within_groups = sum(count * _harmonic(-alpha, size) for size, count in sample.counts.items())
        return (groups - 1 - ratio * _harmonic(ratio, groups)) / alpha - within_groups

    if not 1 < groups < sample.rows or not slope(_ALPHAS[0]) > 0 > slope(_ALPHAS[1]):
        return None
    alpha = _root(slope, *_ALPHAS)
    return alpha, best_theta(alpha)


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


def _harmonic(offset: float, end: int) -> float:
    """Σ 1/(offset + i) for 0 < i < end, in constant time.

    >>> math.isclose(_harmonic(-0.5, 1000), sum(1 / (i - 0.5) for i in range(1, 1000)), rel_tol=1e-13)
    True
    """
    total = sum(1 / (offset + i) for i in range(1, min(end, _SERIES_FROM)))
    if end <= _SERIES_FROM:
        return total

    def digamma_less_log(x: float) -> float:
        return -1 / (2 * x) - 1 / (12 * x**2) + 1 / (120 * x**4) - 1 / (252 * x**6)

    low, high = offset + _SERIES_FROM, offset + end
    return total + math.log1p((end - _SERIES_FROM) / low) + digamma_less_log(high) - digamma_less_log(low)
