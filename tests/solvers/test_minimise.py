"""No bound rests on a floating-point solver that the user did not name, and none on its tolerances."""

import math
import random
import shutil
from itertools import product

import networkx as nx
import pytest

import sepopt
from sepopt.core.clock import Clock
from sepopt.core.errors import VerificationError
from sepopt.core.settings import Settings
from sepopt.formulations.model import Model
from sepopt.solvers import highs, minimise
from sepopt.solvers.job import Report
from sepopt.solvers.linear import Relaxation


def random_model(seed, size=1):
    """A model of 7 variables, and all its solutions."""
    rng, model = random.Random(seed), Model(offset=seed)
    for x in range(7):
        model.variable(f"x{x}", rng.randint(1, 3) * size + rng.randrange(5))
    for _ in range(5):
        terms = [(x, rng.choice((-2, -1, 1, 2, 3, 5))) for x in rng.sample(range(7), 4)]
        side = rng.randint(1, 4)
        model.add(
            terms, *rng.choice(((side, None), (side, None), (None, side), (side, side + 3), (side, side)))
        )
    return model, [values for values in product((0, 1), repeat=7) if model.admits(values)]


@pytest.mark.parametrize("solver", ["auto", "highs", "cpsat"])
@pytest.mark.parametrize("size", [1, 10**7, 10**40])
def test_costs_of_any_size_are_told_apart(solver, size):
    for seed in range(8):
        model, solutions = random_model(seed, size)
        answer = minimise.minimise(model, Settings(solver=solver, threads=1), Clock())
        assert answer.infeasible == (not solutions)
        if solutions:
            assert answer.bound == model.value(answer.values) == min(map(model.value, solutions))


@pytest.mark.parametrize(("solver", "claim"), [("auto", 10**6), ("auto", math.inf), ("highs", math.inf)])
def test_a_false_claim_of_highs_is_not_believed(solver, claim, monkeypatch):
    monkeypatch.setattr(highs, "run", lambda *_: Report(None, claim, finished=True))
    monkeypatch.setattr(minimise._Run, "branch", lambda *_: None)
    model, solutions = next(found for seed in range(9) if (found := random_model(seed))[1])
    answer = minimise.minimise(model, Settings(solver=solver, threads=1), Clock())
    assert (answer.bound, answer.word) == (min(map(model.value, solutions)), "cpsat")


def test_rounding_cuts_keep_every_solution_and_break_the_point():
    count = 0
    for seed in range(150):
        model, solutions = random_model(seed)
        relaxation = Relaxation(model, Clock())
        for _ in range(3):
            if (point := relaxation.solve().point) is None:
                break
            for cut in relaxation.rounding_cuts(point, 5):
                count += 1
                assert sum(a * point[x] for x, a in cut.terms) > cut.high
                assert all(sum(a * values[x] for x, a in cut.terms) <= cut.high for values in solutions)
            relaxation.tighten(point, 5)
    assert count > 200


@pytest.mark.parametrize(
    ("name", "keywords", "optimum"),
    [
        ("size-cap", {"m": 4, "max_size": 3, "miss": 3}, 600000009),
        ("size-cap", {"m": 4, "max_size": 3, "miss": 3, "solver": "highs"}, 600000009),
        ("glpk", {"m": 2, "solver": "pyomo:glpk"}, 50000017),
    ],
)
def test_the_two_false_optima(name, keywords, optimum, shared_data):
    if name == "glpk" and not shutil.which("glpsol"):
        pytest.skip("needs the glpsol program")
    result = sepopt.solve(shared_data / "false-optima" / f"{name}.graphml", **keywords)
    assert (result.status, result.cost) == ("optimal", optimum)


def test_the_result_says_whose_word_it_rests_on():
    graph = nx.mycielski_graph(4)
    assert not sepopt.solve(graph, 2).rests_on
    assert "highs" in sepopt.solve(graph, 2, solver="highs").rests_on


def test_highs_runs_whatever_thread_count_came_before():
    model, _ = next(found for seed in range(9) if (found := random_model(seed))[1])
    for threads in (1, 2, 1):
        solver = highs.new_solver(threads=threads)
        highs.add_variables(solver, model.objective)
        highs.add_rows(solver, model)
        assert highs.solve(solver).name == "kOptimal"


def test_a_refused_call_is_an_error():
    model, _ = random_model(0)
    with pytest.raises(VerificationError, match="HiGHS refused"):
        highs.add_rows(highs.new_solver(), model)
