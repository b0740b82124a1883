"""Choose row weights with the level model, check them by SAT, and add the cores as cuts."""

import os
import time

import numpy as np

from sepopt.clock import Clock
from sepopt.exact.clique_cuts import CliqueCuts
from sepopt.exact.colour_check import ColourCheck
from sepopt.exact.construct import descend
from sepopt.exact.incumbent import Incumbent, Steps
from sepopt.formulations.level import LevelModel
from sepopt.formulations.limits import cut_overshoot
from sepopt.formulations.model import Values, summed
from sepopt.settings import Settings
from sepopt.solvers.linear import Relaxation
from sepopt.solvers.minimise import Watcher, minimise


def log(*a):
    if os.environ.get("V"):
        print(f"{time.process_time():.2f}", *a, flush=True)


class LevelSearch:
    def __init__(self, best: Incumbent, settings: Settings, clock: Clock) -> None:
        self.best, self.problem, self.settings, self.clock = best, best.problem, settings, clock
        self.levels = LevelModel(self.problem)
        self.cliques = CliqueCuts(self.levels, clock)
        self.conflicts = 20_000
        self._check = None
        self.relaxation = Relaxation(self.levels.model, clock, settings.threads)

    def relax(self) -> None:
        while not self.best.is_settled:
            relaxed = self.relaxation.solve()
            self.best.raise_bound(relaxed.bound)
            if relaxed.point is None:
                return
            if self.cliques.separate(relaxed.point):
                continue
            frac = int((np.abs(relaxed.point - relaxed.point.round()) > 1e-6).sum())
            log("lp", relaxed.bound, frac, len(self.levels.model.low), self.best.cost)
            if self.best.is_settled:
                return
            if frac or not self.examine(relaxed.point.round().astype(int).tolist()):
                return

    def steps(self) -> Steps:
        best, model = self.best, self.levels.model
        self.relax()
        if not self.levels.missed and len(self.cliques.cliques) < 3000:
            self.cliques.add_all()
        yield
        while not best.is_settled:
            seen = []
            answer = minimise(
                model,
                self.settings,
                self.clock,
                Watcher(seen.append, best.raise_bound),
                below=best.below,
                tolerance=self.problem.tolerance,
                brief=True,
            )
            log("mip", answer.bound, len(seen), len(model.low), best.cost)
            if answer.infeasible:
                best.prove_infeasible()
            if best.is_settled:
                return
            if not self.examine(answer.values):
                self.conflicts *= 2
            for values in seen[::-1]:
                if (
                    values != answer.values
                    and not best.is_settled
                    and (
                        best.below is None
                        or model.value(values + [0] * (len(model.names) - len(values))) < best.below
                    )
                ):
                    self.examine(values)
            log("  cores", len(model.low), best.cost)
            yield

    def examine(self, values: Values) -> bool:
        problem, levels = self.problem, self.levels
        if cut_overshoot(levels.model, problem, levels.missed, values) or self.cliques.separate(
            np.array(values, float)
        ):
            return True
        if self._check is None:
            from sepopt.exact.antichain_check import AntichainCheck

            self._check = (
                AntichainCheck(problem, levels.ranges, self.clock)
                if problem.strong
                else ColourCheck(problem, self.clock)
            )
        excused = {edge for edge, x in zip(problem.edges, levels.missed, strict=False) if values[x]}
        found = self._check.realise(levels.levels(values), excused, self.conflicts)
        log("    sizes", [len(c.nodes) for c in found.cores])
        for core in found.cores:
            levels.at_most(
                ((v, low, high, 1) for v, low, high in core.nodes),
                len(core.nodes) - 1,
                summed(levels.excuses(core.edges), -1),
            )
        if found.rows is not None:
            self.best.offer(found.rows)
            if not self.best.is_settled and problem.admits(found.rows):
                self.best.offer(descend(problem, found.rows, self.clock))
        return bool(found.cores)
