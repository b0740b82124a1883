"""Which of a graph's edges are to be separated (--edges), and how many of each kind it has."""

from dataclasses import dataclass

import networkx as nx

from sepopt.core.errors import counted
from sepopt.core.marks import ARC, BACK, BOTH, LINE, ORIENTED, count_marks, marked_pairs
from sepopt.core.terms import Graph
from sepopt.graphs.derived import ancestral_closure, covered_edges, essential_unoriented, moral_graph
from sepopt.graphs.extension import directed_cycle
from sepopt.graphs.knowledge import Knowledge
from sepopt.io import limits
from sepopt.io.orienting import Orientation
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted

SELECTIONS = ["all", "unoriented", "essential", "covered", "moral", "ancestral"]
# Above this, looking for what --meek would save takes as long as reading.
_MOST_EDGES_TO_SUGGEST = 10_000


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
            sum(count for marks, count in kinds.items() if not ORIENTED.issuperset(marks)),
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


def select_edges(
    graph: Graph,
    census: Census,
    edges: str,
    knowledge: Knowledge | None,
    meek: bool,
    sketch: Sketch,
    source: Source,
) -> Graph:
    """The graph of the chosen edges, on all the nodes. Its attribute "known" lists those set aside."""
    flag = (
        f"--edges {edges}" if edges != "all" else "--knowledge" if knowledge else "--meek" if meek else None
    )
    if sketch.doubt and flag:
        raise source.error(f"{flag} needs the edge marks, but {sketch.doubt}")
    if sketch.doubt:
        source.note(f"the adjacencies are certain, but the marks are not: {sketch.doubt}")
    if meek and sketch.latent:
        hidden = quoted(next(iter(sketch.latent)))
        raise source.error(f"--meek assumes no hidden causes, but {hidden} is latent. Leave --meek out.")
    if edges in ("all", "unoriented"):
        chosen = _from_marks(graph, census, edges, knowledge, meek, sketch, source)
    else:
        chosen = _from_dag(_as_dag(graph, edges, source), edges, knowledge, meek, source)
    if sketch.format == "matrix" and edges in ("essential", "covered", "moral"):
        source.note("arcs were read from row to column. For column to row, pass --format pcalg or lingam.")
    if edges != "all":
        source.note(f"--edges {edges} gives {counted(count_marks(chosen).total(), 'edge')} to separate.")
    return chosen


def _from_marks(
    graph: Graph,
    census: Census,
    edges: str,
    knowledge: Knowledge | None,
    meek: bool,
    sketch: Sketch,
    source: Source,
) -> Graph:
    left_open = census.unoriented + (0 if sketch.feedback else census.two_way)
    is_as_read = edges == "all" and not knowledge and not meek
    if is_as_read and (left_open in (0, census.edges) or census.edges > _MOST_EDGES_TO_SUGGEST):
        _note_skippable(left_open, census, source)
        return graph
    if edges == "unoriented" and census.two_way:
        reading = "feedback, which is oriented" if sketch.feedback else "left open"
        source.note(f"{counted(census.two_way, 'pair')} listed both ways taken as {reading} (--two-way).")
    elif edges == "unoriented" and census.directed == census.edges > 0:
        source.note(
            "every edge is oriented. For what observation leaves open in a DAG, pass --edges essential."
        )
    marks = Orientation(graph, sketch.feedback, source)
    marks.sharpen(knowledge, meek, may_suggest=not sketch.latent)
    if edges == "unoriented":
        return marks.open_graph()
    _note_skippable(len(marks.open), census, source)
    if not marks.open:
        source.note(
            "no edge is left open, but --edges all still plans for every one. See --edges unoriented."
        )
    return graph if is_as_read else marks.whole_graph()


def _note_skippable(left_open: int, census: Census, source: Source) -> None:
    if 0 < left_open < census.edges:
        source.note(
            f"it is partly oriented. To separate only the {left_open} left open and skip the other "
            f"{census.edges - left_open}, pass --edges unoriented."
        )


def _as_dag(graph: Graph, edges: str, source: Source) -> Graph:
    way_out = "Use --edges all or --edges unoriented."
    for u, v, marks in marked_pairs(graph):
        if marks != (ARC,):
            cause = f"{quoted(u)} and {quoted(v)} are joined by {' and '.join(marks)}"
            raise source.error(f"--edges {edges} needs a DAG, but {cause}. {way_out}")
    dag = graph if graph.is_directed() else nx.DiGraph(graph)
    if cycle := directed_cycle(dag):
        raise source.error(f"--edges {edges} needs a DAG, but there is a cycle: {cycle}. {way_out}")
    return dag


def _from_dag(dag: Graph, edges: str, knowledge: Knowledge | None, meek: bool, source: Source) -> Graph:
    if knowledge and edges != "essential":
        raise source.error(f"--knowledge changes nothing under --edges {edges}. Leave one of them out.")
    if edges in ("moral", "ancestral"):
        return (moral_graph if edges == "moral" else ancestral_closure)(dag, limits.MOST_EDGES)
    chosen = undecided = essential_unoriented(dag)
    if knowledge:
        Orientation(dag, False, source).add_knowledge(knowledge)
        essential = dag.copy()
        essential.add_edges_from(undecided.to_directed().edges, marks=(LINE,))
        marks = Orientation(essential, False, source)
        marks.sharpen(knowledge, meek, may_suggest=True)
        return marks.open_graph()
    if edges == "covered":
        chosen = covered_edges(dag)
    chosen.graph["known"] = [
        (u, v, LINE, "open") if undecided.has_edge(u, v) else (u, v, ARC, "given")
        for u, v in dag.edges
        if not chosen.has_edge(u, v)
    ]
    return chosen
