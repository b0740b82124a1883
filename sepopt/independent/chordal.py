"""The heaviest independent set of a chordal graph, in linear time (Frank 1976)."""

from collections.abc import Sequence

from sepopt.independent.bounds import extended


def along_order(neighbours: Sequence[set[int]], weights: Sequence[int], order: Sequence[int]) -> list[int]:
    """The optimum, given a perfect elimination order.

    Each node with unpaid weight prices the clique of itself and its later neighbours at that weight.
    Taken backwards, these nodes give a set that meets every priced clique, so it weighs as much as
    the prices, which bound all sets.
    """
    unpaid = list(weights)
    priced = []
    for v in order:
        price = unpaid[v]
        if price > 0:
            priced.append(v)
            for u in neighbours[v]:
                unpaid[u] -= price
    return extended((), neighbours, reversed(priced))
