"""The direct search alone, against brute force, closed forms and the level search."""

import math
import os
import random

import networkx as nx
import pytest

import sepopt
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.direct import search
from sepopt.exact.direct.search import DirectSearch, suits
from tests.brute import brute_force, random_graph
from tests.support import mixed_case, random_case

# For a longer hunt, set DIRECT_SEEDS, and NUMBA_BOUNDSCHECK=1 with an empty NUMBA_CACHE_DIR.
SEEDS = int(os.environ.get("DIRECT_SEEDS", "10"))
LIMITS = [
    (),
    ("miss",),
    ("forbid",),
    ("max_size",),
    ("miss", "importance"),
    ("miss", "importance", "forbid", "max_size"),
]


def posed(graph, m, strong, **limits):
    return Problem.from_graph(graph, read_terms(graph, **limits), m, strong)


def finished(problem, target=None):
    best = Incumbent(problem, target)
    assert suits(best, Settings())
    for _ in DirectSearch(best, Settings(), Clock()):
        pass
    assert best.is_settled
    return best


def assert_finds(problem, truth):
    """Also with the optimum as the target, where a bound that is too high by 1 loses the design."""
    best = finished(problem)
    if truth is None:
        assert best.infeasible
        return
    assert best.cost * problem.unit == best.bound * problem.unit == truth
    assert finished(problem, best.cost).cost == best.cost


def by_levels(graph, m, strong, **limits):
    result = sepopt.solve(graph, m, strong, disable=["direct", "annealing"], threads=1, **limits)
    assert result.status in ("optimal", "infeasible")
    return result.cost


@pytest.mark.parametrize("limits", LIMITS, ids="+".join)
@pytest.mark.parametrize("case", [random_case, mixed_case])
def test_equals_brute_force(case, limits):
    for seed in range(SEEDS):
        graph, m, strong, values = case(seed, (4, 6), limits)
        problem, truth = posed(graph, m, strong, **values), brute_force(graph, m, strong, **values)
        assert_finds(problem.changed(limit_weights=seed % 3 > 0), truth)


@pytest.mark.parametrize("base", [2**53, 10**30, 10**90])
def test_tells_apart_huge_amounts_that_nearly_tie(base):
    for seed in range(SEEDS):
        graph, m, strong, values = random_case(seed, (4, 5), LIMITS[seed % 4])
        rng = random.Random(seed)
        for v in graph:
            graph.nodes[v]["cost"] += base * rng.choice((0, 1, 1, 1))
        if "miss" in values:
            values["importance"] = {e: base * rng.choice((0, 1, 1)) + rng.randint(1, 3) for e in graph.edges}
            values["miss"] *= base + 2
        assert_finds(posed(graph, m, strong, **values), brute_force(graph, m, strong, **values))


@pytest.mark.parametrize(
    ("n", "p", "m", "strong", "miss"),
    [
        (16, 0.45, 4, True, 0),
        (14, 0.75, 5, True, 0),
        (11, 0.9, 6, True, 0),
        (10, 0.7, 4, True, 3),
        (14, 0.7, 3, False, 0),
        (10, 0.8, 2, False, 4),
    ],
)
def test_equals_the_level_search_where_cliques_and_colourings_prune(n, p, m, strong, miss):
    for seed in range(SEEDS // 5):
        graph = random_graph(n, p, seed, costs=range(1, 11))
        assert_finds(posed(graph, m, strong, miss=miss), by_levels(graph, m, strong, miss=miss))


def test_uses_all_64_vectors():
    graph = nx.complete_graph(64)
    assert finished(posed(graph, 6, False)).cost == sum(k * math.comb(6, k) for k in range(7))
    assert finished(posed(nx.complete_graph(65), 6, False)).infeasible


def test_nodes_may_lie_in_every_word():
    # The hubs have the highest degrees, so the clique comes last.
    graph = nx.disjoint_union(nx.complete_bipartite_graph(6, 246), nx.complete_graph(4))
    costs = {v: 0 if v < 252 else v - 251 for v in graph}
    assert finished(posed(graph, 2, False, cost=costs)).cost == 3 + 2 + 2 * 1


def test_does_not_suit_too_many_nodes_or_vectors():
    assert not suits(Incumbent(posed(nx.path_graph(257), 1, False)), Settings())
    assert not suits(Incumbent(posed(nx.complete_graph(20), 8, True)), Settings())


@pytest.mark.parametrize("most_bytes", [0, 10**6])
@pytest.mark.parametrize(("strong", "miss"), [(True, 0), (True, 2), (False, 0)])
def test_pieces_cover_the_tree_and_bound_it_after_every_step(monkeypatch, strong, miss, most_bytes):
    for seed in range(SEEDS // 5):
        problem = posed(random_graph(11, 0.55, seed, costs=range(1, 11)), 3 + strong, strong, miss=miss)
        truth = finished(problem).cost
        with monkeypatch.context() as patch:
            for name, value in (("_STEP", 5000), ("_CALL", 1), ("_MOST_BYTES", most_bytes)):
                patch.setattr(search, name, value)
            best = Incumbent(problem)
            pieces = [DirectSearch(best.fork(), Settings(), Clock())]
            while going := [piece for piece in pieces if next(piece, piece) is not piece]:
                if len(pieces) < 5 and (other := going[0].split(best.fork(), Clock())):
                    pieces.append(other)
                for piece in pieces:
                    best.take_design(piece.best)
                    piece.best.take_design(best)
                assert min(p.best.bound for p in pieces if not p.best.infeasible) <= truth
        assert len(pieces) > 1
        assert best.cost == truth
        assert all(piece.best.is_settled for piece in pieces)
