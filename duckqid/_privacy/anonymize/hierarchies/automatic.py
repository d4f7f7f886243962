"""Make a hierarchy from a column's values alone. They are judged as text, so a CSV file and a typed table fare alike.

It does not depend on the limits, so one hierarchy serves every k.

>>> import numpy as np
>>> zips = ["02134", "02139", "02140", "10115"]
>>> automatic_hierarchy("zip", zips, np.array([9, 9, 9, 9])).lines()[0]
('02134', '0213*', '021*', '*')
"""

from collections.abc import Iterable, Sequence
from decimal import localcontext

from duckqid._codes.partitions import Ints
from duckqid._kinds import numbers
from duckqid._kinds.dates import dates_in
from duckqid._privacy.anonymize.hierarchies import bands, categories, dates, prefixes
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy, Level, Text
from duckqid._sources.files.text.cells import MARKERS

#: So that a few words such as "unknown" among the ages do not turn them into categories.
_FITTING_SHARE = 0.8
#: So few values with digits in them, as in `20-29` or `Q1`, are categories unless the column's name says otherwise.
_FEW_VALUES = 12


def automatic_hierarchy(name: str, values: Sequence[Text], rows: Ints) -> Hierarchy:
    """`rows` has the number of rows that hold each value."""
    with localcontext(numbers.EXACT):
        return Hierarchy.automatic(values, _levels(name, values, rows))


def _levels(name: str, values: Sequence[Text], rows: Ints) -> Iterable[Level]:
    texts = ["" if value is None or value in MARKERS else value for value in values]
    present = sum(map(bool, texts))

    def fit(parsed: Sequence[object]) -> list[bool] | None:
        fits = [each is not None for each in parsed]
        return fits if present and sum(fits) >= _FITTING_SHARE * present else None

    if fits := fit(days := dates_in(texts).days):
        return _beside_misfits(values, fits, dates.levels([day for day in days if day], rows[fits]))
    if not prefixes.are_digit_codes(name, texts) and (fits := fit(amounts := numbers.numbers_in(texts).amounts)):
        known = [amount for amount in amounts if amount is not None]
        if not numbers.look_like_categories(known, rows[fits]):
            return _beside_misfits(values, fits, bands.levels(known, rows[fits]))
    elif (present > _FEW_VALUES or prefixes.is_named_as_code(name)) and (
        fits := fit(codes := prefixes.parsed(name, texts))
    ):
        return _beside_misfits(values, fits, prefixes.levels([code for code in codes if code]))
    return categories.levels(values, rows)


def _beside_misfits(values: Sequence[Text], fits: Sequence[bool], levels: Iterable[Level]) -> Iterable[Level]:
    """Given levels for the values that fit, add the others. NULL and "unknown" belong in no band, and stay."""
    for level in levels:
        labels = (level.labels[place] for place in level.label_of.tolist())
        label_by_value = (next(labels) if fit else value or None for value, fit in zip(values, fits, strict=True))
        yield Level.of(label_by_value, level.meaning)
