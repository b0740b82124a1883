"""Stay cheaper than the best design, and mend the edges that this loses. Compiled.

While the rows cost too much, the node that loses least for its cost takes a lighter vector. Otherwise an end
of a lost edge moves. It may grow heavier if that gains more than lightening another node has lately lost.
Where no move gains, the edge's toll rises, as in NuMVC (Cai, Su, Luo and Sattar 2013).
"""

from typing import Any, NamedTuple

import numpy as np

from sepopt.core.compiled import helper, kernel
from sepopt.heuristics.tables import Bits, Graph, Ints, Vectors, draw

_SAMPLE = 30
# A node rests for this many moves, and for more before it is lightened again.
_REST, _REST_AFTER_RISING = 2, 5
PROGRESS = np.dtype(
    [
        # The cost now and of the best design, and the tolls that a unit of cost has lately been worth.
        *((name, "f8") for name in ("cost", "record", "price")),
        # The share of that price which a rise must gain, and how many tolls rise before all fade.
        ("caution", "f8"),
        ("memory", "i8"),
        *((name, "i8") for name in ("moves", "work", "raised", "lost", "heavy", "changed")),
    ]
)


class Trade(NamedTuple):
    """`due[v, a]` is what v would pay with vector a. An edge has a toll for each sum of its ends' weights.

    With one toll, unit vectors, which clash with the fewest others, would never give way.
    """

    progress: Any
    chosen: Ints
    best: Ints
    random: Bits
    tolls: Ints
    due: Ints
    # For each node: its last move, and its last move to a heavier vector.
    moved: Ints
    risen: Ints
    # Lists, each above its members' places in it: lost arcs, nodes that could be lighter, changed nodes.
    lost: Ints
    heavy: Ints
    changed: Ints


