"""The linear relaxation of a growing model, with bounds that do not rest on the solver's tolerances."""

import math
from dataclasses import dataclass
from fractions import Fraction

import highspy
import numpy as np
from numpy.typing import NDArray

from sepopt.clock import Clock
from sepopt.formulations.model import Model
from sepopt.solvers.highs import load, new_solver

Floats = NDArray[np.float64]


@dataclass
class Relaxed:
    """`point` is None if the solver found none, which proves nothing."""

    point: Floats | None
    bound: int


class Relaxation:
    def __init__(self, model: Model, clock: Clock, threads: int | None = None) -> None:
        self.model, self.clock = model, clock
        self._highs = new_solver(threads=threads)
        self._grain = 1 << (max(model.objective, default=0) >> 20).bit_length()
        self._costs: list[float] = []

    def solve(self) -> Relaxed:
        """Solve from the last basis, with whatever the model has gained since."""
        self.clock.check()
        model, highs = self.model, self._highs
        if not model.names:
            return Relaxed(np.zeros(0), model.offset)
        self._costs += [cost / self._grain for cost in model.objective[len(self._costs) :]]
        load(highs, model, self._costs)
        highs.setOptionValue("simplex_iteration_limit", 2000)
        while highs.run() is not None and highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
            self.clock.check()
            highs.setOptionValue("presolve", "off")
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return Relaxed(None, model.offset)
        solution = highs.getSolution()
        return Relaxed(np.array(solution.col_value), self._bound_from(np.array(solution.row_dual)))

    def _bound_from(self, duals: Floats) -> int:
        """Weak duality holds for any multipliers, however inexact (Neumaier and Shcherbina 2004)."""
        model = self.model
        sides = np.where(duals > 0, np.array(model.low, float), np.array(model.high, float))
        duals = np.where(np.isnan(sides), 0.0, duals)
        terms = np.array(model.coefficients, float) * np.repeat(duals, np.diff(model.starts))
        reduced = self._costs - np.bincount(np.array(model.variables, np.intp), terms, len(self._costs))
        parts = np.concatenate([duals * np.nan_to_num(sides), np.minimum(reduced, 0)])
        size = np.abs(parts).sum() + np.abs(terms).sum() + sum(self._costs)
        safe = math.fsum(parts.tolist()) - size * (len(model.low) + 8) * 2.0**-52
        return model.offset + max(0, math.ceil(Fraction(safe) * self._grain))
