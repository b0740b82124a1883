"""A Lagrangian bound on what the nodes that are left will cost. For kernels alone.

Give each node v any price p(v). A class of weight k *gains* max(0, p(v) − k·cost(v)) from each of its
nodes. So the cost is at least the sum of the prices, less, for each vector left, the most that an
independent set gains at its weight. Heuristics choose the prices; the bound is exact, in integers.
"""

from typing import Any, NamedTuple

import numpy as np

from sepopt.core.compiled import helper
from sepopt.exact.classes import MOST_COLUMNS, MOST_NODES
from sepopt.exact.classes.node_sets import (
    Ints,
    Nodes,
    both,
    either,
    improved,
    load,
    most_gain,
    only,
    pop,
    size,
    some,
    store,
    total,
    without,
)

_POOL = 96
_WEIGHTS = MOST_COLUMNS + 1
# Prices and their bound. For each weight: the gains, the most that a set gains, and a pool of good sets.
PRICING = np.dtype(
    [
        ("prices", "i8", MOST_NODES),
        ("bound", "i8"),
        ("gains", "i8", (_WEIGHTS, MOST_NODES)),
        ("most", "i8", _WEIGHTS),
        ("pool", "i8", (_WEIGHTS, _POOL, 2)),
        ("pooled", "i8", _WEIGHTS),
    ]
)


class Graph(NamedTuple):
    """`vectors[k]` counts those of weight k, and `may_be_zero` is a set. A price moves by about `strides`."""

    adjacent: Ints
    costs: Ints
    vectors: Ints
    may_be_zero: Ints
    strides: Ints


class Rest(NamedTuple):
    """The nodes without a row, the lightest weight that still has vectors, and how many it has."""

    nodes: Nodes
    weight: int
    vectors: int


@helper
def open_to(graph: Graph, nodes: Nodes, weight: int) -> Nodes:
    return nodes if weight else both(nodes, load(graph.may_be_zero))


@helper
def _completed(graph: Graph, held: Nodes, free: Nodes) -> Nodes:
    rest = without(free, held)
    while some(rest):
        v, rest = pop(rest)
        if not some(both(held, load(graph.adjacent[v]))):
            held = either(held, only(v))
    return held


@helper
def _inherit(graph: Graph, pricing: Any, parent: Any, rest: Rest) -> None:
    for v in range(len(graph.costs)):
        pricing.prices[v] = max(parent.prices[v], rest.weight * graph.costs[v])
    for k in range(rest.weight, len(graph.vectors)):
        count = 0
        for i in range(parent.pooled[k]):
            held = load(parent.pool[k, i])
            if 0 < 9 * parent.most[k] < 10 * total(parent.gains[k], held):
                store(pricing.pool[k, count], _completed(graph, both(held, rest.nodes), rest.nodes))
                count += 1
        pricing.pooled[k] = count


@helper
def _estimate(graph: Graph, pricing: Any, rest: Rest, moves: int, slack: int, scratch: Ints) -> int:
    """Set `bound` as if the pools held every set. Return the work.

    First `moves` of tabu search add to the pools. With a `slack` of 0 or more the bound is true, and may
    fall that far short. `scratch[0]` becomes the subgradient: what each node lacks of being in one class.
    """
    n, work, is_gainful = len(graph.costs), 0, True
    pricing.bound = total(pricing.prices, rest.nodes)
    for v in range(n):
        scratch[0, v] = 1
    for k in range(rest.weight, len(graph.vectors)):
        gains, pool, free = pricing.gains[k], pricing.pool[k], open_to(graph, rest.nodes, k)
        pricing.most[k] = 0
        if is_gainful:
            for v in range(n):
                gains[v] = max(0, pricing.prices[v] - k * graph.costs[v])
            is_gainful = total(gains, rest.nodes) > 0
        if not is_gainful:
            continue
        best, most, worst, least = without(free, free), 0, 0, 0
        for i in range(pricing.pooled[k]):
            gain = total(gains, load(pool[i]))
            if gain > most:
                best, most = load(pool[i]), gain
            if gain < least or not i:
                worst, least = i, gain
        work += 6 + pricing.pooled[k] * (5 + size(best)) // 16 + moves * (8 + size(free) // 8)
        if moves:
            best = improved(graph.adjacent, gains, free, best, moves, scratch[1], scratch[2])
        vectors = rest.vectors if k == rest.weight else graph.vectors[k]
        pricing.most[k] = total(gains, best)
        if slack >= 0:
            enough = pricing.most[k] + (k == rest.weight) * slack // vectors
            pricing.most[k], better, spent = most_gain(
                graph.adjacent, gains, free, enough, scratch[1], scratch[6:]
            )
            best, work = better if some(better) else best, work + spent
        if total(gains, best) > most:
            place = pricing.pooled[k] if pricing.pooled[k] < _POOL else worst
            pricing.pooled[k] = max(pricing.pooled[k], place + 1)
            store(pool[place], _completed(graph, best, free))
        pricing.bound -= vectors * pricing.most[k]
        while some(best):
            v, best = pop(best)
            scratch[0, v] -= vectors * (gains[v] > 0)
    return work


@helper
def _copy(source: Ints, target: Ints) -> None:
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@helper
def _climb(graph: Graph, pricing: Any, rest: Rest, steps: int, length: float, scratch: Ints) -> int:
    """Follow the subgradient, with momentum, and keep the prices that look best. Return the work."""
    n, direction, kept, record, work = len(graph.costs), scratch[3], scratch[4], pricing.bound, 0
    for v in range(n):
        direction[v], kept[v] = 0, pricing.prices[v]
    for _ in range(steps):
        for v in range(n):
            direction[v] += 300 * scratch[0, v] - (direction[v] * 5 >> 4)
            moved = pricing.prices[v] + int(length * direction[v] * graph.strides[v])
            pricing.prices[v] = max(moved, rest.weight * graph.costs[v])
        work += 10 + _estimate(graph, pricing, rest, n - n, -n, scratch)  # Literals would compile it twice.
        if pricing.bound > record:
            record = pricing.bound
            _copy(pricing.prices, kept)
    _copy(kept, pricing.prices)
    return work


@helper
def reprice(graph: Graph, pricing: Any, parent: Any, rest: Rest, room: int, plan: Ints, scratch: Ints) -> int:
    """Climb from the parent's prices to a true `bound`, and stop once it exceeds `room`. Return the work.

    `plan` has the rounds, the tabu moves and the steps in each, and the first step's length in thousandths
    of a stride. Without moves every round is exact, and `room` can only end the climb, never turn it.
    """
    rounds, moves, n = plan[0], plan[1], len(graph.costs)
    _inherit(graph, pricing, parent, rest)
    best_prices, record, work, zero = scratch[5], -(1 << 62), 0, n - n
    for done in range(rounds + 1):
        work += _estimate(graph, pricing, rest, moves, -moves, scratch)
        if moves and pricing.bound > room:
            work += _estimate(graph, pricing, rest, zero, pricing.bound - room - 1, scratch)
        if pricing.bound > room:
            return work
        if pricing.bound > record:
            record = pricing.bound
            _copy(pricing.prices, best_prices)
        else:
            _copy(best_prices, pricing.prices)
            work += _estimate(graph, pricing, rest, zero, -n, scratch)
            record = min(record, pricing.bound)
        if done < rounds:
            work += _climb(graph, pricing, rest, plan[2], plan[3] * 0.1 ** (done / rounds) / 2**20, scratch)
    return work + _estimate(graph, pricing, rest, zero, zero, scratch)
