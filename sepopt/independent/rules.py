"""Weighted reductions: local changes that shrink a graph and keep its optimum, up to a known gain.

The rules are those of Lamm, Schulz, Strash, Williger and Zhang (2019) and of Gellner, Lamm, Schulz,
Strash and Zaválnij (2021). Each has its reason beside it.

Python runs this file on lists, for small graphs and weights of any size, and `kernels.py` compiles it
for arrays. So it keeps to what both can do, and never changes a slice that it is reading.
"""

from collections.abc import MutableSequence
from typing import NamedTuple

RULES = ("neighbourhood", "simplicial", "fold", "domination", "twins")
_NEIGHBOURHOOD, _SIMPLICIAL, _FOLD, _DOMINATION, _TWINS = 1, 2, 4, 8, 16

# The places in `State.tally`. The three queues have a head and a tail each.
GAIN, STEPS, RULES_ON, FREE, JOINS_LEFT, PATIENCE, LONGEST_FOLD = range(7)
_HEAD, _TAIL, COUNTS = 7, 10, 13

# Folding copies the edges of one neighbour to the other, which pays only if they are few.
_MOST_COPIED_EDGES = 8
_SHORT = 24
_REWARD = 20

Ints = MutableSequence[int]


class State(NamedTuple):
    """A graph of n nodes that shrinks in place."""

    weight: Ints
    degree: Ints  # -1 once removed. A removed node's list keeps the neighbours that it had then.
    ends: Ints  # Node v's list is ends[start[v]:stop[v]]. It may hold removed nodes, and grow to limit[v].
    start: Ints
    stop: Ints
    limit: Ints
    edges: Ints  # A hash table of the long lists that have been searched, which are `is_hashed`.
    is_hashed: Ints
    by_neighbours: Ints  # A hash table of nodes, counted from 1.
    queues: Ints  # Three rings, by degree. `queued` has a bit for each, and is as long as one: a power of 2.
    queued: Ints
    steps: Ints  # Pairs (node, leader), for `lift`.
    tally: Ints


# On a large graph the rules mostly wait for memory, so a compiled field has no more bits than it needs.
BITS = dict.fromkeys(State._fields, 32) | {
    "weight": 64,
    "edges": 64,
    "tally": 64,
    "is_hashed": 8,
    "queued": 8,
}


def reduce(g: State, work: int, everywhere: bool) -> bool:
    """Apply the rules around what has changed, for about this much work. True once none applies."""
    ring, tally = len(g.queued), g.tally
    for v in range(len(g.weight) if everywhere else 0):
        _enqueue(g, v, 0)
    while work > 0:
        # Low degrees go first: they are cheap, and spare a hub from being read again and again.
        level = 0
        while tally[_HEAD + level] == tally[_TAIL + level]:
            level += 1
            if level == 3:
                return True
        if level:
            v = g.queues[level * ring + (tally[_HEAD + level] & ring - 1)]
            tally[_HEAD + level] += 1
        else:  # The latest first, while what lies around it is still in the processor's cache.
            tally[_TAIL] -= 1
            v = g.queues[tally[_TAIL]]
        g.queued[v] ^= 1 << level
        degree = g.degree[v]
        work -= 2 + degree + degree * degree // 32
        if degree < 0 or _settle(g, v):
            continue
        if not level:
            _enqueue(g, v, 1)
            continue
        if tally[RULES_ON] & _DOMINATION:
            _drop_dominated(g, v)
        if tally[RULES_ON] & _TWINS:
            _merge_twin(g, v)
    return False


def lift(g: State, chosen: Ints) -> None:
    """Turn an independent set of what is left into one of the whole, heavier by at least the gain.

    In reverse, each step's node follows its leader in, or without one joins unless a neighbour has.
    """
    for step in range(g.tally[STEPS] - 2, -1, -2):
        v, leader = g.steps[step], g.steps[step + 1]
        if leader >= 0:
            chosen[v] |= chosen[leader]
            continue
        for u in g.ends[g.start[v] : g.stop[v]]:
            if chosen[u]:
                break
        else:
            chosen[v] = 1


