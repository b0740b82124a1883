"""`log-n`, `partition`, `greedy` and `coloring` do what their statements say."""

import networkx as nx
import pytest

from sepopt import algorithms
from tests.approx.support import best_independent_cost, cost_of, row_weights, with_costs
from tests.brute import random_graph


def test_log_n_gives_each_node_its_own_vector_of_weight_log_n():
    result = algorithms.log_n_design(nx.cycle_graph(9), 8, strong=True)
    assert row_weights(result) == [4] * 9
    assert len(set(result.design.rows)) == 9
    assert (result.promise.ratio, result.promise.conditions_met) == (4, True)
    assert not algorithms.log_n_design(nx.cycle_graph(9), 7, strong=True).promise.conditions_met


def test_log_n_rounds_the_lp_and_does_not_solve_the_cover():
    # The LP of an odd cycle is 1/2 everywhere; that of a star picks the centre.
    assert row_weights(algorithms.log_n_design(nx.cycle_graph(5), 6)) == [3] * 5
    assert row_weights(algorithms.log_n_design(nx.star_graph(3), 4)) == [2, 0, 0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_partition_leaves_at_most_an_epsilon_share_of_the_edges(seed):
    graph = random_graph(40, 0.7, seed)
    result = algorithms.partition_design(graph, 4, strong=True, epsilon=0.3)
    assert len(result.unseparated) <= graph.number_of_edges() / 4
    assert row_weights(result) == [1] * 40
    assert result.promise.conditions_met


def test_partition_below_its_m_says_that_the_condition_failed():
    assert not algorithms.partition_design(nx.path_graph(6), 9, epsilon=0.1).promise.conditions_met


@pytest.mark.parametrize("seed", range(10))
def test_greedy_peels_exact_sets_onto_the_lightest_vectors(seed):
    graph = random_graph(12, 0.6, seed)
    result = algorithms.greedy_design(graph, 4, verify_peeling=True)
    assert result.promise.peeled_sets == "verified"
    rows = dict(zip(graph, result.design.rows, strict=True))
    for vector in [0, 1, 2, 4, 8, 3, 5, 9, 6, 10, 12]:
        members = [v for v in graph if rows[v] == vector]
        assert cost_of(graph, members) == best_independent_cost(graph)
        graph.remove_nodes_from(members)
    assert not graph


def test_greedy_can_need_more_interventions_than_the_optimum():
    path = with_costs(nx.path_graph(4), [3, 1, 1, 3])
    assert algorithms.greedy_design(path, 1).working_m == 2


def test_the_ratio_of_greedy_is_not_claimed_at_small_m():
    clique = nx.complete_graph(4)
    assert [algorithms.greedy_design(clique, m).promise.conditions_met for m in (4, 5)] == [False, True]


def test_coloring_gives_the_costliest_classes_the_lightest_vectors():
    result = algorithms.coloring_design(with_costs(nx.complete_graph(4), [1, 9, 5, 7]), 2)
    assert row_weights(result) == [2, 0, 1, 1]
    assert result.promise.ratio is None


@pytest.mark.parametrize("seed", range(5))
def test_coloring_is_least_on_the_rest_of_a_chordal_graph(seed):
    graph = nx.complete_to_chordal_graph(random_graph(16, 0.25, seed))[0]
    rows = algorithms.coloring_design(graph, 16).design.rows
    rest = graph.subgraph(v for v, row in zip(graph, rows, strict=True) if row)
    assert len(set(rows) - {0}) == max(map(len, nx.find_cliques(rest)))
