"""A lower bound in near-linear time, with no solver."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from sepopt.core.complete import complete_rows
from sepopt.core.problem import Problem
from sepopt.graphs.cliques import grow_clique


def quick_bound(problem: Problem, check: Callable[[], object] = lambda: None) -> int:
    """Split each node's cost among cliques, equally within a clique. Each needs a known number of ones."""
    if problem.allowance:
        return _edge_bound(problem)
    neighbours, left = problem.neighbours, list(problem.weights)
    # In a strong design every node with an edge has a one, so cliques count only the ones beyond it.
    first = int(problem.strong)
    bound = first * sum(weight for weight, adjacent in zip(left, neighbours, strict=True) if adjacent)

    @cache
    def ones_needed(size: int) -> int:
        rows = complete_rows([1] * size, problem.m, problem.strong) or []
        return max(0, sum(row.bit_count() for row in rows) - first * size)

    unspent = [{u for u in adjacent if left[u]} for adjacent in neighbours]
    for v in sorted(range(problem.n), key=lambda v: len(neighbours[v])):
        while left[v] and unspent[v]:
            check()
            clique = grow_clique(unspent, [v], left.__getitem__)
            if not ones_needed(len(clique)):
                break
            share = min(left[u] for u in clique)
            bound += share * ones_needed(len(clique))
            for u in clique:
                left[u] -= share
                for other in () if left[u] else neighbours[u]:
                    unspent[other].discard(u)
    return bound


def _edge_bound(problem: Problem) -> int:
    """The same with edges for cliques, less the most that the allowance could excuse."""
    left, shares = list(problem.weights), []
    for (u, v), worth in zip(problem.edges, problem.importance, strict=True):
        if share := min(left[u], left[v]):
            left[u] -= share
            left[v] -= share
            shares.append((Fraction(share * (1 + problem.strong), worth), worth))
    bound, spare = Fraction(0), problem.allowance
    for rate, worth in sorted(shares, reverse=True):
        excused = min(spare, worth)
        spare -= excused
        bound += rate * (worth - excused)
    return -(-bound.numerator // bound.denominator)
