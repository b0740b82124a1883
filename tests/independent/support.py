import math

import networkx as nx

from sepopt.core.clock import Clock, Stopped

COSTS = {
    "zeros": (0, 0, 1, 2, 3, 5, 9),
    "tied": (1,),
    "spread": tuple(range(1, 60)),
    "huge": (0, 1, 10**30, 10**30 + 1, 10**30 + 2, 2 * 10**30 + 1),
}


class CountingClock(Clock):
    """Stops after a number of checks, so that a test can stop a search anywhere without timing it."""

    def __init__(self, most=math.inf):
        super().__init__()
        self.most, self.checks = most, 0

    def check(self):
        self.checks += 1
        if self.checks > self.most:
            raise Stopped


def as_lists(graph):
    """The adjacency sets and weights of a graph on 0 … n − 1."""
    return [set(graph[v]) for v in range(len(graph))], [graph.nodes[v]["cost"] for v in range(len(graph))]


def weight_if_independent(graph, members):
    assert not graph.subgraph(members).number_of_edges()
    return sum(graph.nodes[v]["cost"] for v in members)


def complement(graph):
    other = nx.complement(graph)
    other.add_nodes_from(graph.nodes(data=True))
    return other


def clique_weight(graph):
    return nx.max_weight_clique(graph, "cost")[1]
