"""Add a clique's rows to the level model only once a solution breaks them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, combinations, pairwise, product
from math import comb, gcd
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from sepopt.core.antichains import lightest_profiles
from sepopt.core.clock import Clock
from sepopt.core.problem import BOTH_WAYS
from sepopt.formulations.level import LevelModel
from sepopt.graphs.cliques import Clique, useful_cliques

Floats = NDArray[np.float64]
# Which of a clique's rows: its profiles, its capacity for a weight, or its crowding for (weight, t).
Row = int | tuple[int, int] | None
# Cliques, each with how far its row is broken.
Broken = list[tuple[float, Clique]]
_SLACK = 1e-4
_LEAST_TRADE_EXCESS = 0.02


class CliqueCuts:
    """For the cliques whose rows must all differ; if `strong`, for those whose rows must be incomparable."""

    def __init__(self, levels: LevelModel, clock: Clock, strong: bool, trades: bool = False) -> None:
        self.levels, self.problem, self.clock = levels, levels.problem, clock
        self.strong, self._has_trades = strong, trades
        order = self.problem.smallest_last[0]
        self.cliques = useful_cliques(levels.neighbours(strong), clock.check, order=order)
        by_size = defaultdict(list)
        for clique in self.cliques:
            by_size[len(clique)].append(clique)
        self._by_size = {size: np.array(cliques) for size, cliques in sorted(by_size.items(), reverse=True)}
        # The cliques again, largest first, and their members end to end.
        self._falling = [clique for size in self._by_size for clique in by_size[size]]
        self._sizes = np.fromiter(map(len, self._falling), np.intp)
        self._members = np.fromiter(chain.from_iterable(self._falling), np.intp)
        self._starts = np.concatenate([[0], self._sizes.cumsum()])
        self._added: set[tuple[object, ...]] = set()
        self._broken: dict[tuple[int, int], Broken] = defaultdict(list)
        self._lowest = np.array([span[0] for span in levels.ranges])
        places = [(v, k, x) for v, steps in enumerate(levels.heavy) for k, x in steps.items()]
        self._node, self._weight, self._variable = np.array(places, np.intp).reshape(-1, 3).T

    def shares(self, point: Floats) -> Floats:
        """Entry [v, k] is how much of node v has weight k."""
        at_least: Floats = (np.arange(self.levels.top + 2) <= self._lowest[:, None]).astype(float)
        at_least[self._node, self._weight] = point[self._variable]
        return at_least[:, :-1] - at_least[:, 1:]

    def separate(self, point: Floats) -> bool:
        """Add rows that the point breaks, and say whether there were any."""
        before = len(self._added)
        shares = self.shares(point)
        self.clock.effort += 2e-4 + 2e-7 * len(self.cliques) * shares.shape[1]
        if self.levels.missed:
            self._crowding(shares, point)
        elif self.strong:
            self._profiles(shares)
        else:
            self._capacities(shares)
        return len(self._added) > before

    def add_all(self) -> None:
        for clique in self.cliques:
            self.clock.check()
            for what in [None] if self.strong else range(self.levels.top + 1):
                self._add_once(clique, what)

    def _add_once(self, clique: Clique, what: Row) -> None:
        if (key := (what, *clique)) in self._added:
            return
        self._added.add(key)
        if what is None:
            self.levels.add_profile_choice(clique)
        elif isinstance(what, int):
            self.levels.add_capacity(clique, what)
        else:
            self.levels.add_crowding(clique, *what, self.strong)

    def _add_spread(self, broken: Broken, what: Row) -> None:
        """The worst first, and only a few at any node: overlapping cliques say much the same."""
        once, twice, thrice = set[int](), set[int](), set[int]()
        for _, clique in sorted(broken, key=itemgetter(0), reverse=True):
            if not thrice.issuperset(clique) and (what, *clique) not in self._added:
                self._add_once(clique, what)
                thrice.update(twice.intersection(clique))
                twice.update(once.intersection(clique))
                once.update(clique)

    def _capacities(self, shares: Floats) -> None:
        for k in range(self.levels.top + 1):
            self.clock.check()
            vectors = comb(self.problem.m, k)
            if not (count := np.count_nonzero(self._sizes > min(vectors, self.problem.n))):
                continue
            present = shares[:, k][self._members[: self._starts[count]]]
            excess = np.add.reduceat(present, self._starts[:count]) - vectors
            over = np.flatnonzero(excess > _SLACK)
            cliques = map(self._falling.__getitem__, over.tolist())
            self._add_spread(list(zip(excess[over].tolist(), cliques, strict=True)), k)

    def _profiles(self, shares: Floats) -> None:
        m = self.problem.m
        padding = np.zeros((self.problem.n, min(m // 2, self.problem.n)))
        lighter = np.hstack([shares, padding]).cumsum(axis=1).T
        is_whole = np.abs(lighter - lighter.round()).max() < 1e-9
        broken: Broken = []
        trades: list[tuple[float, Clique, NDArray[np.int64]]] = []
        for size, members in self._by_size.items():
            self.clock.check()
            if size <= m or not (profiles := np.array(lightest_profiles(m, size))).size:
                continue
            each = lighter[1 : profiles.shape[1] + 1][:, members]
            counts = each.sum(axis=2).T
            if is_whole:
                excess = (counts[:, None] - profiles).max(axis=2).min(axis=1)
            else:
                directions = _directions(profiles.shape[1])
                excess = (counts @ directions.T - (profiles @ directions.T).max(axis=0)).max(axis=1)
                whole = np.abs(counts - counts.round()).max(axis=1) < _SLACK
                excess[whole] = (counts[whole, None] - profiles).max(axis=2).min(axis=1)
            over = excess > _SLACK
            if is_whole and not over.any():  # Weights that fit a profile keep every trade.
                continue
            if self._has_trades and len(table := _trades(m, size)):
                k, heavier, t, a, b, most = table.T
                leading = np.sort(each, axis=2)[:, :, ::-1].cumsum(axis=2)
                gains = (a * counts[:, k - 1] + b * leading[heavier - 1, :, t - 1].T - most) / (a + b)
                self.clock.effort += 1e-8 * (each.size + gains.size)
                worst = gains.max(axis=1)
                for i in np.argsort(-worst, kind="stable")[: min(100, (worst > _LEAST_TRADE_EXCESS).sum())]:
                    trades.append((worst[i], members[i].tolist(), table[gains[i].argmax()]))
            broken += zip(excess[over].tolist(), members[over].tolist(), strict=True)
        self._add_spread(broken, None)
        self._add_trades(trades, lighter)

    def _add_trades(self, trades: list[tuple[float, Clique, NDArray[np.int64]]], lighter: Floats) -> None:
        uses = [0] * self.problem.n
        for _, clique, trade in sorted(trades, key=lambda item: -item[0]):
            k, heavier, t, a, b, most = trade.tolist()
            some = sorted(sorted(clique, key=lighter[heavier].item, reverse=True)[:t])
            key = (k, heavier, a, b, tuple(some), *clique)
            if min(map(uses.__getitem__, some)) < 3 and key not in self._added:
                self._added.add(key)
                counted = [(v, 0, k, a) for v in clique] + [(v, 0, heavier, b) for v in some]
                self.levels.at_most(counted, most)
                for v in some:
                    uses[v] += 1

    def _crowding(self, shares: Floats, point: Floats) -> None:
        problem = self.problem
        ends = np.array(problem.edges)
        pairs = ends[np.array(problem.needs) == BOTH_WAYS] if self.strong and problem.needs else ends
        keys = np.concatenate([ends @ (problem.n, 1), ends @ (1, problem.n)])
        order = np.argsort(keys)
        keys, excused = keys[order], np.tile(point[self.levels.missed], 2)[order]
        if self.strong:
            shares = shares.cumsum(axis=1)
        for k in range(int(self.strong), self.levels.top + 1):
            vectors, share = self.levels.classes(k, self.strong), shares[:, k]
            groups = self._by_size if vectors > 1 else self._by_size | {2: pairs}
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
        vectors, each = self.levels.classes(k, self.strong), np.arange(len(cliques))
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


@lru_cache
def _directions(depth: int) -> Floats:
    """Outside the profiles' convex hull, some direction shows it; a grid of them misses little."""
    grid = np.array(list(product(range({1: 2, 2: 13, 3: 6}.get(depth, 2)), repeat=depth))[1:], float)
    return np.asarray(grid / grid.sum(axis=1, keepdims=True))


