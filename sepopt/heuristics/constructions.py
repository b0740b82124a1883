"""A quick design in plain Python, so that every search holds one from its start."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import islice
from operator import or_

from sepopt.core.clock import Clock
from sepopt.core.complete import complete_rows
from sepopt.core.design import ones
from sepopt.core.problem import BOTH_WAYS, EITHER, Problem, Rows, meets, separates
from sepopt.core.vectors import capacity, fewest_interventions, lightest_first
from sepopt.formulations.limits import held_nodes
from sepopt.graphs.colouring import saturation_colouring

_MOST_VECTORS = 300
# From here on, a first design comes before all reasoning, which a time limit might cut short.
MANY_EDGES = 100_000

# The importance of a node's edges, by the row at their other end and their need.
_Around = dict[tuple[int, int], int]


def quick_designs(problem: Problem, clock: Clock) -> Iterator[Rows]:
    """Candidates, quickest first. Where m is tight they may all break a limit: the caller checks."""
    neighbours, heaviest = problem.neighbours, max(problem.weights, default=0) or 1
    by_worth = sorted(
        range(problem.n), key=lambda v: -problem.weights[v] / heaviest / (len(neighbours[v]) + 1)
    )
    designs: list[Rows] = []
    for attempt, classes in enumerate(_colourings(problem, by_worth)):
        rows = rows_from_classes(problem, classes)
        is_design = rows is not None and problem.admits(rows)
        if rows is not None and is_design:
            designs.append(rows)
            yield rows
            # Here fewer colours gain less than heeding the costs did, and each node has neighbours of all
            # earlier colours, which leaves a descent next to nothing.
            if problem.kind == "separating" and problem.is_plain and not attempt:
                return
        if not is_design or problem.needs is not None:
            for rows in _first_fits(problem, classes):
                if problem.admits(rows):
                    designs.append(rows)
                yield rows
        if designs and problem.n > 20_000:
            break
    if designs:
        clock.check()
        yield descend(problem, min(designs, key=problem.cost), clock)


def _first_fits(problem: Problem, classes: list[list[int]]) -> Iterator[Rows]:
    order = [v for members in classes for v in members]
    light = _lightest(problem.m, max(len(classes), problem.m + 1, _MOST_VECTORS))
    if not problem.strong:
        yield _first_fit(problem, order, light)
    if problem.kind != "separating":
        size = min(max(len(classes), problem.m), capacity(problem.m, strong=True))
        antichain = complete_rows([1] * size, problem.m, strong=True) or []
        yield _first_fit(problem, order, [0, *antichain, *(light if problem.needs else ())])


@lru_cache(maxsize=16)
def _lightest(m: int, count: int) -> tuple[int, ...]:
    return tuple(islice(lightest_first(m), count))


def greedy_design(problem: Problem) -> tuple[int, Rows | None]:
    """The m that one greedy colouring needs, and its rows. It ignores limits."""
    classes = next(_colourings(problem, list(range(problem.n))))
    m = fewest_interventions(len(classes), problem.kind != "separating")
    return m, rows_from_classes(problem.changed(m=m), classes)


def any_quick_design(problem: Problem, clock: Clock) -> Rows | None:
    """The first design that comes to hand. There is one if m suffices for unit vectors."""
    if found := next((rows for rows in quick_designs(problem, clock) if problem.admits(rows)), None):
        return found
    rows = _unit_vectors(problem)
    return rows if problem.admits(rows) else None


def _unit_vectors(problem: Problem) -> Rows:
    """The construction of `columns_that_suffice`."""
    rows, sizes, full = [0] * problem.n, [0] * problem.n, 0
    for v in reversed(problem.smallest_last[0]):
        if problem.neighbours[v] and v not in problem.forbidden and problem.max_size != 0:
            taken = reduce(or_, (rows[u] for u in problem.neighbours[v]), full)
            rows[v] = ~taken & taken + 1
            sizes[rows[v].bit_length() - 1] += 1
            full |= rows[v] if sizes[rows[v].bit_length() - 1] == problem.max_size else 0
    return rows


def _colourings(problem: Problem, by_worth: list[int]) -> Iterator[list[list[int]]]:
    connected = [v for v in by_worth if problem.neighbours[v]]
    taken, colours = [0] * problem.n, {}
    for v in sorted(connected, key=problem.forbidden.__contains__, reverse=True):
        free = ~taken[v] & taken[v] + 1
        colours[v] = free.bit_length()
        for u in problem.neighbours[v]:
            taken[u] |= free
    yield classes_of(colours)
    yield classes_of(saturation_colouring(problem.neighbours, connected))


def classes_of(colours: dict[int, int]) -> list[list[int]]:
    classes = defaultdict(list)
    for v, colour in colours.items():
        classes[colour].append(v)
    return [classes[colour] for colour in sorted(classes)]


def rows_from_classes(problem: Problem, classes: Sequence[Sequence[int]]) -> Rows | None:
    """The cheapest vectors for the classes that meet any of the needs. A forbidden class comes first."""
    total = sum(problem.weights) + 1
    costs = [
        sum(total if v in problem.forbidden else problem.weights[v] for v in members) for members in classes
    ]
    vectors = complete_rows(costs, problem.m, problem.kind != "separating")
    if vectors is None:
        return None
    rows = [0] * problem.n
    for members, vector in zip(classes, vectors, strict=True):
        for v in members:
            rows[v] = vector
    return rows


def _first_fit(problem: Problem, order: Iterable[int], palette: Sequence[int]) -> Rows:
    """Each node in turn takes the first vector with room that loses least to the nodes before it."""
    # The zero row would fail these nodes' later neighbours, so it is their last resort.
    held, zero_last = held_nodes(problem), [*filter(None, palette), 0]
    placed = dict.fromkeys(problem.forbidden, 0)
    sizes, full = [0] * problem.m, 0 if problem.max_size != 0 else -1
    for v in order:
        if v in placed:
            continue
        around = _importance_by_row(problem, v, placed)
        best = (sum(around.values()) + 1, 0)
        for vector in zero_last if v in held else palette:
            if not vector & full and (lost := _lost(problem, vector, around)) < best[0]:
                best = lost, vector
                if not lost:
                    break
        placed[v] = best[1]
        for j in ones(best[1]):
            sizes[j] += 1
            full |= (sizes[j] == problem.max_size) << j
    return [placed.get(v, 0) for v in range(problem.n)]


def _importance_by_row(problem: Problem, v: int, rows: dict[int, int]) -> _Around:
    around: _Around = defaultdict(int)
    usual = BOTH_WAYS if problem.strong else EITHER
    for u in problem.neighbours[v]:
        if u in rows:
            worth = problem.importance[problem.edge_index(u, v)] if problem.allowance else 1
            around[rows[u], problem.need(v, u) if problem.needs else usual] += worth
    return around


def _lost(problem: Problem, vector: int, around: _Around) -> int:
    if not problem.strong and problem.needs is None:
        return around.get((vector, EITHER), 0)
    return sum(worth for (row, need), worth in around.items() if not meets(vector, row, need))


def descend(problem: Problem, start: Rows, clock: Clock) -> Rows:
    """Lighten single rows: for free where possible, then by most saving for the allowance that it spends."""
    rows = dict(enumerate(start))
    top = max((row.bit_count() for row in set(start)), default=0)
    vectors = [x for x in _lightest(problem.m, max(problem.m + 1, _MOST_VECTORS)) if x.bit_count() < top]
    spare = problem.allowance - problem.missed(start)
    sizes = [0] * problem.m
    for row in start if problem.max_size is not None else ():
        for j in ones(row):
            sizes[j] += 1
    heaviest, worthiest = max(problem.weights, default=0) or 1, max(problem.importance, default=1)

    # Where no edge may be lost and nothing else binds, the first vector that fits is the best move.
    is_strict = not (problem.allowance or spare or problem.needs) and problem.max_size is None

    @cache
    def clashes(row: int) -> int:
        """Bit i says that `vectors[i]` cannot be next to this row."""
        return sum(1 << i for i, vector in enumerate(vectors) if not separates(row, vector, problem.strong))

    def best_move(v: int) -> tuple[float, int, int, int] | None:
        if is_strict:
            taken = reduce(or_, map(clashes, set(map(rows.__getitem__, problem.neighbours[v]))), 0)
            first = (~taken & taken + 1).bit_length() - 1
            if first == len(vectors) or (saved := rows[v].bit_count() - vectors[first].bit_count()) <= 0:
                return None
            return -(problem.weights[v] * saved / heaviest + 1e-300), v, vectors[first], 0
        around = _importance_by_row(problem, v, rows)
        weight, before, move = rows[v].bit_count(), _lost(problem, rows[v], around), None
        for vector in vectors:
            if vector.bit_count() >= weight:
                break
            if problem.max_size is not None and any(
                sizes[j] >= problem.max_size for j in ones(vector & ~rows[v])
            ):
                continue
            if (spent := _lost(problem, vector, around) - before) <= spare:
                saving = problem.weights[v] * (weight - vector.bit_count()) / heaviest + 1e-300
                rank = -saving if spent <= 0 else spent / worthiest / saving
                if move is None or rank < move[0]:
                    move = rank, v, vector, spent
                if spent <= 0:
                    break
        return move

    least = int(is_strict and problem.strong)  # The zero row would lose every edge of its node.
    movable = (v for v, row in rows.items() if row.bit_count() > min(least, len(problem.neighbours[v])))
    queue = [move for v in movable if (move := best_move(v))]
    heapq.heapify(queue)
    while queue and clock.remaining():
        stale = heapq.heappop(queue)
        move = best_move(stale[1])
        if move and move <= stale:
            _, v, vector, spent = move
            for j in ones(vector ^ rows[v]):
                sizes[j] += 1 if vector >> j & 1 else -1
            rows[v], spare = vector, spare - spent
            move = best_move(v)
        if move:
            heapq.heappush(queue, move)
    return list(rows.values())
