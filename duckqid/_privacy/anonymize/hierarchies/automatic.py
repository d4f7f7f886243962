"""Make a hierarchy from what a column holds. It does not depend on the limits, so one hierarchy serves every k.

>>> import numpy as np
>>> from duckqid._kinds.contents import contents_of
>>> zips, rows = ["02134", "02139", "02140", "10115"], np.array([9, 9, 9, 9])
>>> automatic_hierarchy(zips, rows, contents_of("zip", zips, rows)).lines()[0]
('02134', '0213*', '021*', '*')
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import localcontext
from itertools import compress

from duckqid._codes.partitions import Ints
from duckqid._kinds.codes import CodeTexts
from duckqid._kinds.contents import Categories, Contents
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import EXACT, Numbers
from duckqid._privacy.anonymize.hierarchies import bands, categories, dates, prefixes
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy, Level, Text


def automatic_hierarchy(
    values: Sequence[Text], rows: Ints, contents: Contents, asked_for: Collection[str] = ()
) -> Hierarchy:
    """`rows` has how many rows hold each value. A level whose name is `asked_for` is kept even if it merges little."""
    fits = contents.fits
    with localcontext(EXACT):
        levels = _levels_of_those_that_fit(values, rows, contents) if any(fits) else ()
        return Hierarchy.automatic(values, _beside_misfits(values, fits, levels), contents, asked_for)


def _levels_of_those_that_fit(values: Sequence[Text], rows: Ints, contents: Contents) -> Iterable[Level]:
    fitting_rows = rows[contents.fits]
    match contents.parsed:
        case Numbers(amounts=amounts):
            return bands.levels([amount for amount in amounts if amount is not None], fitting_rows)
        case Dates(days=days):
            return dates.levels([day for day in days if day], fitting_rows)
        case CodeTexts() as codes:
            return prefixes.levels(codes)
        case Categories(ranks=ranks, are_ordered=are_ordered):
            names = [value or "" for value in compress(values, contents.fits)]
            if are_ordered:
                return categories.runs(names, [rank for rank in ranks if rank is not None], fitting_rows / rows.sum())
            return categories.pools(names, fitting_rows / rows.sum())


def _beside_misfits(values: Sequence[Text], fits: Sequence[bool], levels: Iterable[Level]) -> Iterator[Level]:
    """Given levels for the values that fit, add the others. NULL and "unknown" belong in no band, and stay as they are.

    A value that is spelled like a label, as "90+" may be among ages, is that label from then on, and goes up with it.
    """
    misfits = {index: value for index, value in enumerate(values) if not fits[index]}
    if not misfits:
        yield from levels
        return
    below: list[Text] = []
    for level in levels:
        labels = [level.labels[code] for code in level.label_of.tolist()]
        if below:
            above = dict(zip(below, labels, strict=True))
            misfits = {index: above.get(label, label) for index, label in misfits.items()}
        fitting, below = iter(labels), labels
        every_label = (next(fitting) if fit else misfits[index] for index, fit in enumerate(fits))
        yield Level.of(every_label, level.meaning, level.name)
