"""What the size limit and the allowance rule out, and the tests in full digits behind scaled amounts."""

from sepopt.core.compiled import helper, lowest_one
from sepopt.core.problem import FORWARD
from sepopt.exact.direct.domains import fewest_ones, is_fixed, keep, partners
from sepopt.exact.direct.state import DIGIT_BITS, ENDLESS, State


@helper
def sizes_fit(s: State) -> bool:
    """Close each column that is full. False if one overflows, or all together cannot hold the ones."""
    places = 0
    s.work += 4 * s.m * s.n
    for j in range(s.m):
        certain = possible = 0
        for v in range(s.n):
            certain += not s.domain[v] & ~s.holding[j]
            possible += s.domain[v] & s.holding[j] != 0
        if certain > s.max_size:
            return False
        if certain == s.max_size:
            for v in range(s.n):
                keep(s, v, ~s.holding[j])  # A node that is certain to be in the column stays as it is.
        places += min(possible, s.max_size)
    for v in range(s.n):
        places -= fewest_ones(s, s.domain[v])
    return places >= 0


@helper
def _add_misses(s: State, v: int, vectors: int, importance: int) -> None:
    while vectors:
        a = lowest_one(vectors)
        vectors ^= 1 << a
        s.misses[v, a] += importance


@helper
def _zero_loses(s: State, e: int, end: int) -> bool:
    """Whether this end may take the zero row, which then loses the edge whatever the other end takes."""
    may_be_zero: bool = s.vector[0] == 0 and s.domain[s.soft_ends[e, end]] & 1 != 0
    return may_be_zero and bool(s.soft_need[e, end] & FORWARD)


@helper
def count_misses(s: State) -> bool:
    """Give each soft edge to one end, and note which of that end's vectors would lose it.

    No edge counts twice, so a design misses at least the sum of its vectors' `misses`.
    """
    for v in range(s.n):
        for a in range(s.count):
            s.misses[v, a] = 0
    for e in range(s.soft_count):
        end = int(not is_fixed(s.domain[s.soft_ends[e, 0]]))
        v, u = s.soft_ends[e, end], s.soft_ends[e, 1 - end]
        if is_fixed(s.domain[v]):
            _add_misses(s, u, s.domain[u] & ~partners(s, s.soft_need[e, end], s.domain[v]), s.importance[e])
            continue
        s.room[u, v] = s.room[v, u] = s.importance[e] * s.price
        if _zero_loses(s, e, 0) or _zero_loses(s, e, 1):
            # It goes to the end that the zero row tempts more.
            tempts_u = s.weight[u] - s.price * s.misses[u, 0] > s.weight[v] - s.price * s.misses[v, 0]
            takes_u = not _zero_loses(s, e, end) or (tempts_u and _zero_loses(s, e, 1 - end))
            s.misses[u if takes_u else v, 0] += s.importance[e]
    s.work += 12 * s.soft_count + s.n * s.count // 2
    s.spare = s.allowance
    for v in range(s.n):
        fewest, vectors = ENDLESS, s.domain[v]
        while vectors:
            a = lowest_one(vectors)
            vectors ^= 1 << a
            fewest = min(fewest, s.misses[v, a])
        s.fewest_misses[v] = fewest
        s.spare -= fewest
    return s.spare >= 0


@helper
def digits_fit(s: State) -> bool:
    """Whether the least cost and the edges already lost keep their limits, with no bit dropped.

    Each amount is taken from its limit, digit by digit. What is left to borrow at the end is the sign.
    """
    cost_left = missed_left = 0
    for d in range(s.cost_digits):
        cost_left = (cost_left >> DIGIT_BITS) + s.most_cost[d]
        for v in range(s.n):
            cost_left -= s.whole_weight[d, v] * fewest_ones(s, s.domain[v])
    for d in range(s.importance_digits):
        missed_left = (missed_left >> DIGIT_BITS) + s.most_missed[d]
        for e in range(s.soft_count):
            if not s.domain[s.soft_ends[e, 1]] & partners(s, s.soft_need[e, 0], s.domain[s.soft_ends[e, 0]]):
                missed_left -= s.whole_importance[d, e]
    s.work += 2 * s.cost_digits * s.n + 6 * s.importance_digits * s.soft_count
    return cost_left >= 0 and missed_left >= 0
