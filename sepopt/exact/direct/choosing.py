"""Where to branch. This alone uses floating point, and no choice can make an answer wrong."""

from math import sqrt

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.direct.domains import blame, fewest_ones, is_fixed
from sepopt.exact.direct.state import State


@helper
def note_conflict(s: State, branched: int) -> None:
    """Later conflicts count for more. With no firm edge to take the blame, the last choice does."""
    if branched >= 0 and not s.has_firm:
        blame(s, branched)
    s.bump *= 1.002
    if s.bump > 1e30:
        for v in range(s.n):
            s.conflicts[v] /= s.bump
        s.bump = 1.0


@helper
def _branches(s: State, v: int) -> float:
    """The orbits in v's domain. With an allowance, each counts by how much of the gap it leaves."""
    total, vectors = 0.01, s.domain[v]
    if not s.soft_count and s.borders == (1 << s.m) - 1 >> 1:
        return total + count_ones(vectors)
    while vectors:
        a = lowest_one(vectors)
        vectors &= ~s.orbit[a]
        left = 1 - max(0, s.charge[v, a] - s.paid[v]) / (s.below - s.bound) if s.soft_count else 1.0
        total += max(0.0, left * left * left)
        s.work += 4
    return total


@helper
def choose_node(s: State) -> int:
    """The open node that is most in conflict, costly, well connected and short of vectors; else -1."""
    usual = 0.0
    for word in range(s.words):
        s.usable[word] = 0
    for v in range(s.n):
        usual += s.conflicts[v]
        s.usable[v >> 6] |= (not is_fixed(s.domain[v])) << (v & 63)
    s.work += 20 * s.n
    best, most = -1, 0.0
    for v in range(s.n):
        domain, degree = s.domain[v], 0
        if is_fixed(domain):
            continue
        for word in range(s.words):
            degree += count_ones(s.adjacent[v, word] & s.usable[word])
        branches = _branches(s, v)
        score = sqrt((s.conflicts[v] + 0.05 * usual / s.n) / (branches * sqrt(branches))) * s.pull[degree]
        # Its cost matters only while it has heavier vectors to rise to.
        score *= s.appeal[v] if domain & s.heavier[lowest_one(domain)] else 0.4
        if s.is_thorough and fewest_ones(s, domain) > s.ones[0]:
            score *= 1e-4
        if best < 0 or score > most:
            best, most = v, score
    return best


@helper
def cheapest_vector(s: State, v: int) -> int:
    vectors, best = s.domain[v], lowest_one(s.domain[v])
    while vectors:
        a = lowest_one(vectors)
        vectors ^= 1 << a
        if s.charge[v, a] < s.charge[v, best]:
            best = a
    return best
