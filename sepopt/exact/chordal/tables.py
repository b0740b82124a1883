"""The cheapest levels of a chordal graph, by dynamic programming along an elimination order.

A node's level is the number of ones in its row. A clique holds at most `capacities[k]` nodes of level k,
and all the capacities together are enough for any clique. A node's later neighbours form a clique that
cuts it and the nodes below it off from the rest, so one table over their levels sums up all of those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepopt.core.clock import Clock

Indices = NDArray[np.intp]

# Weights that add up to more bits than this are kept as Python integers, which is much slower.
FAST_BITS = 52
_LEVEL_BITS = 4
MOST_LEVELS = 1 << _LEVEL_BITS
_MOST_CACHED_INDICES = 30_000_000


def state_counts(capacities: Sequence[int], largest: int, most: int) -> list[int]:
    """How many ways a clique of 0, 1, … `largest` nodes can take levels. It ends at a count above `most`."""
    # ways[j][size] counts those that use the first j levels.
    ways: list[list[int]] = [[] for _ in range(len(capacities) + 1)]
    for size in range(largest + 1):
        ways[0].append(int(size == 0))
        for j, capacity in enumerate(capacities):
            ways[j + 1].append(sum(comb(size, k) * ways[j][size - k] for k in range(min(size, capacity) + 1)))
        if ways[-1][-1] > most:
            break
    return ways[-1]


@dataclass(frozen=True)
class _Layer:
    """The states of a clique of some size: the ways in which it can take levels within the capacities.

    `levels[i, s]` is the level of node i in state s. One more node can have level k if `fits[k, s]`,
    and then the larger clique is in state `step[k, s]`.
    """

    levels: NDArray[np.uint8]
    fits: NDArray[np.bool_]
    step: Indices


class LevelTables:
    """The states for one list of capacities. They serve any number of components."""

    def __init__(self, capacities: Sequence[int], clock: Clock) -> None:
        self._capacities, self._clock = capacities, clock
        self._layers = [self._layer(np.zeros((0, 1), np.uint8))]
        self._projections: dict[tuple[int, ...], Indices] = {}
        self._cached_indices = 0

    def cheapest(
        self, order: Sequence[int], later: Sequence[list[int]], weights: Mapping[int, int]
    ) -> dict[int, int]:
        """The levels of least Σ weight × level, for a component in elimination order."""
        largest = max(len(later[v]) for v in order)
        while len(self._layers) <= largest:
            self._clock.check()
            self._grow()
        choices = self._eliminate(order, later, weights, largest)
        levels: dict[int, int] = {}
        steps = [layer.step.item for layer in self._layers]
        for v in reversed(order):
            self._clock.check()
            state = 0
            for u, step in zip(later[v], steps, strict=False):
                state = step(levels[u], state)
            levels[v] = choices.pop().item(state)
        return levels

    def _eliminate(
        self, order: Sequence[int], later: Sequence[list[int]], weights: Mapping[int, int], largest: int
    ) -> list[NDArray[np.uint8]]:
        """For each node, its best level in each state of its later neighbours."""
        bits = max(FAST_BITS, sum(weights[v] for v in order).bit_length())
        kind = np.int64 if bits == FAST_BITS else object
        barred = 1 << bits + 2 * _LEVEL_BITS
        penalties = [(~layer.fits).astype(kind) * barred for layer in self._layers[: largest + 1]]
        each_level = np.arange(len(self._capacities)).astype(kind)[:, None]
        waiting: dict[int, list[tuple[list[int], NDArray[Any]]]] = {}
        choices = []
        for v in order:
            self._clock.check()
            clique = later[v]
            # The level rides in the lowest bits of the cost, so one minimum finds both.
            table = penalties[len(clique)] + each_level * (weights[v] << _LEVEL_BITS | 1)
            for part, costs in waiting.pop(v, ()):
                table += costs.take(self._projection(clique, part))
            costs = np.minimum.reduce(table)
            choice = costs & MOST_LEVELS - 1
            choices.append(choice.astype(np.uint8))
            if clique:
                # The next node of the clique is adjacent to all the others, so it can take over the table.
                waiting.setdefault(clique[-1], []).append((clique, costs - choice))
        return choices

    def _projection(self, clique: list[int], part: list[int]) -> Indices:
        """The state of `part`, by the level of its last node and the state of a clique that has the rest."""
        key = (len(clique), *map(clique.index, part[:-1]))
        if key not in self._projections:
            if self._cached_indices > _MOST_CACHED_INDICES:
                self._projections, self._cached_indices = {}, 0
            levels = self._layers[len(clique)].levels
            states = np.zeros(levels.shape[1], np.intp)
            for layer, place in zip(self._layers, key[1:], strict=False):
                states = layer.step[levels[place], states]
            self._projections[key] = self._layers[len(part) - 1].step.take(states, axis=1)
            self._cached_indices += self._projections[key].size
        return self._projections[key]

    def _grow(self) -> None:
        last = self._layers[-1]
        added, states = np.nonzero(last.fits)
        self._layers.append(self._layer(np.vstack([last.levels[:, states], added.astype(np.uint8)])))

    def _layer(self, levels: NDArray[np.uint8]) -> _Layer:
        fits = np.array([(levels == k).sum(axis=0) < capacity for k, capacity in enumerate(self._capacities)])
        # What does not fit points at state 0. It is barred, so the value there does not matter.
        return _Layer(levels, fits, (np.cumsum(fits, dtype=np.intp).reshape(fits.shape) - 1) * fits)
