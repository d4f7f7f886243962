"""Pool the rare values of a column as "other", more of them at each level.

>>> import numpy as np
>>> [level.labels for level in levels(["red", "blue", "teal", "plum"], np.array([600, 394, 3, 3]))][0]
['red', 'blue', 'other']
"""

from collections.abc import Iterator, Sequence

from duckqid._base.text import percent
from duckqid._codes.partitions import Ints
from duckqid._privacy.anonymize.hierarchies.hierarchy import Level, Text

#: At each level, a value is rare if it has less than this share of the rows.
_RARE_SHARES = (0.001, 0.01, 0.02, 0.05, 0.1)


def levels(values: Sequence[Text], rows: Ints) -> Iterator[Level]:
    values = [value or None for value in values]  # a hierarchy's file cannot tell empty text from NULL
    shares = dict.fromkeys(values, 0.0)
    for value, share in zip(values, (rows / rows.sum()).tolist(), strict=True):
        shares[value] += share
    # A column's own "Other" joins the pool, under a label that cannot be mistaken for it.
    others = {value for value in shares if value and value.casefold() == "other"}
    label = "other or rare" if others else "other"
    for limit in _RARE_SHARES:
        rare = {value for value, share in shares.items() if share < limit}
        if rare and len(pool := rare | others) > 1:
            meaning = f'values under {percent(limit)} pooled as "other"'
            yield Level.of((label if value in pool else value for value in values), meaning)
