"""Local search for the question of `backjumping_kernel`. It proves nothing. Compiled.

The breakout method (Morris 1993): an end of a lost edge moves to the vector that pays the least tolls, and
the edge's toll rises if that gains nothing.
"""

from typing import NamedTuple

from sepopt.core.compiled import helper, kernel, lowest_one
from sepopt.exact.levels.checks.network import Ints, Network, Palette


class Repair(NamedTuple):
    """An edge has the same toll at both of its entries in the network."""

    tolls: Ints
    random: Ints
    # Room to work in: the lost edges, each edge's place among them, each node's last move, tolls by vector.
    lost: Ints
    place: Ints
    moved: Ints
    due: Ints


@helper
def _draw(random: Ints) -> int:
    random[0] = random[0] * 0x5851F42D4C957F2D + 0x14057B7EF767814F
    return random[0] >> 33 & 0x7FFFFFFF  # type: ignore[no-any-return]


@helper
def _best_move(
    network: Network, palette: Palette, options: Ints, chosen: Ints, repair: Repair, v: int
) -> tuple[int, int]:
    """Another vector for v, and 256 times the tolls that it saves, with noise in the last eight bits."""
    due, best, record = repair.due, chosen[v], -(1 << 60)
    for vector in range(len(due)):
        due[vector] = 0
    for word in range(options.shape[1]):
        for e in range(network.starts[v], network.starts[v + 1]):
            need = network.needs[network.mirror[e]]
            clashing = palette.clashes[need, chosen[network.adjacent[e]], word] & options[v, word]
            while clashing:
                due[64 * word + lowest_one(clashing)] += repair.tolls[e]
                clashing &= clashing - 1
    for word in range(options.shape[1]):
        vectors = options[v, word]
        while vectors:
            vector = 64 * word + lowest_one(vectors)
            vectors &= vectors - 1
            saved = 256 * (due[chosen[v]] - due[vector])
            if vector != chosen[v] and saved + 255 > record:
                saved += _draw(repair.random) >> 23
                if saved > record:
                    best, record = vector, saved
    return best, record


@helper
def _relist(network: Network, palette: Palette, chosen: Ints, repair: Repair, v: int, count: int) -> int:
    """Bring the list of lost edges up to date at v. Return its length."""
    lost, place = repair.lost, repair.place
    for e in range(network.starts[v], network.starts[v + 1]):
        other, edge = chosen[network.adjacent[e]], min(e, network.mirror[e])
        is_lost = palette.clashes[network.needs[e], chosen[v], other >> 6] >> (other & 63) & 1
        if is_lost and place[edge] < 0:
            lost[count], place[edge] = edge, count
            count += 1
        elif not is_lost and place[edge] >= 0:
            count -= 1
            lost[place[edge]], place[lost[count]] = lost[count], place[edge]
            place[edge] = -1
    return count


@kernel
def mend(
    network: Network, palette: Palette, options: Ints, chosen: Ints, repair: Repair, work: int
) -> tuple[int, int]:
    """Move nodes within their options, of which each has some. Return the edges still lost and the work."""
    n, count, spent = len(chosen), len(chosen) - len(chosen), len(network.adjacent)
    for e in range(len(repair.place)):
        repair.place[e] = -1
    for v in range(n):
        repair.moved[v] = -n
        if not options[v, chosen[v] >> 6] >> (chosen[v] & 63) & 1:
            chosen[v] = _best_move(network, palette, options, chosen, repair, v)[0]
    for v in range(n):
        count = _relist(network, palette, chosen, repair, v, count)
    move = 0
    while count and spent < work:
        edge, move = repair.lost[_draw(repair.random) * count >> 31], move + 1
        node, vector, record = -1, -1, -1
        for v in (network.adjacent[edge], network.adjacent[network.mirror[edge]]):
            spent += 10
            if move - repair.moved[v] > 2:
                spent += len(repair.due) + 2 * (network.starts[v + 1] - network.starts[v]) * options.shape[1]
                other, saved = _best_move(network, palette, options, chosen, repair, v)
                if saved > record:
                    node, vector, record = v, other, saved
        if record < 256:
            repair.tolls[edge] += 1
            repair.tolls[network.mirror[edge]] += 1
        if node >= 0:
            chosen[node], repair.moved[node] = vector, move
            count = _relist(network, palette, chosen, repair, node, count)
    return count, spent
