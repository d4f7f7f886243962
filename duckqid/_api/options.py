"""The allowed values of every option.

>>> checked(epsilon=2)
Traceback (most recent call last):
duckqid._base.errors.OptionError: epsilon must be a number above 0 and below 1, not 2
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Option
from duckqid._base.text import listed


@dataclass(frozen=True)
class _Rule:
    expected: str
    holds: Callable[[Any], bool]
    optional: bool = False


def _number(expected: str, holds: Callable[[Any], bool], kind: type = Real) -> _Rule:
    return _Rule(expected, lambda value: isinstance(value, kind) and not isinstance(value, bool) and holds(value))


def _whole(least: int) -> _Rule:
    return _number(f"a whole number from {least} up", lambda value: least <= value < 2**63, Integral)


def _one_of(*choices: str) -> _Rule:
    return _Rule(" or ".join(map(repr, choices)), lambda value: isinstance(value, str) and value in choices)


def _optional(rule: _Rule) -> _Rule:
    return replace(rule, optional=True)


_INSIDE = _number("a number above 0 and below 1", lambda value: 0 < value < 1)
_SHARE = _number("a number from 0 to 1", lambda value: 0 <= value <= 1)
_PATH = _Rule("the name of a file", lambda value: isinstance(value, str | os.PathLike))
_SHEET = _Rule(
    "a name, or a whole number from 1 up",
    lambda value: value != "" if isinstance(value, str) else _whole(1).holds(value),
)
_COLUMN = _optional(_Rule("the name of a column", lambda value: isinstance(value, str)))
_FLAG = _Rule("True or False", lambda value: isinstance(value, bool))

_RULES = {
    "alpha": _number("a number above 0 and at most 1", lambda value: 0 < value <= 1),
    "cost": _number("0, or a number from 1e-6 to 1e12", lambda value: value == 0 or 1e-6 <= value <= 1e12),
    "delta": _INSIDE,
    "epsilon": _INSIDE,
    "header": _optional(_FLAG),
    "ignore_case": _FLAG,
    "importance": _number("a number from 0 to 1e6", lambda value: 0 <= value <= 1e6),
    "levels": _whole(0),
    "max_results": _optional(_whole(1)),
    "max_separation": _optional(_SHARE),
    "max_size": _optional(_whole(1)),
    "max_suppressed": _SHARE,
    "max_t": _optional(_SHARE),
    "max_unique": _optional(_SHARE),
    "min_k": _optional(_whole(1)),
    "min_l": _optional(_whole(1)),
    "n_columns": _whole(1),
    "not_null": _FLAG,
    "nulls": _one_of("equal", "distinct"),
    "output": _optional(_PATH),
    "path": _PATH,
    "person": _COLUMN,
    "population": _optional(_whole(1)),
    "ratio": _one_of("separation", "distinction"),
    "recoding": _one_of("global", "local"),
    "sample_size": _optional(_whole(2)),
    "sampling": _one_of("rows", "pairs"),
    "save_hierarchies": _optional(replace(_PATH, expected="the name of a folder")),
    "seed": _whole(0),
    "sheet": _optional(_SHEET),
    "skip": _optional(_whole(0)),
    "smallest": _FLAG,
    "threshold": _SHARE,
    "timeout": _optional(_number("a number of seconds from 0 up", lambda value: value >= 0)),
    "tolerance": _INSIDE,
    "top": _whole(1),
    "verify": _FLAG,
    "weights": _COLUMN,
}


def checked(**options: Any) -> None:
    for name, value in options.items():
        rule = _RULES[name]
        if not (rule.holds(value) or (rule.optional and value is None)):
            raise bad_option(name, rule.expected, value)


def output_path(output: str | os.PathLike[str] | None) -> Path | None:
    checked(output=output)
    if output is not None and Path(output).suffix.lower() not in (".csv", ".parquet"):
        raise OptionError(f"output must end in .csv or .parquet, not be {os.fspath(output)!r}")
    return None if output is None else Path(output)


def bad_option(name: str, expected: str, given: object) -> OptionError:
    template = "{name} must be {expected}, not {given}"
    return OptionError(Message(template, name=Option(name), expected=expected, given=repr(given)))


def refuse_overlap(shared: Sequence[str], one: str, other: str) -> None:
    """`shared` has the names of the columns that two options both hold."""
    if shared:
        template = "{names} is in both {one} and {other}; leave it out of one"
        raise OptionError(Message(template, names=listed(shared), one=Option(one), other=Option(other)))
