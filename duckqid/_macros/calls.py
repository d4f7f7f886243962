"""The Python call behind each registered macro.

A new macro is a line here, and a file `sql/registered/qid_<name>.sql` that passes the same name to `qid__python`.
"""

from collections.abc import Callable
from typing import Any

from duckqid._api.keys import find_all_keys, find_key
from duckqid._api.measures import measure
from duckqid._api.privacy import rank, risk
from duckqid._api.quasi_identifiers import find, find_all
from duckqid._api.release import mask
from duckqid._api.sampled import check, estimate
from duckqid._macros.releases import published_rows
from duckqid._macros.risky_rows import with_float_scores
from duckqid._macros.table_keys import table_key_rows

CALLS: dict[str, Callable[..., Any]] = {
    "anonymize": published_rows,
    "check": check,
    "estimate": estimate,
    "find": find,
    "find_all": find_all,
    "find_all_keys": find_all_keys,
    "find_key": find_key,
    "find_table_keys": table_key_rows,
    "mask": mask,
    "measure": measure,
    "rank": rank,
    "risk": risk,
    "risky_rows": with_float_scores,
}
