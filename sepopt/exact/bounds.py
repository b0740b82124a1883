"""A lower bound in near-linear time, with no solver."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import combinations

from sepopt.core.complete import complete_rows
from sepopt.core.problem import BACKWARD, BOTH_WAYS, FORWARD, Problem
from sepopt.formulations.limits import held_nodes
from sepopt.graphs.cliques import Clique, grow_clique


def quick_bound(problem: Problem, check: Callable[[], object] = lambda: None) -> int:
    """Split each node's cost among cliques, equally within a clique. Each needs a known number of ones."""
    if problem.allowance:
        return _edge_bound(problem)
    neighbours, left = problem.neighbours, list(problem.weights)
    # A node that some edge needs alone has a one, so cliques count only the ones beyond it.
    held = held_nodes(problem)
    bound = sum(problem.weights[v] for v in held)

    @cache
    def fewest_ones(size: int, strong: bool) -> int:
        return sum(row.bit_count() for row in complete_rows([1] * size, problem.m, strong) or ())

    def ones_needed(clique: Clique) -> int:
        strong = (
            all(problem.need(u, v) == BOTH_WAYS for u, v in combinations(clique, 2))
            if problem.needs
            else problem.strong
        )
        paid = len(held.intersection(clique))
        # If no member may take the zero row, it is as if one more member had taken it.
        return max(0, fewest_ones(len(clique) + (paid == len(clique) and not strong), strong) - paid)

    free = {v for v, weight in enumerate(left) if not weight}
    unspent = [adjacent - free for adjacent in neighbours]
    for v in sorted(range(problem.n), key=list(map(len, neighbours)).__getitem__):
        while left[v] and unspent[v]:
            check()
            clique = grow_clique(unspent, [v], left.__getitem__)
            if not (ones := ones_needed(clique)):
                break
            share = min(map(left.__getitem__, clique))
            bound += share * ones
            for u in clique:
                left[u] -= share
                if not left[u]:
                    for other in unspent[u]:
                        unspent[other].discard(u)
    return bound


def _edge_bound(problem: Problem) -> int:
    """The same with edges for cliques, less the most that the allowance could excuse."""
    left, shares = list(problem.weights), []
    for (u, v), worth, need in zip(problem.edges, problem.importance, problem.edge_needs, strict=True):
        payers = {FORWARD: (u,), BACKWARD: (v,)}.get(need, (u, v))
        if share := min(left[w] for w in payers):
            for w in payers:
                left[w] -= share
            shares.append((Fraction(share * (1 + (need == BOTH_WAYS)), worth), worth))
    bound, spare = Fraction(0), problem.allowance
    for rate, worth in sorted(shares, reverse=True):
        excused = min(spare, worth)
        spare -= excused
        bound += rate * (worth - excused)
    return -(-bound.numerator // bound.denominator)
