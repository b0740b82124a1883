"""The exact independent sets that `greedy`, `coloring`, Algorithm 5 and the check of peeled sets call for."""

from collections.abc import Sequence
from fractions import Fraction

from sepopt.core.clock import Clock
from sepopt.independent import heaviest_independent_set

# Below this size the search is done before the flow solver has loaded.
_FLOW_FROM = 150


def best_independent_set(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    nodes: list[int],
    clock: Clock,
    tolerance: Fraction = Fraction(0),
) -> list[int]:
    """A maximum-cost independent set of `nodes`, sorted, and maximal even where costs are 0.

    Large bipartite graphs such as grids defeat branching, but their vertex cover LP has a whole optimum.
    """
    if len(nodes) < _FLOW_FROM or not _is_bipartite(neighbours, nodes):
        return heaviest_independent_set(neighbours, weights, clock, nodes, tolerance)

    from sepopt.solvers.cover_lp import doubled_optimum

    place = {v: i for i, v in enumerate(nodes)}
    edges = [(i, place[u]) for v, i in place.items() for u in neighbours[v] if place.get(u, -1) > i]
    doubled = doubled_optimum([weights[v] for v in nodes], edges, clock)
    assert 1 not in doubled
    chosen = {v for v, halves in zip(nodes, doubled, strict=True) if not halves}
    for v in nodes:
        if chosen.isdisjoint(neighbours[v]):
            chosen.add(v)
    return sorted(chosen)


def _is_bipartite(neighbours: Sequence[set[int]], nodes: list[int]) -> bool:
    inside, side = set(nodes), dict[int, bool]()
    for first in nodes:
        if first in side:
            continue
        side[first], reached = True, [first]
        for v in reached:
            for u in neighbours[v] & inside:
                if u not in side:
                    side[u] = not side[v]
                    reached.append(u)
                elif side[u] == side[v]:
                    return False
    return True