def remove(g: State, v: int) -> None:
    """Leave v out of the set."""
    degree, queued = g.degree, g.queued
    for u in g.ends[g.start[v] : _tidy(g, v)]:
        degree[u] -= 1
        if not queued[u] & 1:
            _enqueue(g, u, 0)
    degree[v] = -1


def take(g: State, v: int) -> None:
    """Put v in the set."""
    _collect(g, v)
    for u in g.ends[g.start[v] : g.stop[v]]:
        remove(g, u)


def _collect(g: State, v: int) -> None:
    """Count the weight of v now. It will be in the set unless a neighbour is."""
    g.tally[GAIN] += g.weight[v]
    _record(g, v, -1)
    remove(g, v)


def _settle(g: State, v: int) -> bool:
    """Try the rules that remove v."""
    weights, weight, rules = g.weight, g.weight[v], g.tally[RULES_ON]
    if weight <= 0:
        remove(g, v)
        return True
    around, spare = g.ends[g.start[v] : _tidy(g, v)], weight
    for u in around:
        spare -= weights[u]
        if spare < 0:
            break
    if spare >= 0 and rules & _NEIGHBOURHOOD:
        # Any set can swap its neighbours of v for v, and lose nothing.
        take(g, v)
        return True
    for i in range(1, len(around)):
        for u in around[:i]:
            if not _is_edge(g, u, around[i]):
                return len(around) == 2 and rules & _FOLD != 0 and _fold(g, v, around[0], around[1])
    if not rules & _SIMPLICIAL:
        return False
    # The neighbours form a clique, so a best set holds v or exactly one of them. Charge the weight of v
    # to whichever neighbour takes its place.
    _collect(g, v)
    for u in around:
        if weights[u] <= weight:
            remove(g, u)
        else:
            weights[u] -= weight
    return True


def _fold(g: State, v: int, a: int, b: int) -> bool:
    """Remove a node whose two neighbours are not adjacent.

    If v weighs at least as much as a neighbour, that one is worth having only along with the other.
    """
    weights, degree, weight = g.weight, g.degree, g.weight[v]
    merges = weight >= weights[a] and weight >= weights[b]
    if degree[a] < degree[b] if merges else weights[a] > weights[b]:
        a, b = b, a
    # From the upper end on, the merged node would not have a positive weight.
    if not weights[a] <= weight < weights[a] + weights[b] or (degree[b] > _MOST_COPIED_EDGES and not merges):
        return False
    if degree[b] > min(g.tally[JOINS_LEFT], g.tally[LONGEST_FOLD]):
        return False
    room = 4 * (degree[a] + degree[b] + 2)
    for u in g.ends[g.start[b] : _tidy(g, b)]:
        room += 2 * degree[u] + 2
    if g.tally[FREE] + room > len(g.ends):
        # Else two hubs would be measured again for each neighbour that they share.
        if degree[b] > _SHORT:
            g.tally[LONGEST_FOLD] = degree[b] // 2
        return False
    _collect(g, v)
    _record(g, b, a)
    if merges:
        # Each is worth having only with the other, so one node stands for "both in place of v".
        weights[a] += weights[b] - weight
        remove(g, b)
    else:
        # b pays for displacing v, and a is allowed only where b is.
        weights[b] -= weight
        _tidy(g, b)
    for u in g.ends[g.start[b] : g.stop[b]]:
        if not _is_edge(g, a, u):
            g.tally[JOINS_LEFT] -= 1
            _append(g, a, u)
            _append(g, u, a)
    return True


def _drop_dominated(g: State, v: int) -> None:
    """Remove each neighbour u that v can replace.

    A set with u holds no neighbour of v but u and nodes not adjacent to u. If those weigh no
    more than v, it can swap them for v.
    """
    weights, degree, start, around = g.weight, g.degree, g.start, g.ends[g.start[v] : g.stop[v]]
    # In a dense graph this is slow and seldom works, so long lists are read only while it pays.
    price = len(around) if len(around) > _SHORT else 0
    if price and g.tally[PATIENCE] < 0:
        return
    g.tally[PATIENCE] -= price
    for u in around:
        spare = weights[v] - weights[u]
        if spare < 0:
            continue
        is_long = g.stop[u] - start[u] > _SHORT
        beside = g.ends[start[u] : start[u] if is_long else g.stop[u]]
        for x in around:
            if x not in beside and x != u and degree[x] >= 0 and not (is_long and _is_edge(g, x, u)):
                spare -= weights[x]
                if spare < 0:
                    break
        if spare >= 0:
            g.tally[PATIENCE] += _REWARD * degree[u]
            remove(g, u)


