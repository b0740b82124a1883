"""A bound on one part: a tree of cases, each closed by a sum of rows. It is written as a lemma."""

import heapq
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from sepopt.certifying.program import Program, TooWide
from sepopt.certifying.steps import Group, Step, Writer
from sepopt.certifying.sums import DualSum, ExactSum
from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.formulations import stable_set
from sepopt.solvers.linear import FREE, Fixing, Relaxation, Relaxed
from sepopt.solvers.rounding_cuts import Floats
from sepopt.solvers.tree import Branching

_WHOLE = 1e-6
_MOST_ROUNDS = 40
# The effort after which independent sets are listed, and the most of them that the checker is sure to list.
_PATIENCE = 0.3
_MOST_SETS, _MOST_ENTRIES = 100_000, 40_000_000
_FIRST_TURN, _STEPS_PER_EFFORT = 0.01, 300_000


@dataclass
class Case:
    why: ExactSum | DualSum
    fixing: Fixing
    # The branching that made it: variable, side, how far the variable moved, and the value before.
    origin: tuple[int, int, float, float] | None = None
    split: tuple[Group, "Case", "Case"] | None = None


class Part:
    """`steps` raises the bound in `proved` to `ceiling`, which falls to the `cheapest` design that is met.

    The bound `impossible` says that there is no design. If the ceiling `is_reachable`, the search goes depth
    first, and below the root it justifies only the sums that close a case.
    """

    def __init__(
        self, problem: Problem, names: Sequence[int], total: int, clock: Clock, is_reachable: bool
    ) -> None:
        self.problem, self.clock, self.is_reachable = problem, clock, is_reachable
        self.program = Program(problem, names, total, clock)
        self.offset = self.program.model.offset
        self.ceiling = self.impossible = self.offset + sum(self.program.model.objective) + 1
        self.cheapest: float = math.inf
        self._root = Case(ExactSum(self.offset), np.zeros(0, np.int8))
        # One assignment changes both, since another thread may read them.
        self.proved = self.offset, self._root
        self._spent = self._kept_at = 0.0

    def steps(self) -> Iterator[None]:
        """The tree. While no design is known it takes turns with a search for any, and it may start anew."""
        problem, clock = self.problem, self.clock
        tree = self._tree(Relaxation(self.program.model, clock))
        pricing_at = _PATIENCE if stable_set.applies(problem) else math.inf
        asking_at = math.inf if problem.allowance or self.program.units_suffice else _FIRST_TURN
        with suppress(TooWide):
            while True:
                before = clock.effort
                if next(tree, True):
                    del self._relaxation, self._branching
                    return
                self._spent += clock.effort - before
                yield
                if self._spent > asking_at and self.ceiling == self.impossible and self.cheapest == math.inf:
                    is_answered = self.program.rule_out_all(int(asking_at * _STEPS_PER_EFFORT))
                    asking_at = math.inf if is_answered else 2 * asking_at
                if self._spent > pricing_at and not self.program.contradiction:
                    pricing_at, tree = math.inf, self._priced_tree() or tree

    def _priced_tree(self) -> Iterator[None] | None:
        from sepopt.exact.levels.set_pricing import SetPricing

        problem, program = self.problem, self.program
        sets = stable_set.maximal_independent_sets(
            problem, self.clock, min(_MOST_SETS, _MOST_ENTRIES // problem.n)
        )
        if not sets:
            return None
        self.program = Program(problem, program.names, program.total, self.clock)
        self._root = Case(self._root.why, self._root.fixing)
        return self._tree(SetPricing(self.program, sets, self.clock))

    def _tree(self, relaxation: Relaxation) -> Iterator[None]:
        """The weakest case first; of equals, the newest."""
        self._relaxation, self._branching = relaxation, Branching(relaxation)
        self._root_values: list[float] | None = []
        waiting, serials = [(self._root.why.bound, 0, self._root)], count(-1, -1)
        while waiting and waiting[0][0] < self.ceiling:
            for case in self._visit(heapq.heappop(waiting)[2]):
                heapq.heappush(waiting, (case.why.bound, next(serials), case))
            if (bound := min(self.ceiling, waiting[0][0]) if waiting else self.ceiling) > self.proved[0]:
                self.proved = bound, self._root
            yield

    def _visit(self, case: Case) -> list[Case]:
        """Solve a case. Return it to be solved again, or its two halves, or nothing if it is closed."""
        if self.program.contradiction:
            return self._rule_out(case, self.program.contradiction)
        relaxed = self._relaxation.solve(case.fixing, self.ceiling)
        if case.origin:
            self._branching.learn(*case.origin[:3], relaxed.value - case.origin[3])
            case.origin = None
        # Now and then the root keeps a bound, in case time runs out.
        if is_due := case is self._root and self._spent > 2 * self._kept_at + _PATIENCE:
            self._kept_at = self._spent
        if self._closes(case, relaxed, keep=is_due):
            return []
        fixing = np.full(len(relaxed.reduced), FREE, np.int8)
        fixing[: len(case.fixing)] = case.fixing
        point = np.where(fixing == FREE, 0.5, fixing) if relaxed.point is None else relaxed.point
        fractional = np.flatnonzero(np.abs(point - point.round()) > _WHOLE)
        if not len(fractional):
            return self._examine(case, relaxed, fixing, point)
        if relaxed.point is not None and self._cuts_off(case, relaxed, point, len(fractional)):
            return [case]
        self._closes(case, relaxed, keep=case is self._root)
        variable = self._branching.choose(relaxed, fixing, fractional, self.ceiling)
        return self._split(case, relaxed, fixing, variable, point[variable])

    def _examine(self, case: Case, relaxed: Relaxed, fixing: Fixing, point: Floats) -> list[Case]:
        """A whole point is cut off, or is a design."""
        program, values = self.program, point.round().astype(int).tolist()
        if relaxed.point is None and (broken := program.broken_by(values)):
            return self._rule_out(case, broken)
        cost, overshoots = program.model.value(values), program.overshoots(values)
        if cost < self.ceiling and not overshoots:
            if program.separate(point):
                return [case]
            if program.units_suffice:
                self.cheapest = min(self.cheapest, cost)
            elif (rows := program.realise(values)) is not None:
                self.cheapest = min(self.cheapest, self.problem.cost(rows))
            self.ceiling = int(min(self.ceiling, self.cheapest))
            if self._closes(case, relaxed):
                return []
            if cost < self.ceiling:
                return [case]
        # Floats cannot tell this point from a cheaper one, or from one within the allowance.
        if unsure := np.flatnonzero((fixing == FREE) & (point > 0.5)).tolist():
            return self._split(
                case, relaxed, fixing, max(unsure, key=program.model.objective.__getitem__), 0.5
            )
        if overshoots:
            return self._rule_out(case, Step("allowance", [[1]]))
        case.why = ExactSum(cost)
        return []

    def _rule_out(self, case: Case, broken: Step) -> list[Case]:
        broken.justify()
        case.why = ExactSum(self.impossible, broken)
        return []

    def _split(self, case: Case, relaxed: Relaxed, fixing: Fixing, variable: int, share: float) -> list[Case]:
        halves = []
        for side in (0, 1):
            fixing[variable] = side
            halves.append(Case(case.why, fixing.copy(), (variable, side, abs(side - share), relaxed.value)))
        case.split = self.program.facts[variable], halves[0], halves[1]
        return halves if share > 0.5 else halves[::-1]

    def _closes(self, case: Case, relaxed: Relaxed, keep: bool = False) -> bool:
        if relaxed.bound > case.why.bound and (
            keep or relaxed.bound >= self.ceiling or not self.is_reachable
        ):
            case.why = DualSum(self.program, self._relaxation, relaxed)
        return case.why.bound >= self.ceiling

    def _cuts_off(self, case: Case, relaxed: Relaxed, point: Floats, fractional: int) -> bool:
        """Add rows against a fractional point: of cliques, and at the root of cores and by rounding."""
        program, values, rows = self.program, self._root_values, len(self.program.steps)
        if self._relaxation.own_rows:
            return False
        if program.separate(point):
            return True
        if case is not self._root or values is None:
            return False
        if self.problem.kind != "separating" and not program.missed and not program.units_suffice:
            # Rounded up, the point has only cores whose rows it breaks.
            program.realise(np.ceil(point - _WHOLE).astype(int).tolist(), insist=False)
            if len(program.steps) > rows or program.contradiction:
                return True
        values.append(relaxed.value)
        is_stalled = len(values) > 3 and values[-1] - values[-3] <= 0.02 * (values[-1] - values[0]) + _WHOLE
        if not is_stalled and len(values) <= _MOST_ROUNDS:
            for cut in self._relaxation.rounding_cuts(point, max(30, min(fractional, len(point) // 20))):
                program.add_rounding(cut)
        if len(program.steps) == rows:
            self._root_values = None
        return self._root_values is not None

    def write(self, writer: Writer, bound: int, root: Case) -> int:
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
                case.why.write(writer, bound)
        return line
