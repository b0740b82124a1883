"""Give adjacent nodes incomparable vectors from their lists, or show that it cannot be done. Compiled.

Forward checking with conflict-directed backjumping (Prosser 1993), and two things that a SAT solver
lacks: it counts the room in each clique, and a failure rules out all its mirror images at once.
Sets of vectors and of nodes are rows of 64-bit words.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepopt.core.compiled import count_ones, helper, kernel, lowest_one

Ints = NDArray[np.int64]


class Palette(NamedTuple):
    """The vectors in order of trial, and sets of them: comparable with each, above each, of each weight."""

    vectors: Ints
    clashes: Ints
    above: Ints
    of_level: Ints


class Network(NamedTuple):
    """Three lists of lists, each as starts and entries: neighbours, cliques, and the cliques at a node."""

    starts: Ints
    adjacent: Ints
    clique_starts: Ints
    members: Ints
    at_starts: Ints
    cliques_at: Ints


@helper
def _widest_level(options: Ints, v: int, of_level: Ints) -> int:
    widest = 0
    for k in range(len(of_level)):
        size = 0
        for word in range(of_level.shape[1]):
            size += count_ones(options[v, word] & of_level[k, word])
        widest = max(widest, size)
    return widest


@helper
def _largest_antichain(options: Ints, above: Ints, scratch: Ints) -> int:
    """By Dilworth's theorem: the number of vectors, less a largest matching of vectors to supersets."""
    lower_of, upper_of, came_from, queue, unseen = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for c in range(len(above)):
        lower_of[c] = upper_of[c] = -1
    width = 0
    for root in range(len(above)):
        if not options[root >> 6] >> (root & 63) & 1:
            continue
        for word in range(len(options)):
            unseen[word] = options[word]
        queue[0], head, tail, end = root, 0, 1, -1
        while head < tail and end < 0:
            for word in range(len(options)):
                reached = above[queue[head], word] & unseen[word]
                unseen[word] ^= reached
                while reached and end < 0:
                    upper = 64 * word + lowest_one(reached)
                    reached &= reached - 1
                    came_from[upper] = queue[head]
                    if lower_of[upper] < 0:
                        end = upper
                    else:
                        queue[tail] = lower_of[upper]
                        tail += 1
            head += 1
        width += end < 0
        while end >= 0:
            lower = came_from[end]
            lower_of[end], upper_of[lower], end = lower, end, upper_of[lower]
    return width


@helper
def _crowded(
    crowd: Ints, count: int, options: Ints, room: Ints, palette: Palette, union: Ints, scratch: Ints
) -> int:
    """Sort nodes of a clique by room. Return how many of the first have too few vectors among them, or 0."""
    for i in range(1, count):
        v, j = crowd[i], i
        while j and room[crowd[j - 1]] > room[v]:
            crowd[j] = crowd[j - 1]
            j -= 1
        crowd[j] = v
    for word in range(union.shape[1]):
        union[0, word] = 0
    for i in range(count):
        for word in range(union.shape[1]):
            union[0, word] |= options[crowd[i], word]
        if room[crowd[i]] > i or _widest_level(union, len(union) - 1, palette.of_level) > i:
            continue
        if _largest_antichain(union[0], palette.above, scratch) <= i:
            return i + 1
    return 0


@helper
def _drop_mirror_images(
    untried: Ints, failed: int, why: Ints, chosen: Ints, vectors: Ints, cells: Ints
) -> None:
    """Columns that no node in `why` tells apart can be swapped, and the vector would fail in the same way."""
    cells[0], count = -1, 1
    for word in range(len(why)):
        nodes = why[word]
        while nodes:
            row = vectors[chosen[64 * word + lowest_one(nodes)]]
            nodes &= nodes - 1
            for i in range(count):
                if cells[i] & row and cells[i] & ~row:
                    cells[count] = cells[i] & row
                    cells[i] &= ~row
                    count += 1
    for word in range(len(untried)):
        others = untried[word]
        while others:
            place = lowest_one(others)
            others &= others - 1
            other, i = vectors[64 * word + place], 0
            while i < count and count_ones(other & cells[i]) == count_ones(vectors[failed] & cells[i]):
                i += 1
            if i == count:
                untried[word] ^= 1 << place


