"""A problem as the kernels see it, and the way back."""

from collections.abc import Sequence

import numpy as np

from sepopt.core.compiled import as_words
from sepopt.core.problem import Problem, Rows, meets
from sepopt.core.vectors import of_weight
from sepopt.exact.direct import state
from sepopt.exact.direct.state import (
    BRANCHED,
    DIGIT_BITS,
    DIGITS,
    HEADER,
    PIECE,
    PRICE,
    Ints,
    State,
    blank_state,
)
from sepopt.formulations.limits import weight_ranges
from sepopt.graphs.cliques import useful_cliques


class Encoding:
    """Amounts are scaled by a power of two and rounded down, so the kernels solve a relaxation.

    Nodes are renumbered by falling degree: the kernels' node i is `nodes[i]`.
    """

    def __init__(self, problem: Problem) -> None:
        self.nodes = sorted(range(problem.n), key=lambda v: -len(problem.neighbours[v]))
        ranges = weight_ranges(problem)
        self.ranges = [ranges[v] for v in self.nodes]
        self.problem = problem = problem.restricted_to(self.nodes)
        levels = sorted(set().union(*self.ranges))
        self.vectors = [vector for ones in levels for vector in sorted(of_weight(problem.m, ones))]
        self.dearest = sum(problem.weights) * levels[-1]
        self.shift = state.COST_BITS - self.dearest.bit_length()

    def new_state(self) -> State:
        s = blank_state()
        self._write_vectors(s)
        self._write_nodes(s)
        self._write_firm_edges(s)
        self._write_soft_edges(s)
        self._write_preferences(s)
        return s

    def root(self, s: State) -> Ints:
        """The subproblem that holds every design."""
        row = np.zeros(HEADER + s.n, np.int64)
        allowed = [[vector.bit_count() in span for vector in self.vectors] for span in self.ranges]
        row[BRANCHED] = -1
        row[HEADER:] = as_words(np.array(allowed))[:, 0]
        if s.soft_count:
            usual = np.median(s.weight[: s.n]) / max(1, np.median(s.importance[: s.soft_count]))
            row[PRICE] = min(s.top_price, 1 + int(usual))
        return row

    def want_below(self, s: State, *limits: int | None) -> None:
        """From now on, only designs that cost less than each limit are wanted."""
        most = min([self.dearest, *(limit - 1 for limit in limits if limit is not None)])
        s.below = _scaled(most, self.shift) + 1
        if self.shift < 0:
            s.cost_digits = _write_digits(s.whole_weight, s.most_cost, self.problem.weights, most)

    def cost_at_least(self, bound: int) -> int:
        """What a scaled bound says of the true cost."""
        return -_scaled(-bound, -self.shift)

    def rows(self, s: State) -> Rows:
        """The rows, once every domain is down to one vector."""
        rows = [0] * s.n
        for v, domain in zip(self.nodes, s.domain.tolist(), strict=False):
            rows[v] = self.vectors[domain.bit_length() - 1]
        return rows

    def _write_vectors(self, s: State) -> None:
        vectors, count = self.vectors, len(self.vectors)
        s.m, s.count, s.pieces, s.borders = self.problem.m, count, -(-count // PIECE), -1
        s.vector[:count] = vectors
        s.ones[:count] = [vector.bit_count() for vector in vectors]
        s.heavier[:count] = as_words(s.ones[:count, None] < s.ones[:count])[:, 0]
        for j in range(s.m):
            s.holding[j] = _as_set([vector >> j & 1 == 1 for vector in vectors])
        if self.problem.strong:
            s.supersets[:count] = [_as_set([a & b == a != b for b in vectors]) for a in vectors]
        needs = set(self.problem.edge_needs) if self.problem.needs is None else set(range(4))
        s.first_need, s.last_need = min(needs, default=0), max(needs, default=0)
        for need in needs:
            for i, a in enumerate(vectors):
                table, half = s.partners[need, i // PIECE], 1 << i % PIECE
                table[half : 2 * half] = table[:half] | _as_set([meets(a, b, need) for b in vectors])
        # A 64th vector is the sign bit, which a shift copies into the rest of the last piece.
        if count == state.VECTORS:
            last = s.partners[:, -1]
            last[:] = last[:, np.arange(1 << PIECE) % (1 << count % PIECE)]

    def _write_nodes(self, s: State) -> None:
        problem, n = self.problem, self.problem.n
        s.n, s.words, s.bump = n, -(-n // 64), 1.0
        s.max_size = n if problem.max_size is None else min(n, problem.max_size)
        s.weight[:n] = [_scaled(weight, self.shift) if self.dearest else 0 for weight in problem.weights]
        s.charge[:n] = np.outer(s.weight[:n], s.ones)

    def _write_preferences(self, s: State) -> None:
        """Where edges may be missed, a node's edges matter more to the choice, and its cost less."""
        weights = s.weight[: s.n] + 1
        s.conflicts[: s.n] = [0.1 * len(adjacent) + 0.01 for adjacent in self.problem.neighbours]
        s.appeal[: s.n] = (weights / weights.mean()) ** (0.7 if s.soft_count else 1.2)
        s.pull[:] = (np.arange(state.NODES) + 0.01) ** (3 if s.soft_count else 1)
        # With three weights, the heavier vectors are too many to branch on.
        s.is_thorough = s.can_colour and not s.soft_count and self.vectors[-1].bit_count() >= 3

    def _write_firm_edges(self, s: State) -> None:
        problem = self.problem
        firm: list[set[int]] = [set() for _ in range(problem.n)]
        counts, lists = s.firm_count, s.firm
        for edge, worth in zip(problem.edges, problem.importance, strict=True):
            for u, v in (edge, edge[::-1]) if worth > problem.allowance else ():
                need = problem.need(u, v)
                lists[need, u, counts[need, u]] = v
                counts[need, u] += 1
                firm[u].add(v)
        s.has_firm = any(firm)
        if problem.strong and s.has_firm and s.m <= state.COLOURED_COLUMNS:
            s.can_colour = True
            s.firmly_adjacent[: s.n] = [_as_set([u in adjacent for u in range(64)]) for adjacent in firm[:64]]
            for columns in range(1 << s.m):
                s.avoiding[columns] = _as_set([not vector & columns for vector in self.vectors])
        s.room[: s.n, : s.n] = state.ENDLESS << 6
        cliques = sorted((c for c in useful_cliques(firm, most=3000) if len(c) > 2), key=len, reverse=True)
        s.clique_count = min(len(cliques), state.CLIQUES)
        for c, clique in enumerate(cliques[: state.CLIQUES]):
            s.clique_size[c] = len(clique)
            s.clique[c, : len(clique)] = clique

    def _write_soft_edges(self, s: State) -> None:
        problem = self.problem
        soft = [e for e, worth in enumerate(problem.importance) if worth <= problem.allowance]
        worths, count = [problem.importance[e] for e in soft], len(soft)
        shift = min(0, state.IMPORTANCE_BITS - sum(worths).bit_length())
        allowance = min(problem.allowance, sum(worths))
        s.soft_count, s.allowance = count, _scaled(allowance, shift)
        s.top_price = (1 << state.PRICE_BITS) // max(1, _scaled(sum(worths), shift))
        adjacent = np.zeros((s.n, s.n), bool)
        for (u, v), worth in zip(problem.edges, problem.importance, strict=True):
            # An edge whose importance rounds to nothing cannot help a clique pay.
            adjacent[u, v] = adjacent[v, u] = worth > problem.allowance or _scaled(worth, shift) > 0
        s.adjacent[: s.n, : s.words] = as_words(adjacent)
        if soft:
            ends = [problem.edges[e] for e in soft]
            s.soft_ends[:count] = ends
            s.soft_need[:count] = [(problem.need(u, v), problem.need(v, u)) for u, v in ends]
            s.importance[:count] = [_scaled(worth, shift) for worth in worths]
        if shift:
            s.importance_digits = _write_digits(s.whole_importance, s.most_missed, worths, allowance)


def _scaled(amount: int, shift: int) -> int:
    return amount << shift if shift >= 0 else amount >> -shift


def _as_set(flags: Sequence[bool]) -> int:
    return int(as_words(np.array([flags]))[0, 0])


def _write_digits(table: Ints, limit_digits: Ints, amounts: Sequence[int], limit: int) -> int:
    """Write the leading digits, lowest first, and return their number. Dropping the rest only relaxes."""
    length = -(-max(limit, *amounts).bit_length() // DIGIT_BITS)
    places = range(max(0, length - DIGITS), length)
    for d, place in enumerate(places):
        digits = [amount >> DIGIT_BITS * place & (1 << DIGIT_BITS) - 1 for amount in (limit, *amounts)]
        limit_digits[d], table[d, : len(amounts)] = digits[0], digits[1:]
    return len(places)
