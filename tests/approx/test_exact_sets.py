import random

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from sepopt.approx.exact_sets import best_independent_set
from sepopt.core.clock import Clock
from tests.approx.support import problem_of


@pytest.mark.parametrize("costs", [(1,), (0, 0, 1, 2), tuple(range(1, 101))])
@pytest.mark.parametrize("seed", range(4))
def test_large_bipartite_graphs_agree_with_the_simplex_method(costs, seed):
    graph, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(17, 18)), random.Random(seed)
    weights = [rng.choice(costs) for _ in graph]
    nodes = [v for v in graph if rng.random() > seed / 10]
    found = best_independent_set(problem_of(graph).neighbours, weights, nodes, Clock())
    part = graph.subgraph(nodes)
    rows = nx.incidence_matrix(part, nodes).T
    simplex = linprog([-weights[v] for v in nodes], rows, np.ones(rows.shape[0]), bounds=(0, 1))
    assert sum(weights[v] for v in found) == round(-simplex.fun)
    assert part.subgraph(found).number_of_edges() == 0
    assert nx.is_dominating_set(part, found)


def test_one_odd_cycle_sends_a_graph_to_the_search():
    graph = nx.disjoint_union(nx.path_graph(200), nx.cycle_graph(201))
    assert len(best_independent_set(problem_of(graph).neighbours, [1] * 401, list(graph), Clock())) == 200
