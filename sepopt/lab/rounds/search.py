"""Minimax over open parts: we choose a node, and the true DAG gives its costliest answer.

The search asks whether a part can be finished within a budget. A yes lowers its upper bound, and a no
leaves a witness, which raises the lower bound and rules out other first nodes without trying them.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from sepopt.core.clock import Clock
from sepopt.lab.rounds.outcomes import OpenGraph, components
from sepopt.lab.rounds.part import Part, best_separator

# Where the budgets that are tried lie between the bounds, in 64ths.
_AIMS = (32, 56, 8, 63, 0)
_OUTCOMES_AT_ONCE = 64
# Smaller parts are searched sooner than they are cut.
_LEAST_CUT = 30
_DEEPEST_CUT = 200
_LEAST_HINTED = 12
# The parts are forgotten once they take about this many words of memory.
_MOST_HELD = 40_000_000


class _OutOfSteps(Exception):
    pass


class Minimax:
    """The search of one open part, the `whole`. Its nodes are numbered by rising cost."""

    def __init__(self, graph: OpenGraph, costs: Sequence[int], clock: Clock) -> None:
        self._graph, self._costs, self._clock = graph, costs, clock
        self._parts: dict[int, Part] = {}
        self._steps = self._held = 0
        self.whole = Part(graph, costs, (1 << len(costs)) - 1)

    def narrow(self, steps: int) -> None:
        """Close in from both sides. A budget is given up after about this many steps."""
        whole = self.whole
        for aim in _AIMS:
            self._steps = steps
            with suppress(_OutOfSteps, RecursionError):
                while whole.low < whole.high:
                    self._decide(whole, whole.low + (whole.high - whole.low) * aim // 64)

    def _spend(self, steps: int) -> None:
        self._clock.check()
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps

    def _part(self, nodes: int) -> Part:
        if (part := self._parts.get(nodes)) is None:
            if self._held > _MOST_HELD:
                self._parts, self.whole.outcomes, self._held = {}, {}, 0
            part = self._parts[nodes] = Part(self._graph, self._costs, nodes)
            self._steps -= len(part.ranked)
            self._held += 200 + len(part.ranked) + len(self._costs) // 16
        return part

    def _decide(self, part: Part, budget: int) -> None:
        """Move one of the part's bounds past the budget."""
        if len(part.ranked) >= _LEAST_CUT:
            self._cut(part, _DEEPEST_CUT)
        if len(part.ranked) >= _LEAST_HINTED and part.low <= budget < part.high and not part.has_arrows:
            self._give_hint(part, budget)
        while part.low <= budget < part.high:
            self._spend(1)
            hopeful = part.moves & self._within(budget)
            for value, core in part.witnesses:
                hopeful &= core | self._within(budget - value)
            if hopeful:
                self._try(part, next(v for v in part.ranked if hopeful >> v & 1), budget)
            else:
                self._refute(part)

    def _give_hint(self, part: Part, budget: int) -> None:
        """A free hint never raises the value. It spares trying the sides of a hub in every order."""
        if part.hinted is None:
            clique = sum(1 << v for v in best_separator(self._graph, self._costs, part.nodes))
            left = sorted(self._graph.revealed(part.nodes, clique), key=int.bit_count)
            part.hinted = [self._part(nodes) for nodes in left if nodes != part.nodes]
        if not self._fit(part.hinted, budget, part):
            part.learn(_low(part.hinted), sum(piece.core for piece in part.hinted))

    def _cut(self, part: Part, depth: int) -> None:
        """Lower the upper bound to that of setting a whole separating clique, and so on in what is left.

        At most one side holds the source, and may stay open. The others descend from the clique's first node.
        """
        if part.is_cut or part.low == part.high or not depth:
            return

        def high(nodes: int) -> int:
            piece = self._part(nodes)
            self._cut(piece, depth - 1)
            return piece.high

        graph, worst = self._graph, 0
        clique = best_separator(graph, self._costs, part.nodes)
        inside = sum(1 << v for v in clique)
        sides = {
            side: sum(map(high, graph.pieces(side)))
            for side in components(graph.adjacent, part.nodes & ~inside)
        }
        for first in clique:
            self._spend(len(part.ranked) // 2)
            pieces = {nodes: high(nodes) for nodes in graph.after(part.nodes, first, inside)}
            extra = [
                whole - sum(cost for nodes, cost in pieces.items() if nodes & side)
                for side, whole in sides.items()
                if side & graph.adjacent[first]
            ]
            worst = max(worst, sum(pieces.values()) + max([0, *extra]))
        if (total := worst + sum(self._costs[v] for v in clique)) < part.high:
            part.choice = min(clique)
            part.high = total
        part.is_cut = True

    def _within(self, budget: int) -> int:
        """The nodes that cost no more."""
        return (1 << bisect_right(self._costs, budget)) - 1

    def _try(self, part: Part, v: int, budget: int) -> None:
        """Show that starting with v keeps to the budget, or learn a witness against v."""
        room, worst = budget - self._costs[v], 0
        for outcomes in self._outcomes(part, v):
            for piece in {piece for pieces in outcomes for piece in pieces if piece.low < piece.high}:
                for value, core in part.witnesses:
                    if value > piece.low and core & piece.nodes == core:
                        piece.learn(value, core)
            outcomes.sort(key=lambda pieces: (_low(pieces) <= room, -_low(pieces) - _high(pieces)))
            for pieces in outcomes:
                if not self._fit(pieces, room, part):
                    part.learn(_low(pieces), sum(piece.core for piece in pieces))
                    return
                worst = max(worst, _high(pieces))
        part.choice = v
        part.high = self._costs[v] + worst

    def _outcomes(self, part: Part, v: int) -> Iterator[list[list[Part]]]:
        """In lots, as a node of a large clique has too many to list, and one is enough to refute it."""
        if v in part.outcomes:
            yield part.outcomes[v]
            return
        self._spend(len(part.ranked) // 2)
        every, is_first = self._graph.outcomes(part.nodes, v), True
        while True:
            lot = []
            for pieces in islice(every, _OUTCOMES_AT_ONCE):
                self._spend(2 + len(pieces) // 2)
                lot.append([self._part(nodes) for nodes in sorted(pieces, key=int.bit_count)])
            if is_first and len(lot) < _OUTCOMES_AT_ONCE:
                part.outcomes[v] = lot
                self._held += sum(map(len, lot)) + 10 * len(lot)
            yield lot
            if len(lot) < _OUTCOMES_AT_ONCE:
                return
            is_first = False

    def _fit(self, pieces: list[Part], room: int, parent: Part) -> bool:
        """Whether the values add up to at most `room`. Small pieces are settled first."""
        while (low := _low(pieces)) <= room < (high := _high(pieces)):
            piece = next(piece for piece in pieces if piece.low < piece.high)
            for value, core in parent.witnesses:
                if core & piece.nodes == core:
                    piece.learn(value, core)
            enough, too_much = room - (high - piece.high), room - (low - piece.low)
            self._decide(piece, min(max((piece.low + piece.high) // 2, enough), too_much))
        return low <= room

    def _refute(self, part: Part) -> None:
        """Every first node has a witness against it. Together these are a witness of more."""
        value, needed, left = part.high, 0, part.moves
        for known, core in [*part.witnesses, (0, 0)]:
            if outside := left & ~core:
                cheapest = (outside & -outside).bit_length() - 1
                value = min(value, known + self._costs[cheapest])
                needed |= core
                left &= core
        part.learn(value, part.nodes)
        # The same witnesses refute the first nodes of any part that holds them.
        if needed and not part.has_arrows and (hull := self._graph.hull(part.nodes, needed)) != part.nodes:
            smaller = self._part(hull)
            value = min(value, smaller.high)
            smaller.learn(value, hull)
            part.learn(value, hull)


def _low(pieces: list[Part]) -> int:
    return sum([piece.low for piece in pieces])


def _high(pieces: list[Part]) -> int:
    return sum([piece.high for piece in pieces])
