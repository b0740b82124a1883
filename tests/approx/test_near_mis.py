"""Algorithm 2, and Algorithm 1 on top of it."""

import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import sepopt
from sepopt.algorithms import near_mis_design, near_mis_set
from tests.approx.support import best_independent_cost, cost_of, with_costs
from tests.brute import random_graph


@pytest.mark.parametrize("costs", [(1,), (0, 1, 2, 9), (2, 3), tuple(range(1, 101))])
@pytest.mark.parametrize("mode", ["exhaustive", "sampled"])
def test_lemma_c7(costs, mode):
    for seed in range(40):
        rng = random.Random(seed)
        n, epsilon = rng.randint(1, 14), Fraction(rng.choice([1, 5, 20, 100, 290]), 1000)
        graph = random_graph(n, rng.random(), seed, costs)
        found = near_mis_set(graph, epsilon, mode=mode, trials=2)
        assert graph.subgraph(found.members).number_of_edges() <= epsilon * n * n
        assert len(found.members) ** 2 >= epsilon * n * n
        assert found.promise.conditions_met or mode == "sampled"
        if found.promise.conditions_met:
            assert cost_of(graph, found.members) >= best_independent_cost(graph)


def test_on_a_clique_it_returns_the_costliest_nodes():
    # T has √0.09 × 10 = 3 nodes, where floats would make it 4.
    assert sorted(near_mis_set(with_costs(nx.complete_graph(10), range(11, 21)), 0.09).members) == [7, 8, 9]


def test_the_set_of_algorithm_3_is_padded():
    found = near_mis_set(nx.complete_bipartite_graph(30, 10), 0.1, mode="sampled")
    assert (found.weight, found.inner_edges) == (30 + 2, 60)


@pytest.mark.parametrize("epsilon", [0.07, 0.15, 0.3, 0.4])
def test_algorithm_1_keeps_the_original_n(epsilon):
    result = near_mis_design(nx.complete_graph(30), 9, epsilon=epsilon)
    sizes = sorted(Counter(result.design.rows).values())
    assert len(sizes) <= math.ceil(1 / epsilon)
    assert sizes[1] >= epsilon * 30


def test_the_promise_says_which_mode_ran():
    graph = random_graph(12, 0.5, seed=1)
    exhaustive = near_mis_design(graph, 9, epsilon=0.1).promise
    assert (exhaustive.conditions_met, exhaustive.peeled_sets) == (True, "not checked")
    assert "exhaustive" in exhaustive.departures[0]
    assert not near_mis_design(graph, 8, epsilon=0.1).promise.conditions_met
    sampled = near_mis_design(graph, 9, epsilon=0.1, mode="sampled", trials=7).promise
    assert not sampled.conditions_met
    assert "sampled" in sampled.departures[0]
    assert "7 trials" in sampled.departures[0]


def test_checking_the_peeled_sets_tells_good_from_bad():
    seen = set()
    for seed in range(12):
        graph = random_graph(16, 0.5, seed, costs=range(1, 30))
        trials = 1 if seed % 2 else 200
        result = near_mis_design(graph, 16, epsilon=0.01, mode="sampled", trials=trials, verify_peeling=True)
        rows, good = dict(zip(graph, result.design.rows, strict=True)), True
        for vector in sorted(set(rows.values())):
            members = [v for v in graph if rows[v] == vector]
            good &= cost_of(graph, members) >= best_independent_cost(graph)
            graph.remove_nodes_from(members)
        assert result.promise.peeled_sets == ("verified" if good else "failed")
        assert result.promise.conditions_met == good
        assert any("Cheaper than" in note for note in result.notes) != good
        seen.add(good)
    assert seen == {True, False}


def test_the_seed_decides_the_samples():
    graph = random_graph(60, 0.5, seed=0)
    first, again, other = (
        near_mis_design(graph, 6, epsilon=0.02, mode="sampled", trials=3, seed=s).design for s in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("seed", range(6))
def test_a_route_without_its_own_steps_costs_what_greedy_does(seed):
    graph = nx.gnp_random_graph(9, 0.6, seed=seed)
    # No two sets cost the same, so there is one way to peel.
    costs = {v: 2**v for v in graph}
    greedy = sepopt.solve(graph, 4, method="greedy", costs=costs)
    for epsilon in (0.05, 0.2, 0.5):
        result = sepopt.solve(graph, 4, method="near-mis", epsilon=epsilon, costs=costs)
        acted = {"costliest nodes", "degree budget", "padding"} & set(result.promise.route)
        assert acted or (result.cost, result.unseparated) == (greedy.cost, [])
        assert not acted or epsilon > 1 / 9
        assert result.unseparated or acted <= {"padding"}
