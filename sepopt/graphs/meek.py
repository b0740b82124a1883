"""Meek's four rules (Meek 1995). They assume no hidden cause, and that every collider is drawn."""

import math
from collections import defaultdict
from collections.abc import Iterable

from sepopt.core.marks import Node, Pair


def implied_arcs(arcs: Iterable[Pair], lines: Iterable[Pair], most: float = math.inf) -> list[Pair]:
    """The `lines` that the rules orient, each as (tail, head), in the order found. It stops at `most`."""
    # Dictionaries keep their order, so the answer does not depend on how names hash.
    parents: dict[Node, dict[Node, None]] = defaultdict(dict)
    children: dict[Node, dict[Node, None]] = defaultdict(dict)
    undecided: dict[Node, dict[Node, None]] = defaultdict(dict)
    for u, v in arcs:
        children[u][v] = parents[v][u] = None
    for u, v in lines:
        undecided[u][v] = undecided[v][u] = None

    def adjacent(u: Node, v: Node) -> bool:
        return v in undecided[u] or v in parents[u] or v in children[u]

    def is_forced(a: Node, b: Node) -> bool:
        if any(not adjacent(c, b) for c in parents[a]) or not children[a].keys().isdisjoint(parents[b]):
            return True
        beside = [c for c in parents[b] if c in undecided[a]]
        return any(not adjacent(c, d) for i, c in enumerate(beside) for d in beside[:i]) or any(
            d in undecided[a] and not adjacent(d, b) for c in parents[b] if adjacent(a, c) for d in parents[c]
        )

    found: list[Pair] = []
    waiting = dict.fromkeys((u, v) for u, others in undecided.items() for v in others)
    while waiting and len(found) < most:
        a, b = waiting.popitem()[0]
        if b in undecided[a] and is_forced(a, b):
            del undecided[a][b], undecided[b][a]
            children[a][b] = parents[b][a] = None
            found.append((a, b))
            # Each rule that the new arc can complete orients a line at one of its ends.
            for end in (a, b):
                for other in undecided[end]:
                    waiting[end, other] = waiting[other, end] = None
            # The fourth rule also orients lines into the children of its head.
            for child in children[b]:
                waiting.update(((other, child), None) for other in undecided[child] if other in undecided[a])
    return found
