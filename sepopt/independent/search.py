"""Which search runs when (docs/independent-sets.md).

A chordal graph is solved outright. Any other is reduced, and each component that is left gets:

- if it is large and sparse, the integer program, whose linear bound is far better than a greedy cover;
- else a short search in Python, which spares easy graphs from loading numba;
- if still open, annealing for a heavy set, and then the full search.
"""

import math
import time
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.graphs.chordal import elimination_order
from sepopt.independent.annealing import Annealing
from sepopt.independent.best import BestSet
from sepopt.independent.bounds import cover_bound, extended, greedy_set
from sepopt.independent.branching import Branching, Component, components_left
from sepopt.independent.chordal import along_order
from sepopt.independent.packed import PackedGraph
from sepopt.independent.reductions import Reduction, is_loaded
from sepopt.independent.rules import RULES

TECHNIQUES = ("chordal", *RULES, "program", "annealing", "bitsets", "compiled", "split")

# On a graph this large and sparse, the rules finish before a test for chordality would.
_LEAST_NODES_UNTESTED, _MOST_DEGREE_UNTESTED = 20_000, 20
_PYTHON_STEPS = 15_000
_LEAST_PROGRAM_NODES = 300
_MOST_PROGRAM_DENSITY = 0.09


def find_heaviest(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    settings: Settings,
    clock: Clock,
    best: BestSet,
    tolerance: Fraction = Fraction(0),
) -> None:
    """Find a heaviest independent set, which is also maximal, and prove it to a relative `tolerance`.

    If the clock stops it, `best` has the set and bound that were reached.
    """
    n = len(weights)
    is_vast = isinstance(neighbours, PackedGraph) and (
        n >= _LEAST_NODES_UNTESTED and len(neighbours.ends) <= _MOST_DEGREE_UNTESTED * n
    )
    if settings.uses("chordal") and not is_vast and (order := elimination_order(neighbours)):
        sets = list(neighbours)
        best.offer(extended(along_order(sets, weights, order), sets, range(n)), weights)
        best.tighten(best.weight)
        return
    search = _Search(neighbours, weights, settings, clock, best, tolerance)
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
        best: BestSet,
        tolerance: Fraction,
    ) -> None:
        self._neighbours, self._weights, self._best = neighbours, weights, best
        self._settings, self._clock, self._tolerance = settings, clock, tolerance
        self._reduction = Reduction(neighbours, weights, settings)
        self._parts: list[tuple[Component, BestSet]] | None = None
        self._next_report = 0.0

    def run(self) -> None:
        settings, clock = self._settings, self._clock
        if self._reduction.is_compiled and not is_loaded() and clock.remaining() < math.inf:
            # Loading numba cannot be interrupted.
            self._best.offer(greedy_set(list(self._neighbours), self._weights), self._weights)
        self._reduction.reduce(clock, everywhere=True)
        parts = []
        for part in components_left(self._reduction):
            parts.append((part, best := BestSet(cover_bound(part.neighbours, part.weights, clock))))
            best.offer(greedy_set(part.neighbours, part.weights), part.weights)
        self._parts = parts
        for part, best in parts:
            if not self._suits_program(part):
                Branching(settings, clock, _PYTHON_STEPS).prove(part, best)
        if not (parts := [(part, best) for part, best in parts if not best.is_proved]):
            return
        self.publish()
        # Every component gets a good set before any gets a proof, in case time runs out.
        annealings = [self._anneal(part, best) for part, best in parts]
        for (part, best), annealing in zip(parts, annealings, strict=True):
            if not best.is_proved and self._suits_program(part):
                self._by_program(part, best)
            if best.bound - best.weight > best.weight * self._tolerance:
                Branching(settings, clock).prove(part, best, annealing)

    def publish(self) -> None:
        reduction, neighbours = self._reduction, self._neighbours
        members = reduction.lift(v for part, best in self._parts or () for v in part.named(best))
        others: Sequence[int] = range(len(neighbours))
        if self._parts == [] and np.all(self._weights):
            others = ()  # The rules alone gave a heaviest set, and any other node would add to it.
        elif isinstance(neighbours, PackedGraph):
            others = neighbours.undominated(members)
        if others:
            members = extended(
                members, neighbours, sorted(others, key=self._weights.__getitem__, reverse=True)
            )
        self._best.offer(members, self._weights)
        if self._parts is None:
            self._best.tighten(reduction.gain + sum(reduction.weights(reduction.kept())))
        else:
            word = next((best.rests_on for _, best in self._parts if best.rests_on), "")
            self._best.tighten(reduction.gain + sum(best.bound for _, best in self._parts), word)

    def _report(self) -> None:
        """Publish, unless that would take over a tenth of the time."""
        if (started := time.perf_counter()) >= self._next_report:
            self.publish()
            self._next_report = started + 10 * (time.perf_counter() - started)

    def _suits_program(self, part: Component) -> bool:
        n = len(part.names)
        return (
            self._settings.uses("program")
            and n > _LEAST_PROGRAM_NODES
            and part.mean_degree < _MOST_PROGRAM_DENSITY * n
        )

    def _anneal(self, part: Component, best: BestSet) -> Annealing | None:
        if part.is_small or {"annealing", "compiled"} & self._settings.disable:
            return None
        annealing = Annealing(part.neighbours, part.weights, best, self._settings.seed, self._clock)
        annealing.cool(5 if self._suits_program(part) else 3)
        return annealing

    def _by_program(self, part: Component, best: BestSet) -> None:
        from sepopt.independent.program import solve_program

        self.publish()
        solve_program(
            part.neighbours, part.weights, self._settings, self._clock, best, self._tolerance, self._report
        )
