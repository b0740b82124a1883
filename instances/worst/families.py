"""Graphs on which the published algorithms do badly. docs/study.md proves their ratios.

Each comes with a cheap design, so that a ratio can be checked without a solver.
"""

from itertools import combinations

import networkx as nx


def decoy_rounds(colours, rounds, least=1000):
    """A graph that `greedy` splits into `rounds` classes, though `colours` would do; and those colours.

    The nodes form a table with a line for each round and a column for each colour. Two are adjacent
    unless they share a line or a column, so each independent set lies within one or the other. A node
    costs just enough, and at least `least`, for its line to outweigh what is left of any column.
    """
    costs = []
    for _ in range(rounds):
        costs.insert(0, max(least, sum(costs) // (colours - 1) + 1))
    graph = nx.Graph()
    graph.add_nodes_from((v, {"cost": costs[v // colours]}) for v in range(colours * rounds))
    graph.add_edges_from(
        (u, v) for u, v in combinations(graph, 2) if u // colours != v // colours and (u - v) % colours
    )
    return graph, [list(range(column, len(graph), colours)) for column in range(colours)]


def dense_core(side):
    """The complete bipartite graph on two sets of `side` nodes, beside side²/9 lone edges; and the two sets.

    The lone edges are a tenth of all edges if `side` is a multiple of 3. Every node costs 1.
    """
    graph = nx.complete_bipartite_graph(side, side)
    graph.add_edges_from((v, v + 1) for v in range(2 * side, 2 * side + 2 * (side**2 // 9), 2))
    return graph, [list(range(side)), list(range(side, 2 * side))]
