"""The key of each table of a database."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from duckqid._base.messages import Message, Note
from duckqid._base.text import counted, listed
from duckqid._results.constraints import dbt, sql
from duckqid._results.constraints.target import Script, Target
from duckqid._results.finding import NEAR_KEY, Finding
from duckqid._results.result import Names, Result
from duckqid._results.view import View

NO_TABLES = "No tables were found."

# The table's own line says what notes of these kinds do, in these words. Any other note is shown in full.
_IN_SHORT = {
    NEAR_KEY: "{names} has {rows}",
    "surplus-rows": "duplicates: {rows}",
    "rests-on-measurements": "rests on measurements",
    "row-numbers": "may only number the rows",
    "all-hold-nulls": "every column holds NULLs",
    "only-longer-sets": "every key is too long",
    "out-of-time": "the time ran out",
    "nulls-in-key": "",
    "left-out-for-nulls": "",
}


@dataclass(frozen=True)
class TableKeys(Result):
    """The keys of several tables. It is true when every table was read and has one."""

    tables: Mapping[str, Finding]
    #: Why each of the other tables was not read.
    errors: Mapping[str, str]
    #: The primary key of each table that declares one.
    declared: Mapping[str, Names]
    notes: tuple[str, ...] = field(compare=False)
    _script: Script = field(compare=False, repr=False)

    def __bool__(self) -> bool:
        return not self.errors and all(self.tables.values())

    def to_sql(self) -> str:
        """Statements that add each table's `likely` key, in the source's dialect; for files, in DuckDB's."""
        return sql.statements(self._script)

    def to_dbt(self) -> str:
        """A dbt `schema.yml` that declares the tables as sources, and tests each one's `likely` key."""
        return dbt.schema_yml(self._script)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if name != "_script"}

    def _view(self) -> View:
        lines = [self._line(target) for target in self._script.targets]
        if not lines:
            return View(NO_TABLES, notes=self.notes)
        keyed = sum(bool(finding.likely) for finding in self.tables.values())
        headline = f"{keyed:,} of {counted(len(lines), 'table')} {'has' if keyed == 1 else 'have'} a key."
        table = [("table", "rows", "key", "remarks"), *lines]
        meaning = "Each is confirmed on all of its table's rows." if keyed else ""
        return View(headline, table, meaning, [*self._notes_on_tables(), *self.notes])

    def _line(self, target: Target) -> tuple[str, str, str, str]:
        name = target.entry.name
        if (finding := self.tables.get(name)) is None:
            return name, "unknown", "", "not read; see the note"
        rows = f"{finding.measure.rows:,}" if finding.measure else "unknown"
        without_key = "none" if finding.complete and not finding else ""  # blank unless a key was ruled out
        key = listed(target.key) if target.key else without_key
        return name, rows, key, "; ".join(remarks(finding, target))

    def _notes_on_tables(self) -> Iterator[Message]:
        for name, reason in self.errors.items():
            yield Message("{name}: {reason}", name=name, reason=reason)
        for name, finding in self.tables.items():
            others = (note for note in finding.notes if not (isinstance(note, Note) and note.kind in _IN_SHORT))
            yield from (Message("{name}: {note}", name=name, note=note) for note in others)


def remarks(finding: Finding, target: Target) -> list[str]:
    """What is wrong with a table, or worth knowing about its key, in a few words each."""
    likely, declared = finding.likely, target.entry.primary_key
    found = [_IN_SHORT.get(note.kind, "").format(**note.facts) for note in finding.notes if isinstance(note, Note)]
    if likely == ():
        found.append("too few rows to tell")
    if with_nulls := [name for name in target.with_nulls if name in (*(likely or ()), *declared)]:
        found.append(f"NULLs in {listed(with_nulls)}")
    if declared and set(declared) != set(likely or ()):
        found.append(f"declared: {listed(declared)}")
    if finding.columns and finding.columns != likely:
        found.append(f"also unique: {listed(finding.columns)}")
    return [remark for remark in found if remark]
