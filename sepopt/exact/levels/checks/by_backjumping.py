"""Strong or mixed: the question of `by_sat`, put to compiled searches."""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.problem import Edge, Problem
from sepopt.core.settings import Settings
from sepopt.exact.levels.checks.cores import Core, Raiser, Realisation
from sepopt.exact.levels.checks.questions import Limits, Question, palette_of
from sepopt.exact.levels.checks.subgraphs import Subgraphs
from sepopt.graphs.cliques import Clique

_STEPS_PER_CONFLICT = 1000
_FIRST_STEPS = 1_000_000
# Smaller cores repay a longer search only on hard problems, so it grows with the effort so far.
_LEAST_SHRINK_STEPS, _MOST_SHRINK_STEPS = 100_000, 500_000
# Once no more cores come, only a design is left to gain. That gets this much for each unit spent on cores.
_SHARE_OF_DESIGNS = 0.25


class JumpingCheck:
    def __init__(
        self,
        problem: Problem,
        ranges: Sequence[range],
        cliques: Sequence[Clique],
        settings: Settings,
        clock: Clock,
    ) -> None:
        self.problem, self.ranges, self.clock = problem, ranges, clock
        self.symmetry, self.repairs = settings.uses("symmetry"), settings.uses("repair")
        self.subgraphs = Subgraphs(problem, cliques if settings.uses("counting") else [], clock)
        self.palette = palette_of(problem.m, max(span[-1] for span in ranges))
        self.chosen = np.zeros(problem.n, np.int64)
        self.activity = np.array([len(adjacent) / problem.n for adjacent in problem.neighbours])
        total = sum(problem.weights) or 1
        self.shares = [10 * problem.n * weight / total for weight in problem.weights]
        self._whole: Question | None = None
        self._credit = 0.0

    def realise(self, levels: Sequence[int], excused: Collection[Edge], conflicts: int) -> Realisation:
        """Ask for rows. While there are none, shrink the core, raise its cheapest nodes and ask again."""
        found, raiser, clock = Realisation(), Raiser(self.problem.weights), self.clock
        limits, excused = dict(enumerate(levels)), set(excused)
        if self._whole is None or self.problem.allowance:
            self._whole = self._question(limits, excused)
        while True:
            before, was_stuck = clock.effort, found.gave_up
            steps = 0 if found.cores or was_stuck else conflicts * _STEPS_PER_CONFLICT
            answer = self._answer(self._whole, limits, steps)
            if answer is True:
                found.rows = self.palette.vectors[self.chosen].tolist()
                return found
            if isinstance(answer, dict):
                core = self._shrink(answer, excused, raiser.left)
                found.cores.append(core)
                rising = raiser.pick([v for v, _, _ in core.nodes]) if core.nodes else []
                limits |= {v: core.limits[v] + 1 for v in rising}
            else:
                found.gave_up = True
                rising = self._hottest(limits) if was_stuck or self._credit >= 0 else []
                limits |= {v: limits[v] + 1 for v in rising}
            self._credit += (clock.effort - before) * (-1 if was_stuck else _SHARE_OF_DESIGNS)
            if not rising:
                return found

    def _question(self, nodes: Iterable[int], excused: set[Edge]) -> Question:
        inside = np.array(sorted(nodes), np.int64)
        # What the whole graph learns of its nodes is kept; a part gets a copy.
        index = slice(None) if len(inside) == self.problem.n else inside
        network = self.subgraphs.network(inside, excused)
        return Question(inside, network, self.palette, self.chosen[index], self.activity[index], self.clock)

    def _answer(self, whole: Question, limits: Limits, steps: int) -> Limits | bool | None:
        """The complete search is quick to refute, and local search to find rows. They take turns."""
        allotted = _FIRST_STEPS
        while (answer := whole.ask(limits, allotted, self.symmetry)) is None:
            if self.repairs and whole.mend(allotted):
                return True
            if allotted >= steps:
                break
            allotted *= 2
        return answer

    def _hottest(self, limits: Limits) -> list[int]:
        """Without a core there is no cut, but one heavier node may still lead to a design."""
        by_activity = np.argsort(-self.activity, kind="stable").tolist()
        raisable = [v for v in by_activity if limits[v] < self.ranges[v][-1]][:10]
        return sorted(raisable, key=lambda v: -self.activity[v] / (1 + self.shares[v]))[:1]

    def _shrink(self, core: Limits, excused: set[Edge], costs: Sequence[int]) -> Core:
        """Cheapest first, so that the cut costs most to obey. Then the nodes that it can do without."""
        question = self._question(core, excused)
        steps = min(_MOST_SHRINK_STEPS, int(_LEAST_SHRINK_STEPS * max(1, 2 * self.clock.effort)))

        def holds(limits: Limits) -> bool:
            nonlocal core
            if isinstance(smaller := question.ask(limits, steps, self.symmetry), dict):
                core = smaller
            return isinstance(smaller, dict)

        for v in sorted(core, key=costs.__getitem__):
            while v in core and core[v] < self.ranges[v][-1] and holds(core | {v: core[v] + 1}):
                pass
        for v in list(core):
            if v in core and (self.problem.allowance or core[v] == self.ranges[v][-1]):
                holds({u: k for u, k in core.items() if u != v})
        pairs = combinations(sorted(core), 2) if self.problem.allowance else ()
        edges = [(u, v) for u, v in pairs if v in self.problem.neighbours[u] and (u, v) not in excused]
        return Core([(v, 0, k) for v, k in core.items() if k < self.ranges[v][-1]], edges, core)
