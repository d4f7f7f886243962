"""What the two kinds of script share: their comments, and the names that they make up."""

from collections.abc import Iterable
from itertools import count

from duckqid._base.text import printable
from duckqid._results.constraints.target import Target


def commented(mark: str, lines: Iterable[str]) -> list[str]:
    r"""A line break in a name would end the comment, so it is spelled as an escape.

    >>> print(*commented("--", ["two\nlines"]))
    -- two\nlines
    """
    return [f"{mark} {printable(line)}" for line in lines]


def comments_on(target: Target, mark: str, more: Iterable[str] = ()) -> list[str]:
    """The table's remarks, after the reason why it has no key if it has none."""
    without_key = [] if target.key else [target.why_none]
    remarks = dict.fromkeys([*without_key, *target.remarks, *more])
    return commented(mark, (f"{target.entry.name}: {remark}" for remark in remarks))


def take_name(wanted: str, taken: set[str]) -> str:
    """The wanted name, with a number if it is taken. It joins `taken`, which is in lower case.

    >>> taken = {"orders"}
    >>> take_name("Orders", taken), take_name("Orders", taken)
    ('Orders_2', 'Orders_3')
    """
    names = (f"{wanted}_{number}" if number > 1 else wanted for number in count(1))
    name = next(name for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name
