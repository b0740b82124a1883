"""Narrow the nodes' domains, pass the consequences along firm edges, and undo both."""

from sepopt.core.compiled import helper, lowest_one
from sepopt.exact.direct.state import PIECE, State


@helper
def is_fixed(domain: int) -> bool:
    return domain == 1 << lowest_one(domain)


@helper
def fewest_ones(s: State, domain: int) -> int:
    return s.ones[lowest_one(domain)]  # type: ignore[no-any-return]


@helper
def partners(s: State, need: int, domain: int) -> int:
    """The vectors that meet the need together with some vector of the domain."""
    found = 0
    for piece in range(s.pieces):
        found |= s.partners[need, piece, domain >> PIECE * piece & (1 << PIECE) - 1]
    return found


@helper
def blame(s: State, v: int) -> None:
    s.conflicts[v] += s.bump


@helper
def keep(s: State, v: int, vectors: int) -> bool:
    """Leave v only these vectors. False, with nothing changed, if it has none of them."""
    old = s.domain[v]
    if not old & vectors:
        return False
    if old & ~vectors:
        s.trail_node[s.top], s.trail_domain[s.top] = v, old
        s.top += 1
        s.domain[v] = old & vectors
    return True


@helper
def restrict_neighbours(s: State, v: int, need: int, vectors: int) -> bool:
    """`keep` for each neighbour. Most of the time goes here, so it has no branch that is hard to predict."""
    top, domain, nodes, olds = s.top, s.domain, s.trail_node, s.trail_domain
    around, count = s.firm[need, v], s.firm_count[need, v]
    s.work += 8 + count
    for i in range(count):
        u = around[i]
        old = domain[u]
        if not old & vectors:
            s.top = top
            blame(s, u)
            blame(s, v)
            return False
        domain[u], nodes[top], olds[top] = old & vectors, u, old
        top += old & ~vectors != 0
    s.top = top
    return True


@helper
def propagate(s: State, start: int) -> bool:
    """Follow up the changes from this place in the trail. False if some node is left with no vector."""
    while start < s.top:
        v = s.trail_node[start]
        for need in range(s.first_need, s.last_need + 1):
            vectors = partners(s, need, s.domain[v])
            is_news = vectors != partners(s, need, s.trail_domain[start])
            if is_news and not restrict_neighbours(s, v, need, vectors):
                return False
        start += 1
        s.work += 6
    return True


@helper
def propagate_all(s: State) -> bool:
    start = s.top
    for need in range(s.first_need, s.last_need + 1):
        for v in range(s.n):
            if not restrict_neighbours(s, v, need, partners(s, need, s.domain[v])):
                return False
    return propagate(s, start)