@lru_cache(maxsize=1024)
def _trades(m: int, size: int) -> NDArray[np.int64]:
    """Rows (k, l, t, a, b, most): what the lightest rows of an antichain take from the next lightest.

    With x rows of weight ≤ k in the clique, and y of weight ≤ l among any t of its nodes, a·x + b·y ≤ most.
    A mixture of profiles misses this, as it lets the t nodes draw on the room of the whole clique.
    """
    profiles, table = lightest_profiles(m, size), []
    for k, heavier in combinations(range(len(profiles[0])), 2):
        counts = [profile[heavier] for profile in profiles]
        for t in range(min(counts) + 1, max(counts) + 1):
            points = {(profile[k], min(t, profile[heavier])) for profile in profiles}
            table += [(k + 1, heavier + 1, t, *side) for side in _falling_sides(points)]
    return np.array(table, np.int64)


def _falling_sides(points: set[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """Each side a·x + b·y ≤ most of the points' convex hull with a, b > 0."""
    hull: list[tuple[int, int]] = []
    for x, y in sorted(points):
        while len(hull) > 1 and (hull[-1][0] - hull[-2][0]) * (y - hull[-2][1]) >= (
            hull[-1][1] - hull[-2][1]
        ) * (x - hull[-2][0]):
            hull.pop()
        hull.append((x, y))
    for (x, y), (right, lower) in pairwise(hull):
        if lower < y:
            common = gcd(y - lower, right - x)
            a, b = (y - lower) // common, (right - x) // common
            yield a, b, max(a * p + b * q for p, q in points)
