"""How many mutually adjacent nodes a set of vectors can serve."""

import numpy as np

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.direct.state import CACHE_BITS, State


@helper
def slot(key: int) -> int:
    """Where a cache keeps this key."""
    return np.int64(np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - CACHE_BITS))  # type: ignore[return-value]


@helper
def _augment(s: State, start: int, vectors: int) -> bool:
    """Match `start` with a superset, moving other matches along an alternating path if need be."""
    waiting, unseen = 1 << start, vectors
    while waiting:
        a = lowest_one(waiting)
        waiting ^= 1 << a
        while s.supersets[a] & unseen:
            b = lowest_one(s.supersets[a] & unseen)
            unseen ^= 1 << b
            s.came_from[b] = a
            if s.lower[b] < 0:
                while b >= 0:
                    a = s.came_from[b]
                    s.lower[b] = a
                    b, s.upper[a] = s.upper[a], b
                return True
            waiting |= 1 << s.lower[b]
    return False


@helper
def width(s: State, vectors: int) -> int:
    """Strong: the largest antichain, which by Dilworth's theorem is the fewest chains. Else their number."""
    place = slot(vectors)
    if s.cached_set[place] != vectors:
        chains = count_ones(vectors)
        for a in range(s.count):
            s.lower[a] = s.upper[a] = -1
        for a in range(s.count):
            if vectors >> a & 1 and _augment(s, a, vectors):
                chains -= 1
        s.cached_set[place], s.cached_width[place] = vectors, chains
        s.work += 10 * s.count
    return s.cached_width[place]  # type: ignore[no-any-return]


@helper
def cliques_fit(s: State) -> bool:
    """Whether each of the largest cliques of firm edges has enough vectors among its domains."""
    for c in range(s.clique_count):
        size, vectors = s.clique_size[c], 0
        for i in range(size):
            vectors |= s.domain[s.clique[c, i]]
        s.work += 6 + size
        if width(s, vectors) < size:
            for i in range(size):
                s.conflicts[s.clique[c, i]] += s.bump / size
            return False
    return True
