"""What every formulation shares: which weights a row needs, the allowance and the size cap."""

from collections.abc import Callable, Iterator
from functools import cache
from math import comb

from sepopt.core.problem import BACKWARD, EITHER, FORWARD, Edge, Problem
from sepopt.formulations.model import Model, Values, summed

# Solvers check rows to within about 1e-6 of their size, so larger ones could not be told apart.
_LARGEST_ROW = 100_000


def columns_that_suffice(problem: Problem) -> int:
    """With this many columns, any set of nodes can take unit vectors that differ along every edge.

    Along a degeneracy order a node finds at most d columns taken by neighbours and (n − 1) / K full.
    Putting these in place of a design's non-zero rows loses no edge and adds no cost, whatever the
    edges need: different unit vectors meet every need, and against a zero row any other will do.
    """
    full = (problem.n - 1) // problem.max_size if problem.max_size else 0
    return min(problem.n, problem.degeneracy + 1 + full)


def weight_ranges(problem: Problem) -> list[range]:
    """For each node, the row weights that it can have in an optimal design with the fewest ones."""
    m = problem.m
    if not problem.limit_weights:
        return [range(1 if v in problem.forbidden else m + 1) for v in range(problem.n)]
    heaviest = m // 2 if problem.strong else m  # Strong: slide down a symmetric chain to the middle.
    if m >= columns_that_suffice(problem):
        heaviest = min(heaviest, 1)
    if problem.needs:
        return _mixed_ranges(problem, 0 if problem.max_size == 0 else heaviest)

    @cache
    def of_degree(degree: int) -> range:
        if not degree or problem.max_size == 0:
            return range(1)
        if problem.strong:
            # The zero row lies below every other, so it loses all its edges.
            return range(0 if problem.allowance or not heaviest else 1, heaviest + 1)
        if problem.max_size is None:
            # Its d neighbours leave one of the d + 1 lightest vectors free.
            return range(min(heaviest, _weight_of_nth_lightest(m, degree + 1)) + 1)
        return range(heaviest + 1)

    ranges = list(map(of_degree, map(len, problem.neighbours)))
    for v in problem.forbidden:
        ranges[v] = range(1)
    return ranges


def _mixed_ranges(problem: Problem, heaviest: int) -> list[range]:
    """Dropping a one from row v can only lose an edge that needs v alone, or either end alone.

    Each such edge stands in the way of at most one of the ones, so the row needs no more than that.
    """
    reasons, lightest = [0] * problem.n, [0] * problem.n
    for u, _ in one_way_needs(problem):
        reasons[u] += 1
        lightest[u] = int(not problem.allowance)
    for (u, v), need in zip(problem.edges, problem.edge_needs, strict=True):
        reasons[u] += need == EITHER
        reasons[v] += need == EITHER
    tops = (0 if v in problem.forbidden else min(heaviest, count) for v, count in enumerate(reasons))
    return [range(min(low, top), top + 1) for low, top in zip(lightest, tops, strict=True)]


def one_way_needs(problem: Problem) -> Iterator[Edge]:
    """Each (u, v) for which some experiment must hold u and not v."""
    if problem.kind == "separating":
        return
    for (u, v), need in zip(problem.edges, problem.edge_needs, strict=True):
        if need & FORWARD:
            yield u, v
        if need & BACKWARD:
            yield v, u


def held_nodes(problem: Problem) -> set[int]:
    """The first ends of the `one_way_needs`."""
    if problem.strong:
        return {v for v, adjacent in enumerate(problem.neighbours) if adjacent}
    return {u for u, _ in one_way_needs(problem)}


def _weight_of_nth_lightest(m: int, place: int) -> int:
    weight = 0
    while weight < m and (place := place - comb(m, weight)) > 0:
        weight += 1
    return weight


def allowance_grain(problem: Problem) -> int:
    """The unit in which a model counts importance. Whole edges are always counted one by one."""
    return min(problem.allowance // _LARGEST_ROW + 1, max(problem.importance, default=1))


def add_allowance(model: Model, problem: Problem) -> list[int]:
    """A variable for each edge that excuses it, within the allowance; none without an allowance.

    Importances too fine for a solver are rounded down, so a solution can overshoot: see `cut_overshoot`.
    """
    if not problem.allowance:
        return []
    missed = [model.variable(f"miss_{u}_{v}") for u, v in problem.edges]
    grain = allowance_grain(problem)
    most = problem.allowance // grain
    model.add(
        zip(missed, (min(worth // grain, most + 1) for worth in problem.importance), strict=True), high=most
    )
    return missed


def cut_overshoot(model: Model, problem: Problem, missed: list[int], values: Values) -> bool:
    """If a solution excuses more than the allowance, rule out excusing its largest edges together."""
    excused = sorted(((problem.importance[e], x) for e, x in enumerate(missed) if values[x]), reverse=True)
    total = 0
    for count, (worth, _) in enumerate(excused, 1):
        total += worth
        if total > problem.allowance:
            # An edge that is worth as much as the largest can stand in for any of them.
            larger = (x for e, x in enumerate(missed) if problem.importance[e] >= excused[0][0])
            model.add(summed(sorted({*larger, *(x for _, x in excused[:count])})), high=count - 1)
            return True
    return False


def add_size_cap(model: Model, problem: Problem, entry: Callable[[int, int], list[int]]) -> None:
    if problem.max_size is not None:
        for j in range(problem.m):
            model.add(summed(x for v in range(problem.n) for x in entry(v, j)), high=problem.max_size)
