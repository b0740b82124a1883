"""A graph as a reader finds it, with its edge marks, and its conversion to networkx."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import networkx as nx

from sepopt.core.errors import InputError, counted, listing
from sepopt.core.marks import ARC, BACK, BOTH, LINE, MARKS, REVERSED, Link
from sepopt.core.terms import Graph, Node, Pair
from sepopt.io import limits
from sepopt.io.source import Source, quoted

# Tetrad's, dagitty's and people's ways to write a mark.
SPELLINGS = {
    **{mark: mark for mark in MARKS},
    **{mark.replace("o", "@"): mark for mark in MARKS},
    **{"->": ARC, "→": ARC, "<-": BACK, "←": BACK, "--": LINE, "↔": BOTH, "<-->": BOTH},
}
# From this many edges on, sorting them repays the import of numpy.
BULK = 50_000


@dataclass
class Sketch:
    """`links` may repeat an edge, and may name nodes that `nodes` does not.

    `attributes` holds what a Python caller attached to edges, such as an importance.
    `doubt` says why the marks, though not the skeleton, could be read in another way.
    `feedback` says that this format has undirected edges of its own, or none, so that two opposite
    arcs are a cycle and not an edge left open.
    """

    format: str
    nodes: dict[Node, None] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    costs: dict[Node, object] = field(default_factory=dict)
    latent: dict[Node, None] = field(default_factory=dict)
    attributes: dict[Pair, Mapping[str, object]] = field(default_factory=dict)
    doubt: str | None = None
    feedback: bool = False

    def add_node(self, node: Node, attributes: Mapping[str, object] | None = None) -> None:
        """Of a node's attributes, "cost" and "latent" matter."""
        self.nodes[node] = None
        for key, value in attributes.items() if attributes else ():
            if key.lower() == "cost" and value not in (None, ""):
                self.costs[node] = value
            elif key.lower() in ("latent", "unobserved") and str(value).lower() in (
                "true",
                "1",
                "1.0",
                "yes",
            ):
                self.latent[node] = None

    def rename(self, labels: Mapping[Node, str], source: Source) -> None:
        """Call nodes by their labels, unless that would merge two."""
        names = {node: labels.get(node) or node for node in self.nodes}
        if len(set(names.values())) < len(names):
            repeated = Counter(names.values()).most_common(1)[0][0]
            source.note(f"several nodes have the label {quoted(repeated)}, so nodes are called by their ids.")
        elif labels:
            self.nodes = dict.fromkeys(names.values())
            self.links = [(names[u], names[v], mark) for u, v, mark in self.links]
            self.costs = {names[node]: cost for node, cost in self.costs.items()}
            self.latent = {names[node]: None for node in self.latent}

    def check_ends(self, source: Source) -> None:
        """For formats that declare every node."""
        for u, v, _ in self.links:
            if u not in self.nodes or v not in self.nodes:
                stray = quoted(v if u in self.nodes else u)
                raise source.error(f"an edge ends at {stray}, which is not a declared node. Declare it.")

    def to_networkx(self, source: Source) -> Graph:
        """The graph that `read_graph` describes, without self-loops and repeats."""
        limits.check_limit(source.name, len(self.links), limits.MOST_EDGES, "edges")
        loops = [u for u, v, _ in self.links if u == v]
        kinds = {mark for u, v, mark in self.links if u != v}
        is_plain = kinds <= {LINE} or kinds == {ARC}
        graph = nx.Graph() if kinds <= {LINE} else nx.DiGraph()
        if len(self.links) > BULK:
            from sepopt.io import bulk

            nodes, ends = bulk.number_ends(self.nodes, self.links, source.name)
            graph.add_nodes_from(nodes)
            bulk.fill(graph, nodes, ends if is_plain else ends[:0])
        else:
            named = self.nodes | {node: None for link in self.links for node in link[:2]}
            limits.check_limit(source.name, len(named), limits.MOST_NODES, "nodes")
            graph.add_nodes_from(named.keys())
            graph.add_edges_from((u, v) for u, v, _ in self.links if u != v and is_plain)
        distinct = graph.number_of_edges() if is_plain else _add_marked(graph, self.links)
        nx.set_edge_attributes(graph, self.attributes)
        if at := list(map(quoted, dict.fromkeys(loops))):
            source.note(f"{counted(len(at), 'self-loop')} dropped, at {listing(at, 5)}.")
        if repeats := len(self.links) - len(loops) - distinct:
            source.note(f"{counted(repeats, 'repeated edge')} merged.")
        return graph


def _add_marked(graph: Graph, links: list[Link]) -> int:
    """Returns the number of distinct edges."""
    found: dict[Pair, tuple[str, ...]] = {}
    for u, v, mark in links:
        if (v, u) in found:
            u, v, mark = v, u, REVERSED[mark]
        if u != v and mark not in (marks := found.get((u, v), ())):
            found[u, v] = (*marks, mark)
    for (u, v), marks in found.items():
        if set(marks) <= {ARC, BACK}:
            graph.add_edges_from((u, v) if mark == ARC else (v, u) for mark in marks)
        else:
            graph.add_edge(u, v, marks=marks)
            graph.add_edge(v, u, marks=tuple(REVERSED[mark] for mark in marks))
    return sum(map(len, found.values()))


def stated_mark(attributes: Mapping[str, object], default: str) -> str:
    """An edge's mark: its attribute "mark" or "directed", else the graph's default."""
    if mark := SPELLINGS.get(str(attributes.get("mark"))):
        return mark
    return {"true": ARC, "1": ARC, "false": LINE, "0": LINE}.get(
        str(attributes.get("directed")).lower(), default
    )


def unknown_choice(flag: str, value: object, known: list[str]) -> InputError:
    return InputError(f"{flag} is {quoted(value)}. Give one of {', '.join(known)}.")
