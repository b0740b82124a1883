"""What the graph leaves open, and what it gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sepopt.core.marks import ARC, BACK, BOTH, LINE, REVERSED, Graph, Marks, Node, Pair, circled_ends
from sepopt.core.terms import adjacent_pairs


@dataclass
class Question:
    """`marks` has every adjacent pair. Those that are not `settled`, each by its source, are open.

    In a `maybe_absent` pair neither need be an ancestor of the other. `tails` are the given ancestors, and
    `heads` are the pairs (u, v) with a given arrowhead at u. `drawn` are the file's arrows, trusted or not.
    """

    kind: str
    nodes: list[Node]
    marks: dict[Pair, Marks] = field(default_factory=dict)
    settled: dict[Pair, str] = field(default_factory=dict)
    maybe_absent: set[Pair] = field(default_factory=set)
    tails: list[Pair] = field(default_factory=list)
    heads: set[Pair] = field(default_factory=set)
    drawn: list[Pair] = field(default_factory=list)
    # Pairs that --edges covered leaves to Meek's rules.
    deferred: set[Pair] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.place = {node: v for v, node in enumerate(self.nodes)}

    @property
    def open(self) -> list[Pair]:
        return [pair for pair in self.marks if pair not in self.settled]

    def masks(self, pairs: Iterable[Pair], both_ways: bool = True) -> list[int]:
        """For each node, its partners as a bit mask."""
        masks = [0] * len(self.nodes)
        for u, v in pairs:
            masks[self.place[u]] |= 1 << self.place[v]
            masks[self.place[v]] |= both_ways << self.place[u]
        return masks

    def is_tested(self, pair: Pair, rows: dict[Node, int]) -> bool:
        """Whether experiments ask all that an open pair needs. Bit j of a row puts its node in the jth."""
        u, v = pair
        forth, back = bool(rows[u] & ~rows[v]), bool(rows[v] & ~rows[u])
        if pair not in self.maybe_absent:
            return forth or back
        return (forth or (u, v) in self.heads) and (back or (v, u) in self.heads)


def question_of(graph: Graph, strong: bool) -> Question:
    """`graph` is as `read_graph` gives it. Its marks are trusted only if it was read for its open edges."""
    has_circles = bool(circled_ends(graph))
    asked = Question("strong" if strong else "mixed" if has_circles else "separating", list(graph))
    for u, v in adjacent_pairs(graph):
        data = graph.get_edge_data(u, v)
        plain = (ARC, BACK) if graph.has_edge(v, u) else (ARC,)
        marks = tuple(data.get("marks", plain if graph.is_directed() else (LINE,)))
        asked.marks[u, v] = marks
        asked.drawn += {(ARC,): [(u, v)], (BACK,): [(v, u)]}.get(marks, [])
        if strong or not {ARC, BACK, LINE} & set(marks):
            asked.maybe_absent.add((u, v))
        for a, b, side in ((u, v, 0), (v, u, 2)) if has_circles else ():
            ends = {mark[side] for mark in marks}
            if ends <= {"<", ">"}:
                asked.heads.add((a, b))
            elif ends == {"-"} and LINE not in marks:
                asked.tails.append((a, b))
    for u, v, mark, source in graph.graph.get("known", ()):
        if u not in graph or v not in graph:
            continue
        if mark == ARC:
            asked.tails.append((u, v))
            asked.drawn.append((u, v))
        if (v, u) in asked.marks:
            u, v, mark = v, u, REVERSED[mark]
        asked.marks[u, v] = (*asked.marks.get((u, v), ()), mark)
        if source == "open":
            asked.deferred.add((u, v))
        else:
            asked.settled[u, v] = source
    for (u, v), marks in asked.marks.items():
        if marks == (BOTH,) and (u, v) in asked.settled:
            asked.heads |= {(u, v), (v, u)}
    return asked
