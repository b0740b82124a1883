"""The lower bound of a subproblem.

The allowance is relaxed at a `price` for each unit of importance, so that a vector's charge is its cost
plus the price of what it misses. Each node pays its least charge. Then cliques that have too few
cheapest vectors pay more, out of their members' next rises and their edges' prices. Whatever one clique
takes, no other can, so nothing counts twice.
"""

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.direct.counting import width
from sepopt.exact.direct.domains import fewest_ones, is_fixed, keep
from sepopt.exact.direct.state import ENDLESS, VECTORS, State


@helper
def pay_least_charges(s: State) -> None:
    s.plain, s.bound, s.excess = 0, -s.price * s.allowance, -s.allowance
    for v in range(s.n):
        vectors, best = s.domain[v], lowest_one(s.domain[v])
        s.work += 6 + (2 * count_ones(vectors) if s.soft_count else 0)
        while vectors and s.soft_count:  # Otherwise charges never change, and the first is the least.
            a = lowest_one(vectors)
            vectors ^= 1 << a
            s.charge[v, a] = s.weight[v] * s.ones[a] + s.price * s.misses[v, a]
            if s.charge[v, a] < s.charge[v, best]:
                best = a
        s.paid[v] = s.charge[v, best]
        s.plain += s.weight[v] * fewest_ones(s, s.domain[v])
        s.bound += s.paid[v]
        s.excess += s.misses[v, best]


@helper
def drop_dear_vectors(s: State) -> bool:
    """Remove each vector that alone would use up the gap or the allowance."""
    for v in range(s.n):
        vectors, kept = s.domain[v], 0
        most_charge, most_misses = s.paid[v] + s.below - s.bound - 1, s.fewest_misses[v] + s.spare
        if not s.soft_count and s.charge[v, s.count - 1] <= most_charge:
            continue
        s.work += 6 + 2 * count_ones(vectors)
        while vectors:
            a = lowest_one(vectors)
            vectors ^= 1 << a
            kept |= ((s.charge[v, a] <= most_charge) & (s.misses[v, a] <= most_misses)) << a
        if not keep(s, v, kept):
            return False
    return True


@helper
def _find_cheapest(s: State, v: int) -> None:
    """The vectors that v has paid for, and how much more the next would cost."""
    vectors, cheapest, rise = s.domain[v], 0, ENDLESS
    s.work += 6 + 2 * count_ones(vectors)
    while vectors:
        a = lowest_one(vectors)
        vectors ^= 1 << a
        more = s.charge[v, a] - s.paid[v]
        cheapest |= (more <= 0) << a
        rise = min(rise, more if more > 0 else ENDLESS)
    s.cheapest[v], s.rise[v] = cheapest, rise
    # An edge that the zero row loses may have been charged for already.
    if cheapest & 1 and s.vector[0] == 0 and s.soft_count and s.last_need:
        s.usable[v >> 6] &= ~(1 << (v & 63))


@helper
def _next_member(s: State, vectors: int) -> int:
    """The candidate that adds few cheapest vectors, and keeps many other candidates."""
    best, least = 0, ENDLESS
    for word in range(s.words):
        nodes = s.candidates[word]
        s.work += 5 * count_ones(nodes)
        while nodes:
            u = 64 * word + lowest_one(nodes)
            nodes ^= 1 << (u & 63)
            score = 4 * count_ones(vectors | s.cheapest[u])
            for other in range(s.words):
                score -= count_ones(s.candidates[other] & s.linked[u, other])
            if score < least:
                best, least = u, score
    return best


@helper
def _grow_clique(s: State, v: int) -> tuple[int, int]:
    """Put in `members` a clique that lacks as many cheapest vectors as may be. Its size and their width."""
    size = vectors = best_size = best_width = 0
    for word in range(s.words):
        s.candidates[word] = s.usable[word]
    while True:
        s.members[size] = v
        size += 1
        vectors |= s.cheapest[v]
        served, left = width(s, vectors), 0
        if size - served > best_size - best_width:
            best_size, best_width = size, served
        for word in range(s.words):
            s.candidates[word] &= s.linked[v, word]
            left += count_ones(s.candidates[word])
        s.work += 20
        if size + left - served <= best_size - best_width:
            return best_size, best_width
        v = _next_member(s, vectors)


@helper
def _sort_rises(s: State, size: int) -> None:
    for i in range(size):
        rise = s.rise[s.members[i]]
        while i and s.rises[i - 1] < rise:
            s.rises[i] = s.rises[i - 1]
            i -= 1
        s.rises[i] = rise


@helper
def _pay_for_clique(s: State, size: int, served: int) -> None:
    """Each member pays its rise, or stays among the cheapest vectors and loses edges.

    By Turán's theorem, the one that stays after i others loses ⌊i / served⌋ more edges. It costs least
    if those with the largest rises stay. No rise or edge is needed beyond the largest single payment.
    """
    edge = ENDLESS
    for i in range(size if s.soft_count else 0):
        for j in range(i):
            edge = min(edge, s.room[s.members[i], s.members[j]])
    _sort_rises(s, size)
    largest = 0
    for i in range(served, size):
        lost = min(i // served, VECTORS)
        payment = min(s.rises[i], edge * lost)
        largest = max(largest, payment)
        s.bound = min(s.bound + payment, s.below)
        if payment < s.rises[i]:
            s.excess += edge * lost // s.price
    s.work += 30 + 3 * size * size
    for i in range(size):
        v = s.members[i]
        taken = min(s.rise[v], largest)
        s.paid[v] += taken
        s.rise[v] -= taken
        if not s.rise[v]:
            _find_cheapest(s, v)
        for j in range(size if s.soft_count else 0):
            u = s.members[j]
            if s.room[v, u] < ENDLESS << 6:
                s.room[v, u] -= min(edge, largest)
            if s.room[v, u] <= 0:
                s.linked[v, u >> 6] &= ~(1 << (u & 63))


@helper
def pay_for_cliques(s: State) -> None:
    """Start cliques from the nodes with the fewest cheapest vectors."""
    for word in range(s.words):
        s.usable[word] = 0
    for v in range(s.n):
        if not is_fixed(s.domain[v]):
            s.usable[v >> 6] |= 1 << (v & 63)
            _find_cheapest(s, v)
            for word in range(s.words):
                s.linked[v, word] = s.adjacent[v, word]
    count = 1
    while count <= VECTORS:
        next_count = VECTORS + 1
        s.work += 3 * s.n
        for v in range(s.n):
            while s.usable[v >> 6] >> (v & 63) & 1 and count_ones(s.cheapest[v]) >= count:
                if count_ones(s.cheapest[v]) > count:
                    next_count = min(next_count, count_ones(s.cheapest[v]))
                    break
                size, served = _grow_clique(s, v)
                if not size:
                    break
                _pay_for_clique(s, size, served)
                if s.bound >= s.below:
                    return
        count = next_count


@helper
def adjust_price(s: State) -> None:
    """Move towards the price at which just the allowance is missed. Too high a price does less harm."""
    if s.excess > 0:
        s.price = min(s.top_price, s.price + 1 + s.price // 5)
    elif s.excess < 0:
        s.price -= s.price // 50
