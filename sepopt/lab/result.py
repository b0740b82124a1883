"""What `recover` returns."""

from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from sepopt.core.marks import ARC, LINE, Graph, Node, Pair
from sepopt.core.result import json_name
from sepopt.core.shown import Shown
from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.formats.recovery import RECOVERY_FORMAT
from sepopt.io.reports import write_report
from sepopt.io.sketch import Sketch
from sepopt.io.source import FilePath, Source
from sepopt.io.writing import amount_text, write_graph
from sepopt.lab.sheet import refuse_measurements

_GRAPH_ENDINGS = (".dot", ".dagitty", ".graphml", ".txt")
_ENDINGS = (".png", ".svg", ".pdf", ".csv", ".json", *_GRAPH_ENDINGS)


@dataclass(frozen=True)
class Support:
    """Where an arrow u → v comes from.

    Attributes:
        source: "given" by the graph, "tested", or "implied" by other arrows.
        is_direct: Whether u is a direct cause of v. If not, it is only known to be an ancestor.
        experiment: The number of the experiment that tested it, or the name of the condition. None
            for an arrow that an earlier round tested.
        moved: True if treating u moved v. False if treating v left u unmoved.
        effect: How far the untreated end moved, in its standard deviations. For values set at random, its
            rank correlation with the end that was set.
        p_value: Before correction. If `moved`, that of no effect; if not, that of an edge's effect.

    Examples:
        >>> from sepopt import exact_test, recover
        >>> found = recover([("a", "b")], [["b"]], test=exact_test([("a", "b")]))
        >>> found.support["a", "b"].source, found.support["a", "b"].moved
        ('tested', False)
    """

    source: str
    is_direct: bool = True
    experiment: int | str | None = None
    moved: bool | None = None
    effect: float | None = None
    p_value: float | None = None


@dataclass(frozen=True)
class Recovery(Shown):
    """The finished graph. Each adjacent pair is in exactly one of `arcs`, `absent` and `unknown`.

    Attributes:
        kind: "separating" if arcs are direct edges; "strong" or "mixed" if they are ancestral relations.
        arcs: From cause to effect, or from ancestor to descendant.
        absent: The pairs in which neither is an ancestor of the other.
        why_unknown: For each `unknown` pair: "design" (these experiments cannot tell), "pending" (its
            experiment has no data yet), "together" (targets that cannot be told apart), "data" (the tests
            are not decisive) or "contradiction".
        contradictions: A sentence for each disagreement among the tests and the graph.
        notes: Warnings, and what was assumed of the data.
        support: A `Support` for each arc and each absent pair.
        marks: Each pair's edges in the finished graph, such as `("-->",)` or `("o->",)`.
        nodes: Every node of the graph, with its cost if it has one.

    Examples:
        >>> from sepopt import exact_test, recover, solve
        >>> chain = [("a", "b"), ("b", "c")]
        >>> found = recover(chain, [["c"]], test=exact_test(chain))
        >>> found.arcs, found.why_unknown
        ([('b', 'c')], {('a', 'b'): 'design'})
        >>> solve(found.graph, edges="unoriented").cost
        1
    """

    _VIEW = "recovery"

    kind: str
    arcs: list[Pair]
    absent: list[Pair]
    why_unknown: dict[Pair, str]
    contradictions: list[str]
    notes: list[str]
    support: dict[Pair, Support] = field(default_factory=dict, repr=False)
    marks: dict[Pair, tuple[str, ...]] = field(default_factory=dict, repr=False)
    nodes: dict[Node, object] = field(default_factory=dict, repr=False)

    @property
    def unknown(self) -> list[Pair]:
        return list(self.why_unknown)

    @property
    def decided(self) -> int:
        return len(self.arcs) + len(self.absent)

    @property
    def total(self) -> int:
        return self.decided + len(self.why_unknown)

    @property
    def graph(self) -> Graph:
        """The finished graph as `read_graph` would give it. With `edges="unoriented"`, plan for the rest."""
        links = [(u, v, mark) for (u, v), marks in self.marked().items() for mark in marks]
        graph = Sketch("recovery", dict.fromkeys(self.nodes), links).to_networkx(Source("", b""))
        nx.set_node_attributes(graph, {v: cost for v, cost in self.nodes.items() if cost is not None}, "cost")
        for arc in self.arcs:
            support = self.support_of(arc)
            graph.edges[arc].update(
                basis=support.source, relation="cause" if support.is_direct else "ancestor"
            )
        return graph

    def marked(self) -> dict[Pair, tuple[str, ...]]:
        """`marks`, in the order of the arcs, the absent pairs and the unknown ones."""
        open_mark = LINE if self.kind == "separating" else "o-o"
        plain = dict.fromkeys(self.arcs, (ARC,)) | dict.fromkeys(self.absent, ())
        return plain | dict.fromkeys(self.why_unknown, (open_mark,)) | self.marks

    def support_of(self, pair: Pair) -> Support:
        return self.support.get(pair, Support("tested", self.kind == "separating"))

    def to_json(self) -> dict[str, Any]:
        """The object that `recover --json` prints."""
        lists = {"arcs": self.arcs, "absent": self.absent, "unknown": self.unknown}
        return {
            "format": RECOVERY_FORMAT,
            "kind": self.kind,
            **{key: [[json_name(u), json_name(v)] for u, v in pairs] for key, pairs in lists.items()},
            "why_unknown": list(self.why_unknown.values()),
            "contradictions": self.contradictions,
            "notes": self.notes,
            "nodes": list(map(json_name, self.nodes)),
            "costs": [None if cost is None else amount_text(cost) for cost in self.nodes.values()],
            "pairs": [row | {key: json_name(row[key]) for key in ("from", "to")} for row in self.table()],
        }

    def write(self, path: FilePath) -> None:
        """Write a graph (.dot, .dagitty, .graphml, Tetrad's .txt), .csv, .json, .png, .svg or .pdf.

        A table that may hold measurements is never replaced.
        """
        ending = check_recovery_path(path)
        if ending in _GRAPH_ENDINGS:
            write_graph(path, self.graph, as_tetrad=ending == ".txt")
        elif ending == ".csv" and not self.total:
            write_atomically(path, "from,to,relation,why_unknown\n")
        else:
            write_report(path, self)


def check_recovery_path(path: FilePath) -> str:
    ending = check_writable(path, _ENDINGS)
    if ending in (".csv", ".txt"):
        refuse_measurements(path, (b"from,to,relation,", b"Graph Nodes:"))
    return ending
