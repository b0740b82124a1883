"""A graph with costs, as an audit holds it."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx

from sepopt.checking.designs import verify
from sepopt.core.amounts import Exact, plain
from sepopt.core.terms import Graph, Node, Terms, adjacent_pairs, read_terms

SEPARATING, STRONG, SETS = KINDS = ("separating", "strong", "independent-set")

# Interventions as positions in the node order. An independent set is a list with one entry.
Sets = list[list[int]]


def digest(value: object) -> str:
    """A short hash of plain data."""
    return hashlib.sha256(json.dumps(value, default=str, sort_keys=True).encode()).hexdigest()[:24]


def file_stem(*words: object) -> str:
    """Any words as a file name that is safe on every system."""
    return re.sub(r"[^A-Za-z0-9]+", "-", " ".join(map(str, words))).strip("-")[:80]


@dataclass(frozen=True, eq=False)
class Instance:
    """`graph` is a private undirected copy that holds exact costs. `dag` has the true arrows, if known.

    `has_circles` says that the marks of a PAG ask for more than a separating design.
    """

    name: str
    graph: Graph
    family: str | None = None
    dag: Graph | None = None
    has_circles: bool = False

    @classmethod
    def of(cls, name: str, given: Graph, family: str | None = None, dag: Graph = None) -> "Instance":
        """Validate and copy a graph. A DAG is its own truth, unless graph.graph["dag"] gives one."""
        terms = read_terms(given)
        graph = nx.Graph()
        for node, amount in terms.costs.items():
            graph.add_node(node, cost=math.inf if node in terms.forbidden else amount)
        graph.add_edges_from(adjacent_pairs(given))
        truth = given.graph.get("dag", given) if dag is None else dag
        known = isinstance(truth, nx.DiGraph) and nx.is_directed_acyclic_graph(truth)
        return cls(name, graph, family, truth if known else None, bool(terms.circles))

    @cached_property
    def nodes(self) -> list[Node]:
        return list(self.graph)

    @cached_property
    def terms(self) -> Terms:
        return read_terms(self.graph)

    @cached_property
    def digest(self) -> str:
        """Changes with any node, cost or edge, and with their order, which methods may depend on."""
        costs = [(repr(node), str(cost)) for node, cost in self.graph.nodes(data="cost")]
        return digest([costs, self.positions(self.graph.edges, ordered=False)])

    @cached_property
    def max_degree(self) -> int:
        return max((int(degree) for _, degree in self.graph.degree), default=0)

    def facts(self) -> dict[str, Any]:
        """What a stored audit keeps of the instance."""
        costs = self.terms.costs.values()
        positive = [cost for cost in costs if cost]
        return {
            "name": self.name,
            "family": self.family,
            "digest": self.digest,
            "n": len(self.graph),
            "edges": self.graph.number_of_edges(),
            "max_degree": self.max_degree,
            "cost_range": float(max(positive) / min(positive)) if positive else None,
            "whole_costs": all(cost.denominator == 1 for cost in costs),
        }

    def plain_graph(self) -> Graph:
        """A copy whose costs are ints and floats, for code that is not ours."""
        graph = self.graph.copy()
        for node, cost in self.terms.costs.items():
            if node not in self.terms.forbidden:
                graph.nodes[node]["cost"] = plain(cost)
        return graph

    def positions(self, groups: Iterable[Iterable[Node]], ordered: bool = True) -> Sets:
        place = {node: i for i, node in enumerate(self.nodes)}
        found = [[place[node] for node in group] for group in groups]
        return [sorted(set(group)) for group in found] if ordered else found

    def named(self, sets: Sequence[Sequence[int]]) -> list[list[Node]]:
        return [[self.nodes[i] for i in members] for members in sets]

    def measure(self, kind: str, sets: Sets) -> tuple[Exact, int]:
        """The cost of a design and the edges it leaves; for a node set, its weight and inner edges."""
        groups = self.named(sets)
        if kind == SETS:
            members = set(groups[0])
            inner = sum(u in members and v in members for u, v in self.graph.edges)
            return sum(self.terms.costs[node] for node in members), inner
        verdict = verify(self.graph, groups, kind == STRONG, self.terms)
        return verdict.exact_cost, len(verdict.unseparated)
