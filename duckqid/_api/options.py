"""The allowed values of every option.

A function's signature says which options it has, which of them may be None, and the choices of each `Literal`. The
rest is in `_RULES`, by the option's name.

>>> @checks_options
... def find(epsilon: float, max_size: int | None): ...
>>> find(epsilon=2, max_size=None)
Traceback (most recent call last):
duckqid._base.errors.OptionError: epsilon must be a number above 0 and below 1, not 2
"""

import inspect
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType
from typing import Any, Literal, ParamSpec, TypeVar, get_args, get_origin

from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Option

_P = ParamSpec("_P")
_T = TypeVar("_T")


@dataclass(frozen=True)
class Rule:
    expected: str
    holds: Callable[[Any], bool]

    def check(self, name: str, value: object) -> None:
        if not self.holds(value):
            raise bad_option(name, self.expected, value)


def _number(expected: str, holds: Callable[[Any], bool], kind: type = Real) -> Rule:
    return Rule(expected, lambda value: isinstance(value, kind) and not isinstance(value, bool) and holds(value))


def _whole(least: int) -> Rule:
    return _number(f"a whole number from {least} up", lambda value: least <= value < 2**63, Integral)


def _one_of(*choices: str) -> Rule:
    return Rule(" or ".join(map(repr, choices)), lambda value: isinstance(value, str) and value in choices)


def _path_of(what: str) -> Rule:
    return Rule(f"the name of a {what}", lambda value: isinstance(value, str | os.PathLike))


def _is_sheet(value: object) -> bool:
    return value != "" if isinstance(value, str) else _whole(1).holds(value)


def _is_kind(value: object) -> bool:
    if not isinstance(value, str):
        return False
    if value in ("category", "number", "code", "date"):
        return True
    moment = datetime(2001, 2, 3, tzinfo=UTC)
    try:
        return (
            bool(re.search("%[YyGcx]", value)) and datetime.strptime(moment.strftime(value), value).year == moment.year
        )
    except (ValueError, re.error):
        return False


_PROPER_SHARE = _number("a number above 0 and below 1", lambda value: 0 < value < 1)
_SHARE = _number("a number from 0 to 1", lambda value: 0 <= value <= 1)
_COLUMN = Rule("the name of a column", lambda value: isinstance(value, str))
_FLAG = Rule("True or False", lambda value: isinstance(value, bool))

_RULES = {
    "alpha": _number("a number above 0 and at most 1", lambda value: 0 < value <= 1),
    "delta": _PROPER_SHARE,
    "epsilon": _PROPER_SHARE,
    "header": _FLAG,
    "ignore_case": _FLAG,
    "max_results": _whole(1),
    "max_separation": _SHARE,
    "max_size": _whole(1),
    "max_suppressed": _SHARE,
    "max_t": _SHARE,
    "max_unique": _SHARE,
    "min_k": _whole(1),
    "min_l": _whole(1),
    "n_columns": _whole(1),
    "not_null": _FLAG,
    "output": _path_of("file"),
    "person": _COLUMN,
    "population": _whole(1),
    "sample_size": _whole(2),
    "save_hierarchies": _path_of("folder"),
    "seed": _whole(0),
    "sheet": Rule("a name, or a whole number from 1 up", _is_sheet),
    "skip": _whole(0),
    "skip_footer": _whole(0),
    "smallest": _FLAG,
    "threshold": _SHARE,
    "timeout": _number("a number of seconds from 0 up", lambda value: value >= 0),
    "tolerance": _PROPER_SHARE,
    "top": _whole(1),
    "verify": _FLAG,
    "weights": _COLUMN,
}

#: For the `path` of a file to write or to load.
PATH = _path_of("file")

# For each value of an option that maps columns to their settings.
COST = _number("0, or a number from 1e-6 to 1e12", lambda value: value == 0 or 1e-6 <= value <= 1e12)
IMPORTANCE = _number("a number from 0 to 1e6", lambda value: 0 <= value <= 1e6)
LIMIT = _number("a number between -1e38 and 1e38", lambda value: -1e38 < value < 1e38)
KIND = Rule("'category', 'number', 'code', 'date', or a strptime pattern with a year", _is_kind)


def checks_options(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Refuse any argument that breaks its rule, before the function runs."""
    types = {name: parameter.annotation for name, parameter in inspect.signature(function).parameters.items()}

    @wraps(function)
    def checking(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        given = dict(zip(types, args, strict=False)) | kwargs
        for name, type_ in types.items():
            if name in given:
                _check(name, type_, given[name])
        return function(*args, **kwargs)

    return checking


def _check(name: str, type_: object, value: object) -> None:
    if value is None and NoneType in get_args(type_):
        return
    if get_origin(type_) is Literal:
        _one_of(*get_args(type_)).check(name, value)
    elif name in _RULES:
        _RULES[name].check(name, value)


def output_path(output: str | os.PathLike[str] | None) -> Path | None:
    if output is not None and Path(output).suffix.lower() not in (".csv", ".parquet"):
        raise OptionError(f"output must end in .csv or .parquet, not be {os.fspath(output)!r}")
    return None if output is None else Path(output)


def bad_option(name: str, expected: str, given: object) -> OptionError:
    template = "{name} must be {expected}, not {given}"
    return OptionError(Message(template, name=Option(name), expected=expected, given=repr(given)))