def _merge_twin(g: State, v: int) -> None:
    """Nodes with the same neighbours are in a best set together or not at all."""
    around, table = g.ends[g.start[v] : _tidy(g, v)], g.by_neighbours
    digest = 4 * sum(around)
    for probe in range(4):
        slot = (digest + probe) % len(table)
        twin = table[slot] - 1
        if twin < 0 or twin == v or g.degree[twin] < 0:
            break
        if g.degree[twin] != len(around):
            continue
        for u in around:
            if not _is_edge(g, twin, u):
                break
        else:
            g.weight[twin] += g.weight[v]
            _record(g, v, twin)
            remove(g, v)
            _enqueue(g, twin, 0)
            return
    table[slot] = v + 1


def _record(g: State, v: int, leader: int) -> None:
    step = g.tally[STEPS]
    g.steps[step], g.steps[step + 1], g.tally[STEPS] = v, leader, step + 2


def _enqueue(g: State, v: int, lowest: int) -> None:
    degree, ring = g.degree[v], len(g.queued)
    level = lowest if degree <= 2 else 1 if degree <= _SHORT else 2
    if not g.queued[v] >> level & 1:
        g.queued[v] |= 1 << level
        g.queues[level * ring + (g.tally[_TAIL + level] & ring - 1)] = v
        g.tally[_TAIL + level] += 1


def _tidy(g: State, v: int) -> int:
    """Drop removed nodes from the list of v, and return where it stops."""
    ends, degree, stop = g.ends, g.degree, g.start[v]
    if g.stop[v] - stop > degree[v]:
        for i in range(stop, g.stop[v]):
            if degree[ends[i]] >= 0:
                ends[stop] = ends[i]
                stop += 1
        g.stop[v] = stop
    return g.stop[v]


def _append(g: State, v: int, u: int) -> None:
    """Add u to the list of v. A list that is nearly full moves to the free end, with twice the room."""
    degree = g.degree[v]
    if g.stop[v] == g.limit[v] and g.limit[v] - _tidy(g, v) <= degree // 8:
        free = g.tally[FREE]
        for i in range(degree):
            g.ends[free + i] = g.ends[g.start[v] + i]
        g.start[v], g.stop[v], g.limit[v] = free, free + degree, free + 2 * degree + 2
        g.tally[FREE] = g.limit[v]
    g.ends[g.stop[v]] = u
    g.stop[v] += 1
    g.degree[v] += 1
    if g.is_hashed[v]:
        g.edges[_slot(g, v, u)] = v * len(g.weight) + u
    _enqueue(g, v, 0)


def _is_edge(g: State, u: int, v: int) -> bool:
    """For nodes that are not removed. If both lists are long, that of u is hashed."""
    start, stop = g.start, g.stop
    if stop[v] - start[v] <= _SHORT:
        return u in g.ends[start[v] : stop[v]]
    if stop[u] - start[u] <= _SHORT:
        return v in g.ends[start[u] : stop[u]]
    if not g.is_hashed[u]:
        g.is_hashed[u] = 1
        for x in g.ends[start[u] : stop[u]]:
            g.edges[_slot(g, u, x)] = u * len(g.weight) + x
    return g.edges[_slot(g, u, v)] != 0


def _slot(g: State, u: int, v: int) -> int:
    """Where the edge is in the table, or would go."""
    edges, key = g.edges, u * len(g.weight) + v
    slot = (u * 0x9E3779B1 + v * 0x85EBCA6B >> 5) % len(edges)
    while edges[slot] != 0 and edges[slot] != key:
        slot = (slot + 1) % len(edges)
    return slot
