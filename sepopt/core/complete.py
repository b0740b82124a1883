"""The optimum on a complete graph, in closed form."""

from collections.abc import Sequence
from itertools import accumulate, islice
from math import comb

from sepopt.core.antichains import antichain, supersets
from sepopt.core.vectors import capacity, lightest_first


def complete_rows(weights: Sequence[int], m: int, strong: bool) -> list[int] | None:
    """The cheapest rows for mutually adjacent nodes, or None if m is too small."""
    if strong:
        return strong_rows(weights, m)
    if len(weights) > capacity(m, strong=False):
        return None
    return _costliest_first(weights, list(islice(lightest_first(m), len(weights))))


def strong_rows(weights: Sequence[int], m: int) -> list[int] | None:
    """The cheapest antichain with a vector for each weight, or None if m is too small."""
    if len(weights) <= 1:
        return [0] * len(weights)
    if len(weights) <= m:
        return _costliest_first(weights, [1 << j for j in range(len(weights))])
    if len(weights) > capacity(m, strong=True):
        return None
    return _costliest_first(weights, antichain(m, _cheapest_counts(sorted(weights), m)))


def _costliest_first(weights: Sequence[int], rising_vectors: Sequence[int]) -> list[int]:
    rows = [0] * len(weights)
    for v, vector in zip(sorted(range(len(weights)), key=lambda v: -weights[v]), rising_vectors, strict=True):
        rows[v] = vector
    return rows


def _cheapest_counts(rising: Sequence[int], m: int) -> tuple[int, ...]:
    """Dynamic programming over weights. At each weight, every node not yet placed pays once more."""
    unplaced_cost = [0, *accumulate(rising)]
    uniform = next(k for k in range(1, m) if comb(m, k) >= len(rising))
    best_cost, best = uniform * unplaced_cost[-1], (0,) * (uniform - 1) + (len(rising),)
    # Nodes left -> (vectors used or blocked, cost so far, counts), undominated in the first two.
    states: dict[int, list[tuple[int, int, tuple[int, ...]]]] = {len(rising): [(0, 0, ())]}
    for weight in range(1, m // 2 + 1):
        following: dict[int, list[tuple[int, int, tuple[int, ...]]]] = {}
        for left, options in states.items():
            cheapest = best_cost
            for used, before, counts in sorted(options):
                cost = before + unplaced_cost[left]
                if cost >= min(cheapest, best_cost):
                    continue
                cheapest = cost
                blocked = supersets(m, weight - 1, used)
                free = comb(m, weight) - blocked
                if free >= left:
                    best_cost, best = cost, (*counts, left)
                    continue
                for count in range(free if weight < m // 2 else 0):
                    if cost + unplaced_cost[left - count] < best_cost:
                        following.setdefault(left - count, []).append(
                            (blocked + count, cost, (*counts, count))
                        )
        states = following
    return best
