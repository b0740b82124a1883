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
def _restrict_neighbours(s: State, v: int, need: int, vectors: int) -> bool:
    """`keep` for each neighbour. Most of the time goes here, so it has no branch that is hard to predict."""
    top, count = s.top, s.firm_count[need, v]
    s.work += 12 + count
    for i in range(count):
        u = s.firm[need, v, i]
        old = s.domain[u]
        if not old & vectors:
            s.top = top
            blame(s, u)
            blame(s, v)
            return False
        s.domain[u], s.trail_node[top], s.trail_domain[top] = old & vectors, u, old
        top += old & ~vectors != 0
    s.top = top
    return True


@helper
def propagate(s: State, start: int) -> bool:
    """Follow up the changes from this place in the trail. False if some node is left with no vector."""
    while start < s.top:
        v = s.trail_node[start]
        known, s.announced[v] = s.announced[v], s.domain[v]
        for need in range(s.first_need, s.last_need + 1):
            vectors = partners(s, need, s.domain[v])
            is_news = not known or vectors != partners(s, need, known)
            if is_news and not _restrict_neighbours(s, v, need, vectors):
                return False
        start += 1
        s.work += 7
    return True


@helper
def undo(s: State, start: int) -> tuple[int, int]:
    """Go back to a place in the trail at which all was propagated. Returns what `plain` and `bound` lose."""
    plain = bound = 0
    s.work += 10 + 4 * (s.top - start)
    for i in range(s.top - 1, start - 1, -1):
        v, old = s.trail_node[i], s.trail_domain[i]
        after, before = s.weight[v] * fewest_ones(s, s.domain[v]), s.weight[v] * fewest_ones(s, old)
        s.domain[v] = s.announced[v] = old
        plain += after - before
        bound += max(after, s.paid[v]) - max(before, s.paid[v])
    s.top = start
    return plain, bound
