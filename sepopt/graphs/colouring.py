"""Greedy colouring."""

import heapq
from collections.abc import Iterable
from itertools import count

from sepopt.core.structure import Neighbours, Subgraph


def saturation_colouring(neighbours: Neighbours | Subgraph, nodes: Iterable[int]) -> dict[int, int]:
    """A proper colouring of the subgraph on `nodes` with 0, 1, …, by DSATUR (Brélaz 1979)."""
    seen: dict[int, set[int]] = {v: set() for v in nodes}
    queue = [(0, -len(neighbours[v]), v) for v in seen]
    heapq.heapify(queue)
    colours: dict[int, int] = {}
    while seen:
        v = heapq.heappop(queue)[2]
        if v not in seen:
            continue
        taken = seen.pop(v)
        colour = colours[v] = next(c for c in count() if c not in taken)
        for u in neighbours[v]:
            if u in seen and colour not in seen[u]:
                seen[u].add(colour)
                heapq.heappush(queue, (-len(seen[u]), -len(neighbours[u]), u))
    return colours
