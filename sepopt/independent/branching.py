"""Branch and reduce: a node goes out or in, the rules shrink what is left, and its components part ways."""

import math
from collections.abc import Generator, Iterable, Sequence

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.core.structure import components
from sepopt.independent.annealing import Annealing
from sepopt.independent.best import BestSet
from sepopt.independent.bitsets import fits_kernel, search_compiled, search_in_python
from sepopt.independent.bounds import cover_bound
from sepopt.independent.reductions import ReducedGraph

# Up to this size Python finishes before numba has loaded.
_SMALL = 64
# Up to this mean degree, reductions after each branch gain more than bit sets do.
_SPARSE_DEGREE = 6
_LARGEST_BITSET = 10_000

# A search that yields each search that it needs finished, so that depth costs no Python stack.
_Task = Generator["_Task", None, None]


class _OutOfSteps(Exception):
    pass


def is_small(nodes: Sequence[int]) -> bool:
    return len(nodes) <= _SMALL


def components_left(graph: ReducedGraph, nodes: Iterable[int]) -> list[list[int]]:
    """The components of those nodes that are still in the graph, smallest first."""
    return components(graph.neighbours, [v for v in nodes if graph.alive[v]])


class Branching:
    """A search that hands components to the bit-set search once they are small or dense.

    With a limit on its `steps` it may give up, and it stays in Python.
    """

    def __init__(
        self, graph: ReducedGraph, settings: Settings, clock: Clock, steps: float = math.inf
    ) -> None:
        self._graph, self._settings, self._clock, self._steps = graph, settings, clock, steps
        self._may_compile = steps == math.inf and settings.uses("compiled")

    def prove(self, nodes: list[int], best: BestSet, annealing: Annealing | None = None) -> None:
        """Raise `best` to the optimum of a component and lower its bound to that. The graph is put back."""
        start, stack = self._graph.mark(), [self._connected(nodes, best, annealing)]
        try:
            while stack:
                if (needed := next(stack[-1], None)) is None:
                    stack.pop()
                else:
                    stack.append(needed)
            best.bound = best.weight
        except _OutOfSteps:
            self._graph.restore(start)

    def _spend(self, steps: int) -> None:
        self._clock.check()
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps

    def _connected(self, nodes: list[int], best: BestSet, annealing: Annealing | None = None) -> _Task:
        """Raise `best` to the optimum of a component, if that is heavier."""
        graph, neighbours, weights = self._graph, self._graph.neighbours, self._graph.weights
        if best.is_proved:
            return
        self._spend(len(nodes))
        if self._settings.uses("bitsets") and self._suits_bitsets(nodes):
            if not is_small(nodes) and self._may_compile and fits_kernel(weights, nodes):
                between = annealing.advance if annealing else None
                search_compiled(neighbours, weights, nodes, best, self._clock, between)
            else:
                search_in_python(neighbours, weights, nodes, best, self._clock, self._spend)
            return
        v = max(nodes, key=lambda v: (len(neighbours[v]), weights[v]))
        for decide in (graph.remove, graph.take):
            start = graph.mark()
            decide(v)
            graph.reduce()
            reduced = graph.mark()
            gain = reduced.gain - start.gain
            rest = BestSet(best.bound - gain, best.weight - gain)
            yield self._scattered(nodes, rest)
            members = None if rest.members is None else graph.lift(rest.members, start, reduced)
            graph.restore(start)
            if members is not None:
                best.offer(sorted(members), weights)

    def _scattered(self, nodes: list[int], best: BestSet) -> _Task:
        """The same for what is left of `nodes`, which may have fallen apart."""
        if best.is_proved:
            return
        graph = self._graph
        parts = components_left(graph, nodes)
        bounds = [cover_bound(graph.neighbours, graph.weights, part, self._clock) for part in parts]
        hoped = sum(bounds)
        members: list[int] = []
        for part, bound in zip(parts, bounds, strict=True):
            # Even if the others reach their bounds, this part must beat what they leave.
            found = BestSet(bound, best.weight - (hoped - bound))
            yield self._connected(part, found)
            if found.members is None:
                return
            hoped -= bound - found.weight
            members += found.members
        best.offer(members, graph.weights)

    def _suits_bitsets(self, nodes: Sequence[int]) -> bool:
        if is_small(nodes):
            return True
        return len(nodes) <= _LARGEST_BITSET and self._graph.mean_degree(nodes) > _SPARSE_DEGREE
