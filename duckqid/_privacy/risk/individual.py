"""Each row's risk: the chance that someone who matches a person to its group has found the right one.

Within the table that is 1/f, for a group of size f. With survey weights, whose sum over the group is F, it is the
individual risk of Benedetti and Franconi: the expected 1 / (the group's size in the population), where that size is
negative binomial with p = f/F. For f above 2 it is approximated, as in sdcMicro.

>>> sizes, weights = np.array([1, 2, 3, 4]), np.array([17, 100, 108, 4.0])
>>> individual_risks(sizes, weights).round(6).tolist()
[0.177076, 0.018779, 0.013699, 0.25]
"""

import numpy as np

from duckqid._codes.partitions import Floats, Ints

_NEAR_ZERO = 1e-4  # below it, the formula for f = 2 loses more digits than three terms of its series do


def individual_risks(f: Ints, weights: Floats) -> Floats:
    unseen = weights / f - 1  # people outside the table for each one in it: (1 − p)/p
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.select(
            [unseen <= 0, f == 1, (f == 2) & (unseen < _NEAR_ZERO), f == 2],
            [
                1 / f,
                np.log1p(unseen) / unseen,
                1 / 2 - unseen / 3 + unseen**2 / 4,
                (unseen - np.log1p(unseen)) / unseen**2,
            ],
            default=1 / ((f - 1) * (1 + unseen) + 1),
        )
