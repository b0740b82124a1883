"""One open part, and what is known of its value: the least that finishing it costs at worst."""

import math
from collections.abc import Sequence

from sepopt.core.design import ones
from sepopt.lab.rounds.outcomes import OpenGraph


class Part:
    """The value lies from `low` to `high`. Setting `choice` keeps to `high`; without one, a batch does.

    A witness (value, core) stands for some of the part's DAGs that cost that much to tell apart, and differ
    only inside the core. A node outside the core gives the same answer for them all, so starting with it
    costs its own cost plus the value. A witness also holds in any smaller part that has its whole core.
    """

    __slots__ = (
        "choice",
        "core",
        "has_arrows",
        "high",
        "hinted",
        "is_cut",
        "low",
        "moves",
        "nodes",
        "outcomes",
        "ranked",
        "witnesses",
    )

    def __init__(self, graph: OpenGraph, costs: Sequence[int], nodes: int) -> None:
        self.nodes, self.has_arrows = nodes, graph.has_arrows(nodes)
        self.choice: int | None = None
        self.is_cut = False
        self.hinted: list[Part] | None = None
        self.outcomes: dict[int, list[list[Part]]] = {}
        earlier = _visit(graph.adjacent, nodes)
        self.high = _cheapest_cover(earlier, costs)
        self.low, self.core, shared = _cliques(earlier, costs)
        # A node in one maximal clique, or in all, may reveal nothing but its own edges. Then it can as
        # well be set last, and if only such nodes are left to set, one batch is as good.
        self.moves = sum(1 << v for v in ones(shared) if nodes & ~graph.adjacent[v] != 1 << v)
        if self.has_arrows:
            # Some two DAGs differ in any one open edge alone (Chickering 1995).
            u, v = max(graph.arrows(nodes)[1])
            self.low, self.core, self.moves = costs[u], 1 << u | 1 << v, nodes
        self.witnesses = [(self.low, self.core)]
        self.ranked = _by_promise(earlier, costs)

    def learn(self, value: int, core: int) -> None:
        """Add a witness. They are kept by falling value, without those that another outdoes."""
        if any(known >= value and within | core == core for known, within in self.witnesses):
            return
        kept = [(known, within) for known, within in self.witnesses if known > value or core & ~within]
        self.witnesses = sorted([*kept, (value, core)], key=lambda seen: (-seen[0], seen[1].bit_count()))
        self.low, self.core = self.witnesses[0]


def _visit(adjacent: Sequence[int], nodes: int) -> dict[int, list[int]]:
    """A maximum cardinality search, costly nodes first: each node with its earlier neighbours, a clique."""
    earlier: dict[int, list[int]] = {}
    seen: dict[int, list[int]] = {}
    by_count = [nodes]
    while nodes:
        while not by_count[-1]:
            by_count.pop()
        v = by_count[-1].bit_length() - 1
        by_count[-1] ^= 1 << v
        nodes ^= 1 << v
        earlier[v] = seen.get(v, [])
        by_count.append(0)
        around = adjacent[v] & nodes
        while around:
            u = around.bit_length() - 1
            bit = 1 << u
            around ^= bit
            before = seen.setdefault(u, [])
            by_count[len(before)] ^= bit
            before.append(v)
            by_count[len(before)] |= bit
    return earlier


def _cheapest_cover(earlier: dict[int, list[int]], costs: Sequence[int]) -> int:
    """The cost of one batch: all but the heaviest independent set, which Frank's prices weigh."""
    unpaid = {v: costs[v] for v in earlier}
    total = sum(unpaid.values())
    for v in reversed(earlier):
        if (price := unpaid[v]) > 0:
            total -= price
            for u in earlier[v]:
                unpaid[u] -= price
    return total


def _cliques(earlier: dict[int, list[int]], costs: Sequence[int]) -> tuple[int, int, int]:
    """A first witness, and the nodes that lie in several maximal cliques.

    The nodes that each maximal clique adds can come in any order, and only setting all but one of them
    tells which. The costliest is visited first.
    """
    value = core = shared = last = 0
    count = -2
    for v, before in earlier.items():
        if len(before) == count + 1:
            value += costs[v]
            core |= last | 1 << v
        else:
            for u in before:
                shared |= 1 << u
        last, count = 1 << v, len(before)
    return value, core, shared


def _by_promise(earlier: dict[int, list[int]], costs: Sequence[int]) -> list[int]:
    below, largest = _subtrees(earlier)
    size = len(earlier)
    return sorted(earlier, key=lambda v: _price(costs[v], size, max(largest[v], size - below[v])))


def best_separator(graph: OpenGraph, costs: Sequence[int], nodes: int) -> list[int]:
    """The clique that cuts the part up most cheaply."""
    earlier = _visit(graph.adjacent, nodes)
    below, largest = _subtrees(earlier)
    size, cliques = len(earlier), []
    for v, before in earlier.items():
        above = size - below[v] - len(before)
        cliques += [([*before, v], max(largest[v], above, 1))] + [(before, max(below[v], above))] * bool(
            before
        )
    return min(cliques, key=lambda cut: _price(sum(costs[v] for v in cut[0]), size, cut[1]))[0]


def _subtrees(earlier: dict[int, list[int]]) -> tuple[dict[int, int], dict[int, int]]:
    """In the elimination tree, the size of each node's subtree, and of the largest one below it."""
    below, largest = dict.fromkeys(earlier, 1), dict.fromkeys(earlier, 0)
    for v in reversed(earlier):
        if earlier[v]:
            parent = earlier[v][-1]
            below[parent] += below[v]
            largest[parent] = max(largest[parent], below[v])
    return below, largest


def _price(cost: int, size: int, left: int) -> tuple[float, int]:
    """The cost of each halving, as a logarithm: a cost may be too large for a float."""
    return math.log(cost) - math.log(math.log(size / left)) if cost else -math.inf, left
