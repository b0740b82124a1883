"""Find cheap designs by annealing. It proves nothing: every design that it finds is checked."""

from itertools import cycle, islice

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.compiled import as_words
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.problem import Rows, meets
from sepopt.core.vectors import lightest_first
from sepopt.formulations.limits import weight_ranges
from sepopt.graphs.arcs import arcs_by_tail
from sepopt.heuristics.annealing_kernels import Floats, Graph, Limits, Vectors, Walk, cool
from sepopt.heuristics.constructions import classes_of, descend, rows_from_classes

_MOST_VECTORS = 400
# Work is counted in neighbour visits: this many in a second, and between two looks at the clock.
_PER_SECOND = 400_000_000
_SLICE = 10_000_000
# How fast a toll rises, and how fast it decays at first and at last. Lasting tolls suit a tight m.
_STYLES = ((0.3, 0.02, 0.001), (1.0, 0.005, 0.005))
_SWEEPS_OF_A_RESTART = 2000


class LocalSearch:
    def __init__(self, best: Incumbent, seed: int, clock: Clock) -> None:
        self.best, self.clock = best, clock
        self.problem = problem = best.problem
        self.random = np.array([seed % 2**63], np.uint64)
        self._styles = cycle(_STYLES)
        self.can_evict = not problem.allowance and problem.max_size is None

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
            table.astype(np.int64) * (len(self.rows) + 1),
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
        self._eviction_sweep = int(40 * problem.n + 5 * degrees.sum() + (degrees**2).sum() // (2 + size // 4))

    def polish(self, most: float) -> None:
        """A bounded effort: under a second, or ten on a very large graph."""
        sweep = self._toll_sweep / _PER_SECOND
        seconds, coolings = min(5000 * sweep, max(0.4, min(200 * sweep, 2))), 2 if sweep < 0.002 else 1
        for _ in range(coolings):
            for _ in self.anneal(min(seconds, most / coolings), self.best):
                pass

    def restart(self, seconds: float) -> Steps:
        """Short coolings from nothing, then a long one from the best of them.

        At a tight m, good designs lie far apart, and no cooling leads from one to another.
        """
        short, fresh = _SWEEPS_OF_A_RESTART * self._toll_sweep, Incumbent(self.problem)
        if restarts := int(seconds * _PER_SECOND) // short:
            for _ in range(restarts):
                yield from self._by_tolls(short, None, fresh)
            yield from self.anneal(seconds / 2, fresh)

    def anneal(self, seconds: float, own: Incumbent) -> Steps:
        """One cooling of each kind, from the design of `own`. The time is counted, not measured."""
        work = int(seconds * _PER_SECOND)
        yield from self._by_tolls(work * 2 // 3 if self.can_evict else work, own.rows, own)
        if self.can_evict:
            yield from self._by_eviction(work // 3, own)
        if own.rows is not None and not self.best.is_settled:
            if self.can_evict:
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
        return self._cool(self._walk(start, 0), np.vstack([np.transpose(cooling), repair]), False, work, own)

    def _by_eviction(self, work: int, own: Incumbent) -> Steps:
        heat = 0.5 if self.problem.kind == "separating" else 0.15
        cold = 0.15 * self.cheap
        temperatures = np.geomspace(max(heat * self.usual, cold), cold, max(10, work // self._eviction_sweep))
        temperatures[-2:] /= 100
        return self._cool(self._walk(own.rows, len(self.rows)), temperatures[:, None], True, work, own)

    def _walk(self, start: Rows | None, missing: int) -> Walk:
        problem, number = self.problem, {vector: i for i, vector in enumerate(self.rows)}
        chosen = [number.get(row, missing) for row in start] if start else missing
        return Walk(
            chosen=np.where(self.graph.is_forbidden, 0, chosen).astype(np.int64),
            best=np.zeros(problem.n, np.int64),
            record=np.array([np.inf]),
            random=self.random,
            tolls=np.repeat(2 * self.limits.least_tolls[:, None], 2 * self.vectors.level[-2] + 1, axis=1),
            prices=np.array([2 * self.usual if problem.allowance else np.inf, self.usual]),
            penalty=np.zeros(problem.n),
            energy=np.zeros(len(self.rows)),
            blocked=np.zeros(self.vectors.clashes.shape[1], np.uint64),
            spare=np.zeros(2 * problem.n + problem.m, np.int64),
        )

    def _cool(self, walk: Walk, schedule: Floats, evicts: bool, work: int, own: Incumbent) -> Steps:
        """Run the schedule in slices. Checking a large design takes longer than a slice, so it waits."""
        offered = walk.record[0] = np.inf if own.cost is None else own.cost / self.scale
        slices = np.array_split(schedule, min(len(schedule), 1 + work // _SLICE))
        for number, some in enumerate(slices, 1):
            if self.best.is_settled:
                return
            self.clock.check()
            cool(self.graph, self.vectors, self.limits, walk, np.ascontiguousarray(some), evicts)
            self.clock.effort += work / len(slices) / _PER_SECOND
            is_due = number == len(slices) or not number % (1 + len(self.problem.edges) // 10_000)
            if walk.record[0] < offered and is_due:
                offered = walk.record[0]
                own.offer([self.rows[i] for i in walk.best.tolist()])
                self.best.take_design(own)
            yield


def _vector_tables(rows: list[int], m: int, needs: list[int]) -> Vectors:
    clashing = np.array(
        [[b is not None and not meets(a, b, need) for a in rows] for need in needs for b in (*rows, None)]
    )
    level = np.array([row.bit_count() for row in rows] + [rows[-1].bit_count() + 1], np.int64)
    return Vectors(
        level,
        np.searchsorted(level[:-1], np.arange(level[-1] + 2)).astype(np.int64),
        np.array([[row >> j & 1 for j in range(m)] for row in rows], np.int64),
        clashing.astype(float),
        as_words(clashing).view(np.uint64),
        np.append(0, clashing.sum(axis=1).cumsum()).astype(np.int64),
        np.nonzero(clashing)[1].astype(np.int64),
    )
