"""Read a label as a band of numbers, in our own spelling or in any that people commonly use."""

import re
from decimal import Decimal
from typing import NamedTuple

#: By the column's decimal mark, a limit in which the other mark could be read in two ways.
_MAYBE_THOUSANDS = {".": re.compile(r",\d{3}$"), ",": re.compile(r"\.\d{3}$")}
_LIMIT = r"-?\d+(?:[.,]\d+)?"
_LOW, _HIGH = f"(?P<low>{_LIMIT})", f"(?P<high>{_LIMIT})"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?P<low>(?P<high>{_LIMIT}))",
        rf"{_LOW} ?[-–] ?{_HIGH}",
        rf"(?:\[|(?P<above>[(\]])){_LOW}[,;] ?{_HIGH}(?:\]|(?P<below>[)\[]))",
        rf"{_LOW} ?\+",
        rf"(?:>=|≥|(?P<above>>)) ?{_LOW}",
        rf"(?:<=|≤|(?P<below><)) ?{_HIGH}",
    )
]


class BandLimits(NamedTuple):
    """Bands sort by where they start."""

    low: Decimal
    excludes_low: bool
    high: Decimal
    excludes_high: bool

    def covers(self, number: Decimal) -> bool:
        is_excluded = (self.excludes_low and number == self.low) or (self.excludes_high and number == self.high)
        return self.low <= number <= self.high and not is_excluded


def band_of(label: str, decimal_mark: str) -> BandLimits | None:
    """
    >>> [band_of(label, ".").covers(Decimal(20)) for label in ("20", "20-29", "[10, 20)", "20+", ">20", "<=20")]
    [True, True, False, True, False, True]
    """
    if not (match := next(filter(None, (form.fullmatch(label) for form in _FORMS)), None)):
        return None
    parts = match.groupdict()
    limits = (parts.get("low") or "-Infinity", parts.get("high") or "Infinity")
    if any(_MAYBE_THOUSANDS[decimal_mark].search(limit) for limit in limits):
        return None
    low, high = (Decimal(limit.replace(",", ".")) for limit in limits)
    return BandLimits(low, bool(parts.get("above")), high, bool(parts.get("below")))
