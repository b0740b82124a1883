"""Simulated annealing over rows, compiled. Vectors are numbered lightest first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepopt.core.compiled import helper, kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]


class Graph(NamedTuple):
    """Node v's neighbours, and the edges to them, lie from `starts[v]` to `starts[v + 1]`.

    Add `table` to a neighbour's vector to find what clashes with it under the edge's need.
    """

    starts: Ints
    adjacent: Ints
    edge_of: Ints
    table: Ints
    weights: Floats
    is_forbidden: NDArray[np.bool_]


class Vectors(NamedTuple):
    """Weights, columns, and which pairs lose an edge: as a table, as bit sets and as lists.

    There is one more number, for a node that has no vector. The last four repeat for each need.
    """

    level: Ints
    level_start: Ints
    holds: Ints
    clashing: Floats
    clashes: Bits
    clash_starts: Ints
    clash_with: Ints


class Limits(NamedTuple):
    importance: Floats
    allowance: float
    max_size: int
    least_tolls: Floats


class Walk(NamedTuple):
    """Where a cooling stands. `record[0]` is the cost of `best`. The last three are room to work in."""

    chosen: Ints
    best: Ints
    record: Floats
    random: Bits
    tolls: Floats
    prices: Floats
    penalty: Floats
    energy: Floats
    blocked: Bits
    spare: Ints


@helper
def _draw(random: Bits, below: int) -> int:
    """A whole number under `below`, from a linear congruential generator: the same on every machine."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64((random[0] >> np.uint64(32)) * np.uint64(below) >> np.uint64(32))  # type: ignore[return-value]


@helper
def _allowed_rise(random: Bits, temperature: float) -> float:
    return -temperature * float(np.log((_draw(random, 1 << 30) + 0.5) / (1 << 30)))


@helper
def _lightest_free(
    around: Ints,
    tables: Ints,
    chosen: Ints,
    clashes: Bits,
    level: Ints,
    level_start: Ints,
    blocked: Bits,
    random: Bits,
) -> int:
    """A random one of the lightest vectors that clash with no neighbour, or the number that means none."""
    none = len(level) - 1
    for word in range(len(blocked)):
        mask = np.uint64(0)
        for i in range(len(around)):
            mask |= clashes[tables[i] + chosen[around[i]], word]
        blocked[word] = mask
    for first in range(none):
        if not blocked[first >> 6] >> np.uint64(first & 63) & np.uint64(1):
            end = level_start[level[first] + 1]
            for vector in range(first + _draw(random, end - first), end):
                if not blocked[vector >> 6] >> np.uint64(vector & 63) & np.uint64(1):
                    return vector
            return first
    return none


@helper
def _by_eviction(graph: Graph, vectors: Vectors, walk: Walk, schedule: Floats) -> None:
    """Separate every edge at all times: a node takes a vector, and the neighbours that it clashes with move.

    A node with nowhere to go waits without a vector, at a penalty that grows while it waits.
    """
    starts, adjacent, _, table, weights, is_forbidden = graph
    level, level_start, clashes = vectors.level, vectors.level_start, vectors.clashes
    chosen, best, record, random, _, _, penalty, _, blocked, spare = walk
    n, none = len(weights), len(level) - 1
    moved, previous = spare[:n], spare[n:]
    for sweep in range(len(schedule)):
        temperature = schedule[sweep, 0]
        cost, waiting = 0.0, 0
        for v in range(n):
            cost += weights[v] * level[chosen[v]]
            if chosen[v] == none:
                waiting += 1
                penalty[v] += temperature
            else:
                penalty[v] *= 0.999
        for move in range(n):
            v = _draw(random, n)
            if is_forbidden[v]:
                continue
            old = chosen[v]
            around, tables = adjacent[starts[v] : starts[v + 1]], table[starts[v] : starts[v + 1]]
            new = _lightest_free(around, tables, chosen, clashes, level, level_start, blocked, random)
            if level[new] >= level[old]:
                k = min(level[old], level[none - 1])
                if k > level[0] and _draw(random, 2):
                    k = level[0] + _draw(random, k - level[0])
                new = level_start[k] + _draw(random, level_start[k + 1] - level_start[k])
            change = weights[v] * (level[new] - level[old])
            room = _allowed_rise(random, temperature) + (penalty[v] if old == none else 0.0)
            stranded = -1 if old == none else 0
            chosen[v], count = new, 0
            for e in range(starts[v], starts[v + 1]):
                u = adjacent[e]
                if clashes[table[e] + chosen[u], new >> 6] >> np.uint64(new & 63) & np.uint64(1):
                    if is_forbidden[u]:
                        room = -np.inf
                        break
                    moved[count], previous[count] = u, chosen[u]
                    chosen[u] = none
                    count += 1
            for i in range(count):
                if change > room:
                    break
                u = moved[i]
                around, tables = adjacent[starts[u] : starts[u + 1]], table[starts[u] : starts[u + 1]]
                chosen[u] = _lightest_free(
                    around, tables, chosen, clashes, level, level_start, blocked, random
                )
                change += weights[u] * (level[chosen[u]] - level[previous[i]])
                if chosen[u] == none:
                    stranded += 1
                    room -= penalty[u]
            if change > room:
                chosen[v] = old
                for i in range(count):
                    chosen[moved[i]] = previous[i]
            else:
                cost += change
                waiting += stranded
            # Copying a large design at every gain would take longer than finding the gains.
            if not waiting and cost < record[0] - 1e-9 and (n < 2000 or move >= n - 8):
                record[0] = cost
                for u in range(n):
                    best[u] = chosen[u]


