"""Whether some DAG has the given arcs, an arc for each line, and no collider that is not drawn."""

from collections.abc import Iterable, Sequence

import networkx as nx

from sepopt.core.errors import listing
from sepopt.core.marks import Graph, Node, Pair
from sepopt.graphs.meek import implied_arcs


def why_no_dag(arcs: Sequence[Pair], lines: Sequence[Pair], added: Sequence[Pair] = ()) -> str | None:
    """None if a DAG fits, else the place. `added` are further arcs, which may make no collider."""
    every_arc = [*arcs, *added]
    if cycle := directed_cycle(nx.DiGraph(every_arc)):
        return f"there is a cycle: {cycle}"
    skeleton = nx.Graph([*every_arc, *lines])
    if collider := _new_collider(skeleton, arcs, added):
        return collider
    stuck = _unremovable(skeleton, every_arc)
    if not stuck:
        return None
    if collider := _new_collider(skeleton, every_arc, implied_arcs(every_arc, lines)):
        return collider
    # networkx walks sets, whose order differs from run to run unless they hold numbers.
    number = {node: i for i, node in enumerate(stuck)}
    open_part = nx.Graph((number[u], number[v]) for u, v in lines if u in number and v in number)
    ring = next((ring for ring in nx.chordless_cycles(open_part) if len(ring) > 3), number.values())
    names = listing([f'"{stuck[i]}"' for i in sorted(ring)], 8)
    return f"any way to orient the edges among {names} makes a cycle, or a collider that is not shown"


def directed_cycle(graph: Graph) -> str | None:
    """A cycle of arcs as text, if there is one."""
    if nx.is_directed_acyclic_graph(graph):
        return None
    knot = next(part for part in nx.strongly_connected_components(graph) if len(part) > 1)
    first = next(node for node in graph if node in knot)
    cycle = [f'"{u}"' for u, _ in nx.find_cycle(graph.subgraph(knot), first)]
    return " -> ".join([*cycle[:8], "..." if cycle[8:] else cycle[0]])


def _new_collider(skeleton: Graph, arcs: Iterable[Pair], added: Iterable[Pair]) -> str | None:
    parents: dict[Node, list[Node]] = {node: [] for node in skeleton}
    for u, v in arcs:
        parents[v].append(u)
    for u, v in added:
        for other in parents[v]:
            if not skeleton.has_edge(u, other):
                return f'it would need the collider "{other}" -> "{v}" <- "{u}", which it does not show'
        parents[v].append(u)
    return None


def _unremovable(skeleton: Graph, arcs: Iterable[Pair]) -> list[Node]:
    """Dor and Tarsi (1992): remove a node that can come last, for as long as there is one."""
    adjacent = {node: set(others) for node, others in skeleton.adjacency()}
    parents: dict[Node, set[Node]] = {node: set() for node in adjacent}
    children = dict.fromkeys(adjacent, 0)
    for u, v in arcs:
        parents[v].add(u)
        children[u] += 1
    waiting = dict.fromkeys(adjacent)
    while waiting:
        node = waiting.popitem()[0]
        others = adjacent[node]
        if children[node] or any(
            len(others & adjacent[other]) < len(others) - 1 for other in others if other not in parents[node]
        ):
            continue
        for other in adjacent.pop(node):
            adjacent[other].remove(node)
            children[other] -= other in parents[node]
            waiting[other] = None
    return list(adjacent)
