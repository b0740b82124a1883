"""Ask the compiled searches whether the nodes of a subgraph have rows within given weights."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.compiled import as_words
from sepopt.core.vectors import of_weight
from sepopt.exact.levels.checks.backjumping_kernel import decide
from sepopt.exact.levels.checks.network import Floats, Ints, Network, Palette
from sepopt.exact.levels.checks.nogoods import Nogoods
from sepopt.exact.levels.checks.path import WORK, blank_path
from sepopt.exact.levels.checks.repair_kernel import Repair, mend

_MOST_NOGOODS, _LONGEST_NOGOOD = 2000, 30
_FIRST_RUN = 100_000
_EFFORT_PER_STEP = 6e-9
# The most ones that each node's row may have. Other nodes are left out.
Limits = dict[int, int]


@lru_cache(maxsize=8)
def palette_of(m: int, top: int) -> Palette:
    # Light vectors start from the last column and the heaviest from the first, so that few are nested.
    by_level = [sorted(of_weight(m, k), reverse=k < top) for k in range(top, -1, -1)]
    vectors = np.array(list(chain(*by_level)), np.int64)
    holds = vectors[:, None] & vectors == vectors[:, None]
    return Palette(
        vectors,
        np.array([as_words(lost) for lost in (holds & holds.T, holds, holds.T, holds | holds.T)]),
        as_words(holds & ~holds.T),
        as_words(np.bitwise_count(vectors) == np.arange(top + 1)[:, None]),
    )


class Question:
    """One subgraph, asked about again and again. Each answer starts from what the last ones learned.

    `chosen` holds the place in the palette of each node's latest row, and `activity` its part in failures.
    """

    def __init__(
        self, nodes: Ints, network: Network, palette: Palette, chosen: Ints, activity: Floats, clock: Clock
    ) -> None:
        self.nodes, self.network, self.palette = nodes.tolist(), network, palette
        self.chosen, self.activity, self.clock = chosen, activity, clock
        self._nogoods = Nogoods(
            length=np.zeros(1, np.int64),
            sizes=np.zeros(_MOST_NOGOODS, np.int64),
            nodes=np.zeros((_MOST_NOGOODS, _LONGEST_NOGOOD), np.int64),
            rows=np.zeros((_MOST_NOGOODS, _LONGEST_NOGOOD), np.int64),
            involved=np.zeros((_MOST_NOGOODS, -(-len(nodes) // 64)), np.int64),
            uses=np.zeros(_MOST_NOGOODS),
        )
        self._path = blank_path(network, palette, chosen, 2 * _MOST_NOGOODS)
        # Entry k: the vectors of at most k ones. The last, for nodes left out, is empty.
        self._options = np.vstack([np.bitwise_or.accumulate(palette.of_level), 0 * palette.of_level[0]])
        self._limits = np.full(len(nodes), -1)

    def ask(self, limits: Mapping[int, int], steps: int, symmetry: bool) -> Limits | bool | None:
        """True if the nodes have rows within their limits; else those that have none; None if still open."""
        self._set_limits(limits)
        path, nogoods, allotted = self._path, self._nogoods, _FIRST_RUN + len(self.nodes) ** 2 // 4
        while steps > 0:
            self.clock.check()
            self.activity *= 0.7
            self.activity += 1e-3
            if (count := nogoods.length[0]) > _MOST_NOGOODS // 2:
                worth = nogoods.uses[:count] / nogoods.sizes[:count] ** 2
                self._keep_nogoods(np.argsort(-worth, kind="stable")[: count // 2])
                nogoods.uses[:] /= 2
            answer = decide(self.network, self.palette, path, nogoods, self.activity, allotted, symmetry)
            self.clock.effort += 1e-4 + _EFFORT_PER_STEP * int(path.counters[WORK])
            if answer == 1:
                return True
            if answer == 0:
                marked = np.unpackbits(path.reasons[0, 1].astype("<i8").view(np.uint8), bitorder="little")
                return {self.nodes[i]: limits[self.nodes[i]] for i in np.flatnonzero(marked).tolist()}
            steps -= allotted
            allotted = allotted * 5 // 4
        return None

    def mend(self, steps: int) -> bool:
        """Look for rows by local search, within the last limits, which must leave no node out."""
        self.clock.check()
        repair, network = self._repair, self.network
        repair.tolls[:] = 1 + (repair.tolls - 1) * 3 // 4
        lost, spent = mend(network, self.palette, self._path.given, self.chosen, repair, steps)
        self.clock.effort += 2e-4 + _EFFORT_PER_STEP * spent
        return not lost

    @cached_property
    def _repair(self) -> Repair:
        arcs = len(self.network.adjacent)
        sizes = (1, arcs, arcs, len(self.nodes), len(self.palette.vectors))
        return Repair(np.ones(arcs, np.int64), *(np.zeros(size, np.int64) for size in sizes))

    def _set_limits(self, limits: Mapping[int, int]) -> None:
        """A nogood is forgotten once a node that it involves gets more vectors, or is left out."""
        before, self._limits = self._limits, np.array([limits.get(v, -1) for v in self.nodes])
        self._path.given[:] = self._options[self._limits]
        if count := self._nogoods.length[0]:
            freed = as_words(((self._limits > before) | (self._limits < 0))[None])
            self._keep_nogoods(np.flatnonzero(~(self._nogoods.involved[:count] & freed).any(axis=1)))

    def _keep_nogoods(self, numbers: Ints) -> None:
        self._nogoods.length[0] = len(numbers)
        for field in self._nogoods[1:]:
            field[: len(numbers)] = field[numbers]
