"""Cliques: all maximal ones where there are few, else enough to cover every edge."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from sepopt.core.structure import Neighbours, Subgraph, degeneracy_order

Clique = list[int]


def maximal_cliques(
    neighbours: Neighbours, check: Callable[[], object] = lambda: None, order: Sequence[int] | None = None
) -> Iterator[Clique]:
    """Every maximal clique, by Bron–Kerbosch with pivots along a degeneracy order (Eppstein et al. 2010)."""
    later = set(range(len(neighbours)))
    for root in order or degeneracy_order(neighbours)[0]:
        later.remove(root)
        stack = [([root], neighbours[root] & later, neighbours[root] - later)]
        while stack:
            check()
            clique, candidates, excluded = stack.pop()
            if not candidates:
                if not excluded:
                    yield sorted(clique)
                continue
            covered: set[int] = set()
            for pivot in (*excluded, *candidates):
                if len(shared := neighbours[pivot] & candidates) > len(covered):
                    covered = shared
                    if len(covered) >= len(candidates) - 1:
                        break
            for v in candidates - covered:
                stack.append(([*clique, v], candidates & neighbours[v], excluded & neighbours[v]))
                candidates.remove(v)
                excluded.add(v)


def grow_clique(
    neighbours: Neighbours | Subgraph, seed: Iterable[int], score: Callable[[int], float]
) -> Clique:
    """Extend a non-empty clique to a maximal one, taking the highest scores first."""
    clique = list(seed)
    candidates = set.intersection(*map(neighbours.__getitem__, clique))
    for v in sorted(candidates, key=score, reverse=True):
        if v in candidates:
            clique.append(v)
            candidates &= neighbours[v]
    return sorted(clique)


def edge_cover(neighbours: Neighbours, check: Callable[[], object] = lambda: None) -> list[Clique]:
    """Maximal cliques that together hold every edge, chosen greedily."""
    uncovered = [set(adjacent) for adjacent in neighbours]
    cover = []
    for v, open_ends in enumerate(uncovered):
        while open_ends:
            check()
            clique = grow_clique(neighbours, (v, min(open_ends)), open_ends.__contains__)
            cover.append(clique)
            for u in clique:
                uncovered[u].difference_update(clique)
    return cover


def useful_cliques(
    neighbours: Neighbours,
    check: Callable[[], object] = lambda: None,
    most: int | None = None,
    order: Sequence[int] | None = None,
) -> list[Clique]:
    """Cliques of two or more nodes that hold every edge: all maximal ones, unless there are too many."""
    most = max(20_000, 5 * len(neighbours)) if most is None else most
    cliques = list(islice((c for c in maximal_cliques(neighbours, check, order) if len(c) > 1), most + 1))
    return cliques if len(cliques) <= most else edge_cover(neighbours, check)


def large_clique(neighbours: Neighbours, order: Sequence[int], starts: int = 30) -> Clique:
    """A large clique, grown greedily from the densest part of the graph: the end of a degeneracy `order`."""
    depth = {v: i for i, v in enumerate(order)}
    return max(
        (grow_clique(neighbours, [v], depth.__getitem__) for v in order[-starts:]), key=len, default=[]
    )
