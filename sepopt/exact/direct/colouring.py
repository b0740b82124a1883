"""Nodes that are shut out of some columns must be coloured by the vectors on the other columns.

The vectors of a chain cannot be adjacent, so there are as many colours as the fewest chains. Colours,
unlike vectors, are all alike, which makes this test far quicker than the search that it spares.
Only the first 64 nodes take part, so that a set of them is one word.
"""

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.direct.counting import slot, width
from sepopt.exact.direct.state import COLOURS, State

_PATIENCE = 300


@helper
def _without_easy_nodes(s: State, nodes: int, colours: int) -> int:
    """A node with fewer neighbours than there are colours can be coloured last."""
    before = 0
    while nodes != before:
        before = left = nodes
        s.work += 3 * count_ones(nodes)
        while left:
            v = lowest_one(left)
            left ^= 1 << v
            nodes ^= (count_ones(s.firmly_adjacent[v] & nodes) < colours) << v
    return nodes


@helper
def _most_saturated(s: State, nodes: int, used: int) -> int:
    """Brélaz's rule. The colours around all nodes are counted at once, one word for each binary digit."""
    ones = twos = fours = 0
    for colour in range(used):
        carry = s.blocked[colour]
        ones, carry = ones ^ carry, ones & carry
        twos, fours = twos ^ carry, fours | twos & carry
    tied = nodes & fours or nodes
    tied = tied & twos or tied
    tied = tied & ones or tied
    s.work += 30 + 3 * used + 4 * count_ones(tied)
    best, most = 0, -1
    while tied:
        v = lowest_one(tied)
        tied ^= 1 << v
        if count_ones(s.firmly_adjacent[v] & nodes) > most:
            best, most = v, count_ones(s.firmly_adjacent[v] & nodes)
    return best


@helper
def _may_be_coloured(s: State, nodes: int, colours: int) -> bool:
    """Backtracking. False is a proof; when its patience ends it says True."""
    for colour in range(colours):
        s.blocked[colour] = 0
    depth = used = colour = 0
    v = _most_saturated(s, nodes, 0)
    for _ in range(_PATIENCE):
        while colour < used and s.blocked[colour] >> v & 1:
            colour += 1
        if colour <= used and colour < colours:
            step = s.colouring[depth]
            step[0], step[1], step[2], step[3] = v, colour, used, s.blocked[colour]
            s.blocked[colour] |= s.firmly_adjacent[v]
            nodes ^= 1 << v
            if not nodes:
                return True
            depth, used, colour = depth + 1, max(used, colour + 1), 0
            v = _most_saturated(s, nodes, used)
        elif depth:
            depth -= 1
            step = s.colouring[depth]
            v, colour, used = step[0], step[1] + 1, step[2]
            s.blocked[step[1]] = step[3]
            nodes ^= 1 << v
        else:
            return False
    return True


@helper
def _fits(s: State, nodes: int, colours: int) -> bool:
    if count_ones(nodes) <= colours or colours >= COLOURS:
        return True
    nodes = _without_easy_nodes(s, nodes, colours)
    if not nodes:
        return True
    known = s.coloured[slot(nodes ^ colours)]
    if known[0] != nodes or known[1] != colours:
        known[0], known[1], known[2] = nodes, colours, _may_be_coloured(s, nodes, colours)
    return bool(known[2])


@helper
def note_shut_out(s: State) -> None:
    """For each column, the nodes that cannot be in it."""
    s.work += 2 * s.m * s.n
    for j in range(s.m):
        nodes = 0
        for v in range(min(s.n, 64)):
            nodes |= (s.domain[v] & s.holding[j] == 0) << v
        s.shut_out[j] = nodes


@helper
def colours_suffice(s: State, start: int) -> bool:
    """Test the sets that have grown since `note_shut_out`, by the changes from this place in the trail.

    With no changes, test them all.
    """
    changed = 0
    for j in range(s.m):
        nodes = s.shut_out[j]
        for i in range(start, s.top):
            v = s.trail_node[i]
            nodes |= (v < 64 and s.domain[v] & s.holding[j] == 0) << (v & 63)
        s.confined[1 << j] = nodes
        changed |= (nodes != s.shut_out[j] or start == s.top) << j
    s.work += 10 + 2 * s.m * (s.top - start)
    if not changed:
        return True
    s.work += 6 << s.m
    for columns in range(1, 1 << s.m):
        first = 1 << lowest_one(columns)
        if columns != first:
            s.confined[columns] = s.confined[first] & s.confined[columns ^ first]
    for columns in range((1 << s.m) - 1, 0, -1):
        nodes = s.confined[columns]
        if columns & changed and nodes and not _fits(s, nodes, width(s, s.avoiding[columns])):
            return False
    return True
