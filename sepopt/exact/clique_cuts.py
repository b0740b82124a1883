"""Add a clique's rows to the level model only once a solution breaks them."""

from collections import defaultdict
from itertools import combinations, product
from math import comb

import numpy as np
from numpy.typing import NDArray

from sepopt.antichains import lightest_profiles
from sepopt.clock import Clock
from sepopt.formulations.level import LevelModel
from sepopt.graphs.cliques import Clique, useful_cliques

Floats = NDArray[np.float64]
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
        self._lowest = np.array([span[0] for span in levels.ranges])
        places = [(v, k, x) for v, steps in enumerate(levels.heavy) for k, x in steps.items()]
        self._node, self._weight, self._variable = np.array(places, np.intp).reshape(-1, 3).T

    def shares(self, point: Floats) -> Floats:
        """Entry [v, k] is how much of node v has weight k."""
        at_least = (np.arange(self.levels.top + 2) <= self._lowest[:, None]).astype(float)
        at_least[self._node, self._weight] = point[self._variable]
        return at_least[:, :-1] - at_least[:, 1:]

    def separate(self, point: Floats) -> bool:
        """Add rows that the point breaks, and say whether there were any."""
        before = len(self._added)
        shares = self.shares(point)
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

    def _add_once(self, clique: Clique, what: int | tuple[int, ...] | None) -> None:
        if (key := (what, *clique)) in self._added:
            return
        self._added.add(key)
        if what is None:
            self.levels.add_clique(clique)
        elif isinstance(what, int):
            self.levels.add_capacity(clique, what)
        else:
            self.levels.add_crowding(clique, what)

    def _add_spread(self, broken: list[tuple[float, Clique]], what: int | None) -> None:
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
            vectors, broken = comb(self.problem.m, k), []
            for size, members in self._by_size.items():
                if size > vectors:
                    excess = shares[:, k][members].sum(axis=1) - vectors
                    over = excess > _SLACK
                    broken += zip(excess[over].tolist(), members[over].tolist(), strict=True)
            self._add_spread(broken, k)

    def _profiles(self, shares: Floats) -> None:
        lighter, broken = shares.cumsum(axis=1)[:, 1:], []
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
        excused = point[self.levels.missed]
        for k in range(int(problem.strong), self.levels.top + 1):
            share, vectors = shares[:, k].tolist(), comb(problem.m, k)
            for clique in self.cliques if vectors > 1 else [*map(list, problem.edges), *self.cliques]:
                self.clock.check()
                members = [v for v in clique if share[v] > _SLACK]
                if sum(share[v] for v in members) > vectors + _SLACK:
                    self._crowd(members, share, excused, k)

    def _crowd(self, members: list[int], share: list[float], excused: Floats, k: int) -> None:
        """For each t, drop the nodes that bring more excuses than crowding, then test what is left."""
        vectors = comb(self.problem.m, k)
        between = np.zeros((len(members), len(members)))
        for (i, u), (j, v) in combinations(enumerate(members), 2):
            between[i, j] = between[j, i] = excused[self.problem.edge_index(u, v)]
        present = np.array([share[v] for v in members])
        for t in range(1, int(present.sum() / vectors) + 1):
            keep = np.ones(len(members), bool)
            while keep.any():
                gain = np.where(keep, t * present - between @ keep, np.inf)
                if gain.min() >= 0:
                    break
                keep[gain.argmin()] = False
            if t * present @ keep - keep @ between @ keep / 2 > vectors * t * (t + 1) / 2 + _SLACK:
                self._add_once([v for v, kept in zip(members, keep, strict=True) if kept], (0,) * k + (t,))
