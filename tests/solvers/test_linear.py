import random

import numpy as np
import pytest
from scipy.optimize import linprog

from sepopt.core.clock import Clock
from sepopt.formulations.model import Model, summed
from sepopt.solvers import linear


def test_shelved_rows_still_count(monkeypatch):
    monkeypatch.setattr(linear, "_IDLE_SOLVES", 2)
    rng, model, table, held = random.Random(0), Model(), [], []
    costs = [rng.randint(1, 9) for _ in range(25)]
    variables = [model.variable(f"x{i}", cost) for i, cost in enumerate(costs)]
    relaxation = linear.Relaxation(model, Clock())
    for _ in range(80):
        model.add(summed(row := rng.sample(variables, 3)), low=1)
        table.append([-(x in row) for x in variables])
        fixing = np.array(rng.choices((linear.FREE, 0, 1), (7, 2, 1), k=25), np.int8)
        sides = [(0, 1) if side == linear.FREE else (side, side) for side in fixing]
        truth, relaxed = linprog(costs, table, [-1] * len(table), bounds=sides), relaxation.solve(fixing)
        assert relaxed.value == pytest.approx(truth.fun) if truth.success else relaxed.bound > sum(costs)
        assert len(relaxed.duals) == len(table)
        held.append(relaxation.highs.getNumRow() / len(table))
    assert min(held) < 0.5
