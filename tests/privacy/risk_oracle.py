"""Risk by its definitions, one row at a time. It shares no code with the package."""

import math
import random
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import pyarrow as pa

from tests.tables import random_case


@dataclass
class Survey:
    """A table with the columns `names`, and besides them `who` and `weight`."""

    names: list
    rows: list
    arrow: pa.Table
    options: dict

    def matching(self, row, columns):
        def agree(one, other):
            if one is None or other is None:
                return {"equal": one is other, "distinct": False, "wildcard": True}[self.options["nulls"]]
            return one == other

        return [other for other in self.rows if other is row or all(agree(row[c], other[c]) for c in columns)]

    def size_and_weight(self, row, columns):
        group = self.matching(row, columns)
        weights = [other["weight"] if "weights" in self.options else 1 for other in group]
        if "person" in self.options:
            owned = list(zip((other["who"] for other in group), weights, strict=True))
            people = {who for who, _ in owned} - {None} or {None}
            weights = [min(weight for who, weight in owned if who == person) for person in people]
        return len(weights), sum(weights)

    def size(self, row, columns):
        return self.size_and_weight(row, columns)[0]

    def risk(self, row):
        f, total = self.size_and_weight(row, self.names)
        if total == f:
            return 1 / f
        p = f / total
        q = p / (1 - p)
        return {1: q * math.log(1 / p), 2: q - q**2 * math.log(1 / p)}.get(f, p / (f - 1 + p))

    def minimal_uniques(self, row, max_size=None):
        found = []
        for size in range((max_size or len(self.names)) + 1):
            for columns in combinations(self.names, size):
                if not any(set(known) <= set(columns) for known in found) and self.size(row, columns) == 1:
                    found.append(columns)
        return found

    def score(self, sets):
        return sum(math.factorial(len(self.names) - len(columns)) for columns in sets)

    def histories(self):
        """For each person, what their rows together look like."""
        seen = {}
        for row in self.rows:
            if row["who"] is not None:
                seen.setdefault(row["who"], Counter())[id(self.matching(row, self.names)[0])] += 1
        return [frozenset(visits.items()) for visits in seen.values()]


def random_survey(seed, **shape):
    """The seeds go through every way of counting: ten in all."""
    case, rng = random_case(seed, **shape), random.Random(seed)
    ways = [(nulls, person) for nulls in ("equal", "distinct") for person in (False, True)] + [("wildcard", False)]
    nulls, by_person = ways[seed % 5]
    options = {"nulls": nulls} | ({"person": "who"} if by_person else {}) | ({"weights": "weight"} if seed % 2 else {})
    people = rng.choice([2, 5, 20])
    for row in case.rows:
        row["who"] = None if rng.random() < 0.1 else f"p{rng.randrange(people)}"
        row["weight"] = rng.choice([1, 1, 1.5, 3, 40.25])
        row.update({name: None for name in case.names if nulls == "wildcard" and rng.random() < 0.1})
    arrow = case.arrow.append_column("who", pa.array([row["who"] for row in case.rows], pa.string()))
    arrow = arrow.append_column("weight", pa.array([row["weight"] for row in case.rows], pa.float64()))
    return Survey(case.names, case.rows, arrow, options)


# Eight rows, and the risks that sdcMicro 5.8.1 gives them.
EIGHT = pa.table(
    {
        "A": [2, 3, 2, 2, 3, 3, 1, 2],
        "B": [3, 3, 3, 3, 3, 3, 4, 3],
        "C": [1, 3, 1, 2, 1, 1, 1, 1],
        "weight": [18, 45.5, 39, 17, 92, 8, 123.5, 51],
    }
)
EIGHT_RISKS = [0.01369863, 0.08579129, 0.01369863, 0.17707583, 0.01877883, 0.01877883, 0.03931625, 0.01369863]
