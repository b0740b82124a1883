"""Python objects as networkx graphs."""

import networkx as nx

from sepopt.terms import Graph


def to_graph(source: object) -> Graph:
    """A networkx graph is returned as it is; an edge list becomes one."""
    return source if isinstance(source, nx.Graph) else nx.Graph(source)
