"""Find cheap designs by local search. It proves nothing: every design that it finds is checked.

Trading is far the better search, but knows no allowance or size limit. Cooling takes those.
"""

from collections.abc import Callable, Iterator
from itertools import cycle, islice

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.problem import Rows, meets
from sepopt.core.vectors import lightest_first
from sepopt.formulations.limits import weight_ranges
from sepopt.graphs.arcs import arcs_by_tail, mirrors
from sepopt.heuristics.annealing_kernel import Limits, Walk, cool
from sepopt.heuristics.constructions import classes_of, descend, rows_from_classes
from sepopt.heuristics.tables import Floats, Graph, Ints, Vectors
from sepopt.heuristics.trading_kernel import new_trade, trade

_MOST_VECTORS = 400
# Work is counted in neighbour visits: this many in a second, and between two looks at the clock.
_PER_SECOND = 400_000_000
_SLICE = 10_000_000
# How fast a toll rises, and how fast it decays at first and at last. Lasting tolls suit a tight m.
_STYLES = ((0.3, 0.02, 0.001), (1.0, 0.005, 0.005))
# The `caution` of a trade, and its `memory` for each edge. No one style is best on all graphs.
_TRADING_STYLES = ((0.6, 20), (0.45, 3), (0.9, 3))
_SWEEPS_OF_A_RESTART = 2000


