"""Keep a top-coded column's labels true. Its limit stands for all above it, so every label over it needs an open end.

>>> ages = ["84", "90"]
>>> fives, twenties = Level.of(["80-84", "90-94"], "bands of 5"), Level.of(["80-99", "80-99"], "bands of 20")
>>> hierarchy = Hierarchy((Level.of(ages, "unchanged"), fives, twenties))
>>> with_open_top(hierarchy, Cap(Decimal(90), "90", Decimal(103), "."), among_labels=False).lines()
[('84', '80-84', '80+'), ('90', '90+', '80+')]
"""

from dataclasses import dataclass, replace
from decimal import Decimal

from duckqid._kinds.numbers import amount_of
from duckqid._privacy.anonymize.hierarchies.band_labels import band_of
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR, Hierarchy, Level, Text


@dataclass(frozen=True)
class Cap:
    limit: Decimal
    #: The limit as a value of the column.
    text: str
    #: The greatest number that it stands for.
    highest: Decimal
    decimal_mark: str

    def upwards_of(self, low: Decimal, *, excluded: bool = False) -> str:
        """A spreadsheet would take `-5+` for a formula."""
        number = f"{low:f}".replace(".", self.decimal_mark)
        return f">{number}" if excluded else f">={number}" if low < 0 else f"{number}+"


def with_open_top(hierarchy: Hierarchy, cap: Cap, *, among_labels: bool) -> Hierarchy:
    """`among_labels` says that values may be published beside labels, where a bare `90` would read as exactly 90."""
    values, *above = hierarchy.levels
    value = values.labels.index(cap.text)
    for number, level in enumerate(above, 1):
        label = level.labels[level.label_of[value]]
        above[number - 1] = _renamed(level, value, _true_label(hierarchy, number, label, cap))
    opened = replace(hierarchy, levels=(values, *above))
    if not among_labels:
        return opened
    shown = _renamed(values, value, cap.upwards_of(cap.limit))
    return replace(opened, levels=(shown, *above), given=opened.lines())  # a saved line must begin with the value


def _renamed(level: Level, value: int, label: Text) -> Level:
    labels = list(level.labels)
    labels[level.label_of[value]] = label
    return replace(level, labels=labels)


def _true_label(hierarchy: Hierarchy, number: int, label: Text, cap: Cap) -> Text:
    if label is None or label == STAR:
        return label
    if band := band_of(label, cap.decimal_mark):
        if band.high.is_infinite():
            return label
        return cap.upwards_of(band.low, excluded=band.excludes_low) if band.low.is_finite() else STAR

    # A word such as "senior" is true only if the user's own lines give it to all from the limit to the highest.
    lines = [(amount_of(line[0], cap.decimal_mark), line[number]) for line in hierarchy.lines()]
    from_limit = {amount: own for amount, own in lines if amount is not None and amount >= cap.limit}
    if set(from_limit.values()) == {label} and max(from_limit) >= cap.highest:
        return label
    members = [amount for amount, own in lines if own == label]
    amounts = [amount for amount in members if amount is not None]
    return cap.upwards_of(min(amounts)) if amounts and len(amounts) == len(members) else STAR
