import random
from itertools import combinations, permutations

import networkx as nx
import pytest

from sepopt import InputError
from sepopt.graphs.derived import ancestral_closure, essential_unoriented, moral_graph


def random_dag(n, seed):
    rng = random.Random(seed)
    density, order = rng.uniform(0.15, 0.9), rng.sample(range(n), n)
    dag = nx.empty_graph(n, nx.DiGraph)
    dag.add_edges_from(pair for pair in combinations(order, 2) if rng.random() < density)
    return dag


def pairs(graph):
    return set(map(frozenset, graph.edges()))


def colliders(arcs, adjacent):
    return {
        (frozenset((a, b)), c)
        for (a, c), (b, d) in combinations(arcs, 2)
        if c == d and frozenset((a, b)) not in adjacent
    }


@pytest.mark.parametrize("seed", range(60))
def test_unoriented_edges_are_those_that_an_equivalent_dag_reverses(seed):
    dag = random_dag(4 + seed % 3, seed)
    adjacent = pairs(dag)
    own, reversible = colliders(dag.edges(), adjacent), set()
    for order in permutations(dag):
        arcs = [tuple(sorted(arc, key=order.index)) for arc in dag.edges()]
        if colliders(arcs, adjacent) == own:
            reversible |= {frozenset(arc) for arc in arcs if not dag.has_edge(*arc)}
    assert pairs(essential_unoriented(dag)) == reversible


@pytest.mark.parametrize("seed", range(20))
def test_moral_graph_and_closure_agree_with_networkx(seed):
    dag = random_dag(14, seed)
    assert pairs(moral_graph(dag)) == pairs(nx.moral_graph(dag))
    assert pairs(ancestral_closure(dag)) == pairs(nx.transitive_closure_dag(dag))


@pytest.mark.parametrize("derive", [essential_unoriented, moral_graph, ancestral_closure])
def test_nodes_and_costs_are_kept(derive):
    dag = nx.DiGraph([("b", "a")])
    dag.add_node("alone", cost=3)
    assert list(derive(dag).nodes(data="cost")) == [("b", None), ("a", None), ("alone", 3)]


def test_a_result_past_the_limit_is_refused():
    with pytest.raises(InputError, match="over 100 edges"):
        ancestral_closure(nx.path_graph(30, nx.DiGraph), 100)
    with pytest.raises(InputError, match="over 100 edges"):
        moral_graph(nx.DiGraph((i, "child") for i in range(14)), 100)
