"""A search for rows of given weights that logs why there are none, for the checker's rule `core`.

Forward checking with conflict-directed backjumping (Prosser 1993). A jump cuts the needless choices
out of the log, so the checker replays only what mattered. Sets of nodes and of vectors are bit masks.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from math import comb
from typing import Any, NamedTuple

from sepopt.core.clock import Clock
from sepopt.core.design import ones
from sepopt.core.problem import BACKWARD, FORWARD, Edge, Problem, Rows
from sepopt.core.vectors import of_weight
from sepopt.graphs.cliques import Clique

Spans = Mapping[int, tuple[int, int]]
_CLIQUES_PER_NODE = 6
_LOAD_BITS = 32


class Failure(NamedTuple):
    """A refuted case. It rests on the choices at `causes`, and is about `nodes`.

    Its entry in the log is the `head`, the nodes `named` and the `tail`; then come the cases `below` it.
    """

    causes: int
    nodes: int
    head: Sequence[int] = ()
    named: Sequence[int] = ()
    tail: Sequence[int] = ()
    below: Sequence[Any] = ()

    def entries(self, names: Sequence[int]) -> list[int]:
        log: list[int] = []
        stack = [self]
        while stack:
            case = stack.pop()
            log += [*case.head, *(names[v] for v in case.named), *case.tail]
            stack += reversed(case.below)
        return log


class _Palette:
    """The vectors of at most `high` ones, in the checker's order."""

    def __init__(self, m: int, high: int) -> None:
        self.vectors = [vector for k in range(high + 1) for vector in of_weight(m, k)]
        self.starts = [sum(comb(m, j) for j in range(k)) for k in range(high + 2)]
        self._levels = [self.domain(k, k) for k in range(high + 1)]
        # The sets of columns whose load is weighed against a size limit.
        self.columns = range(1, 1 << m) if m < 7 else [(1 << m) - 1, *(1 << j for j in range(m))]
        self.clashes, self.room = cache(self._clashes), lru_cache(1 << 16)(self._widest_level)
        self.width, self.load = lru_cache(1 << 16)(self._width), lru_cache(1 << 16)(self._load)

    def domain(self, low: int, high: int) -> int:
        return (1 << self.starts[high + 1]) - (1 << self.starts[low])

    def _clashes(self, i: int) -> list[int]:
        """For each need, the vectors that an edge's second end cannot have if its first has vector i."""
        x, numbered = self.vectors[i], list(enumerate(self.vectors))
        return [
            sum(
                1 << j
                for j, y in numbered
                if x == y or need & FORWARD * (x & y == x) + BACKWARD * (x & y == y)
            )
            for need in range(4)
        ]

    def _widest_level(self, domain: int) -> int:
        return max((domain & level).bit_count() for level in self._levels)

    def _width(self, domain: int) -> int:
        """The largest antichain, by Dilworth's theorem and augmenting paths."""
        lower_of: dict[int, int] = {}
        free = unseen = domain

        def augment(i: int) -> bool:
            nonlocal free, unseen
            above = self.clashes(i)[FORWARD] & unseen & ~(1 << i)
            unseen ^= above
            for j in ones(above & free or above):
                if free >> j & 1 or augment(lower_of[j]):
                    lower_of[j], free = i, free & ~(1 << j)
                    return True
            return False

        for i in ones(domain):
            unseen = domain
            augment(i)
        return domain.bit_count() - len(lower_of)

    def _load(self, domain: int) -> int:
        """For each set of columns, in a field of its own, the fewest ones that a row must have there."""
        vectors = [self.vectors[i] for i in ones(domain)]
        fewest = (min((x & columns).bit_count() for x in vectors) for columns in self.columns)
        return sum(count << _LOAD_BITS * place for place, count in enumerate(fewest))


_palette = lru_cache(8)(_Palette)
_Case = Generator[Any, Failure, Failure | Rows]


