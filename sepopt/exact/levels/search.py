"""Choose row weights with the level model, check them, and add what the check objects to as cuts."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.exact.levels.checks.choice import WeightCheck
from sepopt.exact.levels.clique_cuts import CliqueCuts
from sepopt.formulations.level import LevelModel
from sepopt.formulations.limits import cut_overshoot
from sepopt.formulations.model import Values, summed
from sepopt.heuristics.constructions import descend
from sepopt.solvers.linear import Floats, Relaxation
from sepopt.solvers.minimise import Watcher, minimise
from sepopt.solvers.tree import Tree

_FIRST_CONFLICTS = 1000
# The effort that the tree gets before HiGHS is asked for a bound.
_PATIENCE = 3.0
_FINEST_IN_TREE = 10**10
_MOST_NODES_IN_TREE = 6000


class LevelSearch:
    """The model and its cuts are shared by three ways to solve it: `relax`, `branch` and `repeat`."""

    def __init__(
        self, best: Incumbent, settings: Settings, clock: Clock, sets: Sequence[Sequence[int]] = ()
    ) -> None:
        """Given all maximal independent `sets`, the relaxation is that of the stable-set formulation."""
        self.best, self.problem, self.settings, self.clock = best, best.problem, settings, clock
        self.levels = LevelModel(self.problem)
        self.model = self.levels.model
        self.cliques = CliqueCuts(self.levels, clock)
        self.check = WeightCheck(self.problem, self.levels.ranges, self.cliques.cliques, settings, clock)
        self.conflicts = _FIRST_CONFLICTS
        self.sets = sets
        self._started, self._due = clock.effort, _PATIENCE

    @cached_property
    def relaxation(self) -> Relaxation:
        if not self.sets:
            return Relaxation(self.model, self.clock)
        from sepopt.exact.levels.set_pricing import SetPricing

        return SetPricing(self.levels, self.sets, self.clock)

    def steps(self) -> Steps:
        problem, best = self.problem, self.best
        # The check knows nothing of a size limit, so with one the tree could not close its branches.
        has_tree = (
            problem.n <= _MOST_NODES_IN_TREE and problem.max_size is None and self.settings.uses("tree")
        )
        # Nor can its floating-point bounds tell very fine costs apart, except by trying every branch.
        is_too_fine = sum(problem.weights) > _FINEST_IN_TREE and not problem.tolerance and best.target is None
        if is_too_fine or not has_tree:
            yield from self.repeat()
        if has_tree:
            yield from self.relax()
            yield from self.branch()

    def relax(self) -> Steps:
        """Solve the linear relaxation, for as long as cuts are found. On real networks it is often whole."""
        while not self._is_over():
            relaxed, rows = self.relaxation.solve(), len(self.model.low)
            self._raise_bound(relaxed.bound)
            if relaxed.point is None or self._is_over():
                return
            if not self.cliques.separate(relaxed.point):
                self._ask_highs_when_due()
                is_whole = np.abs(relaxed.point - relaxed.point.round()).max(initial=0) < 1e-6
                if is_whole:
                    self._examine(_whole(relaxed.point))
                elif self.problem.strong and not self.levels.missed:
                    # Rounded up, it has only cores whose cuts the point breaks.
                    self._check(_whole(np.ceil(relaxed.point - 1e-6)), may_insist=False)
                if len(self.model.low) == rows:
                    return
            yield

    def branch(self) -> Steps:
        """One tree for all cuts. It wins where cuts are many and the model is small."""
        ceiling = self.model.offset + sum(self.model.objective) + 1

        def cut(point: Floats, is_whole: bool) -> bool:
            if is_whole:
                return self._examine(_whole(point))
            return not self.sets and self.cliques.separate(point)

        tree = Tree(self.relaxation, lambda: min(ceiling, self.best.below or ceiling), cut)
        for bound in tree.bounds():
            self._raise_bound(bound)
            self._ask_highs_when_due()
            if self._is_over():
                return
            yield

    def _ask_highs_when_due(self) -> None:
        """Its own cuts close gaps that mixed profiles of large cliques leave, and branching does not."""
        problem, spent = self.problem, self.clock.effort - self._started
        if (
            spent < self._due
            or not problem.strong
            or problem.allowance
            or not self.settings.uses("solver-cuts")
        ):
            return
        nodes, watcher = 300 + 100 * spent, Watcher(bound=self._raise_bound)
        minimise(
            self.model,
            self.settings,
            self.clock,
            watcher,
            below=self.best.below,
            effort=nodes,
            tolerance=problem.tolerance,
            brief=True,
        )
        self._due = 3 * (self.clock.effort - self._started)

    def repeat(self) -> Steps:
        """Solve the integer program afresh after each round of cuts, on any back end."""
        best, model = self.best, self.model
        prover = ("level", "highs" if self.settings.solver == "auto" else self.settings.solver)
        if not self.levels.missed and len(self.cliques.cliques) < 20_000:
            self.cliques.add_all()
        while not self._is_over():
            seen: list[Values] = []
            watcher = Watcher(seen.append, lambda bound: best.raise_bound(bound, prover))
            answer = minimise(
                model,
                self.settings,
                self.clock,
                watcher,
                below=best.below,
                tolerance=self.problem.tolerance,
                brief=True,
            )
            if answer.infeasible:
                best.prove_infeasible(prover)
            if best.is_settled or answer.values is None:
                return
            others = [
                values
                for values in seen[::-1]
                if values != answer.values and model.value(values) < (best.below or 0)
            ]
            if not self._examine(answer.values):
                return
            # Which solutions CP-SAT passes on its way depends on timing.
            for values in others[:3] if prover[1] != "cpsat" else ():
                if not self._is_over():
                    self._examine(values, may_insist=False)
            yield

    def _is_over(self) -> bool:
        if self.model.contradictory:
            self.best.prove_infeasible(("level", "highs"))
        return self.best.is_settled

    def _raise_bound(self, bound: int) -> None:
        if bound > self.model.offset + sum(self.model.objective):
            self.best.prove_infeasible(("level", "highs"))
        else:
            self.best.raise_bound(bound, ("level", "highs"))

    def _examine(self, values: Values, may_insist: bool = True) -> bool:
        """Cut the solution off, or turn it into a design. False if nothing more can be learned from it."""
        problem, levels = self.problem, self.levels
        if cut_overshoot(self.model, problem, levels.missed, values) or self.cliques.separate(
            np.array(values, float)
        ):
            return True
        return self._check(values, may_insist)

    def _check(self, values: Values, may_insist: bool) -> bool:
        problem, levels, best = self.problem, self.levels, self.best
        excused = {edge for edge, x in zip(problem.edges, levels.missed, strict=False) if values[x]}
        asked = levels.levels(values)
        found = self.check.realise(asked, excused, self.conflicts)
        for core in found.cores:
            excuses = summed(levels.excuses(core.edges), -1)
            levels.at_most(((v, low, high, 1) for v, low, high in core.nodes), len(core.nodes) - 1, excuses)
        if found.rows is not None:
            best.offer(found.rows)
            if not best.is_settled and problem.admits(found.rows):
                best.offer(descend(problem, found.rows, self.clock))
        # A core that was met only after giving up may say nothing against these weights.
        is_cut_off = any(all(low <= asked[v] <= high for v, low, high in core.nodes) for core in found.cores)
        if found.gave_up and not is_cut_off and may_insist:
            self.conflicts *= 2
        return bool(found.cores) or found.gave_up


def _whole(point: Floats) -> list[int]:
    values: list[int] = point.round().astype(int).tolist()
    return values
