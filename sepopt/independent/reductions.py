"""Run the rules of `rules.py` on a graph, as Python or compiled. Both give the same result."""

import sys
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.independent import rules
from sepopt.independent.packed import PackedGraph

# In nodes and edge ends. From the first size on, Python takes longer than numba takes to load.
_LEAST_TO_LOAD = 100_000
_LEAST_IF_LOADED = 500
_PYTHON_WORK, _COMPILED_WORK = 5_000, 1_000_000


def is_loaded() -> bool:
    """Whether the compiled rules can run without a wait. Once numba is there, they are made ready."""
    if "numba" not in sys.modules:
        return False
    from sepopt.independent.kernels import are_rules_ready

    return are_rules_ready()


class Reduction:
    """A graph that shrinks. Its optimum plus `gain` is that of the graph that it came from."""

    def __init__(self, neighbours: Sequence[set[int]], weights: Sequence[int], settings: Settings) -> None:
        if isinstance(neighbours, PackedGraph):
            bounds: Any = neighbours.bounds
            ends: Any = neighbours.ends
        else:
            bounds, ends = [0, *accumulate(map(len, neighbours))], list(chain.from_iterable(neighbours))
        n, used = len(weights), len(ends)
        self.is_compiled = (
            settings.uses("compiled")
            and sum(weights) < 1 << 62
            and n + used < 1 << 28
            and (n + used >= _LEAST_TO_LOAD or (n + used >= _LEAST_IF_LOADED and is_loaded()))
        )
        ring = 1 << n.bit_length()
        sizes = dict.fromkeys(rules.State._fields, n) | {
            "ends": 4 * used + 64,
            "edges": 4 * used + 1,
            "by_neighbours": 4 * n,
            "queues": 3 * ring,
            "queued": ring,
            "steps": 4 * n,
            "tally": rules.COUNTS,
        }
        self._state = g = rules.State._make(
            self._zeros(size, rules.BITS[name]) for name, size in sizes.items()
        )
        copy = self._in_own_form
        g.weight[:], g.degree[:], g.ends[:used] = copy(weights), copy(np.diff(bounds)), copy(ends)
        g.start[:] = copy(bounds[:-1])
        g.stop[:] = g.limit[:] = copy(bounds[1:])
        g.tally[rules.FREE], g.tally[rules.LONGEST_FOLD] = used, n
        g.tally[rules.JOINS_LEFT] = used  # The table of edges then stays a quarter empty.
        g.tally[rules.PATIENCE] = 1000 + used // 32
        g.tally[rules.RULES_ON] = sum(1 << i for i, rule in enumerate(rules.RULES) if settings.uses(rule))
        self._runner: Any = rules

    def _zeros(self, size: int, bits: int = 8) -> Any:
        return np.zeros(size, f"int{bits}") if self.is_compiled else [0] * size

    def _in_own_form(self, values: Any) -> Any:
        if self.is_compiled:
            return np.asarray(values, np.int64)
        return values.tolist() if isinstance(values, np.ndarray) else values

    @property
    def gain(self) -> int:
        return int(self._state.tally[rules.GAIN])

    def decide(self, v: int, is_in: bool) -> None:
        """Keep only the sets with v, or only those without it."""
        (rules.take if is_in else rules.remove)(self._state, v)

    def reduce(self, clock: Clock, everywhere: bool) -> None:
        """Apply the rules until none applies, at every node or only around decisions."""
        if self.is_compiled:
            clock.check()
            from sepopt.independent import kernels

            # Compiled first, since after a stop there is no time to wait for it.
            kernels.lift(self._state, self._zeros(len(self._state.weight)))
            self._runner = kernels
        work = _COMPILED_WORK if self.is_compiled else _PYTHON_WORK
        clock.check()
        while not self._runner.reduce(self._state, work, everywhere):
            everywhere = False
            clock.check()

    def kept(self) -> list[int]:
        """The nodes that are left."""
        return list(np.flatnonzero(np.asarray(self._state.degree) >= 0).tolist())

    def weights(self, nodes: Iterable[int]) -> list[int]:
        return [int(self._state.weight[v]) for v in nodes]

    def neighbours(self, kept: Sequence[int]) -> list[set[int]]:
        """What is left, with its nodes numbered by their place in `kept`."""
        g, place = self._state, {v: i for i, v in enumerate(kept)}
        return [{place[u] for u in self._list(g.ends[g.start[v] : g.stop[v]]) if u in place} for v in kept]

    def _list(self, values: Any) -> Any:
        return values.tolist() if self.is_compiled else values

    def lift(self, members: Iterable[int]) -> list[int]:
        """An independent set of what is left, as one of the whole that is heavier by at least the gain."""
        chosen = self._zeros(len(self._state.weight))
        for v in members:
            chosen[v] = 1
        self._runner.lift(self._state, chosen)
        return list(np.flatnonzero(chosen).tolist())
