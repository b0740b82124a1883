"""A bound on one part, as a tree of cases that are each closed by a sum of rows. It is written as a lemma."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from sepopt.certifying.program import Program, TooWide
from sepopt.certifying.steps import Group, Step, Writer
from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.formulations import stable_set
from sepopt.solvers.linear import FREE, Fixing, Floats, Relaxation, Relaxed
from sepopt.solvers.tree import Branching

_WHOLE = 1e-6
_MOST_ROUNDS = 40
# The effort after which independent sets are listed, and the most of them that the checker is sure to list.
_PATIENCE = 0.3
_MOST_SETS, _MOST_ENTRIES = 100_000, 40_000_000
_PRICE_BITS = 50


@dataclass
class _Sum:
    """Why nothing in a case costs less than `bound`.

    With the `duals` on the `steps`, and `prices` on the nodes of some weights, the cost is at least
    `value`, in units of `grain`. If `value` is None the sum is exact: one step that cannot hold, or none.
    """

    bound: int
    steps: Sequence[Step] = ()
    duals: Sequence[float] = ()
    value: Fraction | None = None
    grain: int = 1
    prices: Sequence[tuple[int, Floats]] = ()


@dataclass
class _Case:
    why: _Sum
    fixing: Fixing
    # The branching that made it: variable, side, how far the variable moved, and the value before.
    origin: tuple[int, int, float, float] | None = None
    split: tuple[Group, "_Case", "_Case"] | None = None


class Part:
    """`steps` raises `bound` until it meets `ceiling`, which falls to the cost of any design that is met.

    No design exists if the bound is `impossible`. Unless it must be ready to `stop` at any time, it goes
    depth first, and justifies only the sums that close a case.
    """

    def __init__(self, problem: Problem, names: Sequence[int], total: int, clock: Clock, stop: bool) -> None:
        self.problem, self.clock, self.may_stop = problem, clock, stop
        self._arguments = problem, names, total, clock
        self.program = Program(*self._arguments)
        self.offset = self.program.model.offset
        self.ceiling = self.impossible = self.offset + sum(self.program.model.objective) + 1
        self._root = _Case(_Sum(self.offset), np.zeros(0, np.int8))
        # One assignment changes both, since another thread may read them.
        self.proved = self.offset, self._root
        self._serials = count()
        self._sets = Step("sets", [names])

    def steps(self) -> Iterator[None]:
        try:
            yield from self._take_turns()
        except TooWide:
            return

    def _take_turns(self) -> Iterator[None]:
        problem, clock = self.problem, self.clock
        tree, spent, due = self._tree(Relaxation(self.program.model, clock), rounding=True), 0.0, _PATIENCE
        may_price = stable_set.applies(problem)
        may_be_empty = not problem.allowance and not self.program.units_suffice
        while True:
            before = clock.effort
            if next(tree, True):
                return
            spent += clock.effort - before
            yield
            if may_be_empty and self.ceiling == self.impossible and spent > due / 30:
                may_be_empty = not self.program.rule_out_all(int(20_000 * due))
                due *= 1 + may_be_empty
            if may_price and spent > due:
                most = min(_MOST_SETS, _MOST_ENTRIES // problem.n)
                may_price, sets = False, stable_set.maximal_independent_sets(problem, clock, most)
                if sets and not self.program.contradiction:
                    from sepopt.exact.levels.set_pricing import SetPricing

                    self.program, self._root = (
                        Program(*self._arguments),
                        _Case(self._root.why, self._root.fixing),
                    )
                    tree = self._tree(SetPricing(self.program, sets, clock), rounding=False)

    def _tree(self, relaxation: Relaxation, rounding: bool) -> Iterator[None]:
        """The weakest case first; of equals, the newest."""
        self.relaxation, self._branching = relaxation, Branching(relaxation)
        self._root_values: list[float] | None = [] if rounding else None
        waiting = [(self._root.why.bound, 0, self._root)]
        while waiting and waiting[0][0] < self.ceiling:
            case = heapq.heappop(waiting)[2]
            for following in self._visit(case):
                heapq.heappush(waiting, (following.why.bound, -next(self._serials) - 1, following))
            if (bound := min(self.ceiling, waiting[0][0] if waiting else self.ceiling)) > self.proved[0]:
                self.proved = bound, self._root
            yield

    def _visit(self, case: _Case) -> list[_Case]:
        """Solve a case. Return it to be solved again, or its two halves, or nothing if it is closed."""
        program = self.program
        if program.contradiction:
            program.contradiction.justify()
            case.why = _Sum(self.impossible, [program.contradiction])
            return []
        relaxed = self.relaxation.solve(case.fixing, self.ceiling)
        if case.origin:
            self._branching.learn(*case.origin[:3], relaxed.value - case.origin[3])
            case.origin = None
        if self._is_closed(case, relaxed):
            return []
        fixing = np.full(len(relaxed.reduced), FREE, np.int8)
        fixing[: len(case.fixing)] = case.fixing
        point = np.where(fixing == FREE, 0.5, fixing) if relaxed.point is None else relaxed.point
        fractional = np.flatnonzero(np.abs(point - point.round()) > _WHOLE)
        if relaxed.point is None and not len(fractional) and (broken := self._broken_row(fixing)):
            case.why = _Sum(self.impossible, [broken])
            return []
        if (relaxed.point is not None or not len(fractional)) and self._cut(
            case, relaxed, point, len(fractional)
        ):
            return [] if self._is_closed(case, relaxed) else [case]
        if self._is_closed(case, relaxed, keep=case is self._root):
            return []
        if len(fractional):
            variable = self._branching.choose(relaxed, fixing, fractional, self.ceiling)
        elif len(unsure := np.flatnonzero((fixing == FREE) & (point > 0.5))):
            # Floats could not tell this point from one that is cheaper, or that keeps the allowance.
            variable = max(unsure.tolist(), key=program.model.objective.__getitem__)
        else:
            values = point.round().astype(int).tolist()
            overshoots = self._overshoots(values)
            case.why = (
                _Sum(self.impossible, [Step("allowance", [[1]])])
                if overshoots
                else _Sum(program.model.value(values))
            )
            return []
        halves = []
        for side in (0, 1):
            fixing[variable] = side
            halves.append(
                _Case(case.why, fixing.copy(), (variable, side, abs(side - point[variable]), relaxed.value))
            )
        case.split = program.facts[variable], halves[0], halves[1]
        return halves if point[variable] > 0.5 else halves[::-1]

    def _is_closed(self, case: _Case, relaxed: Relaxed, keep: bool = False) -> bool:
        if relaxed.bound > case.why.bound and (relaxed.bound >= self.ceiling or self.may_stop or keep):
            own = self.relaxation.own_rows
            used = np.flatnonzero(relaxed.duals[own:] < 0)
            steps = [self.program.steps[i] for i in used.tolist()]
            for step in steps:
                step.justify()
            weights = getattr(self.relaxation, "weights", [])
            table = np.maximum(-relaxed.duals[:own], 0).reshape(len(weights), self.problem.n + 1)[:, :-1]
            duals, prices = (-relaxed.duals[own:][used]).tolist(), list(zip(weights, table, strict=True))
            case.why = _Sum(
                relaxed.bound, steps, duals, Fraction(relaxed.value), self.relaxation.grain, prices
            )
        return case.why.bound >= self.ceiling

    def _cut(self, case: _Case, relaxed: Relaxed, point: Floats, fractional: int) -> bool:
        """Add rows against the point, and say whether to solve again. Else it is fractional, or has rows."""
        program = self.program
        if not (fractional and self.relaxation.own_rows) and program.separate(point):
            return True
        if fractional:
            return case is self._root and self._round_off(relaxed, point, fractional)
        values = point.round().astype(int).tolist()
        if self._overshoots(values):
            return False
        if program.units_suffice:
            self.ceiling = min(self.ceiling, program.model.value(values))
        elif program.model.value(values) < self.ceiling and (rows := program.realise(values)) is not None:
            self.ceiling = min(self.ceiling, self.problem.cost(rows))
        return program.model.value(values) < self.ceiling

    def _round_off(self, relaxed: Relaxed, point: Floats, fractional: int) -> bool:
        program, values, rows = self.program, self._root_values, len(self.program.steps)
        if values is None:
            return False
        if self.problem.kind != "separating" and not program.missed and not program.units_suffice:
            # Rounded up, the point has only cores whose rows it breaks.
            program.realise(np.ceil(point - _WHOLE).astype(int).tolist(), insist=False)
            if len(program.steps) > rows or program.contradiction:
                return True
        values.append(relaxed.value)
        is_stalled = len(values) > 3 and values[-1] - values[-3] <= 0.02 * (values[-1] - values[0]) + _WHOLE
        if not is_stalled and len(values) <= _MOST_ROUNDS:
            for cut in self.relaxation.rounding_cuts(point, max(30, min(fractional, len(point) // 20))):
                program.add_rounding(cut)
        if len(program.steps) == rows:
            self._root_values = None
        return self._root_values is not None

    def _overshoots(self, values: Sequence[int]) -> bool:
        excuses = zip(self.problem.importance, self.program.missed, strict=False)
        return sum(worth * values[x] for worth, x in excuses) > self.problem.allowance

    def _broken_row(self, fixing: Fixing) -> Step | None:
        for step, (variables, coefficients, _, most) in zip(
            self.program.steps, self.program.model.rows(), strict=True
        ):
            if sum(c for x, c in zip(variables, coefficients, strict=True) if fixing[x]) > (most or 0):
                step.justify()
                return step
        return None

    def write(self, writer: Writer, bound: int, root: _Case) -> int:
        """Write the lemma for a bound and a root that were `proved`, and return its line."""
        paid = zip(self.program.facts, self.program.model.objective, strict=False)
        line = writer.write("lemma", [bound - self.offset], [x for fact, c in paid if c for x in (*fact, c)])
        stack = [root]
        while stack:
            case = stack.pop()
            if case.why.bound < bound and case.split:
                writer.write("split", case.split[0])
                stack += case.split[:0:-1]
            else:
                self._close(writer, case.why, bound)
        return line

    def _close(self, writer: Writer, why: _Sum, bound: int) -> None:
        if why.value is None:
            writer.write("close", [int(not why.steps)], [x for step in why.steps for x in (step, 1)])
            return
        # Rounding to multiples of 2^-bits loses less than the sum has to spare.
        spare = why.value - Fraction(bound - 1 - self.offset, why.grain)
        size = sum(step.size for step in why.steps) + len(why.prices) * self.problem.n + 1
        bits = math.ceil(2 * size / spare).bit_length()
        shift = max(0, why.grain.bit_length() - 1 - bits)
        cited: list[int | Step] = []
        for step, dual in zip(why.steps, why.duals, strict=True):
            if times := round(math.ldexp(dual, bits)):
                cited += step, times << shift
        for weight, prices in why.prices:
            coarser = max(0, math.frexp(prices.max())[1] + bits - _PRICE_BITS)
            whole = np.ldexp(prices, bits - coarser).astype(np.int64).tolist()
            if priced := [
                x for v, price in zip(self.program.names, whole, strict=True) if price for x in (v, price)
            ]:
                writer.cite(self._sets)
                cited += writer.write("stable", [weight], priced), 1 << coarser + shift
        writer.write("close", [(1 << bits + shift) // why.grain], cited)
