"""Choose row weights with the level model, check them, and add what the check objects to as cuts."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.exact.levels.checks.choice import WeightCheck
from sepopt.exact.levels.checks.cores import Core
from sepopt.exact.levels.clique_cuts import CliqueCuts
from sepopt.formulations.level import LevelModel
from sepopt.formulations.limits import cut_overshoot
from sepopt.formulations.model import Values, summed
from sepopt.heuristics.constructions import descend
from sepopt.solvers.linear import Floats, Relaxation, blur
from sepopt.solvers.minimise import Watcher, minimise
from sepopt.solvers.tree import Tree

if TYPE_CHECKING:
    from sepopt.exact.levels.copies import Copies

_FIRST_CONFLICTS = 1000
_MOST_SHARED_CORES = 500
# Easy problems end before the search for copies would pay for its loading.
_EFFORT_BEFORE_COPIES = 1


class LevelSearch:
    """The model and its cuts are shared by three ways to solve it: `relax`, `branch` and `repeat`."""

    def __init__(
        self, best: Incumbent, settings: Settings, clock: Clock, sets: Sequence[Sequence[int]] = ()
    ) -> None:
        """Given all maximal independent `sets`, the relaxation is that of the stable-set formulation."""
        self.best, self.problem, self.settings, self.clock = best, best.problem, settings, clock
        self.levels = LevelModel(self.problem)
        self.model = self.levels.model
        self._weight_variables = len(self.model.names)
        trades = settings.uses("profile-cuts")
        self.cliques = [CliqueCuts(self.levels, clock, strong, trades) for strong in self.levels.clique_kinds]
        self.check = WeightCheck(self.problem, self.levels.ranges, self.cliques[-1].cliques, settings, clock)
        self.conflicts = _FIRST_CONFLICTS
        self.sets = sets
        self._patterns: list[dict[int, int]] = []
        # A core holds at any costs and allowance, so the points of a frontier or a budget share them.
        shape = (self.problem.m, bool(self.levels.missed), *self.levels.ranges)
        self._cores: list[Core] = best.lessons.setdefault("cores", {}).setdefault(shape, [])
        for core in self._cores[-_MOST_SHARED_CORES:]:
            self._add_core(core)

    @cached_property
    def relaxation(self) -> Relaxation:
        if not self.sets:
            return Relaxation(self.model, self.clock)
        from sepopt.exact.levels.set_pricing import SetPricing

        return SetPricing(self.levels, self.sets, self.clock)

    def steps(self) -> Steps:
        """The tree, and then whole programs in integers if costs are too fine for it."""
        if self.settings.uses("tree"):
            yield from self.relax()
            if not self._is_over():
                yield from self.branch()
        if not self.settings.uses("tree") or self._blur:
            yield from self.repeat()

    @property
    def _blur(self) -> int:
        return 0 if self.problem.tolerance else blur(self.model)

    def relax(self) -> Steps:
        """Solve the linear relaxation, for as long as cuts are found. On real networks it is often whole."""
        while not self._is_over():
            relaxed, rows = self.relaxation.solve(), len(self.model.low)
            self._raise_bound(relaxed.bound)
            if relaxed.point is None or self._is_over():
                return
            if not self._separate(relaxed.point):
                if self._has_whole_weights(relaxed.point):
                    self._examine(_whole(relaxed.point))
                elif self.problem.kind != "separating" and not self.levels.missed:
                    # Rounded up, it has only cores whose cuts the point breaks.
                    self._check(_whole(np.ceil(relaxed.point - 1e-6)), may_insist=False)
                if len(self.model.low) == rows:
                    return
            yield

    def branch(self) -> Steps:
        """One tree for all cuts. It wins where cuts are many and the model is small."""
        ceiling, unseen = self.model.offset + sum(self.model.objective) + 1, self._blur

        def below() -> int:
            return min(ceiling, self.best.below - unseen) if self.best.below is not None else ceiling

        def cut(point: Floats, _: bool) -> bool:
            nonlocal ceiling
            if not self._has_whole_weights(point):
                return not self.sets and self._separate(point)
            if self._examine(values := _whole(point)):
                return True
            if self.problem.max_size is not None:
                # The check knows nothing of a size limit, so the bound can rise no higher than this.
                ceiling = min(ceiling, self.model.value(values) - unseen)
            return False

        # Rounding pays on the knapsack row of an allowance or a size limit. Elsewhere it only slows the tree.
        has_knapsack = bool(self.levels.missed) or self.problem.max_size is not None
        tree = Tree(self.relaxation, below, cut, has_knapsack and self.settings.uses("rounding-cuts"))
        for bound in tree.bounds():
            self._raise_bound(bound)
            if self._is_over():
                return
            yield

    def repeat(self) -> Steps:
        """Solve the integer program afresh after each round of cuts, on any back end."""
        best, model = self.best, self.model
        for cuts in self.cliques:
            if not self.levels.missed and len(cuts.cliques) < 20_000:
                cuts.add_all()
        is_brief, seen = True, list[Values]()
        watcher = Watcher(seen.append, lambda bound, word: best.raise_bound(bound, ("level", word)))
        while not self._is_over():
            seen.clear()
            answer = minimise(
                model,
                self.settings,
                self.clock,
                watcher,
                brief=is_brief,
                below=best.below,
                tolerance=self.problem.tolerance,
            )
            if answer.infeasible:
                best.prove_infeasible(("level", answer.word))
            if best.is_settled or answer.values is None:
                return
            has_learned = self._examine(answer.values)
            if not has_learned and not is_brief:
                return
            # Only weights that the check cannot fault are worth proving cheapest.
            is_brief = has_learned
            # Which solutions CP-SAT passes on its way depends on timing.
            if has_learned and "cpsat" not in (self.settings.solver, answer.word):
                cheap = [v for v in seen[::-1] if v != answer.values and model.value(v) < (best.below or 0)]
                for values in cheap[:3]:
                    if not self._is_over():
                        self._examine(values, may_insist=False)
            yield

    def _has_whole_weights(self, point: Floats) -> bool:
        """The later variables only choose a clique's profile. The check needs no such choice."""
        weights = point[: self._weight_variables]
        return bool(np.abs(weights - weights.round()).max(initial=0) <= 1e-6)

    def _separate(self, point: Floats) -> bool:
        if sum(cuts.separate(point) for cuts in self.cliques):
            return True
        if not self._patterns or self.clock.effort < _EFFORT_BEFORE_COPIES:
            return False
        copies = self._copies.broken(self._patterns, 1 - self.cliques[0].shares(point).cumsum(axis=1))
        for core in copies:
            self._add_core(core)
        return bool(copies)

    @cached_property
    def _copies(self) -> "Copies":
        from sepopt.exact.levels.copies import Copies

        return Copies(self.problem, self.levels.top, self.clock)

    def _is_over(self) -> bool:
        if self.model.contradictory:
            self.best.prove_infeasible(("level", ""))
        return self.best.is_settled

    def _raise_bound(self, bound: int) -> None:
        if bound > self.model.offset + sum(self.model.objective):
            self.best.prove_infeasible(("level", ""))
        else:
            self.best.raise_bound(bound, ("level", ""))

    def _examine(self, values: Values, may_insist: bool = True) -> bool:
        """Cut the solution off, or turn it into a design. False if nothing more can be learned from it."""
        problem, levels = self.problem, self.levels
        if cut_overshoot(self.model, problem, levels.missed, values) or self._separate(
            np.array(values, float)
        ):
            return True
        return self._check(values, may_insist)

    def _check(self, values: Values, may_insist: bool) -> bool:
        problem, levels, best = self.problem, self.levels, self.best
        excused = {edge for edge, x in zip(problem.edges, levels.missed, strict=False) if values[x]}
        asked = levels.levels(values)
        found = self.check.realise(asked, excused, self.conflicts)
        self._cores += found.cores
        for core in found.cores:
            self._add_core(core)
        if problem.strong and not problem.allowance and self.settings.uses("copies"):
            self._patterns += [core.limits for core in found.cores if core.limits]
        if found.rows is not None:
            best.offer(found.rows)
            if not best.is_settled and problem.admits(found.rows):
                best.offer(descend(problem, found.rows, self.clock))
        # A core that was met only after giving up may say nothing against these weights.
        is_cut_off = any(all(low <= asked[v] <= high for v, low, high in core.nodes) for core in found.cores)
        if found.gave_up and not is_cut_off and may_insist:
            self.conflicts *= 2
        return bool(found.cores) or found.gave_up

    def _add_core(self, core: Core) -> None:
        """One of its nodes leaves its range of weights, or one of its edges is excused."""
        counted = ((v, low, high, 1) for v, low, high in core.nodes)
        self.levels.at_most(counted, len(core.nodes) - 1, summed(self.levels.excuses(core.edges), -1))


def _whole(point: Floats) -> list[int]:
    values: list[int] = point.round().astype(int).tolist()
    return values
