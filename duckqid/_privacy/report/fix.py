"""What `anonymize` would do to the table, and what that would cost at other values of k. Nothing is written.

Its search takes about twice as long with each further column, and a release of dozens of known columns has to hide
most of them anyway. So of a wide table the fix publishes some, and drops the rest. The choice depends on counts and
never on the clock, so that the page is repeatable.
"""

from dataclasses import dataclass, replace

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import MAX_SUPPRESSED
from duckqid._base.messages import Call, Option
from duckqid._engines.table import ColumnSet, Grouped, Table, union_of
from duckqid._kinds.names import UNFAMILIAR, familiarity
from duckqid._privacy.anonymize import account
from duckqid._privacy.anonymize.count_error import counts_by_column
from duckqid._privacy.anonymize.hierarchies.hierarchy import HIDDEN
from duckqid._privacy.anonymize.hierarchies.level_ranges import LevelRange
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.lattice import Recoding
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.report.roles import Roles
from duckqid._results.result import Names
from duckqid._search.figures import Tally

_OTHER_KS = (2, 5, 10, 25, 100)
_ALWAYS_WHOLE = 8  # a table of no more columns is tried whole
_FEWEST_COLUMNS, _MOST_COLUMNS = 4, 10
_MOST_WORK = 2**26  # groups × 2^columns; a search of this much takes a second or two
# No deadline bounds fetching the groups or making the hierarchies, so beyond these the page only gives the command.
_MOST_GROUPS, _MOST_GROUPS_IN_MEMORY = 2_000_000, 4_000_000
_MOST_VALUES = 300_000


@dataclass(frozen=True)
class Change:
    column: str
    #: As "bands of 10; 73 values became 8". It quotes no label, since labels are made of cells.
    what: str
    loss: float

    @property
    def is_hidden(self) -> bool:
        return self.what == HIDDEN


@dataclass(frozen=True)
class Cost:
    k: int
    #: None where no release reaches this k.
    loss: float | None
    suppressed_rows: int


@dataclass(frozen=True)
class Fix:
    #: The call of `anonymize`, on the columns to coarsen. Where there are none, nothing can be published.
    call: Call
    #: The examined columns that are dropped as identifiers, and those dropped only to keep the search short.
    identifiers: Names
    spared: Names
    min_l: int | None
    #: Whether every search ran to its end, or none was due.
    finished: bool = True
    #: At `min_k`. None if it was not tried, for want of time, or since the table is too large.
    cost: Cost | None = None
    changes: tuple[Change, ...] = ()
    #: By k, that at `min_k` among them.
    costs: tuple[Cost, ...] = ()


def fix(tally: Tally, roles: Roles, identifiers: ColumnSet, min_k: int, deadline: Deadline) -> Fix:
    table = tally.table
    dropped = tuple(column for column in identifiers if column not in roles.keep)
    candidates = tuple(column for column in roles.known if column not in dropped)
    known = candidates if len(candidates) <= _ALWAYS_WHOLE else _chosen(tally, roles, candidates)
    plan = Plan(
        known, roles.sensitive, person=roles.counting.person, levels=dict.fromkeys(roles.keep, LevelRange(0, 0))
    )
    can_vary = roles.sensitive and all(tally[(column,)].groups > 1 for column in roles.sensitive)
    limits = Limits(min_k, min_l=2 if can_vary else None, max_suppressed=MAX_SUPPRESSED)
    spared = table.names(column for column in candidates if column not in known)
    untried = Fix(_call(table, plan, limits), table.names(dropped), spared, limits.min_l)
    if not known or _is_too_large(tally, plan):
        return untried
    if deadline.seconds_left <= 0:
        return replace(untried, finished=False)

    progress.say("Trying anonymize")
    with table.grouped(plan.grouped) as grouped:
        problem = Problem.of(table, grouped, plan, judge_sensitive=limits.concern_sensitive)
        return _tried(untried, table, grouped, problem, limits, deadline)


