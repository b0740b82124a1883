"""Sets of up to 128 nodes as pairs of words, and heavy independent sets among them. For kernels alone."""

import numpy as np
from numpy.typing import NDArray

from sepopt.core.compiled import count_ones, helper, lowest_one

Ints = NDArray[np.int64]
Nodes = tuple[int, int]

# The exact search for a heaviest set cannot be interrupted, so it gives up after this many branches.
_MOST_BRANCHES = 300_000


@helper
def load(words: Ints) -> Nodes:
    return words[0], words[1]


@helper
def store(words: Ints, nodes: Nodes) -> None:
    words[0], words[1] = nodes


@helper
def only(v: int) -> Nodes:
    return (v < 64) * (1 << (v & 63)), (v >= 64) * (1 << (v & 63))


@helper
def both(a: Nodes, b: Nodes) -> Nodes:
    return a[0] & b[0], a[1] & b[1]


@helper
def either(a: Nodes, b: Nodes) -> Nodes:
    return a[0] | b[0], a[1] | b[1]


@helper
def without(a: Nodes, b: Nodes) -> Nodes:
    return a[0] & ~b[0], a[1] & ~b[1]


@helper
def some(a: Nodes) -> bool:
    return a[0] | a[1] != 0


@helper
def size(a: Nodes) -> int:
    return count_ones(a[0]) + count_ones(a[1])


@helper
def pop(a: Nodes) -> tuple[int, Nodes]:
    """The first node, and the others."""
    if a[0]:
        return lowest_one(a[0]), (a[0] & a[0] - 1, a[1])
    return 64 + lowest_one(a[1]), (a[0], a[1] & a[1] - 1)


@helper
def total(values: Ints, nodes: Nodes) -> int:
    result, (low, high) = 0, nodes
    while low:
        result += values[lowest_one(low)]
        low &= low - 1
    while high:
        result += values[64 + lowest_one(high)]
        high &= high - 1
    return result


@helper
def must_take_one(adjacent: Ints, gains: Ints, free: Nodes, room: int, spare: Ints, listed: Ints) -> int:
    """List nodes of which every independent set in `free` that gains over `room` ≥ 0 has one. Count them.

    The gains of the others are split among cliques, and a set collects each clique's share at most once.
    """
    rest, count = free, 0
    while some(rest):
        v, rest = pop(rest)
        spare[v] = gains[v]
        if not gains[v]:
            free = without(free, only(v))
    while some(free):
        v, rest = pop(free)
        share, clique = spare[v], only(v)
        if share > room:
            listed[count], free = v, rest
            count += 1
            continue
        rest = both(rest, load(adjacent[v]))
        while some(rest):
            u, rest = pop(rest)
            share, clique, rest = min(share, spare[u]), either(clique, only(u)), both(rest, load(adjacent[u]))
        room -= share
        while some(clique):
            u, clique = pop(clique)
            spare[u] -= share
            if not spare[u]:
                free = without(free, only(u))
    return count


@helper
def most_gain(
    adjacent: Ints, gains: Ints, free: Nodes, record: int, spare: Ints, stack: Ints
) -> tuple[int, Nodes, int]:
    """The most that an independent set in `free` gains, or `record`; a set that beats that; and the work.

    If it gives up, the most is the sum of all gains. A row of `stack` holds the nodes still free, those
    held, their gain, the number of branches left, and the nodes of those.
    """
    everything, best, held = total(gains, free), without(free, free), without(free, free)
    depth = gain = work = 0
    for _ in range(_MOST_BRANCHES):
        if gain > record:
            record, best = gain, held
        row, work = stack[depth], work + 8 + size(free)
        row[0], row[1], row[2], row[3], row[4] = free[0], free[1], held[0], held[1], gain
        row[5] = must_take_one(adjacent, gains, free, record - gain, spare, row[6:])
        while not stack[depth, 5]:
            depth -= 1
            if depth < 0:
                return record, best, work
        row, depth = stack[depth], depth + 1
        v = row[5 + row[5]]
        row[5] -= 1
        store(row, without(load(row), only(v)))
        free, held, gain = (
            without(load(row), load(adjacent[v])),
            either((row[2], row[3]), only(v)),
            row[4] + gains[v],
        )
    return everything, best, work


@helper
def improved(
    adjacent: Ints, gains: Ints, free: Nodes, held: Nodes, moves: int, spare: Ints, barred: Ints
) -> Nodes:
    """Tabu search from an independent set: a node comes in, and its neighbours leave for a few moves."""
    rest = free
    while some(rest):
        v, rest = pop(rest)
        spare[v], barred[v] = gains[v] - total(gains, both(held, load(adjacent[v]))), 0
    best, gain, record, noise = held, 0, 0, total(gains, free)
    for move in range(moves):
        noise = noise * 0x5851F42D4C957F2D + 1
        v, rest = -1, without(free, held)
        # Now and then it takes a random node, or it would circle.
        skipped, is_kick = (noise >> 20 & 0xFFFF) * size(rest) >> 16, noise >> 60 & 7 == 0
        while some(rest):
            u, rest = pop(rest)
            if (
                gains[u]
                and barred[u] <= move
                and (v < 0 or (skipped >= 0 if is_kick else spare[u] > spare[v]))
            ):
                v = u
            skipped -= 1
        if v < 0:
            break
        changed, gain = either(only(v), both(held, load(adjacent[v]))), gain + spare[v]
        held = either(only(v), without(held, changed))
        while some(changed):
            u, changed = pop(changed)
            barred[u], rest = move + 3 + (noise >> 40 & 7), both(free, load(adjacent[u]))
            change = -gains[u] if u == v else gains[u]
            while some(rest):
                near, rest = pop(rest)
                spare[near] += change
        if gain > record:
            best, record = held, gain
    return best
