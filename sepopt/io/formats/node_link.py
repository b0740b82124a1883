"""JSON graphs: the node-link data of networkx and d3, Cytoscape's elements, and the JSON Graph Format."""

from typing import Any

from sepopt.core.marks import ARC, LINE
from sepopt.core.terms import Node
from sepopt.io.formats.matrix import read_matrix
from sepopt.io.sketch import Sketch, stated_mark
from sepopt.io.source import Source, quoted
from sepopt.io.syntax import parse_json as parse_json
from sepopt.io.tables import Table


def read(source: Source, format: str) -> Sketch:
    stored = parse_json(source)
    if _is_square(stored):
        rows = [[str(value) for value in row] for row in stored]
        if matrix := read_matrix(Table(source, rows, [1] * len(rows), ","), None):
            return matrix
    stored = _graph_object(source, stored)
    nodes, edges = stored.get("nodes", []), stored.get("links", stored.get("edges", stored.get("arcs", [])))
    if isinstance(nodes, dict):
        nodes = [(data if isinstance(data, dict) else {}) | {"id": name} for name, data in nodes.items()]
    if not isinstance(nodes, list) or not isinstance(edges, list):
        raise source.error('"nodes" and "edges" must be lists. Write it with networkx.node_link_data.')
    sketch = Sketch("json")
    labels: dict[Node, str] = {}
    for position, node in enumerate(map(_unwrapped, nodes)):
        data = node if isinstance(node, dict) else {"id": node}
        name = _name(source, data.get("id", data.get("name", data.get("label", str(position)))))
        sketch.add_node(name, data)
        if "elements" in stored and isinstance(data.get("name"), str):
            labels[name] = data["name"]
    default = LINE if stored.get("directed") is False else ARC
    for edge in map(_unwrapped, edges):
        if isinstance(edge, list) and len(edge) > 1:
            edge = {"source": edge[0], "target": edge[1]}
        if not isinstance(edge, dict):
            raise source.error(f'the edge {quoted(edge)} has no two ends. Give it a "source" and a "target".')
        u, v = (
            _name(source, edge.get(key, edge.get(other)))
            for key, other in (("source", "from"), ("target", "to"))
        )
        sketch.links.append((u, v, stated_mark(edge, default)))
    for tail, others in zip(sketch.nodes, _adjacency(source, stored), strict=False):
        sketch.links += [(tail, other, default) for other in others]
    if nodes:
        _resolve_positions(sketch)
        sketch.check_ends(source)
    sketch.rename(labels, source)
    return sketch


def _is_square(stored: Any) -> bool:
    size = len(stored) if isinstance(stored, list) else 0
    return size > 2 and all(isinstance(row, list) and len(row) == size and all(row) for row in stored)


def _graph_object(source: Source, stored: Any) -> dict[str, Any]:
    if isinstance(stored, list):
        is_several = stored and all(isinstance(item, dict) and "nodes" in item for item in stored)
        stored = {"graphs" if is_several else "edges": stored}
    if isinstance(stored, dict):
        if isinstance(graphs := stored.get("graphs"), list) and graphs:
            stored = {"graph": graphs[source.pick([""] * len(graphs))]}
        for candidate in (stored, stored.get("elements"), stored.get("graph")):
            if isinstance(candidate, dict) and candidate.keys() & {"links", "edges", "arcs", "adjacency"}:
                if "interventions" in candidate:
                    raise source.error("this is a plan, not a graph. Give the graph first.")
                return {**stored, **candidate}
    raise source.error('this JSON has no "edges" or "links". Write it with networkx.node_link_data.')


def _unwrapped(item: Any) -> Any:
    return item["data"] | item if isinstance(item, dict) and isinstance(item.get("data"), dict) else item


def _name(source: Source, value: Any) -> str:
    if isinstance(value, dict):  # d3 replaces an end with its node.
        value = value.get("id", value.get("name"))
    if isinstance(value, list) and all(isinstance(part, str) for part in value):  # A tuple in networkx.
        return f"({', '.join(value)})"
    if not isinstance(value, str | bool):
        raise source.error(
            'a node or the end of an edge has no name. Give each an "id", "source" or "target".'
        )
    return str(value)


def _adjacency(source: Source, stored: dict[str, Any]) -> list[list[str]]:
    lists = stored.get("adjacency", [])
    if not isinstance(lists, list) or not all(isinstance(others, list) for others in lists):
        raise source.error(
            '"adjacency" must hold a list for each node. Write it with networkx.adjacency_data.'
        )
    return [[_name(source, other) for other in others] for others in lists]


def _resolve_positions(sketch: Sketch) -> None:
    """Older files give the ends of an edge as positions in the list of nodes."""
    ends = {node for link in sketch.links for node in link[:2]}
    at: dict[Node, Node] = {str(position): node for position, node in enumerate(sketch.nodes)}
    if ends.isdisjoint(sketch.nodes) and ends <= at.keys():
        sketch.links = [(at[u], at[v], mark) for u, v, mark in sketch.links]
