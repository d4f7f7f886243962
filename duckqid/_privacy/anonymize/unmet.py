"""Say why the limits cannot be met, and which to loosen. It is judged where every column is as coarse as it may be."""

import math
from dataclasses import replace

from duckqid._base.deadline import out_of_time_note
from duckqid._base.messages import Message, Note, Option, joined
from duckqid._privacy.anonymize.microaggregation.microaggregate import lattice_for_groups
from duckqid._privacy.anonymize.problem import Problem
from duckqid._privacy.anonymize.search.global_recoding import kept_at
from duckqid._privacy.anonymize.search.limits import Limits

_KIND = "limits-out-of-reach"

NO_ROWS = Note(_KIND, "The table has no rows, so there is nothing to publish.")


def why(problem: Problem, limits: Limits, *, finished: bool) -> Note:
    if not finished:
        return out_of_time_note("a release may still exist")
    cures = _cures(problem, limits)
    if not cures:
        named = [Option(name) for name in ("min_k", "min_l", "max_t") if getattr(limits, name) is not None]
        return Note(_KIND, "No one change is enough; loosen {limits} together.", limits=joined(" and ", named))
    return Note(_KIND, "To get a release, {cures}.", cures=joined(", or ", cures))


def _cures(problem: Problem, limits: Limits) -> list[Message]:
    """Each is enough by itself, but for the last two, which let the columns become coarser."""
    lattice = lattice_for_groups(problem.lattice, limits) if problem.plan.is_plain else problem.lattice

    def left_out(tried: Limits) -> int:
        return lattice.base.rows_outside(kept_at(lattice, lattice.top, tried))

    def are_met(tried: Limits) -> bool:
        return left_out(tried) <= tried.most_suppressed(lattice.rows)

    cures = []
    for name in ("min_k", "min_l"):
        most, too_many = 0, getattr(limits, name) or 0
        while too_many - most > 1:
            middle = (most + too_many) // 2
            most, too_many = (middle, too_many) if are_met(replace(limits, **{name: middle})) else (most, middle)
        if most:
            cures.append(Message("lower {name} to {most}", name=Option(name), most=most))
    if limits.max_t is not None and are_met(replace(limits, max_t=None)):
        cures.append(Message("raise {option.max_t}"))
    if (rows := left_out(limits)) < lattice.rows:
        share = math.ceil(1000 * rows / lattice.rows) / 1000
        cures.append(Message("raise {option.max_suppressed} to {share:g}", share=share))
    divided = [column for column, level in enumerate(lattice.top) if lattice.labels(column, level)[1] > 1]
    fixed = [column for column in divided if problem.plan.known[column] in problem.plan.levels]
    if fixed:
        cures.append(Message("fix fewer or higher {option.levels}"))
    if len(fixed) < len(divided):
        cures.append(Message("end each of the {option.hierarchies} in *"))
    if (person := lattice.base.person) and person.null_code is not None and person.cardinality == 1:
        cures.append(Message("name a {option.person} column that is not all NULL"))
    return cures
