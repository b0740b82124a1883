"""Which search runs when (docs/independent-sets.md).

A chordal graph is solved outright. Any other is reduced, and each component that is left gets:

- if it is large and sparse, the integer program, whose linear bound is far better than a greedy cover;
- else a short search in Python, which spares easy graphs from loading numba;
- if still open, annealing for a heavy set, and then the full search.
"""

import time
from collections.abc import Sequence
from fractions import Fraction

from sepopt.core.clock import Clock, Stopped
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.graphs.chordal import elimination_order
from sepopt.independent.annealing import Annealing
from sepopt.independent.best import BestSet
from sepopt.independent.bounds import cover_bound, extended, greedy_set
from sepopt.independent.branching import Branching, components_left, is_small
from sepopt.independent.chordal import along_order
from sepopt.independent.reductions import RULES, ReducedGraph

TECHNIQUES = ("chordal", *RULES, "program", "annealing", "bitsets", "compiled", "split")

# From this size on, a first set is recorded at once: after a stop there would be no time for it.
_LEAST_SLOW_NODES = 10_000
_PYTHON_STEPS = 15_000
_LEAST_PROGRAM_NODES = 300
_MOST_PROGRAM_DENSITY = 0.09


def find_heaviest(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    settings: Settings,
    clock: Clock,
    outcome: BestSet,
    tolerance: Fraction = Fraction(0),
) -> None:
    """Find a heaviest independent set, which is also maximal, and prove it to a relative `tolerance`.

    If the clock stops it, `outcome` has the best set and bound that were reached.
    """
    if is_slow_to_reduce := len(weights) >= _LEAST_SLOW_NODES:
        outcome.offer(greedy_set(neighbours, weights, range(len(weights))), weights)
    if settings.uses("chordal") and (order := elimination_order(neighbours)) is not None:
        outcome.offer(
            extended(along_order(neighbours, weights, order), neighbours, range(len(weights))), weights
        )
        outcome.bound = outcome.weight
        return
    try:
        search = _Search(neighbours, weights, settings, clock, outcome, tolerance)
    except Stopped:
        if not is_slow_to_reduce:
            outcome.offer(greedy_set(neighbours, weights, range(len(weights))), weights)
        raise
    try:
        search.run()
    finally:
        search.publish()


class _Search:
    """The reduced graph, with the best set and bound of each of its components."""

    def __init__(
        self,
        neighbours: Sequence[set[int]],
        weights: Sequence[int],
        settings: Settings,
        clock: Clock,
        outcome: BestSet,
        tolerance: Fraction,
    ) -> None:
        self._original, self._outcome, self._tolerance = neighbours, outcome, tolerance
        self._weights, self._settings, self._clock = weights, settings, clock
        self._graph = graph = ReducedGraph(neighbours, weights, settings.disable, clock)
        self._start = graph.mark()
        graph.reduce()
        self._reduced = graph.mark()
        self._parts = []
        for nodes in components_left(graph, range(len(weights))):
            best = BestSet(cover_bound(graph.neighbours, graph.weights, nodes, clock))
            best.offer(greedy_set(graph.neighbours, graph.weights, nodes), graph.weights)
            self._parts.append((nodes, best))
        self._next_report = 0.0

    def run(self) -> None:
        graph, settings, clock = self._graph, self._settings, self._clock
        for nodes, best in self._parts:
            if not self._suits_program(nodes):
                Branching(graph, settings, clock, _PYTHON_STEPS).prove(nodes, best)
        parts = [(nodes, best) for nodes, best in self._parts if not best.is_proved]
        if not parts:
            return
        self.publish()  # Imports and compilation cannot be interrupted.
        # Every component gets a good set before any gets a proof, in case time runs out.
        annealings = [self._anneal(nodes, best) for nodes, best in parts]
        for (nodes, best), annealing in zip(parts, annealings, strict=True):
            if not best.is_proved and self._suits_program(nodes):
                self._by_program(nodes, best)
            # Solvers cannot tell huge weights apart to the last unit, so a gap may be left.
            if best.bound - best.weight > best.weight * self._tolerance:
                Branching(graph, settings, clock).prove(nodes, best, annealing)

    def publish(self) -> None:
        found = (v for _, best in self._parts for v in best.members or ())
        members = self._graph.lift(found, self._start, self._reduced)
        self._outcome.offer(extended(members, self._original, range(len(self._original))), self._weights)
        self._outcome.bound = self._reduced.gain + sum(best.bound for _, best in self._parts)

    def _report(self) -> None:
        """Publish, unless that would take over a tenth of the time."""
        if (started := time.perf_counter()) >= self._next_report:
            self.publish()
            self._next_report = started + 10 * (time.perf_counter() - started)

    def _suits_program(self, nodes: list[int]) -> bool:
        return (
            self._settings.uses("program")
            and len(nodes) > _LEAST_PROGRAM_NODES
            and self._graph.mean_degree(nodes) < _MOST_PROGRAM_DENSITY * len(nodes)
        )

    def _anneal(self, nodes: list[int], best: BestSet) -> Annealing | None:
        if is_small(nodes) or {"annealing", "compiled"} & self._settings.disable:
            return None
        graph = self._graph
        annealing = Annealing(graph.neighbours, graph.weights, nodes, best, self._settings.seed, self._clock)
        annealing.cool(5 if self._suits_program(nodes) else 3)
        return annealing

    def _by_program(self, nodes: list[int], best: BestSet) -> None:
        from sepopt.formulations import independent_set
        from sepopt.solvers.minimise import Watcher, minimise

        def offer(left_out: Sequence[int]) -> None:
            best.offer([v for v, is_out in zip(nodes, left_out, strict=True) if not is_out], graph.weights)
            self._report()

        def tighten(least_left_out: int, word: str = "") -> None:
            best.tighten(total - least_left_out, word)
            self._report()

        self.publish()
        graph, place = self._graph, {v: i for i, v in enumerate(nodes)}
        edges = [(i, place[u]) for v, i in place.items() for u in sorted(graph.neighbours[v]) if v < u]
        problem = Problem(nodes, [graph.weights[v] for v in nodes], edges, [1] * len(edges))
        total = sum(problem.weights)
        minimise(
            independent_set.build(problem, self._clock),
            self._settings,
            self._clock,
            Watcher(offer, tighten),
            below=total - best.weight,
            # The program counts the weight left out.
            tolerance=self._tolerance * best.weight / total,
        )
