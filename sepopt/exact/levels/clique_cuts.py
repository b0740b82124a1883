"""Add a clique's rows to the level model only once a solution breaks them."""

from collections import defaultdict
from itertools import product
from math import comb

import numpy as np
from numpy.typing import NDArray

from sepopt.core.antichains import lightest_profiles
from sepopt.core.clock import Clock
from sepopt.formulations.level import LevelModel
from sepopt.graphs.cliques import Clique, useful_cliques

Floats = NDArray[np.float64]
# Which of a clique's rows: its profiles, its capacity for a weight, or its crowding for (weight, t).
Row = int | tuple[int, int] | None
# Cliques, each with how far its row is broken.
Broken = list[tuple[float, Clique]]
_SLACK = 1e-4


class CliqueCuts:
    def __init__(self, levels: LevelModel, clock: Clock) -> None:
        self.levels, self.problem, self.clock = levels, levels.problem, clock
        self.cliques = useful_cliques(self.problem.neighbours, clock.check)
        by_size = defaultdict(list)
        for clique in self.cliques:
            by_size[len(clique)].append(clique)
        self._by_size = {size: np.array(cliques) for size, cliques in sorted(by_size.items(), reverse=True)}
        self._added: set[tuple[object, ...]] = set()
        self._broken: dict[tuple[int, int], Broken] = defaultdict(list)
        self._lowest = np.array([span[0] for span in levels.ranges])
        places = [(v, k, x) for v, steps in enumerate(levels.heavy) for k, x in steps.items()]
        self._node, self._weight, self._variable = np.array(places, np.intp).reshape(-1, 3).T

    def shares(self, point: Floats) -> Floats:
        """Entry [v, k] is how much of node v has weight k."""
        at_least = (np.arange(self.levels.top + 2) <= self._lowest[:, None]).astype(float)
        at_least[self._node, self._weight] = point[self._variable]
        return -np.diff(at_least)

    def separate(self, point: Floats) -> bool:
        """Add rows that the point breaks, and say whether there were any."""
        before = len(self._added)
        shares = self.shares(point)
        self.clock.effort += 2e-4 + 2e-7 * len(self.cliques) * shares.shape[1]
        if self.levels.missed:
            self._crowding(shares, point)
        elif self.problem.strong:
            self._profiles(shares)
        else:
            self._capacities(shares)
        return len(self._added) > before

    def add_all(self) -> None:
        for clique in self.cliques:
            self.clock.check()
            if self.problem.strong:
                self._add_once(clique, None)
            else:
                for k in range(self.levels.top + 1):
                    self._add_once(clique, k)

    def _add_once(self, clique: Clique, what: Row) -> None:
        if (key := (what, *clique)) in self._added:
            return
        self._added.add(key)
        if what is None:
            self.levels.add_clique(clique)
        elif isinstance(what, int):
            self.levels.add_capacity(clique, what)
        else:
            self.levels.add_crowding(clique, *what)

    def _add_spread(self, broken: Broken, what: Row) -> None:
        """The worst first, and only a few at any node: overlapping cliques say much the same."""
        uses = [0] * self.problem.n
        for _, clique in sorted(broken, key=lambda item: -item[0]):
            if (what, *clique) not in self._added and min(uses[v] for v in clique) < 3:
                self._add_once(clique, what)
                for v in clique:
                    uses[v] += 1

    def _capacities(self, shares: Floats) -> None:
        for k in range(self.levels.top + 1):
            self.clock.check()
            vectors = comb(self.problem.m, k)
            broken: Broken = []
            for size, members in self._by_size.items():
                if size > vectors:
                    excess = shares[:, k][members].sum(axis=1) - vectors
                    over = excess > _SLACK
                    broken += zip(excess[over].tolist(), members[over].tolist(), strict=True)
            self._add_spread(broken, k)

    def _profiles(self, shares: Floats) -> None:
        lighter = shares.cumsum(axis=1)[:, 1:]
        broken: Broken = []
        for size, members in self._by_size.items():
            self.clock.check()
            profiles = np.array(lightest_profiles(self.problem.m, size))
            if size <= self.problem.m or not profiles.size:
                continue
            depth = profiles.shape[1]
            # Outside the profiles' convex hull, some direction shows it; a grid of them misses little.
            directions = np.array(
                list(product(range({1: 2, 2: 13, 3: 6}.get(depth, 2)), repeat=depth))[1:], float
            )
            directions /= directions.sum(axis=1, keepdims=True)
            counts = lighter[:, :depth][members].sum(axis=1)
            excess = (counts @ directions.T - (profiles @ directions.T).max(axis=0)).max(axis=1)
            for i in np.flatnonzero(np.abs(counts - counts.round()).max(axis=1) < _SLACK):
                excess[i] = (counts[i] - profiles).max(axis=1).min()
            over = excess > _SLACK
            broken += zip(excess[over].tolist(), members[over].tolist(), strict=True)
        self._add_spread(broken, None)

    def _crowding(self, shares: Floats, point: Floats) -> None:
        problem = self.problem
        ends = np.array(problem.edges)
        keys = np.concatenate([ends @ (problem.n, 1), ends @ (1, problem.n)])
        order = np.argsort(keys)
        keys, excused = keys[order], np.tile(point[self.levels.missed], 2)[order]
        if problem.strong:
            shares = shares.cumsum(axis=1)
        for k in range(int(problem.strong), self.levels.top + 1):
            vectors, share = self.levels.classes(k), shares[:, k]
            groups = self._by_size if vectors > 1 else self._by_size | {2: ends}
            for members in groups.values():
                crowds = members[share[members].sum(axis=1) > vectors + _SLACK]
                for some in (
                    np.array_split(crowds, 1 + crowds.size * members.shape[1] // 10**6) if len(crowds) else ()
                ):
                    self.clock.check()
                    places = np.searchsorted(keys[:-1], some[:, :, None] * problem.n + some[:, None, :])
                    self._crowd(some, share[some], excused[places] * (1 - np.eye(some.shape[1])), k)
        for what, broken in self._broken.items():
            self._add_spread(broken, what)
        self._broken.clear()

    def _crowd(self, cliques: NDArray[np.intp], present: Floats, between: Floats, k: int) -> None:
        """For each t, drop the nodes that bring more excuses than crowding, then test what is left."""
        vectors, each = self.levels.classes(k), np.arange(len(cliques))
        self.clock.effort += 1e-8 * between.size
        for t in range(1, int(present.sum(axis=1).max() / vectors) + 1):
            keep = present > _SLACK
            lost = (between @ keep[:, :, None])[:, :, 0]
            while True:
                gain = np.where(keep, t * present - lost, np.inf)
                worst = gain.argmin(axis=1)
                hurt = np.flatnonzero(gain[each, worst] < _SLACK)
                if not len(hurt):
                    break
                keep[hurt, worst[hurt]] = False
                lost[hurt] -= between[hurt, worst[hurt]]
            excess = ((t * present - lost / 2) * keep).sum(axis=1) - vectors * t * (t + 1) / 2
            for i in np.flatnonzero(excess > _SLACK):
                self._broken[k, t].append((excess[i] / keep[i].sum(), cliques[i][keep[i]].tolist()))
