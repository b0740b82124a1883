"""Small connected parts with few edges between them: what Corollary E.4 asks of its oracle."""

from collections import Counter
from collections.abc import Sequence

from sepopt.core.clock import Clock


def small_parts(
    neighbours: Sequence[set[int]], nodes: list[int], most_crossing: int, clock: Clock
) -> list[list[int]]:
    """Split `nodes` into connected parts with at most `most_crossing` edges between parts.

    From single nodes, merge the most tightly joined parts under a size cap, and double the cap until
    the cut fits. At worst the parts are the components. Takes O(|E| log² n) steps.
    """
    members = {v: [v] for v in nodes}
    part_of = {v: v for v in nodes}
    links = {v: Counter(u for u in neighbours[v] if u in members) for v in nodes}
    crossing = sum(map(len, links.values())) // 2

    def merge(kept: int, gone: int) -> int:
        for v in members[gone]:
            part_of[v] = kept
        members[kept] += members.pop(gone)
        for other, edges in links.pop(gone).items():
            if other != kept:
                links[kept][other] += edges
                links[other][kept] += links[other].pop(gone)
        return links[kept].pop(gone)

    cap = 1
    while crossing > most_crossing:
        cap *= 2
        tightest_first = sorted(
            (-edges / (len(members[a]) * len(members[b])), a, b)
            for a, linked in links.items()
            for b, edges in linked.items()
            if a < b
        )
        for _, u, v in tightest_first:
            clock.check()
            a, b = part_of[u], part_of[v]
            if a != b and len(members[a]) + len(members[b]) <= cap:
                crossing -= merge(a, b) if len(members[a]) >= len(members[b]) else merge(b, a)
                if crossing <= most_crossing:
                    break
    return [sorted(part) for part in members.values()]