class Search:
    """Questions about one set of edges. The rows of each of the `cliques` must differ, or be an antichain."""

    def __init__(
        self, problem: Problem, edges: Sequence[Edge], cliques: Sequence[Clique], clock: Clock
    ) -> None:
        self.problem, self.clock = problem, clock
        self.near: list[list[tuple[int, int]]] = [[] for _ in range(problem.n)]
        for u, v in edges:
            self.near[u].append((v, problem.need(u, v)))
            self.near[v].append((u, problem.need(v, u)))
        self._all_cliques: list[list[Clique]] = [[] for _ in range(problem.n)]
        for clique in cliques:
            for v in clique if len(clique) > 2 else ():
                self._all_cliques[v].append(clique)
        self._are_antichains = problem.kind != "separating"
        self._is_colouring = not self._are_antichains and problem.max_size is None

    def ask(self, spans: Spans, focus: Sequence[int], steps: float) -> Failure | Rows | None:
        """Rows with these weights, or why there are none; None if `steps` did not tell.

        Nodes without a span must have no edges. The search spreads out from the `focus`.
        """
        problem, hot = self.problem, set(focus)
        self.palette = palette = _palette(problem.m, max(high for _, high in spans.values()))
        self._cliques_at: Callable[[int], list[Clique]] = cache(
            lambda v: sorted(self._all_cliques[v], key=lambda c: -len(c) - 2 * len(hot.intersection(c)))[
                :_CLIQUES_PER_NODE
            ]
        )
        self._activity = [(1 + len(near) / problem.n) * (1 + (v in hot)) for v, near in enumerate(self.near)]
        self._nodes = list(spans)
        self._room = palette.room if self._are_antichains else int.bit_count
        domains = [palette.domain(*spans.get(v, (0, 0))) for v in range(problem.n)]
        causes, allotted = [0] * problem.n, 200 + 2 * len(spans)
        if failure := self._count(domains, causes, focus):
            return failure
        while steps > 0:
            stack = [self._case(domains, causes, list(focus), frozenset())]
            answer: Any = None
            for step in range(int(min(steps, allotted))):
                if not step % 64:
                    self.clock.check()
                    self.clock.effort += 2e-3
                try:
                    stack.append(stack[-1].send(answer))
                    answer = None
                except StopIteration as end:
                    answer = end.value
                    stack.pop()
                    if not stack or isinstance(answer, list):
                        return end.value  # type: ignore[no-any-return]
            # Starting again puts the nodes that failed most at the top of the log.
            self._activity = [0.3 * activity + 0.1 for activity in self._activity]
            steps, allotted = steps - allotted, 2 * allotted
        return None

    def _case(
        self, domains: list[int], causes: list[int], frontier: list[int], chosen: frozenset[int]
    ) -> _Case:
        """Yield each case below this one, and be sent its failure. A node with a choice is its own cause."""
        palette, activity, room = self.palette, self._activity, self._room
        frontier = frontier or [v for v in self._nodes if not causes[v] >> v & 1]
        if not frontier:
            return [palette.vectors[domain.bit_length() - 1] for domain in domains]
        v = max(frontier, key=lambda u: activity[u] / (room(domains[u]) - 0.9))
        bit, tried = 1 << v, {}
        blamed, nodes = causes[v], bit
        for i in self._unlike(domains[v], chosen):
            left, why, changed, clashes = list(domains), list(causes), [], palette.clashes(i)
            left[v], why[v], failure = 1 << i, bit, None
            for u, need in self.near[v]:
                if left[u] & clashes[need]:
                    left[u] &= ~clashes[need]
                    why[u] |= bit
                    changed.append(u)
                    if not left[u]:
                        activity[u] += 1
                        failure = Failure(why[u], 1 << u)
                        break
            failure = failure or self._count(left, why, changed)
            if failure:
                activity[v] += 1
            else:
                reached = dict.fromkeys(chain(frontier, changed))
                del reached[v]
                failure = yield self._case(left, why, list(reached), chosen | {i})
            if not failure.causes & bit:
                return failure
            blamed, nodes = blamed | failure.causes, nodes | failure.nodes
            if failure.head or failure.named:  # The checker sees an empty domain by itself.
                tried[i] = failure
        return Failure(blamed & ~bit, nodes, (), [v], [len(tried), *tried], list(tried.values()))

    def _unlike(self, domain: int, chosen: frozenset[int]) -> list[int]:
        """The first vector of each orbit. In a colouring, only forbidden nodes have another span."""
        if self._is_colouring:
            used = sum(1 << i for i in chosen) | bool(self.problem.forbidden)
            return [*ones(domain & used), *ones(domain & ~used & -(domain & ~used))]
        vectors, cells = self.palette.vectors, [(1 << self.problem.m) - 1]
        for i in chosen:
            cells = [part for cell in cells for part in (cell & vectors[i], cell & ~vectors[i]) if part]
        unlike = list(ones(domain))
        for cell in cells:
            if cell & cell - 1:  # The first of an orbit has its ones in the first columns of each cell.
                unlike = [
                    i for i in unlike if not cell & ~vectors[i] & (1 << (cell & vectors[i]).bit_length()) - 1
                ]
        return unlike

    def _count(self, domains: list[int], causes: list[int], changed: Sequence[int]) -> Failure | None:
        """Look for columns that are too full, and for cliques with too few vectors."""
        palette, room, seen = self.palette, self._room, set()
        if self.problem.max_size is not None:
            load, field = sum(map(palette.load, domains)), (1 << _LOAD_BITS) - 1
            for place, columns in enumerate(palette.columns):
                if load >> _LOAD_BITS * place & field > self.problem.max_size * columns.bit_count():
                    held = [v for v in self._nodes if palette.load(domains[v]) >> _LOAD_BITS * place & field]
                    return Failure(*self._blame(held, causes), [-1, columns])
        width = palette.width if self._are_antichains else int.bit_count
        for u in changed:
            for clique in self._cliques_at(u):
                if len(clique) <= room(domains[u]) or id(clique) in seen:
                    continue
                seen.add(id(clique))
                union, ranked = 0, sorted((room(domains[v]), v) for v in clique if not causes[v] >> v & 1)
                for place, (own, v) in enumerate(ranked):
                    union |= domains[v]
                    if own <= place and room(union) <= place and width(union) <= place:
                        crowd = [v for _, v in ranked[: place + 1]]
                        return Failure(*self._blame(crowd, causes), [-len(crowd)], crowd)
        return None

    def _blame(self, nodes: list[int], causes: list[int]) -> tuple[int, int]:
        blamed = 0
        for v in nodes:
            blamed |= causes[v]
            self._activity[v] += 1 / len(nodes)
        return blamed, sum(1 << v for v in nodes)
