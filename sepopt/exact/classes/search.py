"""Run the class search in passes. Each pass rules out every design below a higher limit."""

import copy
import math
from fractions import Fraction

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.compiled import as_words
from sepopt.core.incumbent import Incumbent
from sepopt.core.settings import Settings
from sepopt.core.vectors import lightest_first
from sepopt.exact.classes import MOST_NODES
from sepopt.exact.classes.prices import PRICING, Graph
from sepopt.exact.classes.tree_kernel import ENTRY, FOUND, MOST_COLOURS, START, Rules, Tree, explore

# The kernel's costs add up to about this many bits. Finer ones are rounded down, which keeps bounds true.
_BITS = 40
_WORK_PER_STEP, _EFFORT_PER_WORK = 400_000, 2.5e-8
# The plans of `reprice`, for the root and for the rest. Exact rounds are cheap only on dense graphs.
_SPARSE_PLANS = [(200, 1000, 70, 15), (12, 100, 20, 8)]
_DENSE_PLANS = [(200, 0, 100, 20), (20, 0, 40, 8)]
_SPARSE = 0.25
# Colouring beats whole classes while at most about this many nodes of mean cost can be left out.
_FEW_NODES = 4
# Each pass should take this many times the work of the last.
_GROWTH = 5
_PROVER = ("classes", "")


