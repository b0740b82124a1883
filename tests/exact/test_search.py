"""The default search against brute force, with each technique on and off."""

import os
import random
from itertools import combinations

import networkx as nx
import pytest

import sepopt
from sepopt.core.settings import TECHNIQUES
from sepopt.exact import portfolio, slicing
from sepopt.heuristics import annealing
from tests.brute import brute_force, random_graph
from tests.support import LIMITS, assert_solved, missed_importance, mixed_case, random_case, small_graphs

CASES = int(os.environ.get("SEPOPT_TEST_CASES", 14))
COMBINATIONS = [names for size in (1, 2) for names in combinations(LIMITS, size)]
# These settle most small problems before a technique further down is reached.
SHORTCUTS = ("chordal", "complete", "obstacles", "quick-bound", "quick-design")


@pytest.fixture
def nothing_is_easy(monkeypatch):
    """All searches take their turns from the start."""
    monkeypatch.setattr(portfolio, "_EASY", 0)
    monkeypatch.setattr(portfolio, "_SHORTEST_TURN", 1e-3)
    monkeypatch.setattr(slicing, "_SLICE", 1e-4)
    monkeypatch.setattr(annealing, "_FIRST_RUN", 0.001)


def test_every_graph_of_up_to_five_nodes():
    for graph in small_graphs():
        for m in range(5):
            assert_solved(graph, m, False)
            assert_solved(graph, m, True)


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_each_technique_off(technique, nothing_is_easy):
    for seed in range(CASES):
        limits = [] if seed % 2 else random.Random(seed).sample(LIMITS, 1)
        off = {technique, *(SHORTCUTS if seed % 3 and not technique.startswith("chordal") else ())}
        assert_solved(*random_case(100 * TECHNIQUES.index(technique) + seed, (5, 7), limits), disable=off)


def test_random_sets_of_techniques_off(nothing_is_easy):
    for seed in range(8 * CASES):
        rng = random.Random(seed)
        limits = rng.sample(LIMITS, rng.choice((0, 0, 1, 2)))
        off = [name for name in TECHNIQUES if rng.random() < (0.7 if name in SHORTCUTS else 0.25)]
        assert_solved(*(random_case if seed % 3 else mixed_case)(seed, (5, 7), limits), disable=off)


@pytest.mark.parametrize("names", COMBINATIONS, ids="+".join)
def test_each_limit_and_each_pair(names):
    for seed in range(CASES):
        assert_solved(*random_case(seed, (5, 7), names))
        assert_solved(*mixed_case(seed + 100 * COMBINATIONS.index(names), (5, 6), names))


@pytest.mark.parametrize("names", [(), *COMBINATIONS], ids="+".join)
def test_fast_keeps_every_limit_and_its_bound_holds(names):
    for seed in range(5):
        graph, m, strong, limits = (random_case if seed < 3 else mixed_case)(seed, (5, 7), names)
        truth = brute_force(graph, m, strong, **limits)
        result = sepopt.solve(graph, m, strong, method="fast", **limits)
        if truth is None:
            assert result.status in ("infeasible", "unknown")
            continue
        assert sepopt.check(graph, result.design.interventions, strong, **limits).valid
        if "budget" not in limits:
            assert result.lower_bound <= truth <= result.cost
        elif result.status == "optimal":
            assert (missed_importance(result, limits), result.cost) == truth


def test_strong_checks_on_crowded_graphs():
    """Cliques that outnumber the columns are where counting and symmetry decide."""
    for seed in range(1 + CASES // 5):
        graph = random_graph(11, 0.8, seed)
        plain = sepopt.solve(graph, 5, strong=True, formulation="vector", solver="cpsat")
        for off in [(), ("symmetry",), ("counting",), ("backjumping",)]:
            result = sepopt.solve(graph, 5, strong=True, disable=("sat-first", "annealing", *SHORTCUTS, *off))
            assert (result.status, result.cost) == (plain.status, plain.cost)


def test_column_generation_on_dense_graphs(nothing_is_easy):
    for seed in range(CASES):
        graph = random_graph(16, 0.6, seed)
        plain = sepopt.solve(graph, 3, formulation="vector", solver="highs")
        result = sepopt.solve(graph, 3, disable=("annealing", *SHORTCUTS))
        assert (result.status, result.cost) == (plain.status, plain.cost)


@pytest.mark.parametrize("off", [(), ("complete", "chordal")])
def test_complete_graphs_match_the_closed_forms(off):
    for n, m in [(2, 1), (4, 2), (7, 3), (8, 3), (11, 4), (16, 4)]:
        weights = sorted(row.bit_count() for row in range(2**m))[:n]
        graph = nx.complete_graph(n)
        result = sepopt.solve(graph, m, cost={v: n - v for v in graph}, disable=off)
        assert (result.status, result.cost) == ("optimal", sum((n - v) * k for v, k in enumerate(weights)))
    for m, most in zip(range(2, 9), (2, 3, 6, 10, 20, 35, 70), strict=True):
        assert sepopt.solve(nx.complete_graph(m), m, strong=True, disable=off).cost == m
        assert sepopt.solve(nx.complete_graph(most), m, strong=True, disable=off).cost == most * (m // 2)
        assert sepopt.solve(nx.complete_graph(most + 1), m, strong=True, disable=off).status == "infeasible"


def test_a_graph_with_no_large_clique_can_still_be_infeasible():
    result = sepopt.solve(nx.mycielski_graph(5), 2)
    assert (result.status, result.working_m) == ("infeasible", 3)


def test_without_m_the_count_is_the_least():
    for seed in range(2 * CASES):
        case = random_case if seed % 2 else mixed_case
        graph, _, strong, limits = case(seed, (5, 7), [[], ["miss"], ["max_size"]][seed % 3])
        if limits.get("max_size") == 1:
            continue
        result = sepopt.solve(graph, None, strong, **limits)
        assert result.m_is_least
        assert result.cost == brute_force(graph, result.m, strong, **limits)
        assert result.m == 0 or brute_force(graph, result.m - 1, strong, **limits) is None
