"""The cheapest separating design of a chordal graph (docs/chordal.md).

Only the levels matter: the number of ones in each row. If no clique has more than C(m, k) nodes of
level k, then each node, taken against the elimination order, finds a free vector of its level.
Each component goes through these steps until its design meets its bound:

1. the heaviest independent set, which settles it if m is at least the size of every clique;
2. the closed form, if it is complete;
3. dynamic programming with 3, 4, … levels, while the tables stay small;
4. the `level` program.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, filterfalse, islice
from math import comb

from sepopt.core.clock import Clock
from sepopt.core.complete import complete_rows
from sepopt.core.incumbent import Incumbent
from sepopt.core.settings import Settings
from sepopt.core.vectors import fewest_interventions, of_weight
from sepopt.exact.chordal.tables import FAST_BITS, MOST_LEVELS, LevelTables, state_counts
from sepopt.graphs.chordal import elimination_order, later_neighbours
from sepopt.independent.chordal import along_order

TECHNIQUES = ("chordal-set", "chordal-complete", "chordal-tables", "chordal-top")

# Beyond these numbers of states the program is quicker, or the tables take too much memory.
_MOST_STATES_PER_NODE = 40_000
_MOST_STATES_IN_TABLE = 2_000_000
_MOST_STATES = 1_000_000_000


def solve_chordal(best: Incumbent, settings: Settings, clock: Clock) -> bool:
    """Settle a plain separating problem on a chordal graph. For any other, return False at once."""
    problem = best.problem
    if problem.kind != "separating" or not problem.is_plain or not settings.uses("chordal"):
        return False
    order = elimination_order(problem.neighbours)
    if order is None:
        return False
    later = later_neighbours(problem.neighbours, order)
    if fewest_interventions(1 + max(map(len, later), default=0), strong=False) > problem.m:
        best.prove_infeasible()
    else:
        _Search(best, later, settings, clock).run(order)
    return True


@dataclass
class _Component:
    """`order` has its nodes in elimination order, and `cost` is that of their rows so far."""

    order: list[int]
    cost: int = 0
    bound: int = 0


class _Search:
    def __init__(self, best: Incumbent, later: list[list[int]], settings: Settings, clock: Clock) -> None:
        self.best, self.later, self.settings, self.clock = best, later, settings, clock
        self.problem = problem = best.problem
        self.weights = problem.weights
        self.word = ""
        self.rows = [0] * problem.n
        self.components: list[_Component] = []
        self._clique_size = 1 + max(map(len, later), default=0)
        self._vectors: dict[int, list[int]] = {}
        self._tables: dict[int, LevelTables] = {}

    def run(self, order: list[int]) -> None:
        self._start_from_independent_set(order)
        self._publish()
        try:
            for component in sorted(self.components, key=lambda component: len(component.order)):
                for step in (self._by_closed_form, self._by_tables, self._by_program):
                    if not self._is_settled(component):
                        self.clock.check()
                        step(component)
        finally:
            self._publish()

    def _start_from_independent_set(self, order: list[int]) -> None:
        """The zero rows form an independent set, and every other node pays at least once."""
        levels = [1] * self.problem.n
        for v in along_order(self.problem.neighbours, self.weights, order):
            levels[v] = 0
        home: dict[int, _Component] = {}
        is_bounded = self.settings.uses("chordal-set")
        for v, row in self._coloured(order, levels).items():
            if not self.later[v]:
                self.components.append(_Component([]))
            component = home[v] = home[self.later[v][0]] if self.later[v] else self.components[-1]
            component.order.append(v)
            component.cost += self.weights[v] * row.bit_count()
            component.bound += self.weights[v] * levels[v] if is_bounded else 0
            self.rows[v] = row
        for component in self.components:
            component.order.reverse()

    def _by_closed_form(self, component: _Component) -> None:
        order = component.order
        if self.settings.uses("chordal-complete") and len(self.later[order[0]]) == len(order) - 1:
            rows = complete_rows([self.weights[v] for v in order], self.problem.m, strong=False)
            assert rows is not None
            self._offer(component, {v: row.bit_count() for v, row in zip(order, rows, strict=True)})
            component.bound = component.cost

    def _by_tables(self, component: _Component) -> None:
        """Let a top level stand for itself and all above it, with no limit on its nodes.

        That can only lower the optimum, so it gives a bound. If the levels found keep the true
        limits after all, they meet it. Otherwise the top goes up, until every level has its limit.
        """
        if not self.settings.uses("chordal-tables"):
            return
        m, sizes = self.problem.m, Counter(len(self.later[v]) for v in component.order)
        for top in range(min(2, m) if self.settings.uses("chordal-top") else m, min(m + 1, MOST_LEVELS)):
            capacities = [comb(m, k) for k in range(top + 1)]
            if top < m:
                capacities[top] = self._clique_size
            if not _tables_fit(capacities, sizes):
                return
            if top not in self._tables:
                self._tables[top] = LevelTables(capacities, self.clock)
            for shift in self._shifts(component):
                weights = {v: self.weights[v] >> shift for v in component.order}
                levels = self._tables[top].cheapest(component.order, self.later, weights)
                bound = sum(weights[v] * level for v, level in levels.items()) << shift
                component.bound = max(component.bound, bound)
                is_met = self._offer(component, levels)
                if self._is_settled(component):
                    return
                self._publish_if_large(component)
                if not is_met:
                    break

    def _shifts(self, component: _Component) -> list[int]:
        """With a tolerance, try first with weights rounded down to machine words: still a bound."""
        excess = sum(self.weights[v] for v in component.order).bit_length() - FAST_BITS
        return [excess, 0] if excess > 0 and self.problem.tolerance else [0]

    def _by_program(self, component: _Component) -> None:
        from sepopt.formulations.level import LevelModel
        from sepopt.solvers.minimise import Watcher, minimise

        def offer(values: Sequence[int]) -> None:
            self._offer(component, dict(zip(order, program.levels(values), strict=True)))
            self._publish_if_large(component)

        def tighten(bound: int, word: str) -> None:
            self.word = self.word or word
            component.bound = max(component.bound, bound)
            self._publish_if_large(component)

        order = component.order
        place = {v: i for i, v in enumerate(order)}
        program = LevelModel(self.problem.restricted_to(order))
        # A node's clique is maximal unless it is all the later neighbours of another node.
        inside_another = {
            above[-1] for v in order if (above := self.later[v]) and len(above) > len(self.later[above[-1]])
        }
        for v in order:
            self.clock.check()
            if v not in inside_another:
                program.add_clique([place[u] for u in (v, *self.later[v])], strong=False)
        watcher = Watcher(offer, tighten)
        minimise(
            program.model,
            self.settings,
            self.clock,
            watcher,
            below=component.cost,
            tolerance=self.problem.tolerance,
        )

    def _offer(self, component: _Component, levels: Mapping[int, int]) -> bool:
        """Keep rows with about these levels if they are cheaper. True if no node needed another level."""
        rows = self._coloured(component.order, levels)
        cost = sum(self.weights[v] * row.bit_count() for v, row in rows.items())
        if cost < component.cost:
            component.cost = cost
            for v, row in rows.items():
                self.rows[v] = row
        return all(row.bit_count() == levels[v] for v, row in rows.items())

    def _coloured(self, order: Sequence[int], levels: Mapping[int, int] | Sequence[int]) -> dict[int, int]:
        """Rows, last node first. A node whose level is used up takes the next heavier one, or else any.

        Its later neighbours and itself are a clique of at most 2^m nodes, so some vector is free.
        """
        rows: dict[int, int] = {}
        for v in reversed(order):
            used = set(map(rows.__getitem__, self.later[v]))
            tried = chain(range(levels[v], self.problem.m + 1), range(levels[v]))
            rows[v] = next(filterfalse(used.__contains__, chain.from_iterable(map(self._of_level, tried))))
        return rows

    def _of_level(self, level: int) -> list[int]:
        if level not in self._vectors:
            self._vectors[level] = list(islice(of_weight(self.problem.m, level), self._clique_size))
        return self._vectors[level]

    def _is_settled(self, component: _Component) -> bool:
        gap = component.cost - component.bound
        return gap <= 0 or gap <= component.cost * self.problem.tolerance / 2

    def _publish_if_large(self, component: _Component) -> None:
        # Publishing copies every row, which many small components could not afford.
        if 100 * len(component.order) >= self.problem.n:
            self._publish()

    def _publish(self) -> None:
        cost = sum(component.cost for component in self.components)
        if self.best.cost is None or cost < self.best.cost:
            self.best.offer(self.rows)
        self.best.raise_bound(sum(component.bound for component in self.components), ("level", self.word))


def _tables_fit(capacities: Sequence[int], sizes: Mapping[int, int]) -> bool:
    """`sizes` counts the nodes by their number of later neighbours."""
    states = state_counts(capacities, max(sizes), _MOST_STATES_IN_TABLE)
    if max(states) > _MOST_STATES_IN_TABLE:
        return False
    total = sum(states[size] * count for size, count in sizes.items())
    return total <= min(_MOST_STATES, _MOST_STATES_PER_NODE * sum(sizes.values()))
