"""The call of `anonymize` that the report recommends, and what each recoding would cost.

The work is bounded by counts and never by the clock, so that the page is repeatable. A search that the time cuts short
is not shown, since the command would give other figures.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._base.defaults import MAX_SUPPRESSED, RecodingMethod
from duckqid._base.messages import Call, Option
from duckqid._engines.table import Grouped, Table
from duckqid._kinds.names import AGE
from duckqid._privacy.anonymize.hierarchies.level_ranges import LevelRange
from duckqid._privacy.anonymize.plan import Plan
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.limits import Limits
from duckqid._privacy.report.choice import choice
from duckqid._privacy.report.identifiers import Identifiers
from duckqid._privacy.report.roles import Roles
from duckqid._privacy.report.trial import Change, Trial, trial
from duckqid._privacy.report.usable_levels import usable_levels
from duckqid._results.result import Names
from duckqid._search.figures import Tally

_RECODINGS: tuple[RecodingMethod, ...] = ("global", "local", "microaggregation")
_OTHER_KS = (10, 25)
_AGE_IMPORTANCE = 5  # so that a group rather mixes anything else
#: Global recoding is recommended up to this count error, since all its cells are true.
FAIR_ERROR = 0.05
#: If more rows share one sensitive value, two values in every group would spread the rare ones evenly over all groups.
LOPSIDED = 0.9
# No deadline bounds fetching the groups or making the hierarchies, so beyond these the page only gives the command.
_MOST_GROUPS, _MOST_VALUES = 2_000_000, 300_000


@dataclass(frozen=True)
class Fix:
    #: The call of `anonymize`, on the columns to coarsen. Where there are none, nothing can be published.
    call: Call
    #: What the examined columns seem to be, for those that an outsider may know.
    facts: Mapping[str, str]
    #: Those that are dropped: as identifiers, for repeating another, and until the reader decides.
    identifiers: Names
    repeats: Mapping[str, str]
    undecided: Names
    #: The undecided amounts that have a value for nearly every row.
    amounts: Names
    min_l: int | None
    #: The sensitive columns that `min_l` does not cover.
    lopsided: Names
    #: Whether every search ran to its end, or none was due.
    finished: bool = True
    #: Each recoding at `min_k`. There are none for want of time, or if the table is too large.
    trials: tuple[Trial, ...] = ()
    #: The one of them that is recommended, and that recoding by k.
    cost: Trial | None = None
    costs: tuple[Trial, ...] = ()

    @property
    def changes(self) -> tuple[Change, ...]:
        """Of the columns to coarsen."""
        return tuple(each for each in self.cost.changes if each.column in self.call.columns) if self.cost else ()


def fix(tally: Tally, roles: Roles, identifiers: Identifiers, min_k: int, deadline: Deadline) -> Fix:
    table, chosen = tally.table, choice(tally, roles, identifiers)
    lopsided = tuple(c for c in roles.sensitive if max(tally[(c,)].counts) > LOPSIDED * tally[(c,)].rows)
    diverse = tuple(column for column in roles.sensitive if column not in lopsided)
    limits = Limits(min_k, min_l=2 if diverse else None, max_suppressed=MAX_SUPPRESSED)
    ages = (column for column in chosen.known if chosen.facts.get(column) == AGE and column not in roles.keep)
    plan = Plan(
        chosen.known,
        sensitive=diverse or lopsided,
        carried=lopsided if diverse else (),
        person=roles.counting.person,
        levels=dict.fromkeys(roles.keep, LevelRange(0, 0)),
        importance=dict.fromkeys(ages, _AGE_IMPORTANCE),
    )
    untried = Fix(
        _call(table, plan, limits),
        facts=dict(zip(table.names(chosen.facts), chosen.facts.values(), strict=True)),
        identifiers=table.names(column for column in identifiers.to_drop if column not in roles.keep),
        repeats=dict(zip(table.names(chosen.repeats), table.names(chosen.repeats.values()), strict=True)),
        undecided=table.names(chosen.undecided),
        amounts=table.names(chosen.amounts),
        min_l=limits.min_l,
        lopsided=table.names(lopsided),
    )
    if not plan.known or _is_too_large(tally, plan):
        return untried
    if deadline.seconds_left <= 0:
        return replace(untried, finished=False)
    progress.say("Trying anonymize")
    with table.grouped(plan.grouped) as grouped:
        problem = _problem(table, grouped, plan, limits, chosen.facts)
        return _tried(untried, table, grouped, problem, limits, deadline)


def _is_too_large(tally: Tally, plan: Plan) -> bool:
    values = sum(tally[(column,)].groups for column in plan.known)
    return values > _MOST_VALUES or tally[plan.grouped].groups > _MOST_GROUPS


def _problem(table: Table, grouped: Grouped, plan: Plan, limits: Limits, facts: Mapping[int, str]) -> Problem:
    """That of microaggregation, which has all that the other recodings need."""
    plain = replace(plan, recoding="microaggregation")
    problem = Problem.of(table, grouped, plain, judge_sensitive=limits.concern_sensitive)
    assert problem is not None
    hierarchies = dict(zip(plan.known, problem.lattice.hierarchies, strict=True))
    usable = {c: usable_levels(facts.get(c), each, problem.lattice.rows) for c, each in hierarchies.items()}
    levels = {**usable, **plan.levels}
    allowed = [levels[column].within(each, table.columns[column].name) for column, each in hierarchies.items()]
    return replace(problem, plan=replace(plan, levels=levels), lattice=problem.lattice.with_levels(allowed))


def _tried(untried: Fix, table: Table, grouped: Grouped, problem: Problem, limits: Limits, deadline: Deadline) -> Fix:
    def finished(runs: list[tuple[RecodingMethod, int]]) -> Iterator[Trial]:
        for recoding, k in runs:
            each = replace(problem, plan=replace(problem.plan, recoding=recoding))
            if deadline.seconds_left > 0 and (outcome := each.solve(replace(limits, min_k=k), deadline)).finished:
                yield trial(table, grouped, each, k, outcome.recoding)

    trials = tuple(finished([(recoding, limits.min_k) for recoding in _RECODINGS]))
    if not trials:
        return replace(untried, call=_call(table, problem.plan, limits), finished=False)
    best = _recommended(trials)
    runs = [(best.recoding, k) for k in _OTHER_KS if limits.min_k < k <= problem.lattice.rows and best.changes]
    others = tuple(finished(runs))
    return replace(
        untried,
        call=_call(table, replace(problem.plan, recoding=best.recoding), limits),
        finished=len(trials) == len(_RECODINGS) and len(others) == len(runs),
        trials=trials,
        cost=best,
        costs=(best, *others),
    )


def _recommended(trials: tuple[Trial, ...]) -> Trial:
    """The first with fair counts that hides no column, or else the nearest to that.

    Local recoding comes last. It mixes labels in a column, which misleads even where no value is common enough to tell.
    """

    def faults(each: Trial) -> tuple[bool, bool, float, int]:
        hidden = sum(change.is_hidden for change in each.changes)
        return each.loss is None, each.recoding == "local", max(each.count_error or 0, FAIR_ERROR), hidden

    return min(trials, key=faults)


def _call(table: Table, plan: Plan, limits: Limits) -> Call:
    levels = {table.columns[column].name: _typed(each) for column, each in plan.levels.items() if each != LevelRange()}
    options = {
        "min_k": limits.min_k,
        "recoding": None if plan.recoding == "global" else plan.recoding,
        "sensitive": list(table.names(plan.sensitive)) or None,
        "min_l": limits.min_l,
        "carry": list(table.names(plan.carried)) or None,
        "person": None if plan.person is None else table.columns[plan.person].name,
        "levels": levels or None,
        "importance": dict(zip(table.names(plan.importance), plan.importance.values(), strict=True)) or None,
        "nulls": None if table.nulls == "equal" else table.nulls,
    }
    given = tuple(Option(name, value) for name, value in options.items() if value is not None)
    return Call("anonymize", table.names(plan.known), given)


def _typed(levels: LevelRange) -> int | str | None:
    return levels.lowest if levels.lowest == levels.highest else f"{levels.lowest or ''}..{levels.highest or ''}"
