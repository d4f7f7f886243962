"""The right answers, by brute force on plain Python rows. It shares no code with the package.

A table is a list of dicts. `None` is NULL.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations


def groups(rows, columns, nulls="equal"):
    found = defaultdict(list)
    for number, row in enumerate(rows):
        values = tuple(row[column] for column in columns)
        found[number if nulls == "distinct" and None in values else values].append(row)
    return list(found.values())


def figures(rows, columns, nulls="equal"):
    sizes = [len(group) for group in groups(rows, columns, nulls)]
    n, unseparated = len(rows), sum(f * (f - 1) // 2 for f in sizes)
    return {
        "rows": n,
        "groups": len(sizes),
        "unseparated_pairs": unseparated,
        "separation": 1 - Fraction(unseparated, n * (n - 1) // 2) if n > 1 else 1,
        "distinction": Fraction(len(sizes), n) if n else 1,
        "unique_rows": sizes.count(1),
        "k": min(sizes, default=0),
    }


def subsets(names, max_size=None):
    """Shortest first, and in table order."""
    return [s for size in range(min(max_size or len(names), len(names)) + 1) for s in combinations(names, size)]


def reaches(rows, columns, epsilon=0, nulls="equal", ratio="separation"):
    return figures(rows, columns, nulls)[ratio] >= 1 - Fraction(str(epsilon))


def minimal_sets(rows, names, epsilon=0, nulls="equal", ratio="separation", max_size=None):
    """The minimal quasi-identifiers; with epsilon 0, the minimal keys."""
    found = []
    for columns in subsets(names, max_size):
        if not any(set(known) <= set(columns) for known in found) and reaches(rows, columns, epsilon, nulls, ratio):
            found.append(columns)
    return found


def greedy(rows, names, nulls="equal"):
    chosen = []
    while True:
        best = min(names, key=lambda name: figures(rows, [*chosen, name], nulls)["unseparated_pairs"])
        if figures(rows, [*chosen, best], nulls) == figures(rows, chosen, nulls):
            return tuple(chosen)
        chosen.append(best)


def l_diversity(rows, columns, sensitive, nulls="equal"):
    return min(len({row[sensitive] for row in group}) for group in groups(rows, columns, nulls))


def t_closeness(rows, columns, sensitive, ordered, nulls="equal"):
    overall = Counter(row[sensitive] for row in rows)
    values = sorted(overall, key=lambda value: (value is None, value or 0)) if ordered else list(overall)
    worst = 0
    for group in groups(rows, columns, nulls):
        own = Counter(row[sensitive] for row in group)
        gaps = [Fraction(own[value], len(group)) - Fraction(overall[value], len(rows)) for value in values]
        if ordered:
            worst = max(worst, sum(abs(sum(gaps[: i + 1])) for i in range(len(gaps))) / max(len(gaps) - 1, 1))
        else:
            worst = max(worst, sum(map(abs, gaps)) / 2)
    return float(worst)


def ranking(rows, names, max_size, top, nulls="equal"):
    def of(columns):
        return figures(rows, columns, nulls)

    direct = {name for name in names if len(rows) > 1 and of([name])["unique_rows"] >= 0.9 * len(rows)}
    listed = [
        columns
        for columns in subsets(names, max_size)[1:]
        if (len(columns) == 1 or not direct & set(columns))
        and all(of(rest)["groups"] < of(columns)["groups"] for rest in combinations(columns, len(columns) - 1))
    ]
    return sorted(listed, key=lambda columns: (-of(columns)["unique_rows"], -of(columns)["separation"]))[:top]


def publishable(rows, columns, min_k=0, max_unique=1, max_separation=1, nulls="equal"):
    found = figures(rows, columns, nulls)
    return (
        found["k"] >= min_k
        and found["unique_rows"] <= Fraction(str(max_unique)) * len(rows)
        and found["separation"] <= Fraction(str(max_separation))
    )
