"""Branch and bound on bit sets, with a clique cover that splits weights.

To beat the best set, the candidates must add more than some gap. They are put into priced cliques
one by one (see `bounds.cover_bound`) for as long as the prices stay within the gap. Those covered
cannot close it alone, so the search branches only on the others. This is the first stage of
Jiang, Li, Liu and Manyà's TSM-MWC (2018), on the complement graph.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.design import ones
from sepopt.independent.best import BestSet
from sepopt.independent.bounds import cover_bound

_SLICE = 30_000_000
_WORD_BITS = 62
# Rounded weights keep at least this many bits, or too many sets would look alike.
_LEAST_BITS = 16


def fits_kernel(weights: Sequence[int]) -> bool:
    """Whether machine words tell these weights apart well enough."""
    shift = _shift(weights)
    return not shift or min(weights) >> shift + _LEAST_BITS > 0


def _as_bitsets(
    neighbours: Sequence[set[int]], weights: Sequence[int], clock: Clock
) -> tuple[list[int], list[int]]:
    """The nodes in the order of their bits, and the neighbours of each as a mask."""
    order = _covering_order(neighbours, weights, clock)
    bit = {v: 1 << i for i, v in enumerate(order)}
    return order, [sum(map(bit.__getitem__, neighbours[v])) for v in order]


def _covering_order(neighbours: Sequence[set[int]], weights: Sequence[int], clock: Clock) -> list[int]:
    """Nodes whose neighbours are heavy go last, so they are the ones branched on: they leave little.

    The node's own weight counts by its fourth root, the power that gave the smallest searches.
    """
    heaviest = max(weights)
    share = [weight / heaviest for weight in weights]
    factor = [math.sqrt(math.sqrt(part)) for part in share]
    score = {v: factor[v] * math.fsum(map(share.__getitem__, around)) for v, around in enumerate(neighbours)}
    order = []
    while score:
        clock.check()
        v = max(score, key=score.__getitem__)
        del score[v]
        order.append(v)
        for u in neighbours[v]:
            if u in score:
                score[u] -= factor[u] * share[v]
    return order[::-1]


def search_in_python(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    best: BestSet,
    clock: Clock,
    spend: Callable[[int], object],
) -> None:
    """Raise `best` to the optimum of a component with positive weights, if that is heavier.

    `spend` is told the steps as they are taken, and may end the search by raising.
    """
    order, adjacent = _as_bitsets(neighbours, weights, clock)
    ordered = [weights[v] for v in order]
    stack = [((1 << len(order)) - 1, 0, 0)]
    while stack:
        free, chosen, total = stack.pop()
        spend(free.bit_count())
        if not free and total > best.weight:
            best.offer([order[i] for i in ones(chosen)], weights)
        # Each branch holds one uncovered node and none of the later ones.
        for v in reversed(_uncovered(free, best.weight - total, adjacent, ordered)):
            free ^= 1 << v
            stack.append((free & ~adjacent[v], chosen | 1 << v, total + ordered[v]))


def _uncovered(free: int, gap: int, adjacent: list[int], weights: list[int]) -> list[int]:
    """The nodes of `free` that are left out of a cover whose prices add up to at most `gap`."""
    joiners: list[int] = []  # For each clique, the nodes that are adjacent to all its members.
    prices: list[int] = []
    uncovered = []
    for v in ones(free):
        bit, unpaid = 1 << v, weights[v]
        joinable = [c for c, mask in enumerate(joiners) if mask & bit]
        if gap < 0 or unpaid - sum(map(prices.__getitem__, joinable)) > gap:
            uncovered.append(v)
            continue
        for c in joinable:
            if prices[c] > unpaid:
                # The part of the price that v does not need stays open to nodes not adjacent to v.
                joiners.append(joiners[c])
                prices.append(prices[c] - unpaid)
                prices[c] = unpaid
            joiners[c] &= adjacent[v]
            unpaid -= prices[c]
            if not unpaid:
                break
        else:
            joiners.append(adjacent[v])
            prices.append(unpaid)
            gap -= unpaid
    return uncovered


def _shift(weights: Sequence[int]) -> int:
    return max(0, sum(weights).bit_length() - _WORD_BITS)


def search_compiled(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    best: BestSet,
    clock: Clock,
    between_slices: Callable[[], object] | None,
) -> None:
    """The same search in machine words. It lowers the bound as it goes."""
    from sepopt.independent.kernels import branch

    order, adjacent = _as_bitsets(neighbours, weights, clock)
    n, words = len(order), len(order) // 64 + 1
    # Weights too large for a word are rounded up and the weight to beat down, so no heavier set is
    # missed. Each set that the kernel finds is weighed again, exactly.
    shift = _shift(weights)
    rounded = np.array([-(-weights[v] >> shift) for v in order], np.int64)
    packed = b"".join(mask.to_bytes(8 * words, "little") for mask in [*adjacent, (1 << n) - 1])
    rows = np.frombuffer(packed, "<i8").astype(np.int64).reshape(n + 1, words)
    free, pending = np.zeros((2, n + 1, words), np.int64)
    free[0] = rows[n]
    path, totals, prices = np.zeros((3, n + 1), np.int64)
    joiners = np.zeros((words, n + 1), np.int64)
    depth, root = 0, -1
    while depth >= 0 and not best.is_proved:
        clock.check()
        floor = max(-1, best.weight >> shift)
        depth, found = branch(
            rows, rounded, free, pending, path, totals, joiners, prices, depth, floor, _SLICE
        )
        if found:
            best.offer([order[i] for i in path[:depth]], weights)
        elif depth > 0:
            if between_slices:
                between_slices()
            if path[0] != root:
                # Apart from its nodes that are still open at the root, no set beats the best one.
                root = int(path[0])
                open_ones = int.from_bytes(pending[0].astype("<i8").tobytes(), "little") | 1 << root
                rest = cover_bound(neighbours, weights, clock, [order[i] for i in ones(open_ones)])
                best.tighten(best.weight + rest)
