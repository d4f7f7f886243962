"""A cheapest hitting set as an integer program, for HiGHS.

HiGHS works in floating point and within tolerances, so to it 1,000,000,000,001 costs the same as 1,000,000,000,000.
It is therefore given only small whole numbers. Large costs are taken a *digit* at a time, from the highest, and each
round minimizes the costs as cut off after that digit.

A set that loses one round can still win on the lower digits, as 20 + 10 does against 19 + 19. So each round hands the
next a *carry*: a variable for the amount by which a set exceeds that round's least sum. Most costs have one digit.
"""

import math
import threading
import time
from collections.abc import Mapping

import numpy as np

from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.hypergraph import Hypergraph

_BASE = 2**10  # a variable may be off by 1e-6, and a sum of hundreds of them, times this, is still right to the unit
_POLL_SECONDS = 0.005
_turn = threading.Lock()  # highspy refuses to start while any other solver of the process is running


def solve(graph: Hypergraph, costs: Mapping[int, int], max_size: int | None, deadline: Deadline) -> int | None:
    """A hitting set of least cost among those of at most `max_size` columns, if there is one."""
    columns = members(graph.columns)
    program = _IntegerProgram()
    taken = {column: program.variable(most=1) for column in columns}
    for edge in graph.edges():
        program.require({taken[column]: 1 for column in members(edge)}, least=1)
    if max_size is not None:
        program.require(dict.fromkeys(taken.values(), 1), most=max_size)

    common = math.gcd(*costs.values()) or 1
    costs = {column: costs[column] // common for column in columns}
    carried: dict[int, int] = {}
    least_so_far = 0
    for unit in _units(max(costs.values())):
        terms = {taken[column]: cost // unit % _BASE for column, cost in costs.items()} | carried
        values = program.minimize(terms, deadline)
        if values is None and not carried:
            return None
        chosen = bits(column for column in columns if values and values[taken[column]])
        if not graph.is_hit_by(chosen) or chosen.bit_count() > (max_size or len(columns)):
            raise OutOfTimeError  # HiGHS has erred, and so nothing is proven
        chosen_costs = [costs[column] for column in members(chosen)]
        least = sum(cost // unit for cost in chosen_costs)
        carry = program.variable(most=sum(chosen_costs) // unit - least)  # with more, a set costs more than this one
        program.require(terms | {carry: -1}, most=least - least_so_far * _BASE)
        carried, least_so_far = {carry: _BASE}, least
    return chosen


def _units(largest: int) -> list[int]:
    """What each digit of a number is worth, from the highest.

    >>> _units(0), _units(1023), _units(1024)
    ([1], [1], [1024, 1])
    """
    units = [1]
    while units[0] * _BASE <= largest:
        units.insert(0, units[0] * _BASE)
    return units


class _IntegerProgram:
    """Variables are whole numbers from 0 up. A sum is given as `terms`: the factor of each variable in it."""

    def __init__(self) -> None:
        import highspy

        self._highspy, self._solver = highspy, highspy.Highs()
        self._solver.silent()
        self._solver.setOptionValue("mip_rel_gap", 0)
        self._solver.HandleUserInterrupt = True

    def variable(self, most: int) -> int:
        variable: int = self._solver.getNumCol()
        self._solver.addVar(0, most)
        self._solver.changeColIntegrality(variable, self._highspy.HighsVarType.kInteger)
        return variable

    def require(self, terms: Mapping[int, int], least: float = -math.inf, most: float = math.inf) -> None:
        factors = np.array(list(terms.values()), np.float64)
        self._solver.addRow(least, most, len(terms), np.array(list(terms), np.int32), factors)

    def minimize(self, terms: Mapping[int, int], deadline: Deadline) -> list[int] | None:
        """The value of each variable, or None if the requirements cannot be met."""
        for variable in range(self._solver.getNumCol()):
            self._solver.changeColCost(variable, terms.get(variable, 0))
        while not _turn.acquire(timeout=_POLL_SECONDS):
            deadline.check()
        try:
            self._run(deadline)
        finally:
            _turn.release()
        status, statuses = self._solver.getModelStatus(), self._highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # every variable has its bounds
            return None
        if status != statuses.kOptimal:
            raise OutOfTimeError
        return [round(value) for value in self._solver.getSolution().col_value]

    def _run(self, deadline: Deadline) -> None:
        self._solver.setOptionValue("time_limit", max(deadline.seconds_left, 0.001))
        thread = self._solver.startSolve()  # on a thread, so that Ctrl-C reaches this one
        try:
            while thread.is_alive():  # an interrupted `join` would take it for finished, and it would outlive us
                time.sleep(_POLL_SECONDS)
        finally:
            self._solver.cancelSolve()
            thread.join()
