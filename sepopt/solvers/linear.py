"""The linear relaxation of a growing model, with bounds that do not rest on the solver's tolerances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from sepopt.core.clock import Clock
from sepopt.formulations.model import Model
from sepopt.solvers.highs import add_variables, checked, new_solver, set_options, solve
from sepopt.solvers.rounding_cuts import Cut, SparseRows, rounding_cut

Floats = NDArray[np.float64]
# For each variable: its fixed value, or FREE. Variables beyond its end are free.
Fixing = NDArray[np.int8]
FREE = -1
_Status = highspy.HighsModelStatus
_OK = highspy.HighsStatus.kOk
# A row leaves the solver once it has had no dual for this many solves. Most cuts bind only for a while.
_IDLE_SOLVES = 25
_NOTHING_FIXED: Fixing = np.zeros(0, np.int8)


@dataclass
class Relaxed:
    """No solution costs less than `bound`. `point` is None if none is of interest, or if the solver failed.

    `value` is the bound before rounding, and `reduced` what it gains if a free variable leaves the
    side that it prefers. Both are in the relaxation's own unit, as are the `duals` behind them.
    """

    point: Floats | None
    bound: int
    value: float
    reduced: Floats
    duals: Floats


def blur(model: Model) -> int:
    """Floating-point duals cannot tell closer costs apart. A tree would try every branch between them."""
    return sum(model.objective) // 10**10


class Relaxation:
    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock = model, clock
        self.highs = new_solver()
        # Strategy 0 is primal after new columns, and dual after new rows.
        set_options(self.highs, presolve="off", simplex_strategy=0)
        self.grain = 1 << (max(model.objective, default=0) >> 20).bit_length()
        self.costs = np.zeros(0)
        # Rows that a subclass puts before the model's.
        self.own_rows = 0
        self._fixing = _NOTHING_FIXED
        self._rows, self._taken = SparseRows(), 0
        # The rows that the solver holds, in its order; and for every row, the last solve that needed it.
        self._held, self._needed_at = np.zeros((2, 0), np.intp)
        self._solves = 0
        self._is_cut = np.zeros(0, bool)

    def solve(self, fixing: Fixing | None = None, below: int | None = None) -> Relaxed:
        """Solve from the last basis, with whatever the model has gained since."""
        self.add_variables()
        self._solves += 1
        if not self._solves % _IDLE_SOLVES:
            self._shelve(self._needed_at < self._solves - _IDLE_SOLVES)
        if len(self.model.low) > self._taken and len(self.costs):
            self._add_rows(self.model, self._taken)
            self._taken = len(self.model.low)
        self._fix(_NOTHING_FIXED if fixing is None else fixing)
        while (status := self._run()) == _Status.kOptimal:
            solution = self.highs.getSolution()
            point = np.array(solution.col_value[: len(self.costs)])
            relaxed = self.bounded(point, duals := self._by_row(solution.row_dual))
            self._needed_at[duals[self.own_rows :] != 0] = self._solves
            if (below is not None and relaxed.bound >= below) or not self._recall(point):
                return relaxed
        if status == _Status.kModelEmpty:
            return Relaxed(np.zeros(0), self.model.offset, 0.0, self.costs, np.zeros(0))
        ray = np.zeros(self.own_rows + len(self._rows.low))
        if status == _Status.kInfeasible and (found := self.highs.getDualRay())[0] == _OK and found[1]:
            ray = self._by_row(found[2])
        # Far enough along the ray of an infeasible program, the bound exceeds the cost of every variable.
        return self.bounded(None, ray * 1e6 * (1 + self.costs.sum()) / (np.abs(ray).max(initial=0) or 1))

    def rounding_cuts(self, point: Floats, most: int) -> list[Cut]:
        """Up to `most` cuts against the last solve's point, deepest first."""
        status, basic = self.highs.getBasicVariables()
        if status != _OK or self.own_rows:
            return []
        distance = np.where(basic >= 0, np.abs(point - point.round())[np.maximum(basic, 0)], 0)
        activity, found = self._rows.times(point), {}
        for place in np.argsort(-distance, kind="stable")[: min(3 * most, int((distance > 0.02).sum()))]:
            self.clock.check()
            status, multipliers = self.highs.getBasisInverseRow(int(place))
            self.clock.effort += 2e-4 + 3e-8 * (len(point) + len(basic))
            if status == _OK and (
                cut := rounding_cut(self._rows, self._by_row(multipliers), point, activity)
            ):
                found[cut.terms] = cut
        return sorted(found.values(), key=lambda cut: -cut.depth)[:most]

    def tighten(self, point: Floats, most: int) -> bool:
        """Add rounding cuts, and shelve the idle ones. They stay out of the model."""
        cuts = Model()
        for cut in self.rounding_cuts(point, most):
            cuts.add(cut.terms, high=cut.high)
        self._shelve(self._is_cut & (self._rows.high - self._rows.times(point) > 1e-6))
        self._add_rows(cuts, 0)
        return bool(cuts.low)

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
        given, rows = np.where(np.isfinite(duals), duals, 0), self._rows
        costs, constants = self.priced_costs(given[: self.own_rows])
        duals = given[self.own_rows :]
        sides = np.where(duals > 0, rows.low, rows.high)
        duals = np.where(np.isnan(sides), 0.0, duals)
        terms = rows.coefficients * duals[rows.row_of]
        reduced = costs - np.bincount(rows.variables, terms, len(costs))
        least = np.where(self._fixing == FREE, np.minimum(reduced, 0), reduced * self._fixing)
        parts = np.concatenate([np.where(duals, duals * sides, 0), least, constants])
        # Each sum has at most this many terms, and each term errs by one part in 2^53.
        longest = np.count_nonzero(duals) + 300
        size = np.abs(parts).sum() + np.abs(terms).sum() + np.abs(costs).sum() + self.costs.sum()
        value = math.fsum(parts[parts != 0].tolist()) - float(size * longest) * 2.0**-52
        numerator, denominator = value.as_integer_ratio()
        bound = self.model.offset + max(0, -(-numerator * self.grain // denominator))
        return Relaxed(point, bound, value, reduced, given)

    def priced_costs(self, duals: Floats) -> tuple[Floats, Floats]:
        """The costs, and constants to add, with the subclass's rows moved into the objective."""
        return self.costs, np.zeros(0)

    def add_variables(self) -> None:
        if costs := [cost / self.grain for cost in self.model.objective[len(self.costs) :]]:
            self.costs = np.append(self.costs, costs)
            self._fixing = np.append(self._fixing, np.full(len(costs), FREE, np.int8))
            add_variables(self.highs, costs)

    def _add_rows(self, model: Model, first: int) -> None:
        count = len(model.low) - first
        self._rows.extend(model, first)
        self._needed_at = np.append(self._needed_at, np.zeros(count, np.intp))
        self._is_cut = np.append(self._is_cut, np.full(count, model is not self.model))
        self._hold(np.arange(len(self._rows.low) - count, len(self._rows.low)))

    def _hold(self, numbers: NDArray[np.intp]) -> None:
        rows = self._rows
        places, owner = rows.entries(numbers)
        starts = np.searchsorted(owner, np.arange(len(numbers))).astype(np.int32)
        low, high = np.fmax(rows.low[numbers], -np.inf), np.fmin(rows.high[numbers], np.inf)
        entries = rows.variables[places].astype(np.int32), rows.coefficients[places]
        checked(self.highs.addRows(len(numbers), low, high, len(places), starts, *entries))
        self._held = np.append(self._held, numbers)
        self._needed_at[numbers] = self._solves

    def _shelve(self, is_idle: NDArray[np.bool_]) -> None:
        """Take idle rows from the solver until a point breaks them. Only basic ones, to keep the basis."""
        status, basic = self.highs.getBasicVariables()
        if status == _OK and len(basic) == self.own_rows + len(self._held):
            places = np.sort(-1 - basic[basic < -self.own_rows]) - self.own_rows
            if len(places := places[is_idle[self._held[places]]]):
                checked(self.highs.deleteRows(len(places), (places + self.own_rows).astype(np.int32)))
                self._held = np.delete(self._held, places)

    def _recall(self, point: Floats) -> bool:
        """Give the solver the shelved rows that the point breaks, and say whether there were any."""
        if len(self._held) == len(self._rows.low):
            return False
        activity = self._rows.times(point)
        is_broken = (activity > self._rows.high + 1e-7) | (activity < self._rows.low - 1e-7)
        is_broken[self._held] = False
        if is_broken.any():
            self._hold(np.flatnonzero(is_broken))
        return bool(is_broken.any())

    def _by_row(self, values: Sequence[float] | Floats) -> Floats:
        """The solver's values for its rows, with 0 for each shelved one."""
        given, spread = np.asarray(values), np.zeros(self.own_rows + len(self._rows.low))
        spread[: self.own_rows] = given[: self.own_rows]
        spread[self.own_rows + self._held] = given[self.own_rows :]
        return spread

    def _fix(self, fixing: Fixing) -> None:
        wanted = np.full(len(self.costs), FREE, np.int8)
        wanted[: len(fixing)] = fixing
        changed = np.flatnonzero(wanted != self._fixing).astype(np.int32)
        if len(changed):
            values = wanted[changed]
            checked(
                self.highs.changeColsBounds(len(changed), changed, (values == 1) * 1.0, (values != 0) * 1.0)
            )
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
        set_options(highs, simplex_iteration_limit=iterations)
        status = solve(highs)
        state, pivots = highs.getInfoValue("simplex_iteration_count")
        pivots = max(0, pivots) if state == _OK else 0  # Else it is uninitialised.
        self.clock.effort += 2e-4 + (pivots + 10) * (
            1e-5 + 1.5e-9 * highs.getNumNz() + 2e-8 * highs.getNumRow()
        )
        return status
