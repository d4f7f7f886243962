"""Read the plan of a frame from the text of EXPLAIN, which is all that a Connect client can see of it."""

import re
from dataclasses import dataclass, field
from typing import Any

from duckqid._engines.spark.settings import WHOLE_PLANS, overridden

_BRANCH = re.compile(r"\n([ :]*[+:]- )")  # what stands before each operator but the first
_INDENT = 3
_PHYSICAL_OPERATOR = re.compile(r"^[\s:+*()\d-]*([A-Za-z]\w*)", re.MULTILINE)


@dataclass(frozen=True)
class SparkOperator:
    #: Its line of the plan. A column appears as `name#id`.
    text: str
    children: list["SparkOperator"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.text.partition(" ")[0]


def physical_operators(frame: Any) -> set[str]:
    """The names of the operators that Spark would run, with those that filled any cache."""
    [(text,)] = frame.sparkSession.sql("EXPLAIN SELECT * FROM {table}", table=frame).collect()
    return set(_PHYSICAL_OPERATOR.findall(text))


def analyzed_plan(frame: Any) -> SparkOperator:
    """The operators as the user stated them, whatever is cached and however Spark chooses to run them."""
    with overridden(frame.sparkSession, WHOLE_PLANS):
        [(text,)] = frame.sparkSession.sql("EXPLAIN EXTENDED SELECT * FROM {table}", table=frame).collect()
    section = text.partition("== Analyzed Logical Plan ==\n")[2].partition("\n\n== Optimized Logical Plan ==")[0]
    return parsed(section[section.index("\nProject [") + 1 :])


def parsed(tree: str) -> SparkOperator:
    r"""
    >>> [child.name for child in parsed("Union false\n:- Filter (a#1 > 0)\n:  +- Range\n+- Range").children]
    ['Filter', 'Range']
    """
    top, *rest = _BRANCH.split(tree)
    ancestors = [SparkOperator(top)]
    for branch, text in zip(rest[::2], rest[1::2], strict=True):
        del ancestors[len(branch) // _INDENT :]
        ancestors[-1].children.append(operator := SparkOperator(text))
        ancestors.append(operator)
    return ancestors[0]
