"""Strong or mixed: can each node have a row no heavier than the weight that it was given?"""

from collections.abc import Collection, Sequence

from sepopt.core.clock import Clock
from sepopt.core.design import ones
from sepopt.core.problem import BACKWARD, FORWARD, Edge, Problem, Rows
from sepopt.core.vectors import of_weight
from sepopt.exact.levels.checks.cores import Core, Raiser, Realisation
from sepopt.graphs.cliques import grow_clique
from sepopt.solvers.sat import Sat

_SHRINK_CONFLICTS = 300


class AntichainCheck:
    """One SAT solver for the whole graph. Weights, and edges that may be excused, are assumptions."""

    def __init__(self, problem: Problem, ranges: Sequence[range], clock: Clock, symmetry: bool) -> None:
        self.problem, self.ranges, self.symmetry = problem, ranges, symmetry
        self.sat = sat = Sat(clock)
        self.takes: list[dict[int, int]] = []
        self.light: list[dict[int, int]] = []
        covers = []
        for span in ranges:
            vectors = [vector for k in span for vector in of_weight(problem.m, k)]
            takes = dict(zip(vectors, sat.variables(len(vectors)), strict=True))
            # covers[v][s]: row v holds all of s. At the top weight, that is the same as taking s.
            lower = [vector for vector in vectors if vector.bit_count() < span[-1]]
            holds = takes | dict(zip(lower, sat.variables(len(lower)), strict=True))
            sat.add_all((-takes[s], holds[s]) for s in lower)
            sat.add_all(
                (-holds[s], holds[s ^ 1 << j]) for s in vectors for j in ones(s) if s ^ 1 << j in holds
            )
            sat.add(list(takes.values()))
            light = dict(zip(span[:-1], sat.variables(len(span) - 1), strict=True))
            sat.add_all([-x, *(takes[s] for s in lower if s.bit_count() <= k)] for k, x in light.items())
            self.takes.append(takes)
            self.light.append(light)
            covers.append(holds)
        self.needed = dict(
            zip(problem.edges, sat.variables(len(problem.edges) if problem.allowance else 0), strict=False)
        )
        for (u, v), need in zip(problem.edges, problem.edge_needs, strict=True):
            unless = (-self.needed[u, v],) if self.needed else ()
            # A vector that one end takes, the other end must not take, or must not even cover.
            ways = [(v, covers[u])] * (need >= BACKWARD) + [(u, covers[v])] * (need & FORWARD)
            clashes = {
                (x, y) if x < y else (y, x)
                for end, barred in ways or [(u, self.takes[v])]
                for s, x in self.takes[end].items()
                if (y := barred.get(s))
            }
            sat.add_all([(-x, -y, *unless) for x, y in clashes])

    def realise(self, levels: Sequence[int], excused: Collection[Edge], conflicts: int) -> Realisation:
        """Ask for rows. While there are none, shrink the core, raise its cheapest nodes and ask again."""
        raiser = Raiser(self.problem.weights)
        limits = {v: k for v, k in enumerate(levels) if k in self.light[v]}
        edges = [edge for edge in self.needed if edge not in excused]
        found = Realisation()
        while True:
            answer = self._ask(limits, edges, conflicts)
            if answer is True:
                found.rows = self._rows()
            if not isinstance(answer, tuple):
                found.gave_up = answer is None
                return found
            nodes, blamed = self._shrink(*answer, raiser.left)
            found.cores.append(Core([(v, 0, k) for v, k in nodes.items()], blamed))
            if nodes:
                for v in raiser.pick(nodes):
                    limits = self._loosened(limits | {v: nodes[v]}, v)
            elif blamed:
                edges.remove(blamed[0])
            else:
                return found

    def _loosened(self, limits: dict[int, int], v: int) -> dict[int, int]:
        if limits[v] + 1 in self.light[v]:
            return limits | {v: limits[v] + 1}
        return {u: k for u, k in limits.items() if u != v}

    def _shrink(
        self, limits: dict[int, int], edges: list[Edge], costs: Sequence[int]
    ) -> tuple[dict[int, int], list[Edge]]:
        """Cheapest first, so that the cut costs most to obey."""
        for v in sorted(limits, key=costs.__getitem__):
            while v in limits and isinstance(
                smaller := self._ask(self._loosened(limits, v), edges, _SHRINK_CONFLICTS), tuple
            ):
                limits, edges = smaller
        return limits, edges

    def _ask(
        self, limits: dict[int, int], edges: list[Edge], conflicts: int
    ) -> tuple[dict[int, int], list[Edge]] | bool | None:
        # Columns are interchangeable, so adjacent nodes of weight 1 can be given the first ones.
        pinned = {v: self.takes[v][1 << j] for j, v in enumerate(self._unit_clique(limits))}
        literals = pinned | {v: self.light[v][k] for v, k in limits.items() if v not in pinned}
        answer = self.sat.solve([*literals.values(), *(self.needed[edge] for edge in edges)], conflicts)
        if answer is not False:
            return answer
        core = self.sat.core()
        return {v: k for v, k in limits.items() if literals[v] in core}, [
            e for e in edges if self.needed[e] in core
        ]

    def _unit_clique(self, limits: dict[int, int]) -> list[int]:
        units = {v for v, k in limits.items() if k == 1 and (self.problem.strong or self.ranges[v][0])}
        if self.needed or not units or not self.symmetry:
            return []
        neighbours = self.problem.neighbours
        inside = {v: neighbours[v] & units for v in units}
        hub = max(inside, key=lambda v: (len(inside[v]), len(neighbours[v])))
        return grow_clique(inside, [hub], lambda v: len(inside[v]))[: self.problem.m]

    def _rows(self) -> Rows:
        true = self.sat.true_variables()
        return [next(vector for vector, x in takes.items() if x in true) for takes in self.takes]
