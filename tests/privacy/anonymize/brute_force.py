"""Small random releases, and their right answers by trying every choice of levels on plain Python rows."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import pyarrow as pa

from tests import oracle


@dataclass
class Job:
    rows: list
    #: For each column to coarsen, each value's labels from level 0 up.
    trees: dict
    options: dict

    @property
    def arguments(self):
        lines = {name: list(tree.values()) for name, tree in self.trees.items()}
        kinds = dict.fromkeys(self.trees, pa.string()) | {"id": pa.int64(), "who": pa.int64(), "amount": pa.int64()}
        source = pa.Table.from_pylist(self.rows, pa.schema(kinds | {"word": pa.string()}))
        return {"source": source, "columns": list(self.trees), "hierarchies": lines, **self.options}

    def groups(self, rows):
        return oracle.groups(rows, list(self.trees), self.options["nulls"])

    def is_large_and_diverse(self, group):
        if self.options["nulls"] == "distinct" and any(group[0][name] is None for name in self.trees):
            return False
        size = max(len({row["who"] for row in group} - {None}), 1) if "person" in self.options else len(group)
        diversities = [len({row[name] for row in group}) for name in self.options.get("sensitive", [])]
        return size >= self.options["min_k"] and all(each >= self.options.get("min_l", 1) for each in diversities)

    def is_close(self, group, published):
        limit = self.options.get("max_t", 1)
        return all(
            distance(group, published, name) <= Fraction(str(limit)) for name in self.options.get("sensitive", [])
        )

    def allows(self, published):
        left_out = len(self.rows) - len(published)
        return (
            bool(published)
            and left_out <= Fraction(str(self.options["max_suppressed"])) * len(self.rows)
            and all(self.is_large_and_diverse(g) and self.is_close(g, published) for g in self.groups(published))
        )

    def published_at(self, levels):
        recoded = [
            row | {name: self.trees[name][row[name]][level] for name, level in levels.items()} for row in self.rows
        ]
        groups = [group for group in self.groups(recoded) if self.is_large_and_diverse(group)]
        while True:
            rows = [row for group in groups for row in group]
            close = [group for group in groups if self.is_close(group, rows)]
            if len(close) == len(groups):
                return rows
            groups = close

    def loss(self, published):
        """Each published row has its id. A label that is not one of its own value's raises an error."""
        by_id, weights = {row["id"]: row for row in published}, self.options["importance"]
        total = 0
        for name, tree in self.trees.items():
            values = {row[name] for row in self.rows}
            for row in self.rows:
                lost = 1
                if row["id"] in by_id:
                    level = tree[row[name]].index(label := by_id[row["id"]][name])
                    lost = Fraction(sum(tree[value][level] == label for value in values) - 1, max(len(values) - 1, 1))
                total += weights[name] * lost
        return float(total / len(self.rows) / sum(weights.values()))

    def least_loss(self):
        fixed = self.options["levels"]
        choices = [[fixed[n]] if n in fixed else range(len(next(iter(t.values())))) for n, t in self.trees.items()]
        releases = (self.published_at(dict(zip(self.trees, levels, strict=True))) for levels in product(*choices))
        return min((self.loss(published) for published in releases if self.allows(published)), default=None)


def distance(group, published, name):
    values = sorted({row[name] for row in published}, key=lambda value: (value is None, value or 0))
    gaps = [
        Fraction(sum(row[name] == value for row in group), len(group))
        - Fraction(sum(row[name] == value for row in published), len(published))
        for value in values
    ]
    if name == "amount":
        return sum(abs(sum(gaps[: i + 1])) for i in range(len(gaps))) / max(len(gaps) - 1, 1)
    return sum(map(abs, gaps)) / 2


def random_tree(rng):
    """Some have a line for NULL, and some end in several labels."""
    size = rng.choice([1, 2, 3, 5, 8])
    divisors = rng.choice([[], [2], [2, 4], [3], [1, 4]])
    top = ["*"] if rng.random() < 0.85 else []
    tree = {f"v{n}": (f"v{n}", *(f"by{by}:{n // by}" for by in divisors), *top) for n in range(size)}
    if rng.random() < 0.3:
        tree[None] = (None, *(rng.choice([[None] * len(divisors), [f"none{by}" for by in divisors]])), *top)
    return tree


def random_job(seed):
    rng = random.Random(seed)
    trees = {name: random_tree(rng) for name in "abcd"[: rng.choice([1, 2, 3, 3, 4])]}
    rows = [
        {name: list(tree)[int(len(tree) * rng.random() ** 2)] for name, tree in trees.items()}
        | {"id": number, "who": rng.choice([None, *range(12)]), "word": rng.choice("xxyz")}
        | {"amount": rng.choice([1, 2, 2, 10, 35, None])}
        for number in range(rng.choice([1, 6, 20, 40, 40]))
    ]
    options = {
        "min_k": rng.choice([1, 2, 2, 3, 5]),
        "max_suppressed": rng.choice([0, 0.1, 0.3, 1]),
        "importance": {name: rng.choice([1, 1, 3, 0 if name != "a" else 2]) for name in trees},
        "levels": {"a": rng.randrange(len(trees["a"]["v0"]))} if rng.random() < 0.2 else {},
        "nulls": rng.choice(["equal", "equal", "distinct"]),
        "carry": ["id"],
    }
    options |= rng.choice([{}, {}, {"min_l": 2}, {"max_t": 0.25}, {"max_t": 0.4, "min_l": 2}])
    if {"min_l", "max_t"} & options.keys():
        options["sensitive"] = rng.choice([["word"], ["amount"], ["word", "amount"]])
    if rng.random() < 0.25:
        options["person"] = "who"
    return Job(rows, trees, options)
