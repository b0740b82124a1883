"""The problem as algorithms see it: nodes are 0 … n − 1, amounts are integers, a row is a bit mask."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any

from sepopt.core.amounts import whole_multiples
from sepopt.core.structure import degeneracy_order
from sepopt.core.terms import Graph, Node, Terms, adjacent_pairs

# Bit j of rows[v] says that intervention j holds node v.
Rows = list[int]
Edge = tuple[int, int]

FLOAT_TOLERANCE = Fraction(1, 10**9)

# What the edge (u, v) needs of some experiment: exactly one end, u without v, v without u, or each of those.
EITHER, FORWARD, BACKWARD, BOTH_WAYS = range(4)


def meets(a: int, b: int, need: int) -> bool:
    """Whether the row a at an edge's first end and the row b at its second give the edge what it needs."""
    return a != b and not (need & FORWARD and a & b == a) and not (need & BACKWARD and a & b == b)


def separates(a: int, b: int, strong: bool) -> bool:
    """Whether an edge between the rows a and b is separated."""
    return a & b not in (a, b) if strong else a != b


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise Σ weight × ones, leaving at most `allowance` importance unseparated.

    A cost is `weights[v] × unit` exactly; weights can be integers of any size. `edges` holds only
    the edges that matter, each once with its smaller end first. With a `budget`, the importance
    left unseparated is minimised first. `tolerance` is the relative gap that counts as optimal.

    `needs` has an entry for each edge, and is None if `strong` alone says what every edge needs.
    With `needs`, `strong` is false, so whatever ignores them works on a relaxation.
    """

    names: Sequence[Node]
    weights: list[int]
    edges: list[Edge]
    importance: list[int]
    m: int = 0
    strong: bool = False
    allowance: int = 0
    forbidden: frozenset[int] = frozenset()
    max_size: int | None = None
    budget: int | None = None
    unit: Fraction = Fraction(1)
    importance_unit: Fraction = Fraction(1)
    tolerance: Fraction = Fraction(0)
    # Whether searches may skip the row weights that no optimal design needs.
    limit_weights: bool = True
    needs: list[int] | None = None

    @classmethod
    def from_graph(cls, graph: Graph, terms: Terms, m: int = 0, strong: bool = False) -> "Problem":
        """Convert names and amounts, once, at the door."""
        names = list(graph)
        index = {name: v for v, name in enumerate(names)}
        weights, unit = whole_multiples(map(terms.costs.__getitem__, names))
        pairs = adjacent_pairs(graph)
        importance, importance_unit = [1] * len(pairs), Fraction(1)
        if terms.importance is not None:
            pairs = [pair for pair in pairs if terms.importance.get(frozenset(pair))]
            importance, importance_unit = whole_multiples(terms.importance[frozenset(p)] for p in pairs)
        needs = None
        if terms.circles and not strong:
            in_order = ((u, v) if index[u] < index[v] else (v, u) for u, v in pairs)
            needs = [
                FORWARD * ((u, v) in terms.circles) + BACKWARD * ((v, u) in terms.circles)
                for u, v in in_order
            ]
        if terms.allowance is not None:
            allowance = min(sum(importance), math.floor(terms.allowance / importance_unit))
        else:
            allowance = 0 if terms.budget is None else sum(importance)
        return cls(
            names,
            weights,
            [(i, j) if (i := index[u]) < (j := index[v]) else (j, i) for u, v in pairs],
            importance,
            m,
            strong,
            allowance,
            frozenset(sorted(index[name] for name in terms.forbidden)),
            terms.max_size,
            None if terms.budget is None else math.floor(terms.budget / unit),
            unit,
            importance_unit,
            FLOAT_TOLERANCE if terms.costs_are_rounded else Fraction(0),
        ).with_needs(needs)

    def with_needs(self, needs: list[int] | None) -> "Problem":
        """Needs that are all alike become a plain separating or strong problem, which has faster routes."""
        if needs is None:
            return self
        kinds = set(needs)
        is_uniform = kinds <= {EITHER} or kinds == {BOTH_WAYS}
        return self.changed(needs=None if is_uniform else needs, strong=kinds == {BOTH_WAYS})

    @property
    def kind(self) -> str:
        return "strong" if self.strong else "separating" if self.needs is None else "mixed"

    @property
    def edge_needs(self) -> list[int]:
        """The need of each edge, for every kind."""
        return self.needs or [BOTH_WAYS if self.strong else EITHER] * len(self.edges)

    @property
    def n(self) -> int:
        return len(self.weights)

    @cached_property
    def neighbours(self) -> list[set[int]]:
        """Adjacency sets. Shared: do not change them."""
        adjacent: list[set[int]] = [set() for _ in self.weights]
        for u, v in self.edges:
            adjacent[u].add(v)
            adjacent[v].add(u)
        return adjacent

    @cached_property
    def smallest_last(self) -> tuple[list[int], int]:
        """The `degeneracy_order`. Shared: do not change it."""
        return degeneracy_order(self.neighbours)

    @property
    def degeneracy(self) -> int:
        return self.smallest_last[1]

    @property
    def is_plain(self) -> bool:
        """Whether every edge must be separated and no limit applies."""
        return not self.allowance and not self.forbidden and self.max_size is None and self.budget is None

    def cost(self, rows: Sequence[int]) -> int:
        return sum(weight * row.bit_count() for weight, row in zip(self.weights, rows, strict=True))

    def missed(self, rows: Sequence[int]) -> int:
        """The importance that these rows leave unseparated."""
        if self.needs is not None:
            terms = zip(self.edges, self.importance, self.needs, strict=True)
            return sum(worth for (u, v), worth, need in terms if not meets(rows[u], rows[v], need))
        # `separates` is spelled out, as every design that a search offers passes through here.
        if self.strong:
            lost = [(both := rows[u] & rows[v]) == rows[u] or both == rows[v] for u, v in self.edges]
        else:
            lost = [rows[u] == rows[v] for u, v in self.edges]
        return sum(compress(self.importance, lost))

    def admits(self, rows: Sequence[int]) -> bool:
        """Whether these rows are a design that keeps every limit."""
        widest = max(rows, default=0).bit_length()
        if widest > self.m or any(rows[v] for v in self.forbidden):
            return False
        if self.budget is not None and self.cost(rows) > self.budget:
            return False
        if self.max_size is not None and any(
            sum(row >> j & 1 for row in rows) > self.max_size for j in range(widest)
        ):
            return False
        return self.missed(rows) <= self.allowance

    def restricted_to(self, nodes: Sequence[int]) -> "Problem":
        """The problem on an induced subgraph; its node i is `nodes[i]`."""
        if len(nodes) == self.n and all(v == i for i, v in enumerate(nodes)):
            return self
        place = {v: i for i, v in enumerate(nodes)}
        inside = set(nodes)
        edges = [
            (i, j)
            for v, i in place.items()
            for j in sorted(map(place.__getitem__, self.neighbours[v] & inside))
            if i < j
        ]
        importance = [1] * len(edges)
        if not self._counts_edges:
            importance = [self.importance[self.edge_index(nodes[i], nodes[j])] for i, j in edges]
        return replace(
            self,
            names=[self.names[v] for v in nodes],
            weights=[self.weights[v] for v in nodes],
            edges=edges,
            importance=importance,
            forbidden=frozenset(i for v, i in place.items() if v in self.forbidden),
        ).with_needs(self.needs and [self.need(nodes[i], nodes[j]) for i, j in edges])

    def need(self, u: int, v: int) -> int:
        """The need of the edge between u and v, with u as its first end."""
        if self.needs is None:
            return BOTH_WAYS if self.strong else EITHER
        need = self.needs[self.edge_index(u, v)]
        return need if u < v or need in (EITHER, BOTH_WAYS) else need ^ BOTH_WAYS

    def changed(self, **fields: Any) -> "Problem":
        """The same graph with another m, allowance or weights. It shares what is known of the graph."""
        other = replace(self, **fields)
        known = ("neighbours", "smallest_last", "_edge_positions")
        other.__dict__.update({name: self.__dict__[name] for name in known if name in self.__dict__})
        return other

    def edge_index(self, u: int, v: int) -> int:
        """The position in `edges` of the edge between u and v."""
        return self._edge_positions[(u, v) if u < v else (v, u)]

    @cached_property
    def _counts_edges(self) -> bool:
        return self.importance.count(1) == len(self.importance)

    @cached_property
    def _edge_positions(self) -> dict[Edge, int]:
        return {edge: position for position, edge in enumerate(self.edges)}
