"""Strong or mixed: the question of `by_sat`, put to the compiled search of `backjumping_kernel`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence, Set
from itertools import accumulate, chain, combinations

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.compiled import as_words
from sepopt.core.problem import Edge, Problem
from sepopt.core.vectors import of_weight
from sepopt.exact.levels.checks.backjumping_kernel import Ints, Network, Palette, decide
from sepopt.exact.levels.checks.cores import Core, Raiser, Realisation
from sepopt.graphs.cliques import Clique

_STEPS_PER_CONFLICT = 1000
_SHRINK_STEPS = 100_000
_MOST_CLIQUES = 2000
_HOT_SPOTS = (25, 60)
Limits = dict[int, int]


def _flattened(lists: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    starts = np.fromiter(accumulate(map(len, lists), initial=0), np.int64)
    return starts, np.fromiter(chain.from_iterable(lists), np.int64)


def _spread(cliques: Iterable[Set[int]], per_node: int) -> list[Set[int]]:
    """Largest first, those that have a node in few of the others: a near copy seldom tells more."""
    kept: list[Set[int]] = []
    at_node: dict[int, list[Set[int]]] = defaultdict(list)
    for clique in sorted(cliques, key=len, reverse=True):
        others = min((at_node[v] for v in clique), key=len)
        if len(others) < per_node and not any(clique <= other for other in others):
            kept.append(clique)
            for v in clique:
                at_node[v].append(clique)
    return kept


class JumpingCheck:
    def __init__(
        self,
        problem: Problem,
        ranges: Sequence[range],
        cliques: Sequence[Clique],
        clock: Clock,
        symmetry: bool,
    ) -> None:
        self.problem, self.ranges, self.clock, self.symmetry = problem, ranges, clock, symmetry
        self.cliques: list[Set[int]] = [set(clique) for clique in cliques if len(clique) > 2]
        if len(self.cliques) > _MOST_CLIQUES:
            self.cliques = _spread(self.cliques, _MOST_CLIQUES // 50)
        top = max(span[-1] for span in ranges)
        # Light vectors start from the last column and the heaviest from the first, so that few are nested.
        by_level = [sorted(of_weight(problem.m, k), reverse=k < top) for k in range(top, -1, -1)]
        vectors = np.array(list(chain(*by_level)), np.int64)
        level = np.bitwise_count(vectors)
        holds = vectors[:, None] & vectors == vectors[:, None]
        self.palette = Palette(
            vectors,
            np.array([as_words(lost) for lost in (holds & holds.T, holds, holds.T, holds | holds.T)]),
            as_words(holds & ~holds.T),
            as_words(level == np.arange(top + 1)[:, None]),
        )
        # Entry k: the vectors of at most k ones. The last, for nodes left out, is empty.
        self.options = np.vstack(
            [np.bitwise_or.accumulate(self.palette.of_level), 0 * self.palette.of_level[0]]
        )
        self.chosen = np.zeros(problem.n, np.int64)
        self.activity = np.array([len(adjacent) / problem.n for adjacent in problem.neighbours])
        total = sum(problem.weights) or 1
        self.shares = [10 * problem.n * weight / total for weight in problem.weights]
        self._whole: _Question | None = None

    def realise(self, levels: Sequence[int], excused: Collection[Edge], conflicts: int) -> Realisation:
        """Ask for rows. While there are none, shrink the core, raise its cheapest nodes and ask again."""
        problem, found, raiser = self.problem, Realisation(), Raiser(self.problem.weights)
        limits, excused, steps = dict(enumerate(levels)), set(excused), conflicts * _STEPS_PER_CONFLICT
        if self._whole is None or problem.allowance:
            self._whole = _Question(self, range(problem.n), excused)
        while True:
            answer = self._whole.ask(limits, steps)
            if answer is True:
                found.rows = self.palette.vectors[self.chosen].tolist()
                return found
            if answer is None:
                hottest = np.argsort(-self.activity, kind="stable").tolist()
                spots = (
                    _Question(self, sorted(hottest[:size]), excused)
                    for size in _HOT_SPOTS
                    if size < problem.n
                )
                answer = next((a for spot in spots if (a := spot.ask(limits, steps // 2)) is not True), None)
            if not isinstance(answer, dict):
                # Without a core there is no cut, but a heavier node may still lead to a design.
                found.gave_up = True
                raisable = [v for v in hottest if limits[v] < self.ranges[v][-1]]
                if not raisable:
                    return found
                limits[max(raisable[:5], key=lambda v: self.activity[v] / (1 + self.shares[v]))] += 1
                continue
            core, edges = self._shrink(answer, excused, raiser.left)
            raisable = [v for v, k in core.items() if k < self.ranges[v][-1]]
            found.cores.append(Core([(v, 0, core[v]) for v in raisable], edges))
            if not raisable:
                return found
            limits |= {v: core[v] + 1 for v in raiser.pick(raisable)}

    def _shrink(self, core: Limits, excused: set[Edge], costs: Sequence[int]) -> tuple[Limits, list[Edge]]:
        """Cheapest first, so that the cut costs most to obey."""
        question = _Question(self, sorted(core), excused)
        for v in sorted(core, key=costs.__getitem__):
            while v in core and core[v] < self.ranges[v][-1]:
                if not isinstance(smaller := question.ask(core | {v: core[v] + 1}, _SHRINK_STEPS), dict):
                    break
                core = smaller
        if not self.problem.allowance:
            return core, []
        for v in list(core):
            if v in core and isinstance(
                smaller := question.ask({u: k for u, k in core.items() if u != v}, _SHRINK_STEPS), dict
            ):
                core = smaller
        pairs = combinations(sorted(core), 2)
        return core, [(u, v) for u, v in pairs if v in self.problem.neighbours[u] and (u, v) not in excused]


class _Question:
    """A subgraph in the kernel's form."""

    def __init__(self, check: JumpingCheck, nodes: Iterable[int], excused: set[Edge]) -> None:
        self.check, self.nodes = check, list(nodes)
        place = {v: i for i, v in enumerate(self.nodes)}
        inside = set(place)
        graph = {v: check.problem.neighbours[v] & inside for v in self.nodes}
        cliques = {frozenset(part) for clique in check.cliques if len(part := clique & inside) > 2}
        for u, v in excused:
            if u in inside and v in inside:
                graph[u].remove(v)
                graph[v].remove(u)
                cliques = {clique - {u} if v in clique else clique for clique in cliques}
        kept = _spread(cliques, 8)
        check.clock.effort += 2e-6 * len(check.cliques) + 2e-5 * (len(cliques) + len(place))
        cliques_at: dict[int, list[int]] = {v: [] for v in self.nodes}
        for number, clique in enumerate(kept):
            for v in clique:
                cliques_at[v].append(number)
        needs = [check.problem.need(v, u) for v in self.nodes for u in graph[v]]
        self.network = Network(
            *_flattened([[place[u] for u in graph[v]] for v in self.nodes]),
            np.array(needs, np.int64),
            *_flattened([[place[v] for v in clique] for clique in kept]),
            *_flattened(list(cliques_at.values())),
        )
        is_whole = len(place) == check.problem.n
        self.chosen = check.chosen if is_whole else check.chosen[self.nodes]
        self.activity = check.activity if is_whole else check.activity[self.nodes]

    def ask(self, limits: Limits, steps: int) -> Limits | bool | None:
        """True if the nodes have rows within their limits; else those that have none; None if still open."""
        check, core = self.check, np.zeros(len(self.nodes) // 64 + 1, np.int64)
        options = check.options[[limits.get(v, -1) for v in self.nodes]]
        allotted = 20_000 + len(self.nodes) ** 2
        steps = max(steps, 3 * allotted)
        while steps > 0:
            check.clock.check()
            self.activity *= 0.7
            self.activity += 1e-3
            answer = decide(
                self.network,
                check.palette,
                options.copy(),
                self.activity,
                self.chosen,
                core,
                allotted,
                check.symmetry,
            )
            check.clock.effort += 5e-5 + (8e-9 * allotted if answer < 0 else 1e-9 * allotted)
            if answer == 1:
                return True
            if answer == 0:
                marked = np.flatnonzero(np.unpackbits(core.view(np.uint8), bitorder="little"))
                return {self.nodes[i]: limits[self.nodes[i]] for i in marked.tolist()}
            steps -= allotted
            allotted = allotted * 5 // 4
        return None
