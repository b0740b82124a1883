"""The choices of the backjumping search, what they took away, and how to undo that. For kernels alone."""

from typing import NamedTuple

import numpy as np

from sepopt.core.compiled import helper
from sepopt.exact.levels.checks.crowding import widest_level
from sepopt.exact.levels.checks.network import Ints, Network, Palette

# The columns of the trail, before the vectors that the node lost. A cause is an edge, or ~ a reason.
NODE, ROOM, CAUSE, EARLIER, LOST = range(5)
# The counters.
DEPTH, TOP, REASONS, WORK, VISIT = range(5)
# The depth of a node without a choice.
OPEN, LEFT_OUT = -1, -2


class Path(NamedTuple):
    """The choices so far, and what they took away."""

    counters: Ints
    # For each node: its vector, its vectors at first and now, the most that it has of one weight, the depth
    # of its choice, its last entry in the trail, and the first watch on it.
    chosen: Ints
    given: Ints
    options: Ints
    room: Ints
    depth: Ints
    last: Ints
    watch: Ints
    # For each depth: its node, and where its trail and its reasons start.
    steps: Ints
    trail: Ints
    # The choices that a removal rests on, and the nodes whose lack of vectors it rests on. Reason 0 is
    # the failure in hand.
    reasons: Ints
    # A nogood watches its first two nodes. Watch 2i + j is nogood i's on its node j.
    next_watch: Ints
    # Room to work in.
    cells: Ints
    crowd: Ints
    union: Ints
    scratch: Ints
    visited: Ints


def blank_path(network: Network, palette: Palette, chosen: Ints, watches: int) -> Path:
    n, words, reasons = len(chosen), palette.of_level.shape[1], 8 * len(chosen) + 2000
    shapes = [
        *[(n, words)] * 2,
        *[n] * 4,
        (n, 3),
        (len(network.adjacent) + reasons, LOST + words),
        (reasons, 2, -(-n // 64)),
        watches,
        (int(palette.vectors.max()).bit_length() + 1, 2),
        n,
        (1, words),
        (5, len(palette.vectors)),
        len(network.clique_starts),
    ]
    return Path(np.zeros(5, np.int64), chosen, *(np.zeros(shape, np.int64) for shape in shapes))


@helper
def remove(path: Path, palette: Palette, v: int, vectors: Ints, cause: int) -> None:
    top, lost = path.counters[TOP], 0
    for word in range(len(vectors)):
        lost |= path.options[v, word] & vectors[word]
    if lost:
        entry = path.trail[top]
        for word in range(len(vectors)):
            entry[LOST + word] = path.options[v, word] & vectors[word]
            path.options[v, word] &= ~vectors[word]
        entry[NODE], entry[ROOM], entry[CAUSE], entry[EARLIER] = v, path.room[v], cause, path.last[v]
        path.room[v] = widest_level(path.options, v, palette.of_level)
        path.last[v], path.counters[TOP] = top, top + 1


@helper
def undo(path: Path, depth: int) -> None:
    """Take back the choice at this depth, and all later ones."""
    counters = path.counters
    for later in range(depth, counters[DEPTH]):
        path.depth[path.steps[later, 0]] = OPEN
    for t in range(counters[TOP] - 1, path.steps[depth, 1] - 1, -1):
        v = path.trail[t, NODE]
        path.room[v], path.last[v] = path.trail[t, ROOM], path.trail[t, EARLIER]
        for word in range(path.options.shape[1]):
            path.options[v, word] |= path.trail[t, LOST + word]
    counters[DEPTH], counters[TOP], counters[REASONS] = depth, path.steps[depth, 1], path.steps[depth, 2]
