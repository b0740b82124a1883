import networkx as nx
import pytest

from sepopt.core.clock import Clock
from sepopt.independent.bounds import cover_bound
from sepopt.independent.reductions import RULES, ReducedGraph
from tests.brute import best_independent_weight, random_graph
from tests.independent.support import COSTS, as_lists, complement, weight_if_independent


def what_is_left(reduced):
    left = nx.Graph({v: list(around) for v, around in enumerate(reduced.neighbours) if reduced.alive[v]})
    nx.set_node_attributes(left, dict(enumerate(reduced.weights)), "cost")
    return left


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("costs", COSTS)
def test_each_rule_alone_keeps_the_optimum_and_can_be_undone(rule, costs):
    shrunk = 0
    for seed in range(60):
        graph = random_graph(6 + seed % 4, (0.2, 0.35, 0.5)[seed % 3], seed, COSTS[costs])
        neighbours, weights = as_lists(graph)
        reduced = ReducedGraph(neighbours, weights, set(RULES) - {rule}, Clock())
        start = reduced.mark()
        reduced.reduce()
        left = what_is_left(reduced)
        shrunk += len(left) < sum(map(bool, weights))
        members = reduced.lift(nx.max_weight_clique(complement(left), "cost")[0], start, reduced.mark())
        expected = best_independent_weight(graph)
        assert reduced.gain + best_independent_weight(left) == expected, seed
        assert weight_if_independent(graph, members) == expected, seed
        reduced.restore(start)
        assert (reduced.neighbours, reduced.weights, reduced.gain) == (neighbours, weights, 0)
        assert all(reduced.alive)
    assert shrunk


def test_with_every_rule_off_only_weightless_nodes_go():
    graph = random_graph(30, 0.1, 0)
    reduced = ReducedGraph(*as_lists(graph), RULES, Clock())
    reduced.reduce()
    assert reduced.alive == [cost > 0 for _, cost in graph.nodes(data="cost")]


@pytest.mark.parametrize("costs", COSTS)
def test_a_cover_is_a_bound_and_tight_on_a_clique(costs):
    for seed in range(30):
        graph = random_graph(8, (0.2, 0.5, 1)[seed % 3], seed, COSTS[costs])
        bound, expected = cover_bound(*as_lists(graph), graph, Clock()), best_independent_weight(graph)
        assert bound == expected if seed % 3 == 2 else bound >= expected
