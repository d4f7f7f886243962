"""The call that a reader is told to make, for a POSIX shell and for Python.

>>> call = Call("anonymize", ("age", "zip, 5"), (Option("min_k", 5), Option("levels", {"age": 0})))
>>> print(*at_a_shell(call, FileName("private/my people.csv")))
duckqid anonymize 'my people.csv' --columns 'age,"zip, 5"' --min-k 5 --levels age=0 --output release.csv
>>> in_python(call)
"duckqid.anonymize(source, ['age', 'zip, 5'], min_k=5, levels={'age': 0}, output='release.csv')"
"""

import re
import shlex
from dataclasses import replace

from duckqid._base.messages import Call, FileName, Option
from duckqid._base.quoting import identifier
from duckqid._pages.wording import PAGE

_OUTPUT, _OTHER_OUTPUT = "release.csv", "release-2.csv"
_PLAIN = re.compile(r'[^\s,"][^,"]*')


def at_a_shell(call: Call, label: str) -> list[str]:
    """The command, in parts that may each take a line. Only a file can be named; other sources stay SOURCE."""
    source = PAGE.word(label) if isinstance(label, FileName) else "SOURCE"
    output = _OTHER_OUTPUT if source == _OUTPUT else _OUTPUT
    options = Option("columns", list(call.columns)), *call.options, Option("output", output)
    path = f"./{source}" if source.startswith("-") else source
    flags = (f"--{option.name.replace('_', '-')} {shlex.quote(_typed(option.value))}" for option in options)
    return [f"duckqid {call.function} {shlex.quote(path)}", *flags]


def in_python(call: Call) -> str:
    return "duckqid." + PAGE.call(replace(call, options=(*call.options, Option("output", _OUTPUT))))


def _typed(value: object) -> str:
    """A flag takes several names as one line of CSV, which quotes as SQL quotes a name."""
    if isinstance(value, dict):
        value = [f"{name}={setting}" for name, setting in value.items()]
    if not isinstance(value, list):
        return str(value)
    return ",".join(name if _PLAIN.fullmatch(name) else identifier(name) for name in value)
