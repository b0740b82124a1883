"""Undirected graphs derived from a DAG. Each keeps the DAG's nodes, in order, with their attributes."""

import math
from collections.abc import Iterable
from itertools import combinations

import networkx as nx

from sepopt.core.errors import InputError
from sepopt.core.terms import Graph, Node, Pair


def essential_unoriented(dag: Graph) -> Graph:
    """The edges that the essential graph (CPDAG) leaves undirected, so that observation cannot orient them.

    Chickering's labelling (UAI 1995): the edges into a node are settled by those into its latest parent.
    """
    place = {node: i for i, node in enumerate(nx.topological_sort(dag))}
    compelled: dict[Node, set[Node]] = {}
    for node in place:
        parents = set(dag.pred[node])
        compelled[node] = parents
        if parents:
            latest = max(parents, key=place.__getitem__)
            shielded = all(other == latest or other in dag.pred[latest] for other in parents)
            if shielded and compelled[latest] <= parents:
                compelled[node] = compelled[latest]
    return _on_nodes_of(dag, ((u, v) for u, v in dag.edges() if u not in compelled[v]))


def covered_edges(dag: Graph) -> Graph:
    """The arcs u → v where v's parents are u and u's parents.

    A design confirms this DAG among its equivalents exactly if it separates them all (Choo, Shiragur and
    Bhattacharyya 2022).
    """
    parents = {node: set(others) for node, others in dag.pred.items()}
    covered = (
        (u, v) for u, v in dag.edges() if len(parents[v]) == len(parents[u]) + 1 and parents[u] < parents[v]
    )
    return _on_nodes_of(dag, covered)


def moral_graph(dag: Graph, most_edges: float = math.inf) -> Graph:
    """The skeleton, with the parents of each node joined."""
    families = dict.fromkeys(tuple(parents) for parents in dag.pred.values())
    _check_size("moral graph", math.comb(max(map(len, families), default=0), 2), most_edges)
    graph = _on_nodes_of(dag, dag.edges())
    size = graph.number_of_edges()
    for parents in families:
        marriages = [(u, v) for u, v in combinations(parents, 2) if not graph.has_edge(u, v)]
        size += len(marriages)
        _check_size("moral graph", size, most_edges)
        graph.add_edges_from(marriages)
    return graph


def ancestral_closure(dag: Graph, most_edges: float = math.inf) -> Graph:
    """Each node joined to all its descendants."""
    order = list(nx.topological_sort(dag))
    place = {node: i for i, node in enumerate(order)}
    below: dict[int, list[int]] = {}
    size = 0
    for i in reversed(range(len(order))):
        reached: set[int] = set()
        for child in sorted(place[node] for node in dag.succ[order[i]]):
            if child not in reached:  # Otherwise an earlier child brought all that lies below it.
                reached.add(child)
                reached.update(below[child])
        below[i] = list(reached)
        size += len(reached)
        _check_size("ancestral closure", size, most_edges)
    return _on_nodes_of(dag, ((node, order[j]) for node in dag for j in sorted(below[place[node]])))


def _on_nodes_of(dag: Graph, edges: Iterable[Pair]) -> Graph:
    graph = nx.Graph()
    graph.add_nodes_from(dag.nodes(data=True))
    graph.add_edges_from(edges)
    return graph


def _check_size(name: str, edges: int, most_edges: float) -> None:
    if edges > most_edges:
        raise InputError(f"The {name} has over {most_edges:,} edges, which is the limit. Use --edges all.")
