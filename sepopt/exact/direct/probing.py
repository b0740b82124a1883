"""Try each node's lightest vectors, and remove those that fail at once."""

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.direct.colouring import colours_suffice, note_shut_out
from sepopt.exact.direct.domains import blame, fewest_ones, is_fixed, keep, propagate, undo
from sepopt.exact.direct.state import State

# The colouring test lives on credit, in units of work: some for each subproblem, more for each success.
_PER_SUBPROBLEM, _PER_SUCCESS, _MOST_CREDIT = 300, 8000, 1_000_000
# Probing ends after this many nodes in a row have lost nothing.
_PATIENCE = 14


@helper
def _take_in_rises(s: State) -> bool:
    """Bring both bounds up to date with the nodes' lightest vectors. False if one is too high."""
    s.plain = 0
    s.work += 2 * s.n
    for v in range(s.n):
        cost = s.weight[v] * fewest_ones(s, s.domain[v])
        s.plain += cost
        s.bound += max(0, cost - s.paid[v])
        s.paid[v] = max(s.paid[v], cost)
    return max(s.plain, s.bound) < s.below


@helper
def _survives(s: State, v: int, a: int, is_colouring: bool) -> bool:
    start = s.top
    keep(s, v, 1 << a)
    is_consistent = holds = propagate(s, start)
    if holds and is_colouring and s.ones[a] == s.ones[0]:
        before = s.work
        holds = colours_suffice(s, start)
        s.colour_credit += before - s.work + (0 if holds else _PER_SUCCESS)
    more_plain, more_bound = undo(s, start)
    if holds and max(s.plain + more_plain, s.bound + more_bound) < s.below:
        return True
    if is_consistent:
        blame(s, v)
    return False


@helper
def _most_urgent(s: State) -> int:
    """The next node to probe, or -1."""
    best, most = -1, -0.5
    s.work += s.n
    for v in range(s.n):
        best, most = v if s.urgency[v] > most else best, max(most, s.urgency[v])
    if best >= 0:
        s.urgency[best] = -1.0
    return best


@helper
def probe(s: State) -> bool:
    """False if the subproblem holds no wanted design.

    A node is left alone after one vector survives. A thorough search tries just the lightest, but all.
    """
    if not _take_in_rises(s):
        return False
    s.colour_credit = min(s.colour_credit + _PER_SUBPROBLEM, _MOST_CREDIT)
    is_colouring = s.can_colour != 0 and (s.is_thorough != 0 or s.colour_credit > 0)
    if is_colouring:
        note_shut_out(s)
        if not colours_suffice(s, s.top):
            return False
    for v in range(s.n):
        may_rise = s.domain[v] & s.heavier[lowest_one(s.domain[v])]
        urgency = s.conflicts[v] * (s.appeal[v] if may_rise else 0.3) / count_ones(s.domain[v])
        s.urgency[v] = -1.0 if is_fixed(s.domain[v]) else urgency
    patience = _PATIENCE
    while patience > 0 or s.is_thorough:
        v = _most_urgent(s)
        if v < 0:
            break
        patience -= 1
        untried = ~s.heavier[0] if s.is_thorough else s.domain[v]
        while untried & s.domain[v] and not is_fixed(s.domain[v]):
            a, start = lowest_one(untried & s.domain[v]), s.top
            untried &= ~s.orbit[a]
            if _survives(s, v, a, is_colouring):
                untried = untried if s.is_thorough else 0
                continue
            patience = _PATIENCE
            if not (keep(s, v, ~s.orbit[a]) and propagate(s, start)):
                return False
            if not _take_in_rises(s):
                blame(s, v)
                return False
    return True
