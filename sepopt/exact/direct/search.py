"""Dive from the open subproblem with the least bound, a bounded step at a time."""

import heapq
from copy import copy
from math import comb
from typing import Self

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.settings import Settings
from sepopt.exact.direct.state import BOUND, COLUMNS, HEADER, NODES, VECTORS
from sepopt.formulations.limits import weight_ranges

_PROVER = ("direct", "")
# Work is counted in simple operations: this many in a second, in a step, and for a call from Python.
_PER_SECOND = 600_000_000
_STEP = 15_000_000
_CALL = 30_000
# Once the open subproblems take this many bytes, a dive goes on to its end.
_MOST_BYTES = 50_000_000


def suits(best: Incumbent, settings: Settings) -> bool:
    problem = best.problem
    if not (settings.uses("direct") and 0 < problem.n <= NODES and problem.m <= COLUMNS):
        return False
    return sum(comb(problem.m, ones) for ones in set().union(*weight_ranges(problem))) <= VECTORS


class DirectSearch:
    """An iterator of steps, which ends when its part of the tree is searched or `best` is settled."""

    def __init__(self, best: Incumbent, settings: Settings, clock: Clock) -> None:
        from sepopt.exact.direct.encoding import Encoding

        self.best, self.clock = best, clock
        self._encoding = Encoding(best.problem)
        self._state = self._encoding.new_state()
        # A heap of subproblems, each with its bound.
        self._open = [(0, self._encoding.root(self._state).tobytes())]

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> None:
        s = self._state
        if self.best.is_settled or not (self._open or s.depth):
            raise StopIteration
        self.clock.check()
        started = int(s.work)
        self._dive(started + _STEP)
        self.clock.effort += (int(s.work) - started) / _PER_SECOND
        if len(self._open) * 8 * (HEADER + s.n) < _MOST_BYTES:
            self._shelve()
        self._report()

    def split(self, best: Incumbent, clock: Clock) -> "DirectSearch | None":
        """Hand every second open subproblem to a new search. Each then bounds only its own part."""
        self._shelve()
        if len(self._open) < 2:
            return None
        other = copy(self)
        other.best, other.clock, other._state = best, clock, self._encoding.new_state()
        other._state.conflicts[:], other._state.bump = self._state.conflicts, self._state.bump
        self._open.sort()
        self._open, other._open = self._open[::2], self._open[1::2]
        return other

    def _dive(self, until: int) -> None:
        from sepopt.exact.direct.tree import explore

        s = self._state
        self._encoding.want_below(s, self.best.below)
        while s.work < until and (s.depth or self._open) and not self.best.is_settled:
            if not s.depth:
                if self._open[0][0] >= s.below:
                    self._open.clear()
                    return
                s.stack[0, : HEADER + s.n] = np.frombuffer(heapq.heappop(self._open)[1], np.int64)
                s.depth = 1
            s.work += _CALL
            if explore(s, until) and self.best.offer(self._encoding.rows(s)):
                self._encoding.want_below(s, self.best.below)

    def _shelve(self) -> None:
        """Move what the dive left undone to the heap."""
        s = self._state
        for row in s.stack[: s.depth, : HEADER + s.n]:
            heapq.heappush(self._open, (int(row[BOUND]), row.tobytes()))
        s.depth = 0

    def _report(self) -> None:
        """A design that is wanted lies in an open subproblem, and any other costs at least `below`."""
        s, below = self._state, self.best.below
        scaled = [bound for bound, _ in self._open[:1]] + s.stack[: s.depth, BOUND].tolist()
        bounds = [self._encoding.cost_at_least(bound) for bound in scaled] + (
            [] if below is None else [below]
        )
        if bounds:
            self.best.raise_bound(min(bounds), _PROVER)
        else:
            self.best.prove_infeasible(_PROVER)
