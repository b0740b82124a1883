import random
from fractions import Fraction

import networkx as nx
import pytest

from sepopt.core.clock import Clock, Stopped
from sepopt.core.settings import Settings
from sepopt.independent import branching, heaviest_independent_set, search
from sepopt.independent import complement as cliques
from sepopt.independent.best import BestSet
from sepopt.independent.search import TECHNIQUES, find_heaviest
from tests.brute import best_independent_weight, random_graph
from tests.independent.support import (
    COSTS,
    CountingClock,
    as_lists,
    clique_weight,
    complement,
    weight_if_independent,
)

SWITCHES = [(), *((name,) for name in TECHNIQUES), TECHNIQUES]
SHRINKING = ("chordal", "neighbourhood", "simplicial", "fold", "domination", "twins")

# Thresholds that send a tiny graph down the route that a large one would take.
ROUTES = {
    "default": {},
    "branching": {"_SMALL": 0, "_SPARSE_DEGREE": 99},
    "kernel": {"_SMALL": 0, "_SPARSE_DEGREE": 0, "_PYTHON_STEPS": 0},
    "handover": {"_SMALL": 2, "_SPARSE_DEGREE": 3, "_PYTHON_STEPS": 12},
    "program": {"_LEAST_PROGRAM_NODES": 0, "_MOST_PROGRAM_DENSITY": 1},
}


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    for name, value in ROUTES[request.param].items():
        monkeypatch.setattr(branching if hasattr(branching, name) else search, name, value)
    return request.param


def optimum(graph, disable=(), find=find_heaviest, clock=None):
    neighbours, weights = as_lists(graph)
    outcome = BestSet(sum(weights))
    find(neighbours, weights, Settings(disable=frozenset(disable)), clock or Clock(), outcome, Fraction(0))
    kept_apart = graph if find is find_heaviest else complement(graph)
    assert weight_if_independent(kept_apart, outcome.members) == outcome.bound
    assert nx.is_dominating_set(kept_apart, outcome.members)
    return outcome.bound


@pytest.mark.parametrize("costs", COSTS)
def test_every_route_and_switch_agrees_with_brute_force(route, costs):
    for seed in range(3 if route == "program" else 9):
        graph = random_graph(7 + seed % 5, (0.25, 0.4, 0.6)[seed % 3], seed, COSTS[costs])
        expected = best_independent_weight(graph)
        for disable in [*SWITCHES, SHRINKING]:
            assert optimum(graph, disable) == expected, (seed, disable)


@pytest.mark.parametrize("costs", COSTS)
def test_graphs_that_survive_the_rules_agree_with_networkx(route, costs):
    for seed in range(3 if route == "program" else 10):
        graph = nx.random_regular_graph(3 + seed % 4, 30, seed)
        rng = random.Random(seed)
        nx.set_node_attributes(graph, {v: rng.choice(COSTS[costs]) for v in range(30)}, "cost")
        assert optimum(graph) == clique_weight(complement(graph)), seed


@pytest.mark.parametrize("n", [63, 64, 65, 128, 130])
def test_rows_of_several_words_agree_with_networkx(n, monkeypatch):
    monkeypatch.setattr(search, "_PYTHON_STEPS", 0)
    graph = random_graph(n, 0.6, n, COSTS["spread"])
    expected = clique_weight(complement(graph))
    assert optimum(graph) == optimum(graph, ["annealing"]) == optimum(graph, ["compiled"]) == expected


def test_the_kernel_tells_apart_weights_that_it_had_to_round(monkeypatch):
    monkeypatch.setattr(search, "_PYTHON_STEPS", 0)
    graph = random_graph(70, 0.5, 0, range(10**30, 10**30 + 50))
    assert optimum(graph, ["annealing"]) == clique_weight(complement(graph))


def test_closed_forms():
    def size(graph):
        graph = nx.convert_node_labels_to_integers(graph)
        nx.set_node_attributes(graph, 1, "cost")
        return optimum(graph)

    assert size(nx.cycle_graph(5001)) == 2500
    assert size(nx.grid_2d_graph(21, 21)) == 221
    assert size(nx.kneser_graph(9, 2)) == 8  # Erdős–Ko–Rado
    assert size(nx.disjoint_union_all([nx.petersen_graph()] * 50)) == 200


@pytest.mark.parametrize("costs", COSTS)
def test_cliques_agree_with_networkx_split_or_not(costs, monkeypatch):
    monkeypatch.setattr(cliques, "_SMALL_COMPLEMENT", 0)
    monkeypatch.setattr(cliques, "_SPARSE_RATIO", 0)
    for seed in range(20):
        graph = random_graph(5 + seed, (0.1, 0.3, 0.6)[seed % 3], seed, COSTS[costs])
        for disable in [(), ["split"]]:
            assert optimum(graph, disable, cliques.find_heaviest_clique) == clique_weight(graph)


@pytest.mark.parametrize("find", [find_heaviest, cliques.find_heaviest_clique])
def test_a_stop_at_any_point_leaves_a_set_and_a_true_bound(route, find, monkeypatch):
    monkeypatch.setattr(cliques, "_SMALL_COMPLEMENT", 0)
    monkeypatch.setattr(cliques, "_SPARSE_RATIO", 0)
    monkeypatch.setattr("sepopt.independent.bitsets._SLICE", 200)
    graph = random_graph(30, 0.25 if find is find_heaviest else 0.45, 1, COSTS["spread"])
    kept_apart = graph if find is find_heaviest else complement(graph)
    neighbours, weights = as_lists(graph)
    counter = CountingClock()
    best = optimum(graph, find=find, clock=counter)
    bounds = set()
    for checks in range(0, counter.checks, counter.checks // 25):
        outcome = BestSet(sum(weights), members=[])
        with pytest.raises(Stopped):
            find(neighbours, weights, Settings(), CountingClock(checks), outcome, Fraction(0))
        assert weight_if_independent(kept_apart, outcome.members) <= best <= outcome.bound
        bounds.add(outcome.bound)
    assert len(bounds) > 1


def test_a_subset_of_the_nodes():
    for seed in range(10):
        graph = random_graph(16, 0.4, seed)
        nodes = random.Random(seed).sample(range(16), 9)
        members = heaviest_independent_set(*as_lists(graph), Clock(), nodes)
        assert members == sorted(members) and set(members) <= set(nodes)
        assert weight_if_independent(graph, members) == best_independent_weight(graph.subgraph(nodes))
