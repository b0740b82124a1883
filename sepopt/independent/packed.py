"""A graph in two arrays. For a large one, making a set for each node takes longer than solving it."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepopt.core.clock import Clock
from sepopt.core.marks import Graph

_NODES_AT_ONCE = 512


class PackedGraph(Sequence[set[int]]):
    """The neighbours of node v are `ends[bounds[v]:bounds[v + 1]]`. Each set is made when asked for."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        """The skeleton of any networkx graph, with the nodes numbered in its order."""
        names, n = list(graph), len(graph)
        rows = list(map(graph._adj.__getitem__, names))
        is_numbered = set(map(type, names)) == {int} and names == list(range(n))
        number = {} if is_numbered else dict(zip(names, range(n), strict=True))
        lots = [np.zeros(0, np.int64)]
        for first in range(0, n, _NODES_AT_ONCE):
            clock.check()
            others = chain(*rows[first : first + _NODES_AT_ONCE])
            lots.append(np.fromiter(others if is_numbered else map(number.__getitem__, others), np.int64))
        owners, ends = np.repeat(np.arange(n), np.fromiter(map(len, rows), np.int64)), np.concatenate(lots)
        if graph.is_directed():
            pairs = np.sort(np.concatenate([owners * n + ends, ends * n + owners]))
            owners, ends = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], max(n, 1))
        is_kept = owners != ends
        self.ends = ends[is_kept]
        self.bounds = np.concatenate([[0], np.bincount(owners[is_kept], minlength=n).cumsum()])

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, v: Any) -> Any:
        return set(self.ends[self.bounds[v] : self.bounds[v + 1]].tolist())

    def __iter__(self) -> Iterator[set[int]]:
        ends = self.ends.tolist()
        return (set(ends[start:stop]) for start, stop in pairwise(self.bounds.tolist()))

    def undominated(self, members: Sequence[int]) -> list[int]:
        """The nodes that are no member, and have none as a neighbour."""
        is_near: NDArray[np.bool_] = np.zeros(len(self), np.bool_)
        is_near[members] = True
        is_near[self.ends[np.repeat(is_near, np.diff(self.bounds))]] = True
        return list(np.flatnonzero(~is_near).tolist())
