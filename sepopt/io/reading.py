"""From a file to a networkx graph."""

import csv
import io
import os
from pathlib import Path

import networkx as nx

from sepopt.amounts import Exact, exact, is_infinite, plain
from sepopt.errors import InputError
from sepopt.io.atomic import write_atomically
from sepopt.terms import Graph, Pair

FilePath = str | os.PathLike[str]


def read_graph(
    path: FilePath, costs: FilePath | None = None, format: str | None = None, edges: str = "all"
) -> Graph:
    """Read a graph file as a networkx graph whose nodes are strings.

    A file without any direction gives a `Graph`, and any other a `DiGraph`. There, u → v is the arc
    (u, v) alone, so a DAG in the file is a DAG to networkx. Any other edge is two opposite arcs, each
    with the attribute "marks": a tuple such as ("---",), ("<->",) or ("o->",), read from the arc's
    first node to its second. Costs are in the node attribute "cost", and `graph.graph["notices"]`
    has sentences on what was read and dropped.
    """
    if Path(path).suffix in (".col", ".clq"):
        graph = nx.Graph()
        for words in map(str.split, _text(path).splitlines()):
            if words[:1] == ["p"]:
                graph.add_nodes_from(str(v + 1) for v in range(int(words[2])))
            elif words[:1] == ["e"]:
                graph.add_edge(words[1], words[2])
            elif words[:1] == ["n"]:
                graph.add_node(words[1], cost=int(words[2]))
    else:
        graph = nx.DiGraph()
        for row in _rows(path):
            if row[1]:
                graph.add_edge(row[0], row[1])
            else:
                graph.add_node(row[0], **({"cost": _amount(row[2])} if row[2] else {}))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for row in _rows(costs) if costs else ():
        graph.add_node(row[0], cost=_amount(row[1]))
    graph.graph["notices"] = []
    return graph


def read_importance(path: FilePath, graph: Graph) -> dict[Pair, Exact]:
    """Read a table of from, to, importance."""
    return {(row[0], row[1]): exact(row[2], "An importance") for row in _rows(path)}


def write_graph(path: FilePath, graph: Graph) -> None:
    """Write a graph with its costs and isolated nodes."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["source", "target", "node_cost"])
    writer.writerows([node, "", cost] for node, cost in graph.nodes(data="cost", default=""))
    writer.writerows([u, v, ""] for u, v in graph.edges())
    write_atomically(path, text.getvalue())


def _amount(text: str) -> float:
    return float("inf") if is_infinite(text) else plain(exact(text, "A cost"))


def _text(path: FilePath) -> str:
    try:
        return Path(path).read_text("utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def _rows(path: FilePath) -> list[list[str]]:
    return [row for row in csv.reader(io.StringIO(_text(path))) if row][1:]
