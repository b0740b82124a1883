"""Dive from the open subproblem with the least bound, a bounded step at a time."""

import heapq
from copy import copy
from dataclasses import dataclass, field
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
# Trials get as much work as the search itself up to here, and then a tenth.
_EARLY_TRIALS = 6 * _STEP
# Once the open subproblems take this many bytes, a dive goes on to its end.
_MOST_BYTES = 50_000_000


def suits(best: Incumbent, settings: Settings) -> bool:
    problem = best.problem
    if not (settings.uses("direct") and 0 < problem.n <= NODES and problem.m <= COLUMNS):
        return False
    return sum(comb(problem.m, ones) for ones in set().union(*weight_ranges(problem))) <= VECTORS


@dataclass
class _Tree:
    """Open subproblems: those of the dive in hand, deepest last, and a heap of others with their bounds."""

    heap: list[tuple[int, bytes]]
    dive: list[bytes] = field(default_factory=list)
    work: int = 0

    def __bool__(self) -> bool:
        return bool(self.heap or self.dive)

    def shelve(self) -> None:
        """End the dive, so that the next starts from the least bound."""
        for row in self.dive:
            heapq.heappush(self.heap, (_bound_of(row), row))
        self.dive = []

    def shelved(self) -> "_Tree":
        other = _Tree(list(self.heap), self.dive)
        other.shelve()
        return other

    def least_bound(self) -> int:
        return min([bound for bound, _ in self.heap[:1]] + [_bound_of(row) for row in self.dive])


def _bound_of(row: bytes) -> int:
    return int(np.frombuffer(row, np.int64)[BOUND])


class DirectSearch:
    """An iterator of steps, which ends when its part of the tree is searched or `best` is settled.

    The least bound in the tree rises slowly. So a share of the steps goes to trials, which search a copy
    of the tree for designs below a lower goal. Finding none proves that goal.
    """

    def __init__(self, best: Incumbent, settings: Settings, clock: Clock) -> None:
        from sepopt.exact.direct.encoding import Encoding

        self.best, self.clock = best, clock
        self._encoding = Encoding(best.problem)
        self._state = self._encoding.new_state()
        self._tree = _Tree([(0, self._encoding.root(self._state).tobytes())])
        self._trial = _Tree([])
        self._proved = self._goal = self._stride = self._work_on_trials = self._work_on_last_trial = 0

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> None:
        if self.best.is_settled or not self._tree:
            raise StopIteration
        self.clock.check()
        tree = self._tree
        if self._work_on_trials < min(tree.work, _EARLY_TRIALS) + tree.work // 10 and self._has_trial():
            self._work_on_trial()
        else:
            self._search(tree, None)
            if len(tree.heap) * 8 * (HEADER + self._state.n) < _MOST_BYTES:
                tree.shelve()
        self._report()

    def split(self, best: Incumbent, clock: Clock) -> "DirectSearch | None":
        """Hand every second open subproblem to a new search. Each then bounds only its own part."""
        self._tree.shelve()
        waiting = sorted(self._tree.heap)
        if len(waiting) < 2:
            return None
        other = copy(self)
        other.best, other.clock, other._state = best, clock, self._encoding.new_state()
        other._state.conflicts[:], other._state.bump = self._state.conflicts, self._state.bump
        self._tree.heap, other._tree = waiting[::2], _Tree(waiting[1::2], work=self._tree.work)
        other._trial = _Tree([])
        return other

    def _has_trial(self) -> bool:
        """Start one if need be. Without a design or a target, there is no telling how far to aim."""
        below = self.best.below
        if not self._trial and below is not None:
            gap = below - self._proved
            self._stride = min(self._stride or gap // 8, gap // 2)
            if self._stride > 0:
                self._goal, self._trial = self._proved + self._stride, self._tree.shelved()
        return bool(self._trial)

    def _work_on_trial(self) -> None:
        """The stride adapts, so that each trial takes a few times as long as the last."""
        trial = self._trial
        self._work_on_trials += self._search(trial, self._goal)
        if not trial:
            self._proved = max(self._proved, self._goal)
            if trial.work < 2 * self._work_on_last_trial + _STEP // 2:
                self._stride += (self._stride + 1) // 2
            elif trial.work > 4 * self._work_on_last_trial:
                self._stride -= self._stride // 2
            self._work_on_last_trial = trial.work

    def _search(self, tree: _Tree, goal: int | None) -> int:
        """One step on this tree. Returns its work."""
        from sepopt.exact.direct.tree import explore

        s, encoding = self._state, self._encoding
        stack, started = s.stack[:, : HEADER + s.n], int(s.work)
        s.depth = len(tree.dive)
        stack[: s.depth] = np.frombuffer(b"".join(tree.dive), np.int64).reshape(-1, HEADER + s.n)
        encoding.want_below(s, self.best.below, goal)
        while s.work < started + _STEP and not self.best.is_settled:
            if not s.depth:
                if not tree.heap or tree.heap[0][0] >= s.below:
                    tree.heap.clear()
                    break
                s.depth, stack[0] = 1, np.frombuffer(heapq.heappop(tree.heap)[1], np.int64)
            s.work += _CALL
            if explore(s, started + _STEP) and self.best.offer(encoding.rows(s)):
                encoding.want_below(s, self.best.below, goal)
        tree.dive = [row.tobytes() for row in stack[: s.depth]]
        work = int(s.work) - started
        tree.work += work
        self.clock.effort += work / _PER_SECOND
        return work

    def _report(self) -> None:
        """A design lies in an open subproblem, or costs at least `below`."""
        below = self.best.below
        if self._tree:
            self._proved = max(self._proved, self._encoding.cost_at_least(self._tree.least_bound()))
            self.best.raise_bound(self._proved if below is None else min(self._proved, below), _PROVER)
        elif below is None:
            self.best.prove_infeasible(_PROVER)
        else:
            self.best.raise_bound(below, _PROVER)