class ClassSearch:
    """Steps for `take_turns`, on a separating problem with no limit but forbidden nodes."""

    def __init__(self, best: Incumbent, settings: Settings, clock: Clock) -> None:
        self.best, self.clock, self.cores = best, clock, settings.cores
        problem = best.problem
        weights, free = problem.weights, [v for v in range(problem.n) if v not in problem.forbidden]
        whole = sum(weights[v] for v in free)
        self.scale = Fraction(2) ** (_BITS - whole.bit_length())
        # Cliques are grown from the first nodes, and the search branches on the last.
        self.nodes = sorted(
            free, key=lambda v: len(problem.neighbours[v]) + 2.5 * (weights[v] * len(free) / (whole or 1))
        )
        self.graph = self._graph()
        mean = int(self.graph.costs.sum()) // len(free)
        is_sparse = 2 * len(problem.edges) < _SPARSE * problem.n**2
        # Pieces can share out the second class only if every pass chooses that class in the same way.
        self.rules = Rules(
            0,
            _FEW_NODES * mean if is_sparse else -1,
            1 if is_sparse else 2,
            1,
            0,
            np.array(_SPARSE_PLANS if is_sparse else _DENSE_PLANS),
        )
        places, height = 2**problem.m + 1, (MOST_COLOURS + 1) * MOST_NODES * (1 + problem.m)
        self.tree = Tree(
            np.zeros(height, ENTRY),
            np.zeros((height, MOST_NODES), np.int64),
            np.zeros((height, MOST_COLOURS, 2), np.int64),
            np.zeros(places, PRICING),
            np.zeros((places, 2), np.int64),
            np.zeros((MOST_NODES + MOST_COLOURS + 8, MOST_NODES + 6), np.int64),
        )
        self.tree.pricings[-1]["prices"][: len(free)] = self.graph.costs * 3 // 2
        # No design costs this much.
        self.ceiling = self.reach = problem.m * whole + 1
        self.top, self.limit, self.work = -1, self.ceiling, 0
        self.passes: list[tuple[int, int]] = []

    def _graph(self) -> Graph:
        problem, nodes = self.best.problem, self.nodes
        table = np.zeros((len(nodes) + 1, MOST_NODES), bool)
        table[:-1, : len(nodes)] = [[u in problem.neighbours[v] for u in nodes] for v in nodes]
        table[-1, : len(nodes)] = [problem.forbidden.isdisjoint(problem.neighbours[v]) for v in nodes]
        words = as_words(table).astype(np.int64)
        costs = np.array([math.floor(problem.weights[v] * self.scale) for v in nodes], np.int64)
        vectors = np.array([math.comb(problem.m, k) for k in range(problem.m + 1)], np.int64)
        return Graph(words[:-1], costs, vectors, words[-1], (costs + (int(costs.mean()) or 1 << 20)) // 2)

    def __iter__(self) -> "ClassSearch":
        return self

    def __next__(self) -> None:
        self.clock.check()
        goal = self.reach if self.best.below is None else min(self.reach, self.best.below)
        if not self.passes:
            self._price_the_root()
            return
        if self.top < 0:
            if self.passes[-1][0] >= goal:
                raise StopIteration
            self._begin(self._next_limit(goal), pricing=0)
        self.limit = min(self.limit, goal)
        self._explore(_WORK_PER_STEP)
        if self.top < 0:
            self._end_pass(self.limit)
        elif self.tree.stack[self.top]["task"] == FOUND:
            self._take_design()

    def split(self, best: Incumbent, clock: Clock) -> "ClassSearch | None":
        """Each piece repeats the top of the tree, so there is only about one for each core."""
        modulus, residue = self.rules.modulus, self.rules.residue
        if modulus + residue >= self.cores or not self.passes:
            return None
        other = copy.copy(self)
        other.best, other.clock, other.passes, other.tree = (
            best,
            clock,
            self.passes[:],
            copy.deepcopy(self.tree),
        )
        self.rules = self.rules._replace(modulus=2 * modulus)
        other.rules = self.rules._replace(residue=residue + modulus)
        return other

    def _price_the_root(self) -> None:
        self._begin(self.ceiling, pricing=len(self.tree.pricings) - 1)
        self._explore(1)
        self.top, self.work = -1, 0
        self._end_pass(max(0, math.ceil(int(self.tree.pricings[0]["bound"]) / self.scale)))

    def _begin(self, limit: int, pricing: int) -> None:
        root = np.zeros((), ENTRY)
        root["left"] = as_words(np.arange(MOST_NODES)[None] < len(self.nodes))[0]
        root["task"], root["vectors"], root["priced"] = START, 1, pricing
        self.tree.stack[0], self.top, self.limit, self.work = root, 0, limit, 0

    def _explore(self, work: int) -> None:
        rules = self.rules._replace(most=math.floor((self.limit - 1) * self.scale))
        self.top, left = explore(self.graph, self.tree, rules, self.top, work)
        self.work += work - left
        self.clock.effort += 1e-4 + _EFFORT_PER_WORK * (work - left)

    def _end_pass(self, bound: int) -> None:
        self.passes.append((bound, self.work + _WORK_PER_STEP // 10))
        if bound >= self.ceiling:
            self.best.prove_infeasible(_PROVER)
        else:
            self.best.raise_bound(bound, _PROVER)

    def _next_limit(self, goal: int) -> int:
        """Work grows about exponentially with the limit. A last pass that is nearly due is taken at once."""
        reached, work = self.passes[-1]
        if len(self.passes) < 2:
            return min(goal, reached + 1 + reached // 500)
        before, work_before = self.passes[-2]
        ratio = min(2, math.log(_GROWTH) / math.log(max(1.01, work / work_before)))
        step = max(1, round((reached - before) * Fraction(ratio)))
        return goal if goal - reached <= 2 * step else reached + step

    def _take_design(self) -> None:
        entry, problem = self.tree.stack[self.top], self.best.problem
        rows, words = [0] * problem.n, self.tree.classes[: entry["place"]].astype("<i8")
        classes = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")
        for members, vector in zip(classes, lightest_first(problem.m), strict=False):
            for i in np.flatnonzero(members):
                rows[self.nodes[i]] = vector
        self.best.offer(rows)
        # With rounded costs this design may be dearer than it seems, and the bound can rise no further.
        self.limit = math.ceil(int(entry["paid"]) / self.scale)
        self.reach = self.limit
        self.top -= 1
        if self.top < 0:
            self._end_pass(self.limit)
