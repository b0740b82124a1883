"""Give nodes vectors from their lists that meet every edge's need, or show that none do. Compiled.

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
    """The vectors in order of trial, and sets: clashing with each (by need), above each, of each weight."""

    vectors: Ints
    clashes: Ints
    above: Ints
    of_level: Ints


class Network(NamedTuple):
    """Lists of lists, as starts and entries: neighbours with needs, two-way cliques, cliques at a node."""

    starts: Ints
    adjacent: Ints
    needs: Ints
    clique_starts: Ints
    members: Ints
    at_starts: Ints
    cliques_at: Ints


class _Path(NamedTuple):
    """The choices so far, and what they took away."""

    # For each node: its vectors, the most that it has of one weight, and the nodes that took the others.
    options: Ints
    room: Ints
    pruned_by: Ints
    is_open: Ints
    # For each depth: its node, where its trail starts, its vectors left, and what their failures rested on.
    node: Ints
    mark: Ints
    untried: Ints
    causes: Ints
    involved: Ints
    # A node's options, number and room before a change.
    trail: Ints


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


@helper
def _descend(path: _Path, depth: int, top: int, activity: NDArray[np.float64]) -> bool:
    """Put the open node with the most failures for its room at this depth. False if none is open."""
    v, score = -1, -1.0
    for u in range(len(activity)):
        if path.is_open[u] and activity[u] > score * (path.room[u] - 0.9):
            v, score = u, activity[u] / (path.room[u] - 0.9)
    if v < 0:
        return False
    path.node[depth], path.mark[depth], path.is_open[v] = v, top, 0
    for word in range(path.options.shape[1]):
        path.untried[depth, word] = path.options[v, word]
    for word in range(path.causes.shape[1]):
        path.causes[depth, word], path.involved[depth, word] = path.pruned_by[v, word], 0
    path.involved[depth, v >> 6] = 1 << (v & 63)
    return True


@helper
def _next_vector(untried: Ints, favourite: int) -> int:
    if untried[favourite >> 6] >> (favourite & 63) & 1:
        return favourite
    for word in range(len(untried)):
        if untried[word]:
            return 64 * word + lowest_one(untried[word])
    return -1


@helper
def _prune(path: _Path, network: Network, palette: Palette, v: int, vector: int, top: int) -> int:
    """Take what clashes from v's open neighbours, until one has nothing left. Return the trail's new top."""
    options, trail, words = path.options, path.trail, path.options.shape[1]
    for e in range(network.starts[v], network.starts[v + 1]):
        u, need, lost = network.adjacent[e], network.needs[e], 0
        for word in range(words if path.is_open[u] else 0):
            lost |= options[u, word] & palette.clashes[need, vector, word]
        if lost:
            trail[top, words], trail[top, words + 1] = u, path.room[u]
            for word in range(words):
                trail[top, word] = options[u, word]
                options[u, word] &= ~palette.clashes[need, vector, word]
            top += 1
            path.pruned_by[u, v >> 6] |= 1 << (v & 63)
            path.room[u] = _widest_level(options, u, palette.of_level)
            if not path.room[u]:
                break
    return top


@helper
def _stuck_nodes(
    path: _Path,
    network: Network,
    palette: Palette,
    changes: Ints,
    crowd: Ints,
    union: Ints,
    scratch: Ints,
    checked: Ints,
) -> tuple[int, int]:
    """How many nodes, put first in `crowd`, these changes left with too few vectors; and the work spent."""
    column, starts, work = changes.shape[1] - 2, network.clique_starts, 0
    if len(changes) and not path.room[changes[-1, column]]:
        crowd[0] = changes[-1, column]
        return 1, work
    checked[-1] += 1
    for t in range(len(changes)):
        u = changes[t, column]
        for e in range(network.at_starts[u], network.at_starts[u + 1]):
            clique = network.cliques_at[e]
            # Cliques come largest first, and only one larger than u's room can crowd u.
            if starts[clique + 1] - starts[clique] <= path.room[u]:
                break
            if checked[clique] != checked[-1]:
                checked[clique], count = checked[-1], len(union) - 1  # A literal 0 would compile it twice.
                for i in range(starts[clique], starts[clique + 1]):
                    crowd[count] = network.members[i]
                    count += path.is_open[network.members[i]]
                work += 5 + 2 * count
                stuck = _crowded(crowd, count, path.options, path.room, palette, union, scratch)
                if stuck:
                    return stuck, work
    return 0, work


@helper
def _jump_back(path: _Path, why: Ints, depth: int, top: int) -> tuple[int, int]:
    """Undo choices up to and with the latest in `why`. Return its depth, or -1, and the trail's top."""
    words = path.options.shape[1]
    while depth >= 0:
        v = path.node[depth]
        while top > path.mark[depth]:
            top -= 1
            u = path.trail[top, words]
            path.room[u] = path.trail[top, words + 1]
            path.pruned_by[u, v >> 6] &= ~(1 << (v & 63))
            for word in range(words):
                path.options[u, word] = path.trail[top, word]
        if why[v >> 6] >> (v & 63) & 1:
            break
        path.is_open[v] = 1
        depth -= 1
    return depth, top