def _tried(
    untried: Fix, table: Table, grouped: Grouped, problem: Problem | None, limits: Limits, deadline: Deadline
) -> Fix:
    min_k = limits.min_k
    assert problem is not None
    costs: dict[int, Cost] = {}
    changes: tuple[Change, ...] = ()
    for k in dict.fromkeys([min_k, *(k for k in _OTHER_KS if k <= problem.lattice.rows)]):
        outcome = problem.solve(replace(limits, min_k=k), deadline)
        if outcome.finished or (k == min_k and outcome.recoding):
            costs[k] = _cost(problem, outcome.recoding, k)
        if k == min_k and outcome.recoding:
            changes = _changes(table, grouped, problem, outcome.recoding)
        if not (finished := outcome.finished):
            break
    by_k = tuple(costs[k] for k in sorted(costs))
    return replace(untried, finished=finished, cost=costs.get(min_k), changes=changes, costs=by_k)


def _is_too_large(tally: Tally, plan: Plan) -> bool:
    most_groups = _MOST_GROUPS_IN_MEMORY if tally.table.in_memory(plan.grouped) else _MOST_GROUPS
    values = sum(tally[(column,)].groups for column in plan.known)
    return values > _MOST_VALUES or tally[plan.grouped].groups > most_groups


def _chosen(tally: Tally, roles: Roles, candidates: ColumnSet) -> ColumnSet:
    """Those to keep, then those named like facts that outsiders know, then those with the fewest values."""

    def priority(column: int) -> tuple[bool, int, int]:
        values = tally[(column,)].groups
        return values == 1, familiarity(tally.table.columns[column].name), values

    def is_quick(columns: ColumnSet, width: int) -> bool:
        grouped = union_of([columns, roles.sensitive, roles.people])
        return width <= _FEWEST_COLUMNS or tally[grouped].groups << width <= _MOST_WORK

    ordered = sorted((column for column in candidates if column not in roles.keep), key=priority)
    chosen = roles.keep
    for column in _each_fact_first(ordered, tally.table):
        width = len(chosen) + 1
        if width > _MOST_COLUMNS or not is_quick(chosen, width):
            break
        if is_quick((*chosen, column), width):
            chosen += (column,)
    return tuple(sorted(chosen))


def _each_fact_first(ordered: list[int], table: Table) -> list[int]:
    """A second column on the same fact, as `education_num` after `education`, goes after all the others."""
    facts = [familiarity(name) for name in table.names(ordered)]
    is_second = [fact != UNFAMILIAR and fact in facts[:index] for index, fact in enumerate(facts)]
    return [column for _, _, column in sorted(zip(is_second, range(len(ordered)), ordered, strict=True))]


def _call(table: Table, plan: Plan, limits: Limits) -> Call:
    options = {
        "min_k": limits.min_k,
        "sensitive": list(table.names(plan.sensitive)) or None,
        "min_l": limits.min_l,
        "person": None if plan.person is None else table.columns[plan.person].name,
        "levels": dict.fromkeys(table.names(plan.levels), 0) or None,
        "nulls": None if table.nulls == "equal" else table.nulls,
    }
    given = tuple(Option(name, value) for name, value in options.items() if value is not None)
    return Call("anonymize", table.names(plan.known), given)


def _cost(problem: Problem, recoding: Recoding | None, k: int) -> Cost:
    if recoding is None:
        return Cost(k, None, 0)
    return Cost(k, problem.lattice.loss(recoding), problem.lattice.base.rows_outside(recoding.kept))


def _changes(table: Table, grouped: Grouped, problem: Problem, recoding: Recoding) -> tuple[Change, ...]:
    accounts = account.of_columns(table, problem, recoding, counts_by_column(grouped, problem, recoding))
    losses = problem.lattice.loss_by_column(recoding).tolist()
    return tuple(
        Change(str(note.facts["column"]), str(note.facts["what"]), loss)
        for note, loss in zip(accounts, losses, strict=False)
    )