class LocalSearch:
    def __init__(self, best: Incumbent, seed: int, clock: Clock) -> None:
        self.best, self.clock = best, clock
        self.problem = problem = best.problem
        self.random = np.array([seed % 2**63], np.uint64)
        self.can_trade = not problem.allowance and problem.max_size is None
        self._styles: Iterator[tuple[float, ...]] = cycle(_TRADING_STYLES if self.can_trade else _STYLES)

        top = max(span[-1] for span in weight_ranges(problem))
        light = islice(
            lightest_first(problem.m), int(problem.strong and not problem.allowance), _MOST_VECTORS
        )
        vectors = {vector for vector in light if vector.bit_count() <= top} | set(best.rows or ()) or {0}
        self.rows = sorted(vectors, key=lambda vector: (vector.bit_count(), vector))
        tails, heads, arc_needs, edges = arcs_by_tail(problem)
        needs, table = np.unique(arc_needs, return_inverse=True)
        self.vectors = _vector_tables(self.rows, problem.m, needs.tolist())

        ends = np.array(problem.edges, np.int64).reshape(-1, 2)
        self.scale = max(1, sorted(problem.weights)[problem.n // 2], max(problem.weights) >> 40)
        worth = sum(problem.importance) // len(problem.edges)
        self.graph = Graph(
            np.searchsorted(tails, np.arange(problem.n + 1)).astype(np.int64),
            heads,
            edges,
            mirrors(edges),
            table.astype(np.int64) * len(self.rows),
            np.array([weight / self.scale for weight in problem.weights]),
            np.isin(np.arange(problem.n), list(problem.forbidden)),
        )
        weights = self.graph.weights
        positive = weights[weights > 0] if weights.any() else np.ones(1)
        self.usual, self.cheap = float(positive.mean()), float(np.quantile(positive, 0.1))
        self.limits = Limits(
            np.array([importance / worth for importance in problem.importance]),
            problem.allowance / worth,
            problem.n if problem.max_size is None else min(problem.n, problem.max_size),
            0.7 * weights[ends].min(axis=1) + 0.1 * self.cheap,
        )
        degrees, size = np.diff(self.graph.starts), len(self.rows)
        self._toll_sweep = int(
            degrees.sum() * (6 + self.vectors.clashing.sum() / len(needs) / size)
            + problem.n * (30 + 4 * size)
        )

    def polish(self, most: float) -> None:
        """A bounded effort: under a second, or ten on a very large graph."""
        sweep = self._toll_sweep / _PER_SECOND
        seconds, runs = min(5000 * sweep, max(0.27, min(200 * sweep, 2))), 3 if sweep < 0.002 else 1
        for _ in range(runs):
            for _ in self.anneal(min(seconds, most / runs), self.best):
                pass

    def restart(self, seconds: float) -> Steps:
        """Start from nothing. At a tight m, good designs lie far apart, and no search leads between them."""
        short, fresh = _SWEEPS_OF_A_RESTART * self._toll_sweep, Incumbent(self.problem)
        restarts = int(seconds * _PER_SECOND) // short
        if restarts and self.can_trade:
            yield from self.anneal(seconds, fresh)
        elif restarts:
            for _ in range(restarts):
                yield from self._by_tolls(short, None, fresh)
            yield from self.anneal(seconds / 2, fresh)

    def anneal(self, seconds: float, own: Incumbent) -> Steps:
        """One run from the design of `own`. The time is counted, not measured."""
        work = int(seconds * _PER_SECOND)
        yield from self._by_trades(work, own) if self.can_trade else self._by_tolls(work, own.rows, own)
        if own.rows is not None and not self.best.is_settled:
            if self.can_trade:
                # No single move can swap the vectors of two whole classes.
                own.offer(rows_from_classes(self.problem, classes_of(dict(enumerate(own.rows)))))
            own.offer(descend(self.problem, own.rows, self.clock))
            self.best.take_design(own)

    def _by_tolls(self, work: int, start: Rows | None, own: Incumbent) -> Steps:
        """Designs may lose edges on the way, which lets the search leave a poor region."""
        sweeps, (rise, first_decay, last_decay) = max(20, work // self._toll_sweep), next(self._styles)
        # Each sweep's temperature, decay of tolls, and rise of tolls. The last ones only repair.
        cooling = [
            np.geomspace(0.12 * self.usual, 0.1 * self.cheap, sweeps),
            1 - np.geomspace(first_decay, last_decay, sweeps),
            np.full(sweeps, rise),
        ]
        repair = np.tile([0.02 * self.cheap, 1, 1], (40 + sweeps // 20, 1))
        schedule = np.vstack([np.transpose(cooling), repair])
        walk = Walk(
            chosen=self._numbered(start),
            best=np.zeros(self.problem.n, np.int64),
            record=np.array([self._to_beat(own)]),
            random=self.random,
            tolls=np.repeat(2 * self.limits.least_tolls[:, None], 2 * self.vectors.level[-1] + 1, axis=1),
            prices=np.array([2 * self.usual if self.problem.allowance else np.inf, self.usual]),
            energy=np.zeros(len(self.rows)),
            sizes=np.zeros(self.problem.m, np.int64),
        )
        slices = np.array_split(schedule, min(len(schedule), 1 + work // _SLICE))

        def advance(number: int) -> None:
            cool(self.graph, self.vectors, self.limits, walk, np.ascontiguousarray(slices[number]))

        return self._in_slices(advance, len(slices), work, walk.record, walk.best, own)

    def _by_trades(self, work: int, own: Incumbent) -> Steps:
        state, slices = (
            new_trade(self.graph, self.vectors, self._numbered(own.rows), self.random),
            1 + work // _SLICE,
        )
        progress, (caution, memory) = state.progress, next(self._styles)
        progress["record"], progress["price"] = self._to_beat(own), 1 / self.usual
        progress["caution"], progress["memory"] = caution, memory * len(self.problem.edges)

        def advance(number: int) -> None:
            trade(self.graph, self.vectors, state, work * (number + 1) // slices)

        return self._in_slices(advance, slices, work, progress["record"], state.best, own)

    def _numbered(self, rows: Rows | None) -> Ints:
        number = {vector: i for i, vector in enumerate(self.rows)}
        chosen = [number.get(row, 0) for row in rows] if rows else 0
        return np.where(self.graph.is_forbidden, 0, chosen).astype(np.int64)

    def _to_beat(self, own: Incumbent) -> float:
        return np.inf if own.cost is None else own.cost / self.scale

    def _in_slices(
        self,
        advance: Callable[[int], None],
        slices: int,
        work: int,
        record: Floats,
        found: Ints,
        own: Incumbent,
    ) -> Steps:
        """Offer `found` as `record` falls. Checking a large design takes longer than a slice, so it waits."""
        offered = record[0]
        for number in range(slices):
            if self.best.is_settled:
                return
            self.clock.check()
            advance(number)
            self.clock.effort += work / slices / _PER_SECOND
            is_due = number + 1 == slices or not (number + 1) % (1 + len(self.problem.edges) // 10_000)
            if record[0] < offered and is_due:
                offered = record[0]
                own.offer([self.rows[i] for i in found.tolist()])
                self.best.take_design(own)
            yield


def _vector_tables(rows: list[int], m: int, needs: list[int]) -> Vectors:
    clashing = np.array([[not meets(a, b, need) for a in rows] for need in needs for b in rows])
    level = np.array([row.bit_count() for row in rows], np.int64)
    return Vectors(
        level,
        np.searchsorted(level, np.arange(level[-1] + 1)).astype(np.int64),
        np.array([[row >> j & 1 for j in range(m)] for row in rows], np.int64),
        clashing.astype(float),
        np.append(0, clashing.sum(axis=1).cumsum()).astype(np.int64),
        np.nonzero(clashing)[1].astype(np.int64),
    )
