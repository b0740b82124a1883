"""Chordal graphs: every cycle of four or more nodes has a chord."""

from collections import defaultdict
from collections.abc import Sequence


def elimination_order(neighbours: Sequence[set[int]]) -> list[int] | None:
    """An order in which each node's later neighbours form a clique, or None if the graph is not chordal.

    Maximum cardinality search (Tarjan and Yannakakis 1984), in O(n + edges). It stops at the first
    node that shows the graph not to be chordal.
    """
    n = len(neighbours)
    earlier: defaultdict[int, list[int]] = defaultdict(list)
    visited = [False] * n
    # by_count[k] has the nodes with k visited neighbours, and stale entries of nodes that moved up.
    by_count = [list(reversed(range(n)))]
    order: list[int] = []
    while len(order) < n:
        if not by_count[-1]:
            by_count.pop()
            continue
        v = by_count[-1].pop()
        if visited[v]:
            continue
        # The last visited neighbour's own earlier neighbours are already known to form a clique.
        if len(before := earlier.pop(v, [])) > 1 and not neighbours[before[-1]].issuperset(before[:-1]):
            return None
        visited[v] = True
        order.append(v)
        for u in neighbours[v]:
            if not visited[u]:
                (seen := earlier[u]).append(v)
                if len(seen) == len(by_count):
                    by_count.append([])
                by_count[len(seen)].append(u)
    return order[::-1]


def later_neighbours(neighbours: Sequence[set[int]], order: Sequence[int]) -> list[list[int]]:
    """For each node, its neighbours that come later in the order, the latest first."""
    later: list[list[int]] = [[] for _ in neighbours]
    passed = [False] * len(neighbours)
    for v in reversed(order):
        passed[v] = True
        for u in neighbours[v]:
            if not passed[u]:
                later[u].append(v)
    return later
