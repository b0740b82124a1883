"""Branch and cut on a relaxation, for models whose rows are found as solutions break them."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from sepopt.solvers.linear import FREE, Fixing, Floats, Relaxation, Relaxed

_WHOLE = 1e-6
_TRIALS_PER_NODE = 8
_TRIAL_PIVOTS = 40
# A variable's gains count as known after this many branchings each way.
_RELIABLE = 2
_DIVING_SHARE = 0.4
_FREE_DIVING = 0.1


@dataclass(order=True)
class _Node:
    bound: int
    value: float
    serial: int
    fixing: Fixing = field(compare=False)
    # The branching that made it: variable, side, and how far the variable moved.
    origin: tuple[int, int, float] | None = field(compare=False, default=None)


class Tree:
    """`cut(point, is_whole)` may add rows to the model, and says whether to solve again.

    It accepts a whole point by saying no, and must by then have lowered `below()` to the point's cost.
    """

    def __init__(
        self, relaxation: Relaxation, below: Callable[[], int], cut: Callable[[Floats, bool], bool]
    ) -> None:
        self.relaxation, self.below, self.cut = relaxation, below, cut
        self._serials = count()
        self._open = [_Node(0, 0.0, next(self._serials), np.zeros(0, np.int8))]
        self._gains, self._branchings = np.zeros((2, 2, 0))

    def bounds(self) -> Iterator[int]:
        """A bound on the whole model after each relaxation. The last equals `below()`."""
        clock, working, diving = self.relaxation.clock, 0.0, 0.0
        while self._open:
            node: _Node | None = heapq.heappop(self._open)
            while node and node.bound < self.below():
                is_dive = bool(self._open) and node.bound > self._open[0].bound
                # Diving finds solutions and keeps the basis warm, but only the weakest node raises the bound.
                if is_dive and diving > _DIVING_SHARE * working + _FREE_DIVING:
                    heapq.heappush(self._open, node)
                    break
                before = clock.effort
                node = self._visit(node)
                working += clock.effort - before
                diving += is_dive * (clock.effort - before)
                yield min([self.below(), *(other.bound for other in (*self._open[:1], node) if other)])
        yield self.below()

    def _visit(self, node: _Node) -> _Node | None:
        """Solve the node. Return it to be solved again, or one of its children, or None."""
        relaxed = self.relaxation.solve(node.fixing, self.below())
        size = len(relaxed.reduced)
        if (missing := size - self._gains.shape[1]) > 0:
            self._gains, self._branchings = np.pad(
                [self._gains, self._branchings], ((0, 0), (0, 0), (0, missing))
            )
        if node.origin:
            self._learn(*node.origin, relaxed.value - node.value)
        if relaxed.bound >= self.below():
            return None
        fixing = np.full(size, FREE, np.int8)
        fixing[: len(node.fixing)] = node.fixing
        node = _Node(max(node.bound, relaxed.bound), relaxed.value, node.serial, fixing)
        point = np.where(fixing == FREE, 0.5, fixing) if relaxed.point is None else relaxed.point
        fractional = np.flatnonzero(np.abs(point - point.round()) > _WHOLE)
        if (
            relaxed.point is None
            and not len(fractional)
            and not self.relaxation.model.admits(fixing.tolist())
        ):
            return None
        if (relaxed.point is not None or not len(fractional)) and self.cut(point, not len(fractional)):
            return node
        if node.bound >= self.below():
            return None
        hopeless = (fixing == FREE) & (np.abs(relaxed.reduced) > self.relaxation.room(relaxed, self.below()))
        fixing[hopeless] = relaxed.reduced[hopeless] < 0
        candidates = fractional[fixing[fractional] == FREE]
        if len(candidates):
            return self._branch(node, self._choose(relaxed, point, fixing, candidates), point)
        if hopeless.any():
            return node
        # An accepted point whose bound falls short by rounding: its neighbours must be seen one by one.
        free = np.flatnonzero(fixing == FREE)
        return self._branch(node, int(free[0]), np.full(size, 0.5)) if len(free) else None

    def _branch(self, node: _Node, variable: int, point: Floats) -> _Node | None:
        children = []
        for side in (0, 1):
            fixing = node.fixing.copy()
            fixing[variable] = side
            origin = (variable, side, abs(side - point[variable]))
            children.append(_Node(node.bound, node.value, next(self._serials), fixing, origin))
        nearer = children.pop(int(point[variable] > 0.5))
        heapq.heappush(self._open, children[0])
        return nearer

    def _choose(self, relaxed: Relaxed, point: Floats, fixing: Fixing, candidates: np.ndarray) -> int:
        """Reliability branching (Achterberg, Koch and Martin 2005)."""
        distances = np.array([point[candidates], 1 - point[candidates]])

        def scores() -> Floats:
            average = (self._gains.sum(axis=1) + 1e-9) / (self._branchings.sum(axis=1) + 1e-9)
            seen = self._branchings[:, candidates]
            rates = np.where(seen, self._gains[:, candidates] / np.maximum(seen, 1), average[:, None])
            product: Floats = np.maximum(rates * distances, 1e-3 * average[:, None] + 1e-9).prod(axis=0)
            return product

        ranked = np.argsort(-scores(), kind="stable")[: 2 * _TRIALS_PER_NODE]
        unknown = ranked[self._branchings[:, candidates[ranked]].min(axis=0) < _RELIABLE]
        for i in unknown[: _TRIALS_PER_NODE * (len(candidates) > 1 and relaxed.point is not None)]:
            for side in (0, 1):
                fixing[candidates[i]] = side
                gain = self.relaxation.estimate(fixing, _TRIAL_PIVOTS) - relaxed.value
                self._learn(
                    candidates[i],
                    side,
                    distances[side, i],
                    min(gain, self.relaxation.room(relaxed, self.below()) + 1),
                )
            fixing[candidates[i]] = FREE
        return int(candidates[scores().argmax()])

    def _learn(self, variable: int, side: int, distance: float, gain: float) -> None:
        if gain <= self.relaxation.costs.sum():
            self._gains[side, variable] += max(0.0, gain) / max(distance, 0.01)
            self._branchings[side, variable] += 1
