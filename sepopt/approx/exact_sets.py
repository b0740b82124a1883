"""The exact independent sets that `greedy`, `coloring`, Algorithm 5 and the check of peeled sets call for."""

from collections.abc import Sequence

from sepopt.approx.common import cost_of
from sepopt.clock import Clock
from sepopt.exact.independent import heaviest_independent_set
from sepopt.graphs.chordal import elimination_order
from sepopt.outcome import SetOutcome
from sepopt.problem import Edge, Problem
from sepopt.settings import Settings

# Below this size the search is done before another solver has loaded.
_LARGE = 150
_MESH_DEGREE = 16
_MESH_MEAN_DEGREE = 8


def best_independent_set(
    neighbours: Sequence[set[int]], weights: Sequence[int], nodes: list[int], clock: Clock
) -> list[int]:
    """A maximum-cost independent set of `nodes`, sorted, and maximal even where costs are 0.

    Grids and other meshes, the graphs that Algorithm 5 is for, defeat branching but have tight LPs.
    """
    found = None
    if len(nodes) >= _LARGE:
        place = {v: i for i, v in enumerate(nodes)}
        local = [{place[u] for u in neighbours[v] if u in place} for v in nodes]
        found = _by_linear_programming(local, [weights[v] for v in nodes], clock)
    if found is None:
        return heaviest_independent_set(neighbours, weights, clock, nodes)
    chosen = {nodes[i] for i in found}
    for v in nodes:
        if chosen.isdisjoint(neighbours[v]):
            chosen.add(v)
    return sorted(chosen)


def _by_linear_programming(neighbours: list[set[int]], weights: list[int], clock: Clock) -> list[int] | None:
    """A proved optimum, or None if the graph is one for the search."""
    if _is_bipartite(neighbours):
        from sepopt.solvers.cover_lp import doubled_optimum

        doubled = doubled_optimum(weights, _edges(neighbours), clock)
        assert 1 not in doubled
        return [v for v, halves in enumerate(doubled) if not halves]
    if not _is_mesh(neighbours):
        return None

    from sepopt.exact.independent_program import solve_program

    edges, outcome = _edges(neighbours), SetOutcome([], sum(weights))
    solve_program(Problem(range(len(weights)), weights, edges, [1] * len(edges)), Settings(), clock, outcome)
    return outcome.members if cost_of(outcome.members or (), weights) == outcome.bound else None


def _edges(neighbours: list[set[int]]) -> list[Edge]:
    return [(u, v) for u, adjacent in enumerate(neighbours) for v in sorted(adjacent) if u < v]


def _is_mesh(neighbours: list[set[int]]) -> bool:
    """Low degrees, with most edges in a triangle. On other sparse graphs the search is the faster."""
    degrees = list(map(len, neighbours))
    if max(degrees) > _MESH_DEGREE or sum(degrees) > _MESH_MEAN_DEGREE * len(degrees):
        return False
    in_triangles = sum(not adjacent.isdisjoint(neighbours[u]) for adjacent in neighbours for u in adjacent)
    return 2 * in_triangles > sum(degrees) and elimination_order(neighbours) is None


def _is_bipartite(neighbours: list[set[int]]) -> bool:
    side: dict[int, bool] = {}
    for first in range(len(neighbours)):
        if first in side:
            continue
        side[first], reached = True, [first]
        for v in reached:
            for u in neighbours[v]:
                if u not in side:
                    side[u] = not side[v]
                    reached.append(u)
                elif side[u] == side[v]:
                    return False
    return True
