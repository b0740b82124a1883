"""Which check answers the question "can the rows have these weights?"."""

from collections.abc import Collection, Sequence
from math import comb

from sepopt.core.clock import Clock
from sepopt.core.problem import Edge, Problem
from sepopt.core.settings import Settings
from sepopt.exact.levels.checks.by_colouring import ColourCheck
from sepopt.exact.levels.checks.cores import Check, Realisation
from sepopt.graphs.cliques import Clique

_MOST_CLAUSES = 6_000_000
# Loading compiled code takes half a second, so SAT goes first while it is this small and this quick.
_FEW_CLAUSES = 8000
_SAT_EFFORT = 0.02


def _vectors(problem: Problem, ranges: Sequence[range]) -> int:
    return sum(comb(problem.m, k) for k in range(max((span[-1] for span in ranges), default=0) + 1))


def _suits_backjumping(problem: Problem, vectors: int) -> bool:
    return problem.n <= 6000 and problem.m < 60 and vectors <= 2600


def is_checkable(problem: Problem, ranges: Sequence[range], may_jump: bool = True) -> bool:
    vectors = _vectors(problem, ranges)
    return (
        problem.kind == "separating"
        or (may_jump and _suits_backjumping(problem, vectors))
        or 2 * len(problem.edges) * vectors <= _MOST_CLAUSES
    )


class WeightCheck:
    def __init__(
        self,
        problem: Problem,
        ranges: Sequence[range],
        cliques: Sequence[Clique],
        settings: Settings,
        clock: Clock,
    ) -> None:
        self.problem, self.ranges, self.cliques, self.settings, self.clock = (
            problem,
            ranges,
            cliques,
            settings,
            clock,
        )
        vectors = _vectors(problem, ranges)
        clauses = 2 * len(problem.edges) * vectors
        self._may_jump = (
            problem.kind != "separating"
            and settings.uses("backjumping")
            and _suits_backjumping(problem, vectors)
        )
        # Where no clique outnumbers the unit vectors there is nothing to count, and SAT does as well.
        has_crowds = max(map(len, cliques), default=0) > problem.m or not settings.uses("sat-first")
        self._may_jump &= has_crowds or clauses > _MOST_CLAUSES // 30
        self._is_small = clauses <= _FEW_CLAUSES and settings.uses("sat-first")
        self._check: Check | None = None
        self._spent = 0.0

    def realise(self, levels: Sequence[int], excused: Collection[Edge], conflicts: int) -> Realisation:
        problem, clock, symmetry = self.problem, self.clock, self.settings.uses("symmetry")
        if self._may_jump and (not self._is_small or self._spent > _SAT_EFFORT):
            from sepopt.exact.levels.checks.by_backjumping import JumpingCheck

            self._check = JumpingCheck(problem, self.ranges, self.cliques, self.settings, clock)
            self._may_jump = False
        elif self._check is None and problem.kind != "separating":
            from sepopt.exact.levels.checks.by_sat import AntichainCheck

            self._check = AntichainCheck(problem, self.ranges, clock, symmetry)
        elif self._check is None:
            self._check = ColourCheck(problem, clock, symmetry)
        before = clock.effort
        found = self._check.realise(levels, excused, conflicts)
        self._spent += clock.effort - before
        return found
