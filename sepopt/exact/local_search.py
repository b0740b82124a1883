"""Find cheap designs by annealing. It proves nothing: every design that it finds is checked."""

from itertools import chain, islice

import numpy as np

from sepopt.clock import Clock
from sepopt.exact.incumbent import Incumbent
from sepopt.formulations.limits import weight_ranges
from sepopt.problem import separates
from sepopt.vectors import lightest_first

_MOST_VECTORS = 400
# Neighbour visits between two looks at the clock.
_SLICE = 10_000_000
import os

HOT = float(os.environ.get("HOT", 0.5))
COLD = float(os.environ.get("COLD", 0.15))


class LocalSearch:
    def __init__(self, best: Incumbent, seed: int, clock: Clock) -> None:
        self.best, self.clock = best, clock
        self.problem = problem = best.problem
        self.random = np.array([seed % 2**63], np.uint64)
        self.by_prices = (
            bool(problem.allowance) or problem.max_size is not None or bool(os.environ.get("PRICES"))
        )

        top = max(span[-1] for span in weight_ranges(problem))
        lowest = int(problem.strong and not problem.allowance)
        light = islice(lightest_first(problem.m), lowest, max(_MOST_VECTORS, problem.m + 1))
        vectors = {vector for vector in chain(light) if vector.bit_count() <= top} | set(best.rows or ())
        self.vectors = sorted(vectors, key=lambda vector: (vector.bit_count(), vector))
        self.clashing = np.array(
            [[not separates(a, b, problem.strong) for b in self.vectors] for a in self.vectors]
        )
        self.level = np.array([vector.bit_count() for vector in self.vectors], np.int64)

        ends = np.array(problem.edges, np.int64).reshape(-1, 2)
        tails = np.concatenate([ends[:, 0], ends[:, 1]])
        order = np.argsort(tails, kind="stable")
        self.starts = np.searchsorted(tails[order], np.arange(problem.n + 1)).astype(np.int64)
        self.adjacent = np.concatenate([ends[:, 1], ends[:, 0]])[order]
        self.worth = sum(problem.importance) // len(problem.edges)
        self.importance = np.tile([worth / self.worth for worth in problem.importance], 2)[order]
        self.scale = max(1, sorted(problem.weights)[problem.n // 2], max(problem.weights) >> 40)
        self.weights = np.array([weight / self.scale for weight in problem.weights])
        self.is_forbidden = np.zeros(problem.n, np.bool_)
        self.is_forbidden[list(problem.forbidden)] = True

    @property
    def sweep_work(self) -> int:
        """About how many neighbours are visited when each node is moved once."""
        degrees = np.diff(self.starts)
        if self.by_prices:
            return int((degrees.sum() + 5 * len(degrees)) * (4 + len(self.vectors) // 2))
        return int(40 * len(degrees) + 5 * degrees.sum() + (degrees**2).sum() // (2 + len(self.vectors) // 4))

    def polish(self) -> None:
        """A bounded effort: about a second, or ten on a very large graph."""
        self.anneal(min(3000 * self.sweep_work, max(3 * 10**8, min(300 * self.sweep_work, 3 * 10**9))))

    def anneal(self, work: int, heat: float = 1.0) -> None:
        """One cooling from the best design, of about `work` neighbour visits."""
        from sepopt.exact import annealing

        problem, n, none = self.problem, self.problem.n, len(self.vectors)
        positive = self.weights[self.weights > 0] if self.weights.any() else np.ones(1)
        hot, cold = HOT * heat * float(positive.mean()), COLD * float(np.quantile(positive, 0.1))
        temperatures = np.geomspace(max(hot, cold), cold, max(10, work // self.sweep_work))
        temperatures[-2:] /= 100
        number = {vector: i for i, vector in enumerate(self.vectors)}
        if self.best.rows is not None and all(row in number for row in self.best.rows):
            chosen = np.array([number[row] for row in self.best.rows], np.int64)
        else:
            chosen = np.where(self.is_forbidden | self.by_prices, 0, none).astype(np.int64)
        found, record = chosen.copy(), np.inf if self.best.cost is None else self.best.cost / self.scale

        holds = np.array([[vector >> j & 1 for j in range(problem.m)] for vector in self.vectors], np.int64)
        clashing, prices = self.clashing.astype(float), np.full(2, 2 * float(positive.mean()))
        padded = np.pad(self.clashing, ((0, 1), (0, -none % 64)))
        clashes = np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")
        level = np.append(self.level, self.level[-1] + 1)
        level_start = np.searchsorted(self.level, np.arange(level[-1] + 2)).astype(np.int64)
        penalty = np.zeros(n)
        for some in np.array_split(temperatures, min(len(temperatures), 1 + work // _SLICE)):
            self.clock.check()
            if self.by_prices:
                cost = annealing.anneal_by_prices(
                    self.starts, self.adjacent, self.importance, self.weights, self.is_forbidden, clashing, holds,
                    self.level, problem.allowance / self.worth, n if problem.max_size is None else min(n, problem.max_size),
                    chosen, found, record, prices, some, n, self.random,
                )  # fmt: skip
            else:
                cost = annealing.anneal_by_eviction(
                    self.starts, self.adjacent, self.weights, self.is_forbidden, clashes, level, level_start,
                    chosen, found, record, penalty, some, n, self.random,
                )  # fmt: skip
            if cost < record:
                record = cost
                self.best.offer([self.vectors[i] for i in found.tolist()])
                if self.best.is_settled:
                    return
