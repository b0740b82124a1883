"""The optimum for every allowance at once, by bucket elimination. It suits graphs of small treewidth.

A table has an axis for the row of each node in its scope, and a last one for the allowance. It holds the
least cost of its nodes and edges. Two tables share none of those, so they join by splitting the allowance.
"""

import math
from dataclasses import dataclass, field
from itertools import combinations, islice

import numpy as np
from numpy.typing import NDArray

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem, Rows, meets
from sepopt.core.vectors import lightest_first
from sepopt.formulations.limits import weight_ranges

# Beyond these, searching point by point is likely to be quicker, or the tables take too much memory.
_MOST_NODES, _MOST_VECTORS, _MOST_CELLS, _MOST_ADDITIONS = 1000, 64, 30_000_000, 1_000_000_000


@dataclass(eq=False)
class _Table:
    """It joins two `parts`, or eliminates a node from one. With none, it stands for a node or an edge."""

    scope: list[int]
    length: int
    parts: tuple["_Table", ...] = ()
    costs: NDArray[np.signedinteger] = field(init=False)


class Elimination:
    """Planning is quick, and sets `fits`. The problem's allowance is the largest of interest."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        # No design costs this much.
        self.endless = problem.m * sum(problem.weights) + 1
        self.tables: list[_Table] = []
        self._cells = self._additions = 0
        self.fits = 0 < problem.n <= _MOST_NODES and problem.max_size is None and self.endless < 2**61
        if self.fits:
            light = list(islice(lightest_first(problem.m), _MOST_VECTORS + 1))
            spans = weight_ranges(problem.changed(allowance=1))
            self.vectors = [[row for row in light if row.bit_count() <= span[-1]] for span in spans]
            self.fits = max(map(len, self.vectors)) <= _MOST_VECTORS and self._plan()

    def _plan(self) -> bool:
        """Eliminate the node that ties the fewest new pairs together, among those of few neighbours."""
        problem = self.problem
        tied = {v: set(adjacent) for v, adjacent in enumerate(problem.neighbours)}
        waiting = [self._add([v], 1) for v in tied]
        waiting += [
            self._add(list(edge), worth + 1)
            for edge, worth in zip(problem.edges, problem.importance, strict=True)
        ]
        while tied and self._is_small():
            self.clock.check()
            few = sorted(tied, key=lambda v: len(tied[v]))[:20]
            v = min(few, key=lambda v: sum(b not in tied[a] for a, b in combinations(tied[v], 2)))
            for u in (around := tied.pop(v)):
                tied[u] = (tied[u] | around) - {u, v}
            joined = self._join([table for table in waiting if v in table.scope])
            waiting = [table for table in waiting if v not in table.scope]
            waiting.append(self._add([u for u in joined.scope if u != v], joined.length, joined))
        if not tied:
            self._join(waiting)
        return self._is_small()

    def _is_small(self) -> bool:
        return self._cells <= _MOST_CELLS and self._additions <= _MOST_ADDITIONS

    def _join(self, tables: list[_Table]) -> _Table:
        joined, *others = sorted(tables, key=lambda table: (len(table.scope), table.length))
        for other in others:
            scope = sorted({*joined.scope, *other.scope})
            self._additions += math.prod(self._shape(scope)) * joined.length * other.length
            joined = self._add(scope, joined.length + other.length - 1, joined, other)
        return joined

    def _add(self, scope: list[int], length: int, *parts: _Table) -> _Table:
        self.tables.append(table := _Table(scope, min(length, self.problem.allowance + 1), parts))
        self._cells += math.prod(self._shape(scope)) * table.length
        return table

    def _shape(self, scope: list[int]) -> list[int]:
        return [len(self.vectors[v]) for v in scope]

    def optima(self) -> list[int | None]:
        """The optimum for each allowance from 0 on, or None where there is no design."""
        kind = np.int32 if self.endless < 2**30 else np.int64
        for table in self.tables:
            table.costs = np.full((*self._shape(table.scope), table.length), self.endless, kind)
            self._fill(table)
        return [cost if cost < self.endless else None for cost in self.tables[-1].costs.tolist()]

    def _fill(self, table: _Table) -> None:
        problem, costs = self.problem, table.costs
        match table.parts, table.scope:
            case (), [v]:
                costs[:, 0] = [problem.weights[v] * row.bit_count() for row in self.vectors[v]]
            case (), [u, v]:
                need = problem.need(u, v)
                costs[np.array([[meets(a, b, need) for b in self.vectors[v]] for a in self.vectors[u]])] = 0
                costs[:, :, min(table.length, problem.importance[problem.edge_index(u, v)]) :] = 0
            case (part,), _:
                part.costs.min(axis=self._eliminated(table), out=costs)
            case parts, scope:
                short, long = (
                    part.costs.reshape([*(len(self.vectors[v]) if v in part.scope else 1 for v in scope), -1])
                    for part in sorted(parts, key=lambda part: part.length)
                )
                for spent in range(short.shape[-1]):
                    self.clock.check()
                    window = costs[..., spent : spent + long.shape[-1]]
                    np.minimum(window, long[..., : window.shape[-1]] + short[..., spent, None], out=window)

    @staticmethod
    def _eliminated(table: _Table) -> int:
        return next(i for i, v in enumerate(table.parts[0].scope) if v not in table.scope)

    def design(self, allowance: int) -> Rows:
        """After `optima`: an optimal design, read back from the last table to the first."""
        chosen: dict[int, int] = {}

        def line(table: _Table) -> NDArray[np.signedinteger]:
            return table.costs[tuple(chosen.get(v, slice(None)) for v in table.scope)]

        todo = [(self.tables[-1], allowance)]
        while todo:
            table, left = todo.pop()
            if len(table.parts) == 1:
                (part,) = table.parts
                chosen[part.scope[self._eliminated(table)]] = int(line(part)[:, left].argmin())
                todo.append((part, left))
            elif table.parts:
                first, second = table.parts
                splits = np.arange(max(0, left - second.length + 1), min(left + 1, first.length))
                spent = int(splits[(line(first)[splits] + line(second)[left - splits]).argmin()])
                todo += [(first, spent), (second, left - spent)]
        return [vectors[chosen[v]] for v, vectors in enumerate(self.vectors)]
