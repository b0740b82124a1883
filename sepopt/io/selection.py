"""Which of a graph's edges are to be separated (--edges), and how many of each kind it has."""

from dataclasses import dataclass

import networkx as nx

from sepopt.core.errors import counted
from sepopt.core.marks import ARC, BACK, BOTH, count_marks, marked_pairs
from sepopt.core.terms import Graph
from sepopt.graphs.derived import ancestral_closure, essential_unoriented, moral_graph
from sepopt.io import limits
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted

SELECTIONS = ["all", "unoriented", "essential", "moral", "ancestral"]
_ORIENTED = {ARC, BACK, BOTH}


@dataclass(frozen=True)
class Census:
    """`edges` counts adjacent pairs. A pair with opposite arcs is `two_way`, and not `directed`."""

    nodes: int
    edges: int
    directed: int
    bidirected: int
    unoriented: int
    two_way: int

    @classmethod
    def of(cls, graph: Graph) -> "Census":
        kinds = count_marks(graph)
        return cls(
            len(graph),
            kinds.total(),
            sum(count for marks, count in kinds.items() if (ARC in marks) != (BACK in marks)),
            sum(count for marks, count in kinds.items() if BOTH in marks),
            sum(count for marks, count in kinds.items() if not _ORIENTED.issuperset(marks)),
            sum(count for marks, count in kinds.items() if ARC in marks and BACK in marks),
        )

    def __str__(self) -> str:
        kinds = {
            "directed": self.directed,
            "bidirected": self.bidirected,
            "unoriented": self.unoriented,
            "listed both ways": self.two_way,
        }
        detail = ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count)
        return f"{counted(self.nodes, 'node')}, {counted(self.edges, 'edge')}" + f" ({detail})" * bool(detail)


def select_edges(graph: Graph, edges: str, census: Census, sketch: Sketch, source: Source) -> Graph:
    """The graph of the chosen edges, on all the nodes."""
    if sketch.doubt and edges != "all":
        raise source.error(f"--edges {edges} needs the edge marks, but {sketch.doubt}")
    if sketch.doubt:
        source.note(f"the adjacencies are certain, but the marks are not: {sketch.doubt}")
    left_open = census.unoriented + (0 if sketch.feedback else census.two_way)
    if edges == "all":
        if left_open and (census.directed or census.bidirected):
            source.note(
                f"it is partly oriented. To separate only the {left_open} left open, pass --edges unoriented."
            )
        return graph
    chosen = (
        _unoriented(graph, census, sketch, source)
        if edges == "unoriented"
        else _derived(graph, edges, source)
    )
    if sketch.format == "matrix" and edges in ("essential", "moral"):
        source.note("arcs were read from row to column. For pcalg's column to row, pass --format pcalg.")
    source.note(f"--edges {edges} gives {counted(count_marks(chosen).total(), 'edge')} to separate.")
    return chosen


def _unoriented(graph: Graph, census: Census, sketch: Sketch, source: Source) -> Graph:
    if census.two_way:
        reading = "feedback, which is oriented" if sketch.feedback else "left open"
        source.note(f"{counted(census.two_way, 'pair')} listed both ways taken as {reading}.")
    elif census.directed == census.edges > 0:
        source.note(
            "every edge is oriented. For what observation leaves open in a DAG, pass --edges essential."
        )
    left_open = [
        (u, v, marks)
        for u, v, marks in marked_pairs(graph)
        if not _ORIENTED.issuperset(marks) or (ARC in marks and BACK in marks and not sketch.feedback)
    ]
    has_circles = any("o" in mark for _, _, marks in left_open for mark in marks)
    chosen = nx.DiGraph() if has_circles else nx.Graph()
    chosen.add_nodes_from(graph.nodes(data=True))
    for u, v, _ in left_open:
        chosen.add_edges_from([(u, v, graph[u][v]), (v, u, graph[v][u])])
        if not has_circles:
            chosen[u][v].pop("marks", None)
    return chosen


def _derived(graph: Graph, edges: str, source: Source) -> Graph:
    way_out = "Use --edges all or --edges unoriented."
    for u, v, marks in marked_pairs(graph):
        if marks != (ARC,):
            cause = f"{quoted(u)} and {quoted(v)} are joined by {' and '.join(marks)}"
            raise source.error(f"--edges {edges} needs a DAG, but {cause}. {way_out}")
    dag = graph if graph.is_directed() else nx.DiGraph(graph)
    if not nx.is_directed_acyclic_graph(dag):
        knot = next(part for part in nx.strongly_connected_components(dag) if len(part) > 1)
        first = next(node for node in dag if node in knot)
        cycle = [quoted(u) for u, _ in nx.find_cycle(dag.subgraph(knot), first)]
        shown = " -> ".join([*cycle[:8], "..." if cycle[8:] else cycle[0]])
        raise source.error(f"--edges {edges} needs a DAG, but there is a cycle: {shown}. {way_out}")
    if edges == "essential":
        return essential_unoriented(dag)
    return (moral_graph if edges == "moral" else ancestral_closure)(dag, limits.MOST_EDGES)
