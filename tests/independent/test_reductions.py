import random

import networkx as nx
import pytest

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.independent import reductions, rules
from sepopt.independent.bounds import cover_bound
from sepopt.independent.reductions import Reduction
from sepopt.independent.rules import RULES
from tests.brute import best_independent_weight, random_graph
from tests.independent.support import COSTS, as_lists, complement, weight_if_independent


def reduced(graph, disable=()):
    reduction = Reduction(*as_lists(graph), Settings(disable=frozenset(disable)))
    reduction.reduce(Clock(), everywhere=True)
    return reduction


def what_is_left(reduction):
    kept = reduction.kept()
    left = nx.Graph(dict(enumerate(reduction.neighbours(kept))))
    nx.set_node_attributes(left, dict(enumerate(reduction.weights(kept))), "cost")
    return nx.relabel_nodes(left, dict(enumerate(kept)))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("costs", COSTS)
def test_each_rule_alone_keeps_the_optimum(rule, costs, monkeypatch):
    shrunk = 0
    for seed in range(40):
        monkeypatch.setattr(rules, "_SHORT", (24, 1)[seed % 5 < 2])
        graph = random_graph(6 + seed % 4, (0.2, 0.35, 0.5)[seed % 3], seed, COSTS[costs])
        reduction = reduced(graph, {*RULES, "compiled"} - {rule})
        left = what_is_left(reduction)
        shrunk += len(left) < sum(map(bool, as_lists(graph)[1]))
        members = reduction.lift(nx.max_weight_clique(complement(left), "cost")[0])
        expected = best_independent_weight(graph)
        assert reduction.gain + best_independent_weight(left) == expected, seed
        assert weight_if_independent(graph, members) == expected, seed
    assert shrunk


def test_with_every_rule_off_only_weightless_nodes_go():
    graph = random_graph(30, 0.1, 0)
    assert reduced(graph, RULES).kept() == [v for v, cost in graph.nodes(data="cost") if cost]


def test_two_hubs_are_not_read_again_for_each_shared_neighbour(monkeypatch):
    graph, tidy, read = nx.complete_bipartite_graph(2, 600), rules._tidy, []
    nx.set_node_attributes(graph, 1, "cost")
    monkeypatch.setattr(rules, "_tidy", lambda g, v: read.append(g.degree[v]) or tidy(g, v))
    assert reduced(graph, ["compiled"]).gain == 600
    assert sum(read) < 30 * 600


def test_the_compiled_rules_take_the_same_steps(monkeypatch):
    monkeypatch.setattr(reductions, "_LEAST_TO_LOAD", 0)
    for seed in range(9):
        rng, graph = random.Random(seed), nx.barabasi_albert_graph(600, 2 + seed % 3, seed)
        nx.set_node_attributes(graph, {v: rng.choice([*COSTS.values()][seed // 3]) for v in graph}, "cost")
        compiled, plain = reduced(graph), reduced(graph, ["compiled"])
        assert compiled.is_compiled and not plain.is_compiled
        assert (compiled.gain, compiled.lift(())) == (plain.gain, plain.lift(()))
        assert nx.utils.graphs_equal(what_is_left(compiled), what_is_left(plain))
        assert weight_if_independent(graph, compiled.lift(())) >= compiled.gain > 0


def test_small_graphs_and_huge_weights_stay_in_python(monkeypatch):
    monkeypatch.setattr(reductions, "is_loaded", lambda: False)
    assert not reduced(random_graph(300, 0.05, 0)).is_compiled
    monkeypatch.setattr(reductions, "_LEAST_TO_LOAD", 0)
    assert not reduced(random_graph(30, 0.1, 0, COSTS["huge"])).is_compiled


@pytest.mark.parametrize("costs", COSTS)
def test_a_cover_is_a_bound_and_tight_on_a_clique(costs):
    for seed in range(30):
        graph = random_graph(8, (0.2, 0.5, 1)[seed % 3], seed, COSTS[costs])
        bound, expected = cover_bound(*as_lists(graph), Clock()), best_independent_weight(graph)
        assert bound == expected if seed % 3 == 2 else bound >= expected
