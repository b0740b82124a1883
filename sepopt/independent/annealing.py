"""Simulated annealing, for a heavy set to start from. It proves nothing."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from sepopt.core.clock import Clock
from sepopt.independent.best import BestSet

_SLICE = 500_000
_FIRST_SWEEPS = 200


class Annealing:
    """Coolings of the given connected nodes, each twice as long as the last, that offer sets to `best`."""

    def __init__(
        self,
        neighbours: Sequence[set[int]],
        weights: Sequence[int],
        nodes: Sequence[int],
        best: BestSet,
        seed: int,
        clock: Clock,
    ) -> None:
        self._weights, self._nodes, self._best, self._clock = weights, nodes, best, clock
        place = {v: i for i, v in enumerate(nodes)}
        self._starts = np.cumsum([0, *(len(neighbours[v]) for v in nodes)], dtype=np.int64)
        ends = chain.from_iterable(neighbours[v] for v in nodes)
        self._targets = np.fromiter(map(place.__getitem__, ends), np.int64)
        total = sum(weights[v] for v in nodes)
        # Temperatures are in units of the mean weight.
        self._scaled = np.array([weights[v] * len(nodes) / total for v in nodes])
        self._inside, self._found = np.zeros((2, len(nodes)), np.int64)
        self._blocked = np.zeros(len(nodes))
        self._record, self._random = 0.0, seed % (1 << 31)
        self._sweep, self._sweeps = 0, _FIRST_SWEEPS

    def cool(self, times: int) -> None:
        """Finish this many coolings."""
        goal = self._sweeps << times
        while self._sweeps < goal:
            self.advance()

    def advance(self) -> None:
        """Work for a few milliseconds."""
        from sepopt.independent.kernels import anneal

        self._clock.check()
        before = self._record
        self._record, self._random, self._sweep = anneal(
            self._starts,
            self._targets,
            self._scaled,
            self._inside,
            self._blocked,
            self._found,
            self._record,
            self._random,
            self._sweep,
            self._sweeps,
            _SLICE + 10 * len(self._nodes),
        )
        if self._record > before:
            self._best.offer([self._nodes[i] for i in np.flatnonzero(self._found).tolist()], self._weights)
        if self._sweep == self._sweeps:
            self._sweep, self._sweeps = 0, 2 * self._sweeps
