"""A graph as a reader finds it, with its edge marks, and its conversion to networkx."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from sepopt.core.errors import InputError, counted, listing
from sepopt.core.marks import ARC, BACK, LINE, REVERSED, Link, Marks, links_of, mark_of
from sepopt.core.terms import Graph, Node, Pair
from sepopt.io import limits
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import (
    BASES,
    ENDPOINTS,
    IS_DIRECTED,
    MARK_WORDS,
    STRENGTHS,
    SYMBOLS,
    bootstrap_frequency,
    is_hidden,
    looks_like_mark,
    relation_mark,
    role_of,
)
from sepopt.io.tables.table import heading, is_number, number

# From this many edges on, sorting them repays the import of numpy.
BULK = 50_000
FREQUENCY = "bootstrap frequency"
_END_KEYS = ("endpoint1", "endpoint2")
_READINGS = {
    LINE: "undirected",
    BACK: "pointing from the second node to the first",
    None: "pointing from the first node to the second",
}


@dataclass
class Sketch:
    """`links` may repeat an edge, and may name nodes that `nodes` does not.

    `attributes` holds each arrow's basis, and what a Python caller attached to edges.
    `doubt` says why the marks, though not the skeleton, could be read in another way.
    `feedback` says that this format has undirected edges of its own, or none, so that two opposite
    arcs are a cycle and not an edge left open.
    `strengths` are by position in `links`. `unmarked` says that only the order of two ends makes
    an edge an arc, and `unstated` why even that order may mean nothing.
    """

    format: str
    nodes: dict[Node, None] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    costs: dict[Node, object] = field(default_factory=dict)
    latent: dict[Node, None] = field(default_factory=dict)
    attributes: dict[Pair, Mapping[str, object]] = field(default_factory=dict)
    doubt: str | None = None
    feedback: bool = False
    strengths: dict[int, float] = field(default_factory=dict)
    strength_name: str = "weight"
    relations: dict[str, None] = field(default_factory=dict)
    unstated: str | None = None
    unmarked: bool = False
    has_columns: bool = False

    def add_node(self, node: Node, attributes: Mapping[Any, object] | None = None) -> None:
        """Of a node's attributes, its cost matters, and whether it is hidden."""
        self.nodes[node] = None
        if not attributes:
            return
        for key, value in attributes.items():
            if str(key).lower() == "cost" and value not in (None, ""):
                self.costs[node] = value
        if is_hidden(attributes):
            self.latent[node] = None

    def add_edge(self, u: Node, v: Node, default: str, attributes: Mapping[Any, object]) -> None:
        """Of an edge's attributes, those matter that give its mark, its strength or its basis."""
        marks: dict[str, str] = {}
        strengths: dict[str, float] = {}
        for key, value in attributes.items():
            if (role := "label" if key == "label" else role_of(key)) is None or value is None:
                continue
            text = str(value).strip('"')
            if role in ("strength", "label") and (strength := _strength(text)) is not None:
                strengths[key] = strength
            elif role == "flag" and text.lower() in IS_DIRECTED:
                marks[role] = ARC if IS_DIRECTED[text.lower()] else LINE
            elif text.lower() in MARK_WORDS and (role != "label" or len(text) == 3):
                marks["mark"] = MARK_WORDS[text.lower()]
            elif role != "label" and (looks_like_mark(text) or (key == "mark" and text)):
                self.doubt = f"{quoted(text)} does not say how an edge points. Use {ARC}, {LINE} or o->."
            elif role == "relation" and default == ARC and (said := relation_mark(text)) in (LINE, BACK):
                marks[role] = said
                self.relations[text] = None
        ends = [ENDPOINTS.get(str(attributes[key]).lower()) for key in _END_KEYS if key in attributes]
        if len(ends) == 2 and ends[0] and ends[1]:
            marks["mark"] = mark_of(ends[0], ends[1])
        if strengths:
            key = min(strengths, key=lambda key: [*STRENGTHS, "label"].index(heading(key)))
            self.strengths[len(self.links)], self.strength_name = strengths[key], quoted(key)
        self.links.append((u, v, marks.get("mark") or marks.get("relation") or marks.get("flag", default)))
        if "basis" in attributes:
            self.add_basis(self.links[-1], attributes["basis"])

    def add_basis(self, link: Link, basis: object) -> None:
        u, v, mark = link
        if mark in (ARC, BACK) and isinstance(basis, str) and basis in BASES:
            self.attributes[(u, v) if mark == ARC else (v, u)] = {"basis": basis}

    def drop_links(self, is_weak: Callable[[float], bool]) -> int:
        """Their nodes stay. Returns how many were dropped."""
        self.nodes |= {node: None for link in self.links for node in link[:2]}
        kept = [
            i for i in range(len(self.links)) if i not in self.strengths or not is_weak(self.strengths[i])
        ]
        count = len(self.links) - len(kept)
        self.links = [self.links[i] for i in kept]
        self.strengths = {new: self.strengths[old] for new, old in enumerate(kept) if old in self.strengths}
        if self.attributes:
            pairs = {link[:2] for link in self.links}
            self.attributes = {pair: data for pair, data in self.attributes.items() if pair in pairs}
        return count

    def leave_out(self, nodes: Collection[Node], why: str, source: Source) -> None:
        """Drop nodes that are a tool's own, and no variables of the system."""
        if nodes:
            source.note(f"{listing(list(map(quoted, nodes)), 5)} left out, {why}.")
            self.nodes = {node: None for node in self.nodes if node not in nodes}
            self.links = [link for link in self.links if link[0] not in nodes and link[1] not in nodes]

    def merge_lags(self, source: Source) -> None:
        self.feedback = True
        source.note("a node is a variable at all of its lags, so opposite arcs are feedback.")

    def apply_choices(self, source: Source) -> "Sketch":
        """Apply --threshold. A choice that has nothing to apply to is refused."""
        threshold = source.choices.threshold
        if source.choices.columns and not self.has_columns:
            raise source.error(
                f"--columns is for edge lists, and this was read as {self.format}. Leave it out."
            )
        self._note_relations(source)
        if "Unobserved Confounders" in self.nodes:  # DoWhy's own name for them.
            self.latent["Unobserved Confounders"] = None
        sizes = set(map(abs, self.strengths.values()))
        if threshold is None:
            is_rare = self.strength_name == FREQUENCY and min(sizes, default=1) < 0.5
            if len(sizes) > 1 or is_rare:
                source.note(
                    f"edges have strengths from {min(sizes):g} to {max(sizes):g} ({self.strength_name}). "
                    "To drop the weak ones, pass --threshold."
                )
            return self
        for i, (u, v, _) in enumerate(self.links):
            if i not in self.strengths and u != v:
                whose = f"the edge of {quoted(u)} and {quoted(v)} has none" if sizes else "it gives none"
                raise source.error(
                    f"--threshold needs strengths, and {whose}. Add them, or leave the flag out."
                )
        unsigned = ", sign aside" * (min(self.strengths.values(), default=0) < 0)
        listed, count = len(self.links), self.drop_links(lambda strength: abs(strength) < threshold)
        source.note(
            f"{count} of {counted(listed, 'listed edge')} dropped, with a strength under "
            f"{threshold:g}{unsigned} ({self.strength_name})."
        )
        return self

    def _note_relations(self, source: Source) -> None:
        marks = {word: relation_mark(word) for word in self.relations if word not in SYMBOLS}
        for mark, how in _READINGS.items():
            if words := listing([quoted(word) for word in sorted(marks) if marks[word] == mark], 5):
                source.note(f"{words} read as {how}.")
        if marks and not any(marks.values()) and all(link[2] == ARC for link in self.links):
            self.unstated = "no relation says which end is the cause"

    def open_unstated(self, source: Source) -> None:
        """For --edges unoriented, where the order of two columns is all that makes an edge an arrow.

        A list with some pairs both ways and others once does use that order.
        """
        pairs = {link[:2] for link in self.links} if self.unstated else set()
        if len({(v, u) in pairs for u, v in pairs if u != v}) == 1:
            self.links = [(u, v, LINE) for u, v, _ in self.links]
            source.note(f"{self.unstated}, so every edge is open. If the first is, pass --format edges.")

    def rename(self, labels: Mapping[Node, str], source: Source) -> None:
        """Call nodes by their labels, unless that would merge two."""
        names = {node: labels.get(node) or node for node in self.nodes}
        if len(set(names.values())) < len(names):
            repeated = Counter(names.values()).most_common(1)[0][0]
            source.note(f"several nodes have the label {quoted(repeated)}, so nodes are called by their ids.")
        elif labels:
            self.nodes = dict.fromkeys(names.values())
            self.links = [(names[u], names[v], mark) for u, v, mark in self.links]
            self.attributes = {(names.get(u), names.get(v)): data for (u, v), data in self.attributes.items()}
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
        if self.latent:  # They are about to be left out, but in a true graph they pass effects on.
            graph.graph["latent_links"] = [
                link for link in links_of(graph) if link[0] in self.latent or link[1] in self.latent
            ]
        if at := list(map(quoted, dict.fromkeys(loops))):
            source.note(f"{counted(len(at), 'self-loop')} dropped, at {listing(at, 5)}.")
        if repeats := len(self.links) - len(loops) - distinct:
            source.note(f"{counted(repeats, 'repeated edge')} merged.")
        return graph


