"""Greedy colouring."""

import heapq
from collections.abc import Iterable

from sepopt.core.structure import Neighbours, Subgraph


def saturation_colouring(neighbours: Neighbours | Subgraph, nodes: Iterable[int]) -> dict[int, int]:
    """A proper colouring of the subgraph on `nodes` with 0, 1, …, by DSATUR (Brélaz 1979)."""
    # One integer ranks a node by the colours that it sees, then its degree, then its number.
    rank = {v: (-len(neighbours[v]) << 32) + v for v in nodes}
    seen = dict.fromkeys(rank, 0)
    untouched, queue = sorted(rank.values(), reverse=True), list[int]()
    colours: dict[int, int] = {}
    while seen:
        v = (heapq.heappop(queue) if queue else untouched.pop()) & 0xFFFFFFFF
        if v not in seen:
            continue
        taken = seen.pop(v)
        free = ~taken & taken + 1
        colours[v] = free.bit_length() - 1
        for u in neighbours[v]:
            if not seen.get(u, free) & free:
                seen[u] |= free
                rank[u] -= 1 << 64
                heapq.heappush(queue, rank[u])
    return colours
