"""Parts of the graph in the form that the compiled checks take."""

from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.compiled import as_words, helper, kernel, lowest_one
from sepopt.core.problem import Edge, Problem
from sepopt.exact.levels.checks.network import Ints, Network
from sepopt.graphs.arcs import arcs_by_tail, mirrors
from sepopt.graphs.cliques import Clique

_MOST_CLIQUES = 2000
_CLIQUES_PER_NODE = 8


class Subgraphs:
    def __init__(self, problem: Problem, cliques: Sequence[Clique], clock: Clock) -> None:
        self.problem, self.clock, self.arcs = problem, clock, arcs_by_tail(problem)
        cliques = [clique for clique in cliques if len(clique) > 2]
        owners = np.repeat(np.arange(len(cliques)), [len(clique) for clique in cliques])
        members = np.fromiter(chain.from_iterable(cliques), np.int64)
        self.cliques = np.zeros((len(cliques), -(-problem.n // 64)), np.int64)
        np.bitwise_or.at(self.cliques, (owners, members >> 6), 1 << (members & 63))
        if len(cliques) > _MOST_CLIQUES:
            self.cliques = self.cliques[_spread(self.cliques, _MOST_CLIQUES // 50)[0]]

    def network(self, nodes: Ints, excused: Collection[Edge]) -> Network:
        """Its node i is `nodes[i]`, which must ascend."""
        place = np.full(self.problem.n, -1, np.int64)
        place[nodes] = np.arange(len(nodes))
        is_inside = place >= 0
        cliques = self.cliques & as_words(is_inside[None])
        is_kept = is_inside[self.arcs[0]] & is_inside[self.arcs[1]]
        if dropped := [(u, v) for u, v in excused if is_inside[u] and is_inside[v]]:
            is_kept &= ~np.isin(self.arcs[3], [self.problem.edge_index(u, v) for u, v in dropped])
            for u, v in dropped:
                cliques[:, u >> 6] &= ~((cliques[:, v >> 6] >> (v & 63) & 1) << (u & 63))
        tails, heads, needs, edges = self.arcs[:, is_kept]
        self.clock.effort += 2e-4 + 2e-8 * cliques.size + 5e-9 * len(is_kept) + 1e-7 * len(edges)
        kept, owners, members = _spread(cliques, _CLIQUES_PER_NODE)
        by_node = np.argsort(members, kind="stable")
        return Network(
            *_as_lists(place[tails], place[heads], len(nodes)),
            np.ascontiguousarray(needs),
            mirrors(edges),
            *_as_lists(owners, place[members], len(kept)),
            *_as_lists(place[members[by_node]], owners[by_node], len(nodes)),
        )


def _as_lists(owners: Ints, entries: Ints, count: int) -> tuple[Ints, Ints]:
    return np.searchsorted(owners, np.arange(count + 1)).astype(np.int64), entries.astype(np.int64)


def _spread(cliques: Ints, per_node: int) -> tuple[Ints, Ints, Ints]:
    """Largest first, the cliques that have a node in few of the others: a near copy seldom tells more.

    Returns their numbers; and for each of their nodes, its clique's place among them, and the node.
    """
    sizes = np.bitwise_count(cliques.view(np.uint64)).sum(axis=1, dtype=np.int64)
    order = np.argsort(-sizes, kind="stable")[: (sizes > 2).sum()].astype(np.int64)
    wanted, members = np.full(64 * cliques.shape[1], per_node, np.int64), np.empty(sizes.sum(), np.int64)
    kept = order[: _keep_wanted(cliques, order, wanted, members)]
    owners = np.repeat(np.arange(len(kept)), sizes[kept])
    return kept, owners, members[: len(owners)]


@helper
def _lies_in(clique: Ints, other: Ints, likely_word: int) -> bool:
    word = 0 if not clique[likely_word] & ~other[likely_word] else -1
    while 0 <= word < len(clique) and not clique[word] & ~other[word]:
        word += 1
    return word == len(clique)


@kernel
def _keep_wanted(cliques: Ints, order: Ints, wanted: Ints, members: Ints) -> int:
    """Move to the front of `order` the cliques that hold a `wanted` node and lie in no earlier one."""
    count = listed = 0
    for c in order:
        end, is_wanted = listed, False
        for word in range(cliques.shape[1]):
            nodes = cliques[c, word]
            while nodes:
                members[end] = 64 * word + lowest_one(nodes)
                is_wanted |= wanted[members[end]] > 0
                nodes, end = nodes & nodes - 1, end + 1
        for earlier in order[: count * is_wanted]:
            if _lies_in(cliques[c], cliques[earlier], members[listed] >> 6):
                is_wanted = False
                break
        if is_wanted:
            for v in members[listed:end]:
                wanted[v] -= 1
            order[count], count, listed = c, count + 1, end
    return count
