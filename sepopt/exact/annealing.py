"""Simulated annealing over rows, compiled. Vectors are numbered lightest first."""

import numpy as np
from numpy.typing import NDArray

from sepopt.compiled import kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]


@kernel
def _draw(random: Bits, below: int) -> int:
    """A whole number under `below`, from a linear congruential generator: the same on every machine."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64((random[0] >> np.uint64(32)) * np.uint64(below) >> np.uint64(32))  # type: ignore[return-value]


@kernel
def _allowed_rise(random: Bits, temperature: float) -> float:
    return -temperature * float(np.log((_draw(random, 1 << 30) + 0.5) / (1 << 30)))


@kernel
def _lightest_free(
    around: Ints, chosen: Ints, clashes: Bits, level: Ints, level_start: Ints, blocked: Bits, random: Bits
) -> int:
    """A random one of the lightest vectors that clash with no neighbour, or the number that means none."""
    none = len(level) - 1
    for word in range(len(blocked)):
        mask = np.uint64(0)
        for u in around:
            mask |= clashes[chosen[u], word]
        blocked[word] = mask
    for first in range(none):
        if not blocked[first >> 6] >> np.uint64(first & 63) & np.uint64(1):
            end = level_start[level[first] + 1]
            for vector in range(first + _draw(random, end - first), end):
                if not blocked[vector >> 6] >> np.uint64(vector & 63) & np.uint64(1):
                    return vector
            return first
    return none


@kernel
def anneal_by_eviction(
    starts: Ints,
    adjacent: Ints,
    weights: Floats,
    is_forbidden: NDArray[np.bool_],
    clashes: Bits,
    level: Ints,
    level_start: Ints,
    chosen: Ints,
    best: Ints,
    best_cost: float,
    penalty: Floats,
    temperatures: Floats,
    moves: int,
    random: Bits,
) -> float:
    """Separate every edge at all times: a node takes a vector, and the neighbours that it clashes with move.

    A node with nowhere to go waits without a vector, at a penalty that grows while it waits.
    Makes `moves` moves at each temperature, and returns the cost of `best`.
    """
    n, none = len(weights), len(level) - 1
    blocked = np.zeros(clashes.shape[1], np.uint64)
    moved, previous = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for temperature in temperatures:
        cost, waiting = 0.0, 0
        for v in range(n):
            cost += weights[v] * level[chosen[v]]
            if chosen[v] == none:
                waiting += 1
                penalty[v] += temperature
            else:
                penalty[v] *= 0.999
        for move in range(moves):
            v = _draw(random, n)
            if is_forbidden[v]:
                continue
            around, old = adjacent[starts[v] : starts[v + 1]], chosen[v]
            new = _lightest_free(around, chosen, clashes, level, level_start, blocked, random)
            if level[new] >= level[old]:
                k = min(level[old], level[none - 1])
                if k > level[0] and _draw(random, 2):
                    k = level[0] + _draw(random, k - level[0])
                new = level_start[k] + _draw(random, level_start[k + 1] - level_start[k])
            change = weights[v] * (level[new] - level[old])
            room = _allowed_rise(random, temperature) + (penalty[v] if old == none else 0.0)
            stranded = -1 if old == none else 0
            chosen[v], count = new, 0
            for u in around:
                if clashes[chosen[u], new >> 6] >> np.uint64(new & 63) & np.uint64(1):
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
                near = adjacent[starts[u] : starts[u + 1]]
                chosen[u] = _lightest_free(near, chosen, clashes, level, level_start, blocked, random)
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
            if not waiting and cost < best_cost - 1e-9 and (n < 2000 or move >= moves - 8):
                best_cost = cost
                for u in range(n):
                    best[u] = chosen[u]
    return best_cost


@kernel
def anneal_by_prices(
    starts: Ints,
    adjacent: Ints,
    importance: Floats,
    weights: Floats,
    is_forbidden: NDArray[np.bool_],
    clashing: Floats,
    holds: Ints,
    level: Ints,
    allowance: float,
    max_size: int,
    chosen: Ints,
    best: Ints,
    best_cost: float,
    prices: Floats,
    temperatures: Floats,
    moves: int,
    random: Bits,
) -> float:
    """Redraw one row at a time, paying prices for lost edges and for crowded columns.

    Each price rises while its limit is broken and falls while it is kept. Returns the cost of `best`.
    """
    n, (vectors, m) = len(weights), holds.shape
    lost, energy = np.zeros(vectors), np.zeros(vectors)
    for temperature in temperatures:
        cost, missed, sizes = 0.0, 0.0, np.zeros(m, np.int64)
        for v in range(n):
            cost += weights[v] * level[chosen[v]]
            for j in range(m):
                sizes[j] += holds[chosen[v], j]
            for e in range(starts[v], starts[v + 1]):
                missed += importance[e] * clashing[chosen[v], chosen[adjacent[e]]] / 2
        for move in range(moves):
            v = _draw(random, n)
            if not is_forbidden[v]:
                old = chosen[v]
                for c in range(vectors):
                    lost[c] = 0.0
                for e in range(starts[v], starts[v + 1]):
                    row, worth = clashing[chosen[adjacent[e]]], importance[e]
                    for c in range(vectors):
                        lost[c] += worth * row[c]
                for c in range(vectors):
                    over = max(0.0, missed + lost[c] - lost[old] - allowance)
                    energy[c] = weights[v] * level[c] + prices[0] * (lost[c] + over) / 2
                for j in range(m):
                    sizes[j] -= holds[old, j]
                    if sizes[j] >= max_size:
                        for c in range(vectors):
                            energy[c] += prices[1] * holds[c, j]
                # A random vector among those within a random reach of the best.
                reach, new, ties = energy.min() + _allowed_rise(random, temperature), old, 0
                for c in range(vectors):
                    if energy[c] <= reach:
                        ties += 1
                        if not _draw(random, ties):
                            new = c
                chosen[v] = new
                cost += weights[v] * (level[new] - level[old])
                missed += lost[new] - lost[old]
                for j in range(m):
                    sizes[j] += holds[new, j]
            is_missing, is_crowded = missed > allowance + 1e-9, sizes.max() > max_size
            prices[0] = min(1e9, max(1e-9, prices[0] * (1 + (0.02 if is_missing else -0.02) / n)))
            prices[1] = min(1e9, max(1e-9, prices[1] * (1 + (0.02 if is_crowded else -0.02) / n)))
            if not is_missing and not is_crowded and cost < best_cost - 1e-9 and (n < 2000 or not move & 255):
                best_cost = cost
                for u in range(n):
                    best[u] = chosen[u]
    return best_cost
