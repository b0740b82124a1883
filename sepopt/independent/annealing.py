"""Simulated annealing, for a heavy set to start from. It proves nothing."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from sepopt.core.clock import Clock
from sepopt.independent.best import BestSet

_SLICE = 500_000
_FIRST_SWEEPS = 200


class Annealing:
    """Coolings of a component, each twice as long as the last, that offer sets to `best`."""

    def __init__(
        self,
        neighbours: Sequence[set[int]],
        weights: Sequence[int],
        best: BestSet,
        seed: int,
        clock: Clock,
    ) -> None:
        self._weights, self._best, self._clock = weights, best, clock
        self._starts = np.cumsum([0, *map(len, neighbours)], dtype=np.int64)
        self._targets = np.fromiter(chain.from_iterable(neighbours), np.int64)
        total = sum(weights)
        # Temperatures are in units of the mean weight.
        self._scaled = np.array([weight * len(weights) / total for weight in weights])
        self._inside, self._found = np.zeros((2, len(weights)), np.int64)
        self._blocked = np.zeros(len(weights))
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
            _SLICE + 10 * len(self._weights),
        )
        if self._record > before:
            self._best.offer(np.flatnonzero(self._found).tolist(), self._weights)
        if self._sweep == self._sweeps:
            self._sweep, self._sweeps = 0, 2 * self._sweeps
