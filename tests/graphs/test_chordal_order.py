from itertools import combinations

import networkx as nx

from sepopt.graphs.chordal import elimination_order


def test_an_order_exists_exactly_for_chordal_graphs_and_is_perfect():
    graphs = [*nx.graph_atlas_g(), *(nx.gnp_random_graph(14, 0.2, seed=seed) for seed in range(50))]
    graphs += [nx.complete_to_chordal_graph(graph)[0] for graph in graphs[-50:]]
    for graph in graphs:
        order = elimination_order([set(graph[v]) for v in range(len(graph))])
        assert (order is not None) == (len(graph) == 0 or nx.is_chordal(graph))
        if order is not None:
            assert sorted(order) == sorted(graph)
            for i, v in enumerate(order):
                later = set(graph[v]) & set(order[i:])
                assert all(graph.has_edge(a, b) for a, b in combinations(later, 2))
