"""The linear relaxation of a growing model, with bounds that do not rest on the solver's tolerances."""

import math
from dataclasses import dataclass
from fractions import Fraction

import highspy
import numpy as np
from numpy.typing import NDArray

from sepopt.core.clock import Clock
from sepopt.formulations.model import Model
from sepopt.solvers.highs import add_rows, new_solver

Floats = NDArray[np.float64]
# For each variable: its fixed value, or FREE. Variables beyond its end are free.
Fixing = NDArray[np.int8]
FREE = -1
_Status = highspy.HighsModelStatus
_NOTHING_FIXED: Fixing = np.zeros(0, np.int8)


@dataclass
class Relaxed:
    """No solution costs less than `bound`. `point` is None if none is of interest, or if the solver failed.

    `value` is the bound before rounding, and `reduced` what it gains if a free variable leaves the
    side that it prefers. Both are in the relaxation's own unit.
    """

    point: Floats | None
    bound: int
    value: float
    reduced: Floats


class Relaxation:
    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock = model, clock
        self.highs = new_solver()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_strategy", 0)  # Primal after new columns, dual after new rows.
        self.grain = 1 << (max(model.objective, default=0) >> 20).bit_length()
        self.costs = np.zeros(0)
        # Rows that a subclass puts before the model's.
        self.own_rows = 0
        self._fixing = _NOTHING_FIXED
        self._low, self._high, self._coefficients = np.zeros((3, 0))
        self._variables, self._row_of = np.zeros((2, 0), np.intp)

    def solve(self, fixing: Fixing | None = None, below: int | None = None) -> Relaxed:
        """Solve from the last basis, with whatever the model has gained since."""
        self.add_variables()
        self._add_rows()
        self._fix(_NOTHING_FIXED if fixing is None else fixing)
        status = self._run()
        if status == _Status.kOptimal:
            solution = self.highs.getSolution()
            point = np.array(solution.col_value[: len(self.costs)])
            return self.bounded(point, np.array(solution.row_dual))
        if status == _Status.kModelEmpty:
            return Relaxed(np.zeros(0), self.model.offset, 0.0, self.costs)
        ray = np.zeros(self.own_rows + len(self._low))
        if status == _Status.kInfeasible and (found := self.highs.getDualRay())[1]:
            ray = np.array(found[2])
        # Far enough along the ray of an infeasible program, the bound exceeds the cost of every variable.
        return self.bounded(None, ray * 1e6 * (1 + self.costs.sum()) / (np.abs(ray).max(initial=0) or 1))

    def estimate(self, fixing: Fixing, iterations: int) -> float:
        """A quick guess at `value`, for choosing a branch. It proves nothing."""
        self._fix(fixing)
        return math.inf if self._step(iterations) == _Status.kInfeasible else self.highs.getObjectiveValue()

    def room(self, relaxed: Relaxed, below: int) -> float:
        """If the value gains more than this, no solution costs less than `below`."""
        most = (below - 1 - self.model.offset) / self.grain
        return most - relaxed.value + 1e-12 * (abs(most) + abs(relaxed.value))

    def bounded(self, point: Floats | None, duals: Floats) -> Relaxed:
        """Weak duality holds for any multipliers, however inexact (Neumaier and Shcherbina 2004)."""
        costs, constants = self.priced_costs(duals[: self.own_rows])
        duals = duals[self.own_rows :]
        sides = np.where(duals > 0, self._low, self._high)
        duals = np.where(np.isnan(sides), 0.0, duals)
        terms = self._coefficients * duals[self._row_of]
        reduced = costs - np.bincount(self._variables, terms, len(costs))
        least = np.where(self._fixing == FREE, np.minimum(reduced, 0), reduced * self._fixing)
        parts = np.concatenate([np.where(duals, duals * sides, 0), least, constants])
        # Each sum has at most this many terms, and each term errs by one part in 2^53.
        longest = np.count_nonzero(duals) + 300
        size = np.abs(parts).sum() + np.abs(terms).sum() + np.abs(costs).sum() + self.costs.sum()
        value = math.fsum(parts.tolist()) - float(size * longest) * 2.0**-52
        return Relaxed(
            point, self.model.offset + max(0, math.ceil(Fraction(value) * self.grain)), value, reduced
        )

    def priced_costs(self, duals: Floats) -> tuple[Floats, Floats]:
        """The costs, and constants to add, with the subclass's rows moved into the objective."""
        return self.costs, np.zeros(0)

    def add_variables(self) -> None:
        model, known = self.model, len(self.costs)
        if count := len(model.objective) - known:
            self.costs = np.append(self.costs, [cost / self.grain for cost in model.objective[known:]])
            self._fixing = np.append(self._fixing, np.full(count, FREE, np.int8))
            self.highs.addVars(count, np.zeros(count), np.ones(count))
            self.highs.changeColsCost(
                count, np.arange(known, known + count, dtype=np.int32), self.costs[known:]
            )

    def _add_rows(self) -> None:
        model, first = self.model, len(self._low)
        if len(model.low) > first and len(self.costs):
            add_rows(self.highs, model, first)
            begin, rows = model.starts[first], np.arange(first, len(model.low))
            self._low = np.append(self._low, np.array(model.low[first:], float))
            self._high = np.append(self._high, np.array(model.high[first:], float))
            self._coefficients = np.append(self._coefficients, model.coefficients[begin:])
            self._variables = np.append(self._variables, model.variables[begin:])
            self._row_of = np.append(self._row_of, np.repeat(rows, np.diff(model.starts[first:])))

    def _fix(self, fixing: Fixing) -> None:
        wanted = np.full(len(self.costs), FREE, np.int8)
        wanted[: len(fixing)] = fixing
        changed = np.flatnonzero(wanted != self._fixing).astype(np.int32)
        if len(changed):
            values = wanted[changed]
            self.highs.changeColsBounds(len(changed), changed, (values == 1) * 1.0, (values != 0) * 1.0)
            self._fixing = wanted

    def _run(self) -> highspy.HighsModelStatus:
        # Badly scaled costs can make the simplex method cycle. Then it has failed, which proves nothing.
        for _ in range(2 + (self.highs.getNumRow() + len(self.costs)) // 50):
            if (status := self._step(1000)) != _Status.kIterationLimit:
                break
        return status

    def _step(self, iterations: int) -> highspy.HighsModelStatus:
        self.clock.check()
        highs = self.highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.run()
        state, pivots = highs.getInfoValue("simplex_iteration_count")
        pivots = max(0, pivots) if state == highspy.HighsStatus.kOk else 0  # Else it is uninitialised.
        self.clock.effort += 2e-4 + (pivots + 10) * (
            1e-5 + 1.5e-9 * highs.getNumNz() + 2e-8 * highs.getNumRow()
        )
        return highs.getModelStatus()
