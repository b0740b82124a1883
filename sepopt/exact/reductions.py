"""Make a problem smaller without changing its optimum. Only for problems that may miss no edge."""

from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from sepopt.core.problem import Problem, Rows
from sepopt.core.settings import Settings
from sepopt.core.structure import components, peel_below
from sepopt.core.vectors import slide_down


@dataclass
class Reduced:
    """The optimum is `offset` plus the optima of the `parts`, each with the nodes that it stands for."""

    whole: Problem
    parts: list[tuple[Problem, list[int]]] = field(default_factory=list)
    offset: int = 0
    peeled: list[int] = field(default_factory=list)
    twin_of: dict[int, int] = field(default_factory=dict)

    def restore(self, designs: list[Rows]) -> Rows:
        """A design of the whole from a design of each part."""
        rows, m = [0] * self.whole.n, self.whole.m
        for (_, nodes), design in zip(self.parts, designs, strict=True):
            for v, row in zip(nodes, design, strict=True):
                rows[v] = slide_down(row, m) if self.peeled and row.bit_count() > m // 2 else row
        for v, twin in self.twin_of.items():
            rows[v] = rows[twin]
        for v in reversed(self.peeled):
            taken = reduce(or_, (rows[u] for u in self.whole.neighbours[v]))
            rows[v] = ~taken & taken + 1
        return rows


def reduce_problem(problem: Problem, settings: Settings) -> Reduced:
    reduced = Reduced(problem)
    neighbours, weights = problem.neighbours, list(problem.weights)
    left = {v for v, adjacent in enumerate(neighbours) if adjacent}
    if settings.uses("low-degree") and problem.strong and problem.m >= 2 and problem.is_plain:
        # Rows weigh at most ⌊m/2⌋, so d neighbours with d⌊m/2⌋ < m leave a unit vector free.
        safe_degree = (problem.m - 1) // (problem.m // 2)
        left, reduced.peeled = peel_below(dict(enumerate(neighbours)), left, safe_degree + 1)
        reduced.offset = sum(weights[v] for v in reduced.peeled)
    if settings.uses("twins"):
        # Nodes with the same neighbours, and the same needs towards them, can all take their lightest row.
        first: dict[tuple[bool, frozenset[object]], int] = {}
        for v in sorted(left):
            around = neighbours[v] & left
            ties = frozenset((u, problem.need(v, u)) for u in around) if problem.needs else frozenset(around)
            if (twin := first.setdefault((v in problem.forbidden, ties), v)) != v:
                reduced.twin_of[v] = twin
                weights[twin] += weights[v]
        left -= reduced.twin_of.keys()
    merged = problem.changed(weights=weights)
    groups = components(neighbours, sorted(left)) if settings.uses("components") else [sorted(left)]
    reduced.parts = [(merged.restricted_to(nodes), nodes) for nodes in groups if nodes]
    return reduced