@helper
def _by_tolls(graph: Graph, palette: Vectors, limits: Limits, walk: Walk, schedule: Floats) -> None:
    """Redraw one row at a time, paying a toll for each lost edge and a price for each crowded column.

    A toll rises while its edge is lost, and decays. There is one for each sum of the two weights: else
    unit vectors, which clash with the fewest others, would never give way. No toll exceeds `prices[0]`
    per importance. A price rises while its limit is broken.
    """
    starts, adjacent, edge_of, table, weights, is_forbidden = graph
    level, _, holds, clashing, _, clash_starts, clash_with = palette
    importance, allowance, max_size, floors = limits
    chosen, best, record, random, tolls, prices, _, energy, _, sizes = walk
    n, (vectors, m) = len(weights), holds.shape
    for j in range(m):
        sizes[j] = 0
    cost, missed = 0.0, 0.0
    for v in range(n):
        cost += weights[v] * level[chosen[v]]
        for j in range(m):
            sizes[j] += holds[chosen[v], j]
        for e in range(starts[v], starts[v + 1]):
            missed += importance[edge_of[e]] * clashing[table[e] + chosen[adjacent[e]], chosen[v]] / 2
    for sweep in range(len(schedule)):
        temperature, rise = schedule[sweep, 0], schedule[sweep, 2]
        if not sweep & 3:
            decay = schedule[sweep, 1] ** (2 * min(4, len(schedule) - sweep))
            for edge in range(len(tolls)):
                for k in range(tolls.shape[1]):
                    tolls[edge, k] = min(
                        max(tolls[edge, k] * decay, floors[edge]), prices[0] * importance[edge]
                    )
        for v in range(n):
            if is_forbidden[v]:
                continue
            old = chosen[v]
            for c in range(vectors):
                energy[c] = weights[v] * level[c]
            for e in range(starts[v], starts[v + 1]):
                other, edge = chosen[adjacent[e]], edge_of[e]
                for i in range(clash_starts[table[e] + other], clash_starts[table[e] + other + 1]):
                    energy[clash_with[i]] += tolls[edge, level[other] + level[clash_with[i]]]
            for j in range(m if max_size < n else 0):
                sizes[j] -= holds[old, j]
                for c in range(vectors if sizes[j] >= max_size else 0):
                    energy[c] += prices[1] * holds[c, j]
            # A random vector among those within a random reach of the best.
            reach, new, ties = np.inf, old, 0
            for c in range(vectors):
                reach = min(reach, energy[c])
            reach += _allowed_rise(random, temperature)
            for c in range(vectors):
                if energy[c] <= reach:
                    ties += 1
                    if not _draw(random, ties):
                        new = c
            chosen[v] = new
            cost += weights[v] * (level[new] - level[old])
            for e in range(starts[v], starts[v + 1]):
                edge, other = edge_of[e], chosen[adjacent[e]]
                missed += importance[edge] * (
                    clashing[table[e] + other, new] - clashing[table[e] + other, old]
                )
                if clashing[table[e] + other, new]:
                    k = level[other] + level[new]
                    tolls[edge, k] = min(tolls[edge, k] * (1 + rise), 1e15, prices[0] * importance[edge])
            is_missing, is_crowded = missed > allowance + 1e-9, False
            for j in range(m if max_size < n else 0):
                sizes[j] += holds[new, j]
                is_crowded |= sizes[j] > max_size
            if allowance:
                prices[0] = min(1e9, max(1e-9, prices[0] * (1 + (0.02 if is_missing else -0.02) / n)))
            prices[1] = min(1e9, max(1e-9, prices[1] * (1 + (0.02 if is_crowded else -0.02) / n)))
            if not is_missing and not is_crowded and cost < record[0] - 1e-9 and (n < 2000 or not v & 1023):
                record[0] = cost
                for u in range(n):
                    best[u] = chosen[u]


@kernel
def cool(graph: Graph, vectors: Vectors, limits: Limits, walk: Walk, schedule: Floats, evicts: bool) -> None:
    """Make n moves for each line of the schedule. One kernel, so that one compilation covers both kinds."""
    if evicts:
        _by_eviction(graph, vectors, walk, schedule)
    else:
        _by_tolls(graph, vectors, limits, walk, schedule)
