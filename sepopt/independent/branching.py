"""Branch and reduce: a node goes out or in, the rules shrink what is left, and its components part ways."""

import math
from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.core.structure import components
from sepopt.independent.annealing import Annealing
from sepopt.independent.best import BestSet
from sepopt.independent.bitsets import fits_kernel, search_compiled, search_in_python
from sepopt.independent.bounds import cover_bound
from sepopt.independent.reductions import Reduction

# Up to this size Python finishes before numba has loaded.
_SMALL = 64
# Up to this mean degree, reductions after each branch gain more than bit sets do.
_SPARSE_DEGREE = 6
_LARGEST_BITSET = 10_000

# A search that yields each search that it needs finished, so that depth costs no Python stack.
_Task = Generator["_Task", None, None]


class _OutOfSteps(Exception):
    pass


class Component(NamedTuple):
    """A connected graph with positive weights. Its node v is `names[v]` in the reduction that left it."""

    neighbours: list[set[int]]
    weights: list[int]
    names: list[int]

    @property
    def is_small(self) -> bool:
        return len(self.names) <= _SMALL

    @property
    def mean_degree(self) -> float:
        return sum(map(len, self.neighbours)) / len(self.names)

    def named(self, best: BestSet) -> Iterable[int]:
        return map(self.names.__getitem__, best.members or ())


def components_left(reduction: Reduction) -> list[Component]:
    """Smallest first."""
    kept = reduction.kept()
    neighbours = reduction.neighbours(kept)
    parts = [[kept[v] for v in part] for part in components(neighbours, range(len(kept)))]
    return [
        Component(reduction.neighbours(names) if parts[1:] else neighbours, reduction.weights(names), names)
        for names in parts
    ]


class Branching:
    """A search that hands components to the bit-set search once they are small or dense.

    With a limit on its `steps` it may give up, and it stays in Python.
    """

    def __init__(self, settings: Settings, clock: Clock, steps: float = math.inf) -> None:
        self._settings, self._clock, self._steps = settings, clock, steps
        self._may_compile = steps == math.inf and settings.uses("compiled")

    def prove(self, part: Component, best: BestSet, annealing: Annealing | None = None) -> None:
        """Raise `best` to the optimum of a component, and lower its bound to that."""
        stack = [self._connected(part, best, annealing)]
        try:
            while stack:
                if (needed := next(stack[-1], None)) is None:
                    stack.pop()
                else:
                    stack.append(needed)
        except _OutOfSteps:
            return
        best.tighten(best.weight)

    def _spend(self, steps: int) -> None:
        self._clock.check()
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps

    def _connected(self, part: Component, best: BestSet, annealing: Annealing | None = None) -> _Task:
        """Raise `best` to the optimum of a component, if that is heavier."""
        neighbours, weights, _ = part
        if best.is_proved:
            return
        self._spend(len(weights))
        suits_bitsets = len(weights) <= _LARGEST_BITSET and part.mean_degree > _SPARSE_DEGREE
        if self._settings.uses("bitsets") and (part.is_small or suits_bitsets):
            if not part.is_small and self._may_compile and fits_kernel(weights):
                between = annealing.advance if annealing else None
                search_compiled(neighbours, weights, best, self._clock, between)
            else:
                search_in_python(neighbours, weights, best, self._clock, self._spend)
            return
        v = max(range(len(weights)), key=lambda v: (len(neighbours[v]), weights[v]))
        for is_in in (False, True):
            reduction = Reduction(neighbours, weights, self._settings)
            reduction.decide(v, is_in)
            reduction.reduce(self._clock, everywhere=False)
            yield self._scattered(reduction, weights, best)

    def _scattered(self, reduction: Reduction, weights: Sequence[int], best: BestSet) -> _Task:
        """The same for what the rules have left, which may have fallen apart."""
        if best.is_proved:
            return
        parts = components_left(reduction)
        bounds = [cover_bound(part.neighbours, part.weights, self._clock) for part in parts]
        hoped = reduction.gain + sum(bounds)
        members: list[int] = []
        for part, bound in zip(parts, bounds, strict=True):
            # Even if the others reach their bounds, this part must beat what they leave.
            found = BestSet(bound, best.weight - (hoped - bound))
            yield self._connected(part, found)
            if found.members is None:
                return
            hoped -= bound - found.weight
            members += part.named(found)
        best.offer(reduction.lift(members), weights)
