"""How much memory Python may use beside DuckDB, which does not count it."""

import math
import re

from duckqid._base.session import Session

_MEMORY_SHARE = 0.25  # of the connection's memory_limit
_PREFIXES = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40, "P": 2**50}


def budget_of(session: Session) -> float:
    return _MEMORY_SHARE * bytes_in(session.setting("memory_limit"))


def bytes_in(amount: str) -> float:
    """An amount as DuckDB prints it.

    >>> bytes_in("1.5 GiB"), bytes_in("100 bytes"), bytes_in("unlimited")
    (1610612736.0, 100.0, inf)
    """
    match = re.fullmatch(r"(?P<number>[\d.]+) ?(?P<prefix>[KMGTP]?)\w*", amount)
    return float(match["number"]) * _PREFIXES[match["prefix"]] if match else math.inf
