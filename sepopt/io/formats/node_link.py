"""JSON graphs: the node-link data of networkx and d3, Cytoscape's elements, and the JSON Graph Format."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from itertools import compress
from typing import Any

from sepopt.core.marks import ARC, BOTH, LINE
from sepopt.core.terms import Node
from sepopt.io.formats import recovery, tetrad
from sepopt.io.formats.edges import read_edges, read_tuples, with_own_nodes
from sepopt.io.formats.matrix import read_matrix
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.syntax import parse_json
from sepopt.io.tables.columns import likely_ends
from sepopt.io.tables.frames import frame_table
from sepopt.io.tables.table import Table

# The lists that may hold edges, with the mark of those that do not take the graph's own.
EDGE_LISTS = {"links": None, "edges": None, "arcs": ARC}
EDGE_LISTS |= {
    f"{kind}{suffix}": mark
    for kind, mark in (("directed", ARC), ("undirected", LINE), ("bidirected", BOTH))
    for suffix in ("", "_edges")
}


def read(source: Source, format: str) -> Sketch:
    stored = parse_json(source)
    if _is_square(stored):
        rows = [[str(value) for value in row] for row in stored]
        if matrix := read_matrix(Table(source, rows, [1] * len(rows), ","), None):
            return matrix
    return recovery.from_json(source, stored) or from_data(stored, source)


def from_data(stored: Any, source: Source) -> Sketch:
    if _are_records(stored) and not source.choices.columns:
        keys = dict.fromkeys(key for edge in stored for key in edge)
        table = frame_table([(key, [edge.get(key) for edge in stored]) for key in keys], source)
        return replace(with_own_nodes(read_edges(table, None), source), format="json")
    stored = _graph_object(source, stored)
    if "edgesSet" in stored:
        return tetrad.from_json(stored, source)
    nodes = stored.get("nodes", [])
    if isinstance(nodes, dict):
        nodes = [(data if isinstance(data, dict) else {}) | {"id": name} for name, data in nodes.items()]
    lists = {key: stored[key] for key in EDGE_LISTS if not isinstance(stored.get(key, False), bool | str)}
    if not all(isinstance(items, list) for items in (nodes, *lists.values())):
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
    for key, edges in lists.items():
        # Beside "arcs", "edges" are the undirected ones.
        _add_edges(sketch, edges, EDGE_LISTS[key] or (LINE if "arcs" in lists else default), source)
    for tail, others in zip(list(sketch.nodes), _adjacency(source, stored), strict=False):
        for other in others:
            sketch.add_edge(tail, _name(source, other), default, other if isinstance(other, dict) else {})
    if nodes:
        _resolve_positions(sketch)
        sketch.check_ends(source)
    sketch.rename(labels, source)
    return sketch


def _add_edges(sketch: Sketch, edges: list[Any], default: str, source: Source) -> None:
    if edges and all(isinstance(edge, list | tuple) and len(edge) > 1 for edge in edges):
        rows = [[_name(source, edge[0]), _name(source, edge[1]), *edge[2:]] for edge in edges]
        listed = read_tuples(rows, default, source)
        sketch.strengths |= {len(sketch.links) + i: strength for i, strength in listed.strengths.items()}
        sketch.links += listed.links
        sketch.has_columns = True
        return
    chosen = source.choices.columns
    sketch.has_columns = all(isinstance(edge, dict) and edge.keys() >= set(chosen or ()) for edge in edges)
    for edge in map(_unwrapped, edges):
        if isinstance(edge, list) and len(edge) > 1:
            edge = {"source": edge[0], "target": edge[1]}
        keys = isinstance(edge, dict) and (
            chosen if chosen and sketch.has_columns else _end_keys(tuple(edge))
        )
        if not keys:
            raise source.error(f'the edge {quoted(edge)} has no two ends. Give it a "source" and a "target".')
        sketch.add_edge(_name(source, edge[keys[0]]), _name(source, edge[keys[1]]), default, edge)


@lru_cache(100)
def _end_keys(keys: tuple[Any, ...]) -> tuple[Any, Any] | None:
    if "source" in keys and "target" in keys:
        return "source", "target"
    ends = likely_ends(list(map(str, keys)))
    return (keys[ends[0]], keys[ends[1]]) if ends else None


def _holds_edges(stored: Any) -> bool:
    keys = stored.keys() & {*EDGE_LISTS, "adjacency", "edgesSet"} if isinstance(stored, dict) else ()
    return any(not isinstance(stored[key], bool) for key in keys)


def _are_records(stored: Any) -> bool:
    """Whether it is a table, row by row, as pandas and STRING write one."""
    return (
        bool(stored)
        and isinstance(stored, list)
        and all(
            isinstance(edge, dict)
            and _end_keys(tuple(edge)) == _end_keys(tuple(stored[0])) is not None
            and all(isinstance(value, Hashable) for value in edge.values())
            for edge in stored
        )
    )


def _is_square(stored: Any) -> bool:
    size = len(stored) if isinstance(stored, list) else 0
    return size > 2 and all(isinstance(row, list) and len(row) == size and all(row) for row in stored)


def _graph_object(source: Source, stored: Any) -> dict[str, Any]:
    if isinstance(stored, list):
        is_several = stored and all(isinstance(item, dict) and "nodes" in item for item in stored)
        stored = {"graphs" if is_several else "edges": stored}
    if isinstance(stored, dict):
        if isinstance(elements := stored.get("elements"), list):  # Cytoscape.js may list both kinds as one.
            edges = [isinstance(item, dict) and "source" in _unwrapped(item) for item in elements]
            nodes = [item for item, is_edge in zip(elements, edges, strict=True) if not is_edge]
            stored = stored | {"elements": {"nodes": nodes, "edges": list(compress(elements, edges))}}
        if isinstance(graphs := stored.get("graphs"), list) and graphs:
            stored = {"graph": graphs[source.pick([""] * len(graphs))]}
        for candidate in (stored, stored.get("elements"), stored.get("graph")):
            if _holds_edges(candidate):
                if "interventions" in candidate:
                    raise source.error("this is a plan, not a graph. Give the graph first.")
                return {**stored, **candidate}
    raise source.error('this JSON has no "edges" or "links". Write it with networkx.node_link_data.')


def _unwrapped(item: Any) -> Any:
    return item["data"] | item if isinstance(item, dict) and isinstance(item.get("data"), dict) else item


def _name(source: Source, value: Any) -> Node:
    if isinstance(value, dict):  # d3 replaces an end with its node.
        value = value.get("id", value.get("name"))
    if isinstance(value, list) and all(isinstance(part, str) for part in value):  # A tuple in networkx.
        return f"({', '.join(value)})"
    if value is None or not isinstance(value, Hashable):
        raise source.error(
            'a node or the end of an edge has no name. Give each an "id", "source" or "target".'
        )
    return str(value) if source.data else value


def _adjacency(source: Source, stored: dict[str, Any]) -> list[list[Any]]:
    lists = stored.get("adjacency", [])
    if not isinstance(lists, list) or not all(isinstance(others, list) for others in lists):
        raise source.error(
            '"adjacency" must hold a list for each node. Write it with networkx.adjacency_data.'
        )
    return lists


def _resolve_positions(sketch: Sketch) -> None:
    """Older files give the ends of an edge as positions in the list of nodes."""
    ends = {node for link in sketch.links for node in link[:2]}
    at: dict[Node, Node] = {str(position): node for position, node in enumerate(sketch.nodes)}
    if ends.isdisjoint(sketch.nodes) and ends <= at.keys():
        sketch.links = [(at[u], at[v], mark) for u, v, mark in sketch.links]
