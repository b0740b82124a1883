"""Maximum-weight independent sets, exactly."""

from collections.abc import Iterable, Sequence

from sepopt.clock import Clock
from sepopt.design import ones


def heaviest_independent_set(
    neighbours: Sequence[set[int]], weights: Sequence[int], clock: Clock, nodes: Iterable[int] | None = None
) -> list[int]:
    """A maximum-weight independent set among `nodes`, sorted. It is maximal, even where weights are 0."""
    order = sorted(range(len(weights)) if nodes is None else nodes, key=lambda v: (-weights[v], v))
    place = {v: i for i, v in enumerate(order)}
    adjacent = [sum(1 << place[u] for u in neighbours[v] if u in place) for v in order]
    weight = [weights[v] for v in order]
    known: dict[int, tuple[int, int]] = {0: (0, 0)}

    def best(free: int) -> tuple[int, int]:
        if free not in known:
            clock.check()
            part = frontier = free & -free
            while frontier:
                v = frontier.bit_length() - 1
                frontier ^= 1 << v | adjacent[v] & free & ~part
                part |= adjacent[v] & free
            v = max(ones(part), key=lambda v: (adjacent[v] & part).bit_count())
            value, chosen = best(part & ~adjacent[v] ^ 1 << v)
            value, chosen = max((value + weight[v], chosen | 1 << v), best(part ^ 1 << v))
            rest = best(free ^ part)
            known[free] = (value + rest[0], chosen | rest[1])
        return known[free]

    chosen = best((1 << len(order)) - 1)[1]
    return sorted(order[i] for i in ones(chosen))
