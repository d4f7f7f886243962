"""Refuse a connection on which a macro has taken the name of a function that one of our statements calls.

After `CREATE MACRO count_star() AS 1`, DuckDB counts every group as one row, and any column would pass for a key.
Listing the catalog's functions takes longer than a small search does. So each name is tried when it is first used,
with an argument that nothing accepts: DuckDB's complaint says whether it has found a macro.
"""

import re

from duckqid._base.errors import SourceError
from duckqid._base.quoting import identifier
from duckqid._base.session import Session

#: What the engine may call on the caller's own connection.
FUNCTIONS = frozenset({
    *("count", "count_star", "list", "max", "min", "sum"),
    *("dense_rank", "first_value", "lead", "row_number"),
    *("abs", "concat", "greatest", "hash", "isnan", "least", "list_sort", "range", "regexp_full_match"),
    *("regexp_matches", "row", "string_split", "typeof", "+", "-", "*", "/", "//", "%", "|", "||"),
})  # fmt: skip
_TABLE_FUNCTIONS = frozenset({"range", "read_parquet"})


class ShadowGuard:
    def __init__(self, session: Session, source_sql: str) -> None:
        """`source_sql` is the user's own, and may call whatever it likes."""
        self._session, self._source_sql = session, source_sql
        self._untried = FUNCTIONS | _TABLE_FUNCTIONS

    def vet(self, sql: str) -> None:
        for name in sorted(self._untried & calls_in(sql.replace(self._source_sql, ""))):
            if self._is_a_macro(name):
                raise SourceError(
                    f"the connection has a macro named {name!r}, which hides DuckDB's own function and could change "
                    "the answer; drop the macro, or give it another name"
                )
            self._untried -= {name}

    def _is_a_macro(self, name: str) -> bool:
        call = f"{identifier(name)}(qid__unknown := 1)"
        trials = [f"SELECT {call}"] * (name in FUNCTIONS) + [f"FROM {call}"] * (name in _TABLE_FUNCTIONS)
        return any("macro" in self._session.complaint(trial).lower() for trial in trials)


def calls_in(sql: str) -> set[str]:
    """The operators, and the unqualified names that stand before a bracket.

    >>> sorted(calls_in("SELECT count(*), abs(c0 - 1), system.main.hash(c0)"))
    ['-', 'abs', 'count_star']
    """
    return set(re.findall(r"(?<![.\w])\w+(?=\()|[-+*/%|]+", sql.replace("count(*)", "count_star()")))