@kernel
def decide(
    network: Network,
    palette: Palette,
    options: Ints,
    activity: NDArray[np.float64],
    chosen: Ints,
    core: Ints,
    work: int,
    symmetry: bool,
) -> int:
    """1 if `chosen` now holds a vector for each node with options; 0 if `core` marks nodes that have none.

    -1 if about `work` steps did not tell. Options must be whole weight classes, and are overwritten.
    `chosen` gives the vectors to try first; `activity` grows at the nodes that cause failures.
    """
    starts, adjacent, clique_starts, members, at_starts, cliques_at = network
    (n, words), node_words = options.shape, len(core)
    room, is_open = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for v in range(n):
        room[v] = _widest_level(options, v, palette.of_level)
        is_open[v] = room[v] > 0
    # For each depth: its node, where its trail starts, its vectors left, and what their failures rested on.
    node, mark, untried = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros((n, words), np.int64)
    causes, involved = np.zeros((n, node_words), np.int64), np.zeros((n, node_words), np.int64)
    pruned_by, why = np.zeros((n, node_words), np.int64), np.zeros(node_words, np.int64)
    trail, top = np.empty((len(adjacent) + 1, words + 2), np.int64), 0
    crowd, union = np.zeros(n + 64, np.int64), np.zeros((1, words), np.int64)
    scratch, checked = np.zeros((5, len(palette.vectors)), np.int64), np.zeros(len(clique_starts), np.int64)
    zero = len(union) - 1  # Numba would compile a helper once more for a literal 0.
    depth, stamp, descending = -1, 0, True
    while work > 0:
        if descending:
            v, score = -1, -1.0
            for u in range(n):
                if is_open[u] and activity[u] > score * (room[u] - 0.9):
                    v, score = u, activity[u] / (room[u] - 0.9)
            if v < 0:
                return 1
            work -= n // 4
            depth += 1
            node[depth], mark[depth], is_open[v] = v, top, 0
            for word in range(words):
                untried[depth, word] = options[v, word]
            for word in range(node_words):
                causes[depth, word], involved[depth, word] = pruned_by[v, word], 0
            involved[depth, v >> 6] = 1 << (v & 63)
        v = node[depth]
        vector = chosen[v] if untried[depth, chosen[v] >> 6] >> (chosen[v] & 63) & 1 else -1
        for word in range(words):
            if vector < 0 and untried[depth, word]:
                vector = 64 * word + lowest_one(untried[depth, word])

        stuck = 0
        if vector >= 0:
            chosen[v] = vector
            work -= 10 + (starts[v + 1] - starts[v]) * words
            for e in range(starts[v], starts[v + 1]):
                u, lost = adjacent[e], 0
                for word in range(words if is_open[u] else 0):
                    lost |= options[u, word] & palette.clashes[vector, word]
                if lost:
                    trail[top, words], trail[top, words + 1] = u, room[u]
                    for word in range(words):
                        trail[top, word] = options[u, word]
                        options[u, word] &= ~palette.clashes[vector, word]
                    top += 1
                    pruned_by[u, v >> 6] |= 1 << (v & 63)
                    room[u] = _widest_level(options, u, palette.of_level)
                    if not room[u]:
                        crowd[0], stuck = u, 1
                        break
            stamp += 1
            for t in range(mark[depth], top):
                u = trail[t, words]
                for e in range(at_starts[u], at_starts[u + 1]):
                    clique = cliques_at[e]
                    # Cliques come largest first, and only one larger than u's room can crowd u.
                    if stuck or clique_starts[clique + 1] - clique_starts[clique] <= room[u]:
                        break
                    if checked[clique] != stamp:
                        checked[clique], count = stamp, zero
                        for i in range(clique_starts[clique], clique_starts[clique + 1]):
                            crowd[count] = members[i]
                            count += is_open[members[i]]
                        work -= 5 + 2 * count
                        stuck = _crowded(crowd, count, options, room, palette, union, scratch)
            descending = not stuck
            if descending:
                continue

        for word in range(node_words):
            why[word], core[word] = (0, 0) if stuck else (causes[depth, word], involved[depth, word])
        for u in crowd[:stuck]:
            core[u >> 6] |= 1 << (u & 63)
            activity[u] += 1 / stuck
            for word in range(node_words):
                why[word] |= pruned_by[u, word]
        activity[v] += 1
        while depth >= 0:
            v = node[depth]
            while top > mark[depth]:
                top -= 1
                u = trail[top, words]
                room[u] = trail[top, words + 1]
                pruned_by[u, v >> 6] &= ~(1 << (v & 63))
                for word in range(words):
                    options[u, word] = trail[top, word]
            if why[v >> 6] >> (v & 63) & 1:
                break
            is_open[v] = 1
            depth -= 1
        if depth < 0:
            return 0
        why[v >> 6] &= ~(1 << (v & 63))
        for word in range(node_words):
            causes[depth, word] |= why[word]
            involved[depth, word] |= core[word]
        untried[depth, chosen[v] >> 6] &= ~(1 << (chosen[v] & 63))
        if symmetry:
            _drop_mirror_images(untried[depth], chosen[v], why, chosen, palette.vectors, crowd)
        work -= 50
    return -1