@helper
def _blame(
    path: _Path, depth: int, stuck: Ints, why: Ints, core: Ints, activity: NDArray[np.float64]
) -> None:
    """The choices that a failure rests on, and the nodes in it: of the stuck ones, or else of this depth."""
    for word in range(len(why)):
        why[word], core[word] = (
            (0, 0) if len(stuck) else (path.causes[depth, word], path.involved[depth, word])
        )
    for u in stuck:
        core[u >> 6] |= 1 << (u & 63)
        activity[u] += 1 / len(stuck)
        for word in range(len(why)):
            why[word] |= path.pruned_by[u, word]
    activity[path.node[depth]] += 1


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
    n, words = options.shape
    each, sets = np.zeros((4, n), np.int64), np.zeros((3, n, len(core)), np.int64)
    untried, trail = (
        np.zeros((n, words), np.int64),
        np.empty((len(network.adjacent) + 1, words + 2), np.int64),
    )
    path = _Path(options, each[0], sets[0], each[1], each[2], each[3], untried, sets[1], sets[2], trail)
    for v in range(n):
        path.room[v] = _widest_level(options, v, palette.of_level)
        path.is_open[v] = path.room[v] > 0
    why, crowd, union = (
        np.zeros(len(core), np.int64),
        np.zeros(n + 64, np.int64),
        np.zeros((1, words), np.int64),
    )
    scratch = np.zeros((5, len(palette.vectors)), np.int64)
    checked = np.zeros(len(network.clique_starts), np.int64)
    depth, top, descending = len(union) - 2, len(union) - 1, True
    while work > 0:
        if descending:
            depth, work = depth + 1, work - n // 4
            if not _descend(path, depth, top, activity):
                return 1
        v, stuck = path.node[depth], 0
        vector = _next_vector(untried[depth], chosen[v])
        if vector >= 0:
            chosen[v], top = vector, _prune(path, network, palette, v, vector, top)
            changes = trail[path.mark[depth] : top]
            stuck, spent = _stuck_nodes(path, network, palette, changes, crowd, union, scratch, checked)
            work -= 10 + (network.starts[v + 1] - network.starts[v]) * words + spent
            descending = not stuck
            if descending:
                continue
        _blame(path, depth, crowd[:stuck], why, core, activity)
        depth, top = _jump_back(path, why, depth, top)
        if depth < 0:
            return 0
        v, work = path.node[depth], work - 50
        why[v >> 6] &= ~(1 << (v & 63))
        for word in range(len(core)):
            path.causes[depth, word] |= why[word]
            path.involved[depth, word] |= core[word]
        untried[depth, chosen[v] >> 6] &= ~(1 << (chosen[v] & 63))
        if symmetry:
            _drop_mirror_images(untried[depth], chosen[v], why, chosen, palette.vectors, crowd)
    return -1
