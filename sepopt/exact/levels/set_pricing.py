"""The level relaxation, tightened by column generation over independent sets (docs/levels.md).

The nodes of weight k must be covered by C(m, k) independent sets. A set enters the program only
once the duals say that it would help.
"""

from collections.abc import Sequence
from math import comb

import numpy as np

from sepopt.core.clock import Clock
from sepopt.formulations.level import LevelModel
from sepopt.solvers.highs import checked
from sepopt.solvers.linear import Fixing, Floats, Relaxation, Relaxed

_SETS_PER_ROUND = 8
_MOST_COLUMNS_PER_ROW = 4


class SetPricing(Relaxation):
    """Its own rows: for each weight, one for each node and then one for the number of vectors."""

    def __init__(self, levels: LevelModel, sets: Sequence[Sequence[int]], clock: Clock) -> None:
        from scipy.sparse import csr_array

        super().__init__(levels.model, clock)
        self.sets, n = sets, levels.problem.n
        starts = np.cumsum([0, *map(len, sets)])
        self.members = csr_array((np.ones(starts[-1]), np.concatenate(sets), starts), (len(sets), n))
        # A weight with a vector for every colour that any subgraph could need is never short of them.
        self.weights = [
            k for k in range(levels.top + 1) if comb(levels.problem.m, k) <= levels.problem.degeneracy
        ]
        self.vectors = np.array([comb(levels.problem.m, k) for k in self.weights], float)
        self.own_rows = len(self.weights) * (n + 1)
        # Row i says: (shares @ point)[i] − the sets that hold its node ≤ sides[i].
        self.shares, self.sides = np.zeros((self.own_rows, len(levels.model.names))), np.zeros(self.own_rows)
        for i, k in enumerate(self.weights):
            self.sides[i * (n + 1) + n] = self.vectors[i]
            for v, span in enumerate(levels.ranges):
                for step, sign in ((k, 1), (k + 1, -1)):
                    if step <= span[0]:
                        self.sides[i * (n + 1) + v] -= sign
                    elif step in levels.heavy[v]:
                        self.shares[i * (n + 1) + v, levels.heavy[v][step]] = sign
        self.shares = rows = csr_array(self.shares)
        self._by_variable = rows.T.tocsr()
        self.add_variables()
        checked(
            self.highs.addRows(
                self.own_rows,
                np.full(self.own_rows, -np.inf),
                self.sides,
                rows.nnz,
                rows.indptr[:-1],
                rows.indices,
                rows.data,
            )
        )
        # Dear extra vectors and uncovered nodes keep the program feasible while sets are missing.
        for row in range(self.own_rows):
            checked(
                self.highs.addCol(
                    1 + self.costs.sum(), 0, np.inf, 1, np.array([row], np.int32), np.array([-1.0])
                )
            )
        self._columns: list[tuple[int, int]] = []
        self._wanted: list[tuple[int, int]] = []

    def solve(self, fixing: Fixing | None = None, below: int | None = None) -> Relaxed:
        self._forget_idle_sets()
        while True:
            relaxed = super().solve(fixing, below)
            known = set(self._columns)
            fresh = [column for column in self._wanted if column not in known]
            if not fresh or relaxed.point is None or (below is not None and relaxed.bound >= below):
                return relaxed
            size = self.own_rows // len(self.weights)
            for i, number in fresh:
                rows = np.array([*self.sets[number], size - 1], np.int32) + i * size
                checked(
                    self.highs.addCol(
                        0, 0, np.inf, len(rows), rows, np.array([-1.0] * (len(rows) - 1) + [1.0])
                    )
                )
            self._columns += fresh

    def priced_costs(self, duals: Floats) -> tuple[Floats, Floats]:
        """At any prices, the nodes of a weight are worth no more than C(m, k) times the best set."""
        table = np.maximum(-duals, 0).reshape(len(self.weights), -1)
        worths = [self.members @ prices[:-1] for prices in table]
        self.clock.effort += 1e-9 * self.members.nnz * len(table)
        self._wanted = []
        for i, worth in enumerate(worths):
            helpful = np.flatnonzero(worth > table[i, -1] + 1e-6)
            self._wanted += [
                (i, int(s)) for s in helpful[np.argsort(-worth[helpful], kind="stable")[:_SETS_PER_ROUND]]
            ]
            table[i, -1] = worth.max()
        prices = table.ravel()
        return self.costs + self._by_variable @ prices, -prices * self.sides - 1e-13 * prices

    def _forget_idle_sets(self) -> None:
        if len(self._columns) > _MOST_COLUMNS_PER_ROW * self.own_rows:
            first = self.highs.getNumCol() - len(self._columns)
            reduced = np.array(self.highs.getSolution().col_dual[first:])
            idle = reduced > max(1e-6, np.quantile(reduced, 0.4))
            checked(self.highs.deleteCols(int(idle.sum()), np.flatnonzero(idle).astype(np.int32) + first))
            self._columns = [column for column, drop in zip(self._columns, idle, strict=True) if not drop]
