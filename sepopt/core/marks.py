"""Edge marks, and how a networkx graph carries them."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

Node = Hashable
Pair = tuple[Node, Node]
# A networkx graph of any class. The library has no types of its own.
Graph = Any

# A mark has an end for each node: "-" a tail, "o" a circle, "<" or ">" an arrowhead.
ARC, BACK, LINE, BOTH = "-->", "<--", "---", "<->"
MARKS = [f"{left}-{right}" for left in "-o<" for right in "-o>"]
REVERSED = {mark: mark[::-1].translate(str.maketrans("<>", "><")) for mark in MARKS}
ORIENTED = frozenset({ARC, BACK, BOTH})
Link = tuple[Node, Node, str]
# All the edges between two nodes.
Marks = tuple[str, ...]


def mark_of(left: str, right: str) -> str:
    """The mark with these ends, each "-", "o" or ">"."""
    return f"{left.replace('>', '<')}-{right}"


def count_marks(graph: Graph) -> Counter[tuple[str, ...]]:
    """How many of `marked_pairs` have each tuple of marks, without a visit to each plain arc."""
    if not graph.is_directed():
        return Counter({(LINE,): graph.number_of_edges()})
    counts: Counter[tuple[str, ...]] = Counter()
    done = set()
    for u, others in graph.adjacency():
        done.add(u)
        mutual = others.keys() & graph.predecessors(u)
        counts[ARC,] += len(others) - len(mutual)
        for v in mutual - done if mutual else ():
            counts[others[v].get("marks", (ARC, BACK))] += 1
    return counts


def marked_pairs(graph: Graph) -> Iterator[tuple[Node, Node, tuple[str, ...]]]:
    """Each adjacent pair of any networkx graph once, with the marks between the two."""
    directed = graph.is_directed()
    adjacent = dict(graph.adjacency())
    done = set()
    for u, others in adjacent.items():
        done.add(u)
        for v, data in others.items():
            if not directed:
                if v not in done:
                    yield u, v, (LINE,)
            elif u not in adjacent[v]:
                yield u, v, (ARC,)
            elif v not in done:
                yield u, v, tuple(data.get("marks", (ARC, BACK)))


def links_of(graph: Graph) -> Iterator[Link]:
    """The edges of a networkx graph, each with one mark, and arcs pointing forward."""
    for u, v, marks in marked_pairs(graph):
        for mark in marks:
            yield (v, u, ARC) if mark == BACK else (u, v, mark)


def circled_ends(graph: Graph) -> frozenset[Pair]:
    """Each (u, v) whose edge has a circle at u, if the graph was read with `edges="unoriented"`.

    The circle asks whether u is an ancestor of v, so some experiment must hold u and not v.
    """
    if graph.graph.get("edges") != "unoriented" or not graph.is_directed():
        return frozenset()
    return frozenset(
        (u, v) for u, v, marks in graph.edges(data="marks", default=()) if any(m[0] == "o" for m in marks)
    )
