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
_MOST_ROUNDS = 30
_FEWEST_CUTS = 30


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
    With `rounding`, the root gets rounding cuts for as long as they raise its value.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        below: Callable[[], int],
        cut: Callable[[Floats, bool], bool],
        rounding: bool = False,
    ) -> None:
        self.relaxation, self.below, self.cut = relaxation, below, cut
        self._serials = count()
        self._root_values: list[float] | None = [] if rounding else None
        self._open = [_Node(0, 0.0, next(self._serials), np.zeros(0, np.int8))]
        self._branching = Branching(relaxation)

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
        if node.origin:
            self._branching.learn(*node.origin, relaxed.value - node.value)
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
        if relaxed.point is not None and len(fractional) and self._rounds_off(relaxed, len(fractional)):
            return node
        hopeless = (fixing == FREE) & (np.abs(relaxed.reduced) > self.relaxation.room(relaxed, self.below()))
        fixing[hopeless] = relaxed.reduced[hopeless] < 0
        candidates = fractional[fixing[fractional] == FREE]
        if len(candidates):
            return self._branch(
                node, self._branching.choose(relaxed, fixing, candidates, self.below()), point
            )
        if hopeless.any():
            return node
        # An accepted point whose bound falls short by rounding: its neighbours must be seen one by one.
        free = np.flatnonzero(fixing == FREE)
        return self._branch(node, int(free[0]), np.full(size, 0.5)) if len(free) else None

    def _rounds_off(self, relaxed: Relaxed, fractional: int) -> bool:
        values = self._root_values
        if values is None or relaxed.point is None:
            return False
        values.append(relaxed.value)
        is_stalled = len(values) > 3 and values[-1] - values[-3] <= 0.02 * (values[-1] - values[0]) + 1e-6
        most = max(_FEWEST_CUTS, min(fractional, len(relaxed.point) // 20))
        if is_stalled or len(values) > _MOST_ROUNDS or not self.relaxation.tighten(relaxed.point, most):
            self._root_values = None
        return self._root_values is not None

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


class Branching:
    """Reliability branching (Achterberg, Koch and Martin 2005). It only chooses, and proves nothing."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self._gains, self._branchings = np.zeros((2, 2, 0))

    def choose(self, relaxed: Relaxed, fixing: Fixing, candidates: np.ndarray, below: int) -> int:
        self._make_room()
        if relaxed.point is None or len(candidates) == 1:
            return int(candidates[0])
        distances = np.array([relaxed.point[candidates], 1 - relaxed.point[candidates]])

        def scores() -> Floats:
            average = (self._gains.sum(axis=1) + 1e-9) / (self._branchings.sum(axis=1) + 1e-9)
            seen = self._branchings[:, candidates]
            rates = np.where(seen, self._gains[:, candidates] / np.maximum(seen, 1), average[:, None])
            product: Floats = np.maximum(rates * distances, 1e-3 * average[:, None] + 1e-9).prod(axis=0)
            return product

        ranked = np.argsort(-scores(), kind="stable")[: 2 * _TRIALS_PER_NODE]
        unknown = ranked[self._branchings[:, candidates[ranked]].min(axis=0) < _RELIABLE]
        enough = self.relaxation.room(relaxed, below) + 1
        for i in unknown[:_TRIALS_PER_NODE]:
            for side in (0, 1):
                fixing[candidates[i]] = side
                gain = self.relaxation.estimate(fixing, _TRIAL_PIVOTS) - relaxed.value
                self.learn(candidates[i], side, distances[side, i], min(gain, enough))
            fixing[candidates[i]] = FREE
        return int(candidates[scores().argmax()])

    def learn(self, variable: int, side: int, distance: float, gain: float) -> None:
        """Moving the variable this far to this side raised the value by `gain`."""
        self._make_room()
        if gain <= self.relaxation.costs.sum():
            self._gains[side, variable] += max(0.0, gain) / max(distance, 0.01)
            self._branchings[side, variable] += 1

    def _make_room(self) -> None:
        if missing := len(self.relaxation.costs) - self._gains.shape[1]:
            self._gains, self._branchings = np.pad(
                [self._gains, self._branchings], ((0, 0), (0, 0), (0, missing))
            )
