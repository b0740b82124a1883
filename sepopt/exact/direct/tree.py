"""Depth-first search over a stack of subproblems, in slices of bounded work.

The wanted designs of a subproblem are closed under swaps of columns that no border parts. That holds at
the root. Pruning keeps it, as it removes no wanted design, and so does each of the two branches.
"""

from sepopt.core.compiled import count_ones, helper, kernel, lowest_one
from sepopt.exact.direct.bound import adjust_price, drop_dear_vectors, pay_for_cliques, pay_least_charges
from sepopt.exact.direct.choosing import cheapest_vector, choose_node, note_conflict
from sepopt.exact.direct.counting import cliques_fit
from sepopt.exact.direct.domains import fewest_ones, is_fixed, propagate
from sepopt.exact.direct.fields import fields
from sepopt.exact.direct.limits import count_misses, digits_fit, sizes_fit
from sepopt.exact.direct.probing import probe
from sepopt.exact.direct.state import BORDERS, BOUND, BRANCHED, HEADER, IS_SIBLING, PRICE, State


@helper
def _find_orbits(s: State) -> None:
    """Two vectors share an orbit if they have equally many ones before each border."""
    s.work += 4 * s.count * s.count
    for a in range(s.count):
        s.orbit[a] = 0
        for b in range(s.count):
            borders, is_alike = s.borders, s.ones[a] == s.ones[b]
            while borders and is_alike:
                before = (2 << lowest_one(borders)) - 1
                borders &= ~before
                is_alike = count_ones(s.vector[a] & before) == count_ones(s.vector[b] & before)
            s.orbit[a] |= is_alike << b


@helper
def _examine(s: State) -> bool:
    """Narrow the subproblem in hand. False if it holds no wanted design."""
    start = s.top
    if s.max_size < s.n and not sizes_fit(s):
        return False
    if (s.soft_count and not count_misses(s)) or not cliques_fit(s) or not digits_fit(s):
        return False
    pay_least_charges(s)
    # Where cliques seldom close a subproblem, they are tried only now and then.
    s.clique_credit = min(s.clique_credit + 1, 10_000)
    if s.bound < s.below and (s.soft_count or s.is_thorough or s.clique_credit > 0):
        pay_for_cliques(s)
        s.clique_credit += 60 if s.bound >= s.below else -16
    adjust_price(s)
    return max(s.plain, s.bound) < s.below and drop_dear_vectors(s) and propagate(s, start)


@helper
def _push(s: State, v: int, vectors: int, borders: int, is_sibling: bool) -> None:
    if s.domain[v] & vectors:
        row = s.stack[s.depth]
        s.depth += 1
        row[BOUND] = max(s.inherited, s.plain, s.bound)
        row[BORDERS], row[PRICE], row[BRANCHED], row[IS_SIBLING] = borders, s.price, v, is_sibling
        for u in range(s.n):
            row[HEADER + u] = s.domain[u]
        row[HEADER + v] &= vectors


@helper
def _branch(s: State, v: int) -> None:
    """v takes its cheapest vector, or loses that vector's orbit."""
    a = lowest_one(s.orbit[cheapest_vector(s, v)])  # Between any two borders, its ones come first.
    rest = s.domain[v] & ~s.orbit[a]
    # Little changes while v has other vectors as light, so it goes on through them without probing.
    is_sibling = rest != 0 and fewest_ones(s, rest) == s.ones[a] < s.ones[s.count - 1] and not s.soft_count
    _push(s, v, rest, s.borders, is_sibling)
    _push(s, v, 1 << a, s.borders | (s.vector[a] ^ s.vector[a] >> 1) & (1 << s.m) - 1 >> 1, False)


@helper
def _pop(s: State) -> tuple[int, bool]:
    """Take up the last subproblem. Returns the node whose branching made it, and `IS_SIBLING`."""
    s.depth -= 1
    row = s.stack[s.depth]
    s.inherited, s.price = row[BOUND], row[PRICE]
    for v in range(s.n):
        s.domain[v] = s.announced[v] = row[HEADER + v]
        if row[BRANCHED] == v or row[BRANCHED] < 0:
            s.announced[v], s.trail_node[s.top] = 0, v
            s.top += 1
    if s.borders != row[BORDERS]:
        s.borders = row[BORDERS]
        _find_orbits(s)
    s.work += 100 + 4 * s.n
    return row[BRANCHED], row[IS_SIBLING] != 0


@kernel
def explore(state: State, until: int) -> bool:
    """Search until the stack is empty or `work` reaches `until`. True if it stops at a candidate design."""
    s = fields(state)
    while s.depth and s.work < until:
        s.top = 0
        start = s.top  # For a literal 0, numba would compile `propagate` a second time.
        v, is_sibling = _pop(s)
        holds = s.inherited < s.below and propagate(s, start) and _examine(s)
        if not holds or (s.has_firm and not is_sibling and not probe(s)):
            note_conflict(s, v)
            continue
        if not is_sibling or is_fixed(s.domain[v]):
            v = choose_node(s)
        if v < 0:
            return True
        _branch(s, v)
    return False
