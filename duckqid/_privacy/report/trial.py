"""What one run of `anonymize` would cost. It quotes no label, since labels are made of cells."""

from dataclasses import dataclass

from duckqid._base.defaults import RecodingMethod
from duckqid._engines.table import Grouped, Table
from duckqid._privacy.anonymize import account
from duckqid._privacy.anonymize.count_error import counts_by_column, worst_errors
from duckqid._privacy.anonymize.hierarchies.hierarchy import HIDDEN, UNCHANGED
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.lattice import Recoding


@dataclass(frozen=True)
class Change:
    column: str
    #: As "bands of 10; 73 values became 8".
    what: str
    #: None if the column has no common value.
    count_error: float | None
    is_hidden: bool


@dataclass(frozen=True)
class Trial:
    recoding: RecodingMethod
    k: int
    #: None where no release reaches this k.
    loss: float | None = None
    suppressed_rows: int = 0
    #: The share of the coarsened columns' published cells that are untrue of their row.
    changed: float = 0
    #: For each published column, in the table's order.
    changes: tuple[Change, ...] = ()

    @property
    def count_error(self) -> float | None:
        return max((change.count_error for change in self.changes if change.count_error is not None), default=None)


def trial(table: Table, grouped: Grouped, problem: Problem, k: int, recoding: Recoding | None) -> Trial:
    plan, lattice = problem.plan, problem.lattice
    if recoding is None:
        return Trial(plan.recoding, k)
    counts = counts_by_column(grouped, problem, recoding)
    errors = worst_errors(table, counts)
    notes = account.of_columns(table, problem, recoding, counts)
    accounts = {note.facts["column"]: note.facts["what"] for note in notes}
    whats = {name: str(accounts.get(name, UNCHANGED)) for name in table.names(plan.published)}
    hidden = HIDDEN, account.HIDDEN_AS_NULL
    changes = (Change(name, what, errors.get(name), what in hidden) for name, what in whats.items())
    suppressed = lattice.base.rows_outside(recoding.kept)
    changed = sum(lattice.base.rows[lattice.are_changed(column, recoding)].sum() for column in lattice.columns)
    share = float(changed) / (len(plan.known) * (lattice.rows - suppressed))
    return Trial(plan.recoding, k, lattice.loss(recoding), suppressed, share, tuple(changes))
