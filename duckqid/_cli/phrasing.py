"""Notes and errors name options as Python does. At a shell they should name flags.

>>> for_the_shell("Raise max_size=2, set sheet, or see duplicates(source, ['a b', 'c'], nulls='distinct').")
"Raise --max-size 2, set --sheet, or see `duckqid duplicates SOURCE --columns 'a b,c' --nulls distinct`."
"""

import ast
import csv
import io
import re
import shlex

_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_CALL = re.compile(rf"duplicates\(source(?:, (\[(?:{_TEXT}|, )*\]))?(?:, nulls='(\w+)')?\)")
_OPTION = re.compile(
    r"(?<![\w'\"-])(?:(?:max_(?:size|results|unique|separation)|min_k|not_null|null_values|ignore_case|sample_size)\b=?"
    r"|(?<=\bset )(?:sheet|header|skip|delimiter|encoding)\b)"
)


def as_flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def for_the_shell(text: str) -> str:
    return _CALL.sub(_as_command, _OPTION.sub(lambda option: as_flag(option[0]).replace("=", " "), text))


def _as_command(call: re.Match[str]) -> str:
    words = ["duckqid", "duplicates", "SOURCE"]
    if call[1]:
        csv.writer(line := io.StringIO(), lineterminator="").writerow(ast.literal_eval(call[1]))
        words += ["--columns", line.getvalue()]
    return f"`{shlex.join([*words, '--nulls', call[2]] if call[2] else words)}`"
