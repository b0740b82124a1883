"""A graph in two arrays. For a large one, making a set for each node takes longer than solving it."""

import sys
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from operator import eq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepopt.core.clock import Clock
from sepopt.core.marks import Graph

_NODES_AT_ONCE = 512
# A graph this large needs numba for its rules anyway. Loading it cannot be interrupted.
_LEAST_TO_LOAD, _SECONDS_TO_SPARE = 25_000, 10
_LEAST_IF_LOADED = 500


class PackedGraph(Sequence[set[int]]):
    """The neighbours of node v are `ends[bounds[v]:bounds[v + 1]]`. Each set is made when asked for."""

    def __init__(self, graph: Graph, clock: Clock, may_compile: bool = True) -> None:
        """The skeleton of any networkx graph, with the nodes numbered in its order."""
        n, found = len(graph), None
        pays = n >= _LEAST_TO_LOAD and clock.remaining() > _SECONDS_TO_SPARE
        pays |= n >= _LEAST_IF_LOADED and "numba" in sys.modules
        if may_compile and pays and _is_in_order(graph):
            from sepopt.independent.packing_kernels import numbered_ends

            found = numbered_ends(graph._adj, clock)
        degrees, ends = found or _looked_up(graph, clock)
        owners = np.repeat(np.arange(n), degrees)
        if graph.is_directed():
            pairs = np.sort(np.concatenate([owners * n + ends, ends * n + owners]))
            owners, ends = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], max(n, 1))
        is_kept = owners != ends
        if graph.is_directed() or not is_kept.all():
            degrees, ends = np.bincount(owners[is_kept], minlength=n), ends[is_kept]
        self.ends, self.bounds = ends, np.concatenate([[0], degrees.cumsum()])
        self._sets: dict[int, set[int]] = {}

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, v: Any) -> Any:
        if v not in self._sets:
            self._sets[v] = set(self.ends[self.bounds[v] : self.bounds[v + 1]].tolist())
        return self._sets[v]

    def __iter__(self) -> Iterator[set[int]]:
        if len(self._sets) == len(self):
            return map(self._sets.__getitem__, range(len(self)))
        ends = self.ends.tolist()
        return (set(ends[start:stop]) for start, stop in pairwise(self.bounds.tolist()))

    def undominated(self, members: Sequence[int]) -> list[int]:
        """The nodes that are no member, and have none as a neighbour."""
        is_near: NDArray[np.bool_] = np.zeros(len(self), np.bool_)
        is_near[np.fromiter(members, np.intp, len(members))] = True
        is_near[self.ends.compress(np.repeat(is_near, np.diff(self.bounds)))] = True
        return list(np.flatnonzero(~is_near).tolist())


def _is_in_order(graph: Graph) -> bool:
    """A view of a graph has mappings of its own."""
    return type(graph._adj) is dict and len(graph._adj) == len(graph) and all(map(eq, graph._adj, graph))


def _looked_up(graph: Graph, clock: Clock) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each node's number of neighbours, and their numbers."""
    rows = list(map(graph._adj.__getitem__, graph))  # The public view is several times slower.
    number, lots = dict(zip(graph, range(len(rows)), strict=True)), [np.zeros(0, np.int64)]
    for first in range(0, len(rows), _NODES_AT_ONCE):
        clock.check()
        others = chain.from_iterable(rows[first : first + _NODES_AT_ONCE])
        lots.append(np.fromiter(map(number.__getitem__, others), np.int64))
    return np.fromiter(map(len, rows), np.int64), np.concatenate(lots)
