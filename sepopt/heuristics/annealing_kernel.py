"""Simulated annealing over rows, with tolls for lost edges. Compiled."""

from typing import NamedTuple

import numpy as np

from sepopt.core.compiled import helper, kernel
from sepopt.heuristics.tables import Bits, Floats, Graph, Ints, Vectors, draw


class Limits(NamedTuple):
    importance: Floats
    allowance: float
    max_size: int
    least_tolls: Floats


class Walk(NamedTuple):
    """Where a cooling stands. `record[0]` is the cost of `best`. The last two are room to work in."""

    chosen: Ints
    best: Ints
    record: Floats
    random: Bits
    tolls: Floats
    prices: Floats
    energy: Floats
    sizes: Ints


@helper
def _allowed_rise(random: Bits, temperature: float) -> float:
    return -temperature * float(np.log((draw(random, 1 << 30) + 0.5) / (1 << 30)))


@kernel
def cool(graph: Graph, palette: Vectors, limits: Limits, walk: Walk, schedule: Floats) -> None:
    """Redraw one row at a time, paying a toll for each lost edge and a price for each crowded column.

    A toll rises while its edge is lost, and decays. There is one for each sum of the two weights: else
    unit vectors, which clash with the fewest others, would never give way. No toll exceeds `prices[0]`
    per importance. A price rises while its limit is broken. Each line of the schedule is one sweep.
    """
    starts, adjacent, edge_of, _, table, weights, is_forbidden = graph
    level, _, holds, clashing, clash_starts, clash_with = palette
    importance, allowance, max_size, floors = limits
    chosen, best, record, random, tolls, prices, energy, sizes = walk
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
                    if not draw(random, ties):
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
