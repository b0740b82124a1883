"""Maximum-weight independent sets, exactly. Start reading at `search.py`."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from sepopt.independent.best import BestSet
from sepopt.independent.search import find_heaviest


def heaviest_independent_set(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    clock: Clock,
    nodes: Iterable[int] | None = None,
    tolerance: Fraction = Fraction(0),
) -> list[int]:
    """A maximum-weight independent set among `nodes`, sorted. It is maximal, even where weights are 0.

    Pass the problem's `tolerance`: on a large sparse graph, the last digit of a float can take for ever.
    """
    kept = range(len(weights)) if nodes is None else sorted(nodes)
    if nodes is not None:
        place = {v: i for i, v in enumerate(kept)}
        neighbours = [{place[u] for u in neighbours[v] if u in place} for v in kept]
        weights = [weights[v] for v in kept]
    clock.check()
    best = BestSet(sum(weights))
    find_heaviest(neighbours, weights, Settings(), clock, best, tolerance)
    return [kept[i] for i in best.members or ()]
