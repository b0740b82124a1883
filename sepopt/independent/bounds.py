"""Quick bounds from both sides."""

from collections.abc import Iterable, Sequence

from sepopt.core.clock import Clock


def extended(members: Iterable[int], neighbours: Sequence[set[int]], candidates: Iterable[int]) -> list[int]:
    """The members and each candidate, in turn, that has no neighbour among them; sorted."""
    chosen = set(members)
    for v in candidates:
        if v not in chosen and chosen.isdisjoint(neighbours[v]):
            chosen.add(v)
    return sorted(chosen)


def greedy_set(neighbours: Sequence[set[int]], weights: Sequence[int]) -> list[int]:
    """A maximal independent set, taken by falling weight per node used up."""
    order = sorted(range(len(weights)), key=lambda v: (-weights[v] << 20) // (len(neighbours[v]) + 1))
    return extended((), neighbours, order)


def cover_bound(
    neighbours: Sequence[set[int]], weights: Sequence[int], clock: Clock, nodes: Iterable[int] | None = None
) -> int:
    """An upper bound on the independent sets among `nodes`, or among all.

    Cliques get prices such that those through a node add up to its weight. An independent set meets
    each clique at most once, so it weighs no more than all the prices.
    """
    nodes = range(len(weights)) if nodes is None else nodes
    unpaid = {v: weights[v] for v in sorted(nodes, key=lambda v: (len(neighbours[v]), v)) if weights[v] > 0}
    total = 0
    for v in list(unpaid):
        clock.check()
        while v in unpaid:
            clique, candidates = [v], unpaid.keys() & neighbours[v]
            while candidates:
                clique.append(max(candidates, key=unpaid.__getitem__))
                candidates &= neighbours[clique[-1]]
            price = min(map(unpaid.__getitem__, clique))
            total += price
            for u in clique:
                unpaid[u] -= price
                if not unpaid[u]:
                    del unpaid[u]
    return total
