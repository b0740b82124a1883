"""Separating: can each node have the row weight that it was given?

Vectors of different weights differ anyway, so the question splits: the nodes of weight k must be
coloured with the C(m, k) vectors of that weight. A core is a subgraph that needs more colours.
"""

from collections.abc import Collection, Sequence
from itertools import combinations, count, islice
from math import comb
from typing import Literal

from sepopt.core.clock import Clock
from sepopt.core.problem import Edge, Problem
from sepopt.core.structure import Subgraph, components, peel_below
from sepopt.core.vectors import of_weight
from sepopt.exact.levels.checks.cores import Core, Realisation
from sepopt.graphs.cliques import grow_clique
from sepopt.graphs.colouring import saturation_colouring

_SHRINK_CONFLICTS = 1000


class ColourCheck:
    def __init__(self, problem: Problem, clock: Clock, symmetry: bool) -> None:
        self.problem, self.clock, self.symmetry = problem, clock, symmetry

    def realise(self, levels: Sequence[int], excused: Collection[Edge], conflicts: int) -> Realisation:
        """Colour weight by weight. The cheapest node of each core moves up to the next weight."""
        problem = self.problem
        self.clock.effort += 2e-6 * (problem.n + len(problem.edges))
        found, rows = Realisation(), [0] * problem.n
        raised: list[int] = []
        for k in range(problem.m + 1):
            members = {*raised, *(v for v, level in enumerate(levels) if level == k)}
            if not members and k > max(levels, default=0):
                break
            graph = {v: problem.neighbours[v] & members for v in members}
            for u, v in excused:
                if u in members and v in members:
                    graph[u].remove(v)
                    graph[v].remove(u)
            colours, raised, cores = self._colour_most(graph, comb(problem.m, k), conflicts)
            found.gave_up |= len(raised) > len(cores)
            for core in cores:
                edges = (
                    [(u, v) for u, v in combinations(core, 2) if v in graph[u]] if problem.allowance else []
                )
                found.cores.append(Core([(v, k, k) for v in core], edges))
            vectors = list(islice(of_weight(problem.m, k), max(colours.values(), default=0) + 1))
            for v, colour in colours.items():
                rows[v] = vectors[colour]
        found.rows = None if raised else rows
        return found

    def _colour_most(
        self, graph: Subgraph, available: int, conflicts: int
    ) -> tuple[dict[int, int], list[int], list[list[int]]]:
        """A colouring of all but a few nodes; those nodes; and the cores that were met."""
        colours: dict[int, int] = {}
        dropped, cores = [], []
        kernel, easy = peel_below(graph, graph, available)
        for part in components(graph, sorted(kernel)):
            question = Colouring(graph, available, self.clock, self.symmetry)
            while part:
                answer = question.colour(part, conflicts)
                if isinstance(answer, dict):
                    colours |= answer
                    break
                if answer is not None:
                    answer = question.shrink(answer, self.problem.weights)
                    cores.append(answer)
                dropped.append(
                    min(answer or part, key=lambda v: (v in self.problem.forbidden, self.problem.weights[v]))
                )
                kernel, loosened = peel_below(graph, set(part) - {dropped[-1]}, available)
                part = sorted(kernel)
                easy += loosened
        colour_in_reverse(graph, colours, easy)
        return colours, dropped, cores


def colour_in_reverse(graph: Subgraph, colours: dict[int, int], peeled: Sequence[int]) -> None:
    """Put back nodes that were peeled for having fewer neighbours than there are colours."""
    for v in reversed(peeled):
        taken = {colours.get(u) for u in graph[v]}
        colours[v] = next(colour for colour in count() if colour not in taken)


class Colouring:
    """Colouring questions about ever smaller parts of one graph, put to one SAT solver."""

    def __init__(self, graph: Subgraph, available: int, clock: Clock, symmetry: bool) -> None:
        self.graph, self.available, self.clock, self.symmetry = graph, available, clock, symmetry
        self._present: dict[int, int] = {}

    def colour(self, nodes: list[int], conflicts: int) -> dict[int, int] | list[int] | None:
        """A colouring of the nodes, or some of them that have none, or None if that is still open."""
        greedy = saturation_colouring(self.graph, nodes)
        if max(greedy.values(), default=0) < self.available:
            return greedy
        answer = self._ask(nodes, conflicts)
        if answer is not True:
            return answer
        true = self._sat.true_variables()
        return {v: next(c for c, x in enumerate(self._has[v]) if x in true) for v in nodes}

    def shrink(self, core: list[int], weights: Sequence[int]) -> list[int]:
        """Drop nodes from a core, cheapest first, while it stays one: its cut then costs most to obey."""
        if len(core) == self.available + 1:
            return core
        for v in sorted(core, key=weights.__getitem__):
            if v in core:
                rest = sorted(peel_below(self.graph, set(core) - {v}, self.available)[0])
                if rest and isinstance(smaller := self._ask(rest, _SHRINK_CONFLICTS), list):
                    core = smaller
        return core

    def _ask(self, nodes: list[int], conflicts: int) -> list[int] | Literal[True] | None:
        members = set(nodes)
        inside = {v: self.graph[v] & members for v in nodes}
        hubs = sorted(nodes, key=lambda v: -len(inside[v]))[:3]
        clique = max((grow_clique(inside, [v], lambda u: len(inside[u])) for v in hubs), key=len)
        if len(clique) > self.available:
            return clique[: self.available + 1]
        if not members <= self._present.keys():
            self._encode(inside)
        # Colours are interchangeable, so a clique can be given the first ones.
        clique = clique if self.symmetry else []
        literals = {self._has[v][c]: v for c, v in enumerate(clique)}
        literals |= {self._present[v]: v for v in nodes if v not in clique}
        answer = self._sat.solve(list(literals), conflicts)
        if answer is not False:
            return answer
        blamed = (literals[literal] for literal in self._sat.core())
        return sorted(peel_below(self.graph, blamed, self.available)[0])

    def _encode(self, graph: Subgraph) -> None:
        from sepopt.solvers.sat import Sat

        self._sat = sat = Sat(self.clock)
        self._has = has = {v: sat.variables(self.available) for v in graph}
        self._present = dict(zip(graph, sat.variables(len(graph)), strict=True))
        for v, adjacent in graph.items():
            sat.add([-self._present[v], *has[v]])
            sat.add_all((-a, -b) for u in adjacent if u < v for a, b in zip(has[u], has[v], strict=True))