def new_trade(graph: Graph, vectors: Vectors, chosen: Ints, random: Bits) -> Trade:
    """The first call of `trade` fills in the rest."""
    n, arcs = len(chosen), len(graph.adjacent)
    tolls, due = (
        np.ones((arcs // 2, 2 * vectors.level[-1] + 1), np.int64),
        np.zeros((n, len(vectors.level)), np.int64),
    )
    rested, lists = np.full((2, n), -n, np.int64), (np.full((2, size), -1, np.int64) for size in (arcs, n, n))
    return Trade(
        np.zeros(1, PROGRESS), chosen, chosen.copy(), random, tolls, due, rested[0], rested[1], *lists
    )


@helper
def _list(members: Ints, count: int, member: int, belongs: bool) -> int:
    """Add or remove a member, and return the new count."""
    place = members[1, member]
    if belongs and place < 0:
        members[0, count], members[1, member] = member, count
        return count + 1
    if place >= 0 and not belongs:
        last = members[0, count - 1]
        members[0, place], members[1, last] = last, place
        members[1, member] = -1
        return count - 1
    return count


@helper
def _charge(graph: Graph, vectors: Vectors, state: Trade, v: int, sign: int) -> None:
    """Add to what v's neighbours would pay for clashing with its vector, or take that back."""
    vector, level = state.chosen[v], vectors.level
    for e in range(graph.starts[v], graph.starts[v + 1]):
        row, u, edge = graph.table[graph.mirror[e]] + vector, graph.adjacent[e], graph.edge_of[e]
        for i in range(vectors.clash_starts[row], vectors.clash_starts[row + 1]):
            other = vectors.clash_with[i]
            state.due[u, other] += sign * state.tolls[edge, level[vector] + level[other]]
        state.progress[0].work += 4 + vectors.clash_starts[row + 1] - vectors.clash_starts[row]


@helper
def _relist(graph: Graph, vectors: Vectors, state: Trade, v: int) -> None:
    now, vector = state.progress[0], state.chosen[v]
    for e in range(graph.starts[v], graph.starts[v + 1]):
        is_lost = vectors.clashing[graph.table[e] + state.chosen[graph.adjacent[e]], vector] > 0
        now.lost = _list(state.lost, now.lost, min(e, graph.mirror[e]), is_lost)
    now.heavy = _list(
        state.heavy, now.heavy, v, vectors.level[vector] > vectors.level[0] and graph.weights[v] > 0
    )
    now.changed = _list(state.changed, now.changed, v, v >= 0)


@helper
def _lightening(graph: Graph, vectors: Vectors, state: Trade) -> tuple[int, int]:
    """Of a sample of nodes, the move to a lighter vector that adds the least tolls for what it saves."""
    now, node, vector, least = state.progress[0], -1, -1, np.inf
    for i in range(min(_SAMPLE, now.heavy)):
        v = state.heavy[0, i if now.heavy <= _SAMPLE else draw(state.random, now.heavy)]
        own, due = vectors.level[state.chosen[v]], state.due[v]
        now.work += 10 + vectors.level_start[own]
        for other in range(vectors.level_start[own] * (now.moves - state.risen[v] > _REST_AFTER_RISING)):
            added, saved = due[other] - due[state.chosen[v]], graph.weights[v] * (own - vectors.level[other])
            if added < least * saved:
                rate = (added + draw(state.random, 1024) / 2048) / saved
                if rate < least:
                    node, vector, least = v, other, rate
    if node >= 0:
        now.price += 0.2 * (max(0.0, least) - now.price)
    return node, vector


@helper
def _mending(graph: Graph, vectors: Vectors, state: Trade, arc: int) -> tuple[int, int, float]:
    """The best move for an end of the arc, and its gain. Noise below 0.001 breaks ties."""
    now, node, vector, most = state.progress[0], -1, -1, -np.inf
    for v in (graph.adjacent[arc], graph.adjacent[graph.mirror[arc]]):
        if now.moves - state.moved[v] <= _REST or graph.is_forbidden[v]:
            continue
        own, due, price = state.chosen[v], state.due[v], now.caution * now.price * graph.weights[v]
        now.work += 2 * len(due)
        for other in range(len(due)):
            gain = due[own] - due[other] - price * (vectors.level[other] - vectors.level[own])
            if gain + 1e-3 > most and other != own:
                gain += draw(state.random, 1000) * 1e-6
                if gain > most:
                    node, vector, most = v, other, gain
    return node, vector, most


@helper
def _raise_toll(graph: Graph, vectors: Vectors, state: Trade, arc: int) -> None:
    level, chosen = vectors.level, state.chosen
    both = level[chosen[graph.adjacent[arc]]] + level[chosen[graph.adjacent[graph.mirror[arc]]]]
    state.tolls[graph.edge_of[arc], both] += 1
    state.progress[0].raised += 1
    for e in (arc, graph.mirror[arc]):
        v, vector = graph.adjacent[graph.mirror[e]], chosen[graph.adjacent[e]]
        row = graph.table[e] + vector
        for other in vectors.clash_with[vectors.clash_starts[row] : vectors.clash_starts[row + 1]]:
            state.due[v, other] += level[vector] + level[other] == both


@helper
def _fade(graph: Graph, vectors: Vectors, state: Trade) -> None:
    """Lower all tolls, and work out everything else afresh."""
    now = state.progress[0]
    now.raised, now.cost, now.price = 0, 0.0, 0.7 * now.price
    now.work += state.tolls.size + state.due.size
    for edge in range(len(state.tolls)):
        for both in range(state.tolls.shape[1]):
            state.tolls[edge, both] = 1 + (state.tolls[edge, both] - 1) * 7 // 10
    for v in range(len(state.due)):
        for other in range(state.due.shape[1]):
            state.due[v, other] = 0
    for v in range(len(state.due)):
        now.cost += graph.weights[v] * vectors.level[state.chosen[v]]
        _charge(graph, vectors, state, v, 1 + now.raised)  # A literal would compile it twice.
        _relist(graph, vectors, state, v)


@kernel
def trade(graph: Graph, vectors: Vectors, state: Trade, until: int) -> None:
    """Move until `work` reaches `until`. `best` is a design once `record` has fallen."""
    now, chosen = state.progress[0], state.chosen
    while now.work < until:
        if now.raised > now.memory or not now.moves:
            _fade(graph, vectors, state)
        now.moves, now.work = now.moves + 1, now.work + 30
        is_cheaper = now.cost < now.record - 1e-9
        if is_cheaper and not now.lost:
            for v in state.changed[0, : now.changed]:
                state.best[v], state.changed[1, v] = chosen[v], -1
            now.record, now.changed = now.cost, 0
        if is_cheaper and now.lost:
            arc = state.lost[0, draw(state.random, now.lost)]
            v, vector, gain = _mending(graph, vectors, state, arc)
            if gain <= 1e-3:
                _raise_toll(graph, vectors, state, arc)
            v = v if gain >= 0 else -1
        else:
            v, vector = _lightening(graph, vectors, state)
        if v >= 0:
            rise = vectors.level[vector] - vectors.level[chosen[v]]
            now.cost += graph.weights[v] * rise
            state.moved[v], state.risen[v] = now.moves, now.moves if rise > 0 else state.risen[v]
            for sign in range(-1, 2, 2):
                _charge(graph, vectors, state, v, sign)
                chosen[v] = vector
            _relist(graph, vectors, state, v)
