"""The heaviest clique, as an independent set of a complement that may be too large to build."""

from collections.abc import Sequence
from fractions import Fraction

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.core.structure import degeneracy_order
from sepopt.graphs.cliques import grow_clique
from sepopt.independent.best import BestSet
from sepopt.independent.search import find_heaviest

# A graph is split if its complement has more edges than this, and this many times its own.
_SMALL_COMPLEMENT = 50_000
_SPARSE_RATIO = 8


def complement_of(neighbours: Sequence[set[int]], clock: Clock) -> list[set[int]]:
    everything = set(range(len(neighbours)))
    others = []
    for v, adjacent in enumerate(neighbours):
        clock.check()
        others.append(everything - adjacent)
        others[v].remove(v)
    return others


def find_heaviest_clique(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    settings: Settings,
    clock: Clock,
    best: BestSet,
    tolerance: Fraction,
) -> None:
    """Find and prove a heaviest clique, which is also maximal."""
    neighbours = list(neighbours)
    edges = sum(map(len, neighbours)) // 2
    missing = len(weights) * (len(weights) - 1) // 2 - edges
    if settings.uses("split") and missing > max(_SMALL_COMPLEMENT, _SPARSE_RATIO * edges):
        search_neighbourhoods(neighbours, weights, settings, clock, best)
    else:
        find_heaviest(complement_of(neighbours, clock), weights, settings, clock, best, tolerance)


def search_neighbourhoods(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    settings: Settings,
    clock: Clock,
    best: BestSet,
) -> None:
    """A clique lies among the later neighbours of its first node, and a degeneracy order keeps those few."""
    left = set(range(len(weights)))
    roots = []
    for v in degeneracy_order(neighbours)[0]:
        left.remove(v)
        later = sorted(neighbours[v] & left)
        roots.append((weights[v] + sum(weights[u] for u in later), v, later))
    for ceiling, v, later in sorted(roots, reverse=True):
        if ceiling <= best.weight:
            break
        best.bound = ceiling
        others = [{i for i, x in enumerate(later) if x != u and x not in neighbours[u]} for u in later]
        found = BestSet(ceiling - weights[v])
        try:
            clock.check()
            find_heaviest(others, [weights[u] for u in later], settings, clock, found)
        finally:
            clique = grow_clique(
                neighbours, [v, *(later[i] for i in found.members or ())], weights.__getitem__
            )
            best.offer(clique, weights)
    best.bound = max(0, best.weight)
