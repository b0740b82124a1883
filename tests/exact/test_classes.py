"""The class search alone, against brute force and against the level search."""

import random

import networkx as nx
import pytest

import sepopt
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.classes import search
from sepopt.exact.classes import steps as classes
from tests.brute import brute_force, random_graph


def posed(graph, m, **limits):
    return Problem.from_graph(graph, read_terms(graph, **limits), m)


def optimum(problem, pieces=1, steps_before_split=1):
    """What the pieces prove between them, each without the others' designs."""
    searches = [classes.steps(Incumbent(problem), Settings(threads=pieces), Clock())]
    for _ in range(steps_before_split):
        next(searches[0], None)
    for piece in searches:
        while other := piece.split(piece.best.fork(), Clock()):
            searches.append(other)
    assert len(searches) == pieces
    for piece in searches:
        for _ in piece:
            pass
    found = [piece.best for piece in searches if not piece.best.infeasible]
    cost = min((best.cost for best in found), default=None)
    assert cost == min((best.bound for best in found), default=None)
    return None if cost is None else cost * problem.unit


@pytest.fixture(params=[0, 2], ids=["as dense", "as sparse"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(search, "_WORK_PER_STEP", 3000)
    monkeypatch.setattr(search, "_SPARSE_PLANS", [(8, 20, 20, 40), (2, 5, 5, 10)])
    monkeypatch.setattr(search, "_DENSE_PLANS", [(8, 0, 20, 40), (2, 0, 5, 10)])
    monkeypatch.setattr(search, "_SPARSE", request.param)


def test_small_graphs_agree_with_brute_force(either_way):
    endings = set()
    for seed in range(40):
        rng = random.Random(seed)
        costs = rng.choice(((0, 1, 1, 2, 3, 5, 9), (1,), range(10**9, 10**9 + 4)))
        graph, m = (
            random_graph(rng.randint(3, 8), rng.choice((0.3, 0.6, 0.9)), seed, costs),
            rng.randint(1, 3),
        )
        forbid = [0] * (seed % 3 == 0)
        truth = brute_force(graph, m, forbid=forbid)
        assert optimum(posed(graph, m, forbid=forbid), 1 + seed % 3) == truth, seed
        endings.add(truth is None)
    assert endings == {True, False}


def test_larger_graphs_agree_with_the_level_search(either_way):
    for seed, (n, p, m) in enumerate([(24, 0.2, 2), (22, 0.3, 3), (20, 0.5, 3), (18, 0.8, 4), (26, 0.2, 3)]):
        graph = random_graph(n, p, seed, range(1, 10))
        truth = sepopt.solve(graph, m, disable=["classes"]).cost
        assert optimum(posed(graph, m)) == optimum(posed(graph, m), 4, 3) == truth, seed


def test_all_128_places_of_a_set_are_used():
    graph = nx.complete_multipartite_graph(50, 40, 30, 8)
    assert optimum(posed(graph, 2)) == 40 + 30 + 2 * 8


def test_costs_too_fine_for_words_leave_a_true_bound():
    graph = random_graph(7, 0.6, 1, range(10**20, 10**20 + 9))
    best = Incumbent(posed(graph, 3))
    for _ in classes.steps(best, Settings(), Clock()):
        pass
    assert best.cost * (1 - 1e-9) < best.bound <= brute_force(graph, 3) <= best.cost
