"""Algorithm 5 and its partition."""

import random
from fractions import Fraction

import networkx as nx
import pytest

from sepopt.algorithms import hyperfinite_design, hyperfinite_set
from sepopt.approx.parts import small_parts
from sepopt.core.clock import Clock
from tests.approx.support import best_independent_cost, cost_of, problem_of
from tests.brute import random_graph


def grid(side):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))


@pytest.mark.parametrize("most", [0, 1, 7, 40, 1000])
@pytest.mark.parametrize("graph", [grid(9), nx.star_graph(50), nx.gnm_random_graph(60, 80, seed=1)])
def test_parts_are_connected_and_the_cut_fits(graph, most):
    nodes = [v for v in graph if v % 11 != 5]
    parts = small_parts(problem_of(graph).neighbours, nodes, most, Clock())
    assert sorted(v for part in parts for v in part) == nodes
    assert all(nx.is_connected(graph.subgraph(part)) for part in parts)
    inside = sum(graph.subgraph(part).number_of_edges() for part in parts)
    assert graph.subgraph(nodes).number_of_edges() - inside <= most


@pytest.mark.parametrize("side", [32, 64])
def test_parts_of_a_grid_do_not_grow_with_the_grid(side):
    # Squares of 8 × 8 cut fewer than n/4 edges.
    graph = grid(side)
    parts = small_parts(problem_of(graph).neighbours, list(graph), side * side // 4, Clock())
    assert max(map(len, parts)) <= 2 * 64


@pytest.mark.parametrize("costs", [(1,), (0, 1, 2, 9), tuple(range(1, 101))])
def test_theorem_e6(costs):
    for seed in range(50):
        rng = random.Random(seed)
        n, epsilon = rng.randint(1, 18), Fraction(rng.choice([1, 15, 29, 50, 80]), 100)
        graph = random_graph(n, rng.choice([0.1, 0.2, 0.5]), seed, costs)
        found = hyperfinite_set(graph, epsilon)
        assert cost_of(graph, found.members) >= best_independent_cost(graph)
        most = epsilon * n * max(d for _, d in graph.degree)
        assert graph.subgraph(found.members).number_of_edges() <= found.promise.allowance <= most


@pytest.mark.parametrize("strong", [False, True])
def test_propositions_e7_and_e8_on_a_grid(strong):
    result = hyperfinite_design(grid(8), 7, strong, epsilon=0.25, verify_peeling=True)
    assert 0 < len(result.unseparated) <= result.promise.allowance == 64
    assert (result.promise.peeled_sets, result.promise.conditions_met) == ("verified", True)
    assert result.cost <= result.promise.ratio * (64 if strong else 32)


def test_the_promise_names_the_largest_part():
    # εn/2 < 1 allows no crossing edge, so the one part is the whole grid.
    assert "The largest has 64 nodes." in hyperfinite_set(grid(8), 0.01).promise.departures[0]


def test_many_classes_void_the_ratio_even_if_m_suits_epsilon():
    assert not hyperfinite_design(nx.complete_graph(20), 4, epsilon=0.5).promise.conditions_met