def join(graph: Graph, u: Node, v: Node, marks: Marks, data: dict[str, object]) -> None:
    """Add a pair's edges, as `read_graph` holds them."""
    if not graph.is_directed() or {ARC, BACK}.issuperset(marks):
        graph.add_edges_from((v, u, data) if mark == BACK else (u, v, data) for mark in marks)
    else:
        opposite = tuple(REVERSED[mark] for mark in marks)
        graph.add_edges_from([(u, v, data | {"marks": marks}), (v, u, data | {"marks": opposite})])


def _add_marked(graph: Graph, links: list[Link]) -> int:
    """Returns the number of distinct edges."""
    found: dict[Pair, Marks] = {}
    for u, v, mark in links:
        if (v, u) in found:
            u, v, mark = v, u, REVERSED[mark]
        if u != v and mark not in (marks := found.get((u, v), ())):
            found[u, v] = (*marks, mark)
    for (u, v), marks in found.items():
        join(graph, u, v, marks, {})
    return sum(map(len, found.values()))


def _strength(text: str) -> float | None:
    return number(text) if is_number(text) else bootstrap_frequency(text)


def unknown_choice(flag: str, value: object, known: list[str]) -> InputError:
    return InputError(f"{flag} is {quoted(value)}. Give one of {', '.join(known)}.")
