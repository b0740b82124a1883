"""Try each node's lightest vectors, and remove those that fail at once."""

from sepopt.core.compiled import helper, lowest_one
from sepopt.exact.direct.domains import blame, fewest_ones, is_fixed, keep, propagate
from sepopt.exact.direct.state import State


@helper
def _undo(s: State, start: int) -> tuple[int, int]:
    """Take back the changes from this place in the trail. Returns what they added to the two bounds."""
    plain = bound = 0
    s.work += 10 + 4 * (s.top - start)
    for i in range(s.top - 1, start - 1, -1):
        v = s.trail_node[i]
        after = s.weight[v] * fewest_ones(s, s.domain[v])
        before = s.weight[v] * fewest_ones(s, s.trail_domain[i])
        s.domain[v] = s.trail_domain[i]
        plain += after - before
        bound += max(after, s.paid[v]) - max(before, s.paid[v])
    s.top = start
    return plain, bound


@helper
def _bounds(s: State) -> tuple[int, int]:
    """Both bounds, with what the nodes' lightest vectors have risen by since they were paid for."""
    plain, bound = 0, s.bound
    s.work += 2 * s.n
    for v in range(s.n):
        cost = s.weight[v] * fewest_ones(s, s.domain[v])
        plain += cost
        bound += max(0, cost - s.paid[v])
    return plain, bound


@helper
def probe(s: State) -> bool:
    """False if the subproblem holds no wanted design."""
    plain, bound = _bounds(s)
    for v in range(s.n):
        while not is_fixed(s.domain[v]):
            a, start = lowest_one(s.domain[v]), s.top
            keep(s, v, 1 << a)
            holds = propagate(s, start)
            more_plain, more_bound = _undo(s, start)
            if holds and max(plain + more_plain, bound + more_bound) < s.below:
                break
            if holds:
                s.conflicts[v] += s.bump * s.tune[9]
            if not keep(s, v, ~s.orbit[a]) or not propagate(s, start):
                return False
            plain, bound = _bounds(s)
            if max(plain, bound) >= s.below:
                blame(s, v)
                return False
    s.plain = max(plain, bound)
    return True
