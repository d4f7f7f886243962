"""The key of each table of a database."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from duckqid._base.messages import Message
from duckqid._base.text import counted, listed
from duckqid._results.constraints import dbt, sql
from duckqid._results.constraints.target import Script, Target
from duckqid._results.finding import Finding
from duckqid._results.result import Names, Result
from duckqid._results.table_remarks import notes_in_full, remarks, with_warnings
from duckqid._results.view import View

NO_TABLES = "No tables were found."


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
        """Statements that add each table's `likely` key, in the source's dialect; for files, in DuckDB's.

        Every remark is a comment, and the statement for a doubtful key is commented out.
        """
        return sql.statements(self._script_with_warnings())

    def to_dbt(self) -> str:
        """A dbt `schema.yml` that declares the tables as sources, and tests each one's `likely` key."""
        return dbt.schema_yml(self._script_with_warnings())

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if name != "_script"}

    def _script_with_warnings(self) -> Script:
        targets = []
        for target in self._script.targets:
            name = target.entry.name
            if name in self.errors:
                targets.append(replace(target, why_none=f"it was not read: {self.errors[name]}"))
            else:
                targets.append(with_warnings(target, self.tables[name]))
        return replace(self._script, targets=tuple(targets), notes=self.notes)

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
            yield from (Message("{name}: {note}", name=name, note=note) for note in notes_in_full(finding))
