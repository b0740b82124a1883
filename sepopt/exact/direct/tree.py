"""Depth-first search over a stack of subproblems, in slices of bounded work.

The wanted designs of a subproblem are closed under swaps of columns that no border parts. That holds at
the root. Pruning keeps it, as it removes no wanted design, and so does each of the two branches.
"""

from sepopt.core.compiled import count_ones, helper, kernel, lowest_one
from sepopt.exact.direct.bound import drop_dear_vectors, pay_for_cliques, pay_least_charges
from sepopt.exact.direct.counting import cliques_fit
from sepopt.exact.direct.domains import fewest_ones, is_fixed, propagate, propagate_all
from sepopt.exact.direct.limits import count_misses, digits_fit, sizes_fit
from sepopt.exact.direct.probing import probe
from sepopt.exact.direct.state import BORDERS, BOUND, BRANCHED, HEADER, PRICE, State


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
def _adjust_price(s: State) -> None:
    """A step towards the price at which the bound counts just the allowance as missed."""
    if s.excess > 0:
        s.price = min(s.top_price, s.price + 1 + int(s.price * s.tune[6]))
    elif s.excess < 0:
        s.price -= int(s.price * s.tune[7])


@helper
def _bound_holds(s: State) -> bool:
    pay_least_charges(s)
    # Where cliques seldom close a subproblem, they are tried only now and then.
    s.clique_credit = min(s.clique_credit + 1, 10_000)
    if s.bound < s.below and (s.soft_count or s.clique_credit > 0):
        pay_for_cliques(s)
        s.clique_credit += int(s.tune[10]) if s.bound >= s.below else -16
    _adjust_price(s)
    return max(s.plain, s.bound) < s.below


@helper
def _examine(s: State) -> bool:
    """Narrow the subproblem in hand. False if it holds no wanted design."""
    if not propagate_all(s):
        return False
    start = s.top
    if s.max_size < s.n and not sizes_fit(s):
        return False
    if s.soft_count and not count_misses(s):
        return False
    if not (cliques_fit(s) and digits_fit(s) and _bound_holds(s) and drop_dear_vectors(s)):
        return False
    return propagate(s, start) and (not s.has_firm or probe(s))


@helper
def _choose_node(s: State) -> int:
    """The open node that is most in conflict, costly and short of vectors; -1 if there is none."""
    best, most = -1, -1.0
    s.work += 5 * s.n
    total = 0.0
    for word in range(s.words):
        s.usable[word] = 0
    for v in range(s.n):
        total += s.conflicts[v] / s.n
        s.usable[v >> 6] |= (not is_fixed(s.domain[v])) << (v & 63)
    for v in range(s.n):
        domain = s.domain[v]
        if not is_fixed(domain):
            degree = 0
            for word in range(s.words):
                degree += count_ones(s.adjacent[v, word] & s.usable[word])
            size, vectors, heaviest = 0.0, domain, 0
            while vectors:
                a = lowest_one(vectors)
                vectors &= ~s.orbit[a]
                heaviest = s.ones[a]
                size += (
                    (1 - max(0, s.charge[v, a] - s.paid[v]) / (s.below - s.bound)) ** 3
                    if s.soft_count
                    else 1.0
                )
            score = (
                (s.conflicts[v] / total + s.tune[11]) ** s.tune[0]
                * (degree + 0.01) ** s.tune[1]
                / (size + 0.01) ** s.tune[2]
            )
            score *= s.appeal[v] if heaviest > fewest_ones(s, domain) else s.tune[4]
            if score > most:
                best, most = v, score
    return best


@helper
def _choose_vector(s: State, v: int) -> int:
    """The first of the orbit of the vector with the least charge. Its ones lie first between borders."""
    vectors, best = s.domain[v], lowest_one(s.domain[v])
    while vectors:
        a = lowest_one(vectors)
        vectors ^= 1 << a
        if s.charge[v, a] < s.charge[v, best]:
            best = a
    return lowest_one(s.orbit[best])


@helper
def _push(s: State, v: int, vectors: int, bound: int, borders: int) -> None:
    if s.domain[v] & vectors:
        row = s.stack[s.depth]
        s.depth += 1
        row[BOUND], row[BORDERS], row[PRICE], row[BRANCHED] = bound, borders, s.price, v
        for u in range(s.n):
            row[HEADER + u] = s.domain[u]
        row[HEADER + v] &= vectors


@helper
def _pop(s: State) -> tuple[int, int]:
    """Take up the last subproblem. Returns its bound, and the node whose branching made it."""
    s.depth -= 1
    row = s.stack[s.depth]
    for v in range(s.n):
        s.domain[v] = row[HEADER + v]
    s.top, s.price = 0, row[PRICE]
    if s.borders != row[BORDERS]:
        s.borders = row[BORDERS]
        _find_orbits(s)
    s.work += 100 + s.n
    s.visits += 1
    return row[BOUND], row[BRANCHED]


@helper
def _note_conflict(s: State, v: int) -> None:
    """Later conflicts count for more."""
    s.conflicts[v] += s.bump * s.tune[12]
    s.bump *= 1 + s.tune[5]
    if s.bump > 1e30:
        for u in range(s.n):
            s.conflicts[u] /= s.bump
        s.bump = 1.0


@kernel
def explore(s: State, until: int) -> bool:
    """Search until the stack is empty or `work` reaches `until`. True if it stops at a candidate design."""
    while s.depth and s.work < until:
        bound, branched = _pop(s)
        if bound >= s.below:
            continue
        if not _examine(s):
            _note_conflict(s, branched)
            continue
        v = _choose_node(s)
        if v < 0:
            return True
        a, bound = _choose_vector(s, v), max(bound, s.plain, s.bound)
        _push(s, v, ~s.orbit[a], bound, s.borders)
        _push(s, v, 1 << a, bound, s.borders | (s.vector[a] ^ s.vector[a] >> 1) & (1 << s.m) - 1 >> 1)
    return False
