"""Components and degeneracy of a graph given as adjacency sets."""

from collections.abc import Iterable, Mapping, Sequence

Neighbours = Sequence[set[int]]
Subgraph = Mapping[int, set[int]]


def components(neighbours: Neighbours | Subgraph, nodes: Iterable[int]) -> list[list[int]]:
    """The connected components of the subgraph on `nodes`, each sorted, smallest first."""
    order = list(nodes)
    unseen = set(order)
    found = []
    for root in order:
        if root not in unseen:
            continue
        unseen.remove(root)
        members = [root]
        for v in members:
            reached = neighbours[v] & unseen
            unseen -= reached
            members.extend(reached)
        found.append(sorted(members))
    return sorted(found, key=len)


def degeneracy_order(neighbours: Neighbours) -> tuple[list[int], int]:
    """An order in which no node has more than d later neighbours, and the least such d. Linear time."""
    degree = list(map(len, neighbours))
    buckets: list[list[int]] = [[] for _ in range(max(degree, default=0) + 1)]
    for v, d in enumerate(degree):
        buckets[d].append(v)
    order: list[int] = []
    lowest = degeneracy = 0
    for _ in neighbours:
        # A node also stays in the buckets of its former degrees.
        while not (bucket := buckets[lowest]) or degree[v := bucket.pop()] != lowest:
            if not bucket:
                lowest += 1
        order.append(v)
        degree[v] = -1
        if lowest > degeneracy:
            degeneracy = lowest
        for u in neighbours[v]:
            if (d := degree[u] - 1) >= 0:
                degree[u] = d
                buckets[d].append(u)
        if lowest:
            lowest -= 1
    return order, degeneracy


def peel_below(graph: Subgraph, nodes: Iterable[int], degree: int) -> tuple[set[int], list[int]]:
    """Remove nodes with fewer than `degree` neighbours while there are any: what is left, and their order."""
    left = set(nodes)
    count = {v: len(graph[v] & left) for v in left}
    removed = [v for v, d in count.items() if d < degree]
    left.difference_update(removed)
    for v in removed:
        for u in graph[v] & left:
            count[u] -= 1
            if count[u] < degree:
                left.remove(u)
                removed.append(u)
    return left, removed
