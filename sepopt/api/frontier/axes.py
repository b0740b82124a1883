"""The two things that a frontier can run over: which points it has, and the problem of each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count
from operator import or_
from typing import Protocol

from sepopt.api.frontier.ledger import UNLIMITED, Room
from sepopt.core.design import ones
from sepopt.core.problem import Problem, Rows
from sepopt.graphs.colouring import saturation_colouring


class Axis(Protocol):
    def rooms(self, enough: int | None) -> Sequence[Room]:
        """The points to settle, rising, up to the first that has `enough` room for the best design."""

    def problem_at(self, room: Room) -> Problem: ...

    def variants(self, rows: Rows, room: Room) -> Iterator[tuple[Rows, int]]:
        """The designs that follow from one that was found with this room, each with the room it needs."""


class Experiments:
    """The number of experiments, with one more point for "as many as you like".

    Given any design, put each node that it touches into exactly one experiment, apart from its
    neighbours. That meets at least the same needs, of any kind, for no more cost. It takes one
    experiment for each colour of the graph, or more of them to keep a size limit. So the optimum
    with that many experiments and no size limit is the optimum with unlimited experiments.
    """

    def __init__(self, problem: Problem, most: int | None) -> None:
        self.problem, self.most = problem, most
        connected = (v for v, adjacent in enumerate(problem.neighbours) if adjacent)
        self.colour = saturation_colouring(problem.neighbours, connected)
        # With a budget, doing nothing is a design, but not one that anybody asks about.
        self.least = int(problem.budget is not None and most != 0)

    def rooms(self, enough: int | None) -> Sequence[Room]:
        last = -1 if enough is None else max(enough, self.least)
        return [*range(self.least, 1 + (last if self.most is None else min(last, self.most))), UNLIMITED]

    def problem_at(self, room: Room) -> Problem:
        if room != UNLIMITED:
            return self.problem.changed(m=room)
        max_size = 0 if self.problem.max_size == 0 else None
        return self.problem.changed(m=len(set(self.colour.values())), max_size=max_size)

    def variants(self, rows: Rows, room: Room) -> Iterator[tuple[Rows, int]]:
        for variant in [rows, self._each_once(rows)] if room == UNLIMITED else [rows]:
            place = {j: i for i, j in enumerate(ones(reduce(or_, variant, 0)))}
            packed = [sum(1 << place[j] for j in ones(row)) for row in variant]
            if self.problem.changed(m=len(place)).admits(packed):
                yield packed, len(place)

    def _each_once(self, rows: Rows) -> Rows:
        home: dict[int, int] = {}
        sizes: Counter[int] = Counter()
        for v in sorted(self.colour, key=self.colour.__getitem__):
            if rows[v]:
                barred = {home.get(u) for u in self.problem.neighbours[v]}
                home[v] = next(j for j in count() if j not in barred and sizes[j] != self.problem.max_size)
                sizes[home[v]] += 1
        return [1 << home[v] if v in home else 0 for v in range(self.problem.n)]


class Allowance:
    """The importance that may stay unseparated, at a fixed m: every amount, or `points` evenly spaced."""

    def __init__(self, problem: Problem, most: int, points: int) -> None:
        self.problem = problem
        steps = min(most, points - 1)
        self.grid = [0, *(most * i // steps for i in range(1, steps + 1))]
        self.is_thinned = steps < most

    def rooms(self, enough: int | None) -> Sequence[Room]:
        short = [room for room in self.grid if enough is None or room < enough]
        return self.grid[: len(short) + 1]

    def problem_at(self, room: Room) -> Problem:
        return self.problem.changed(allowance=room)

    def variants(self, rows: Rows, room: Room) -> Iterator[tuple[Rows, int]]:
        yield rows, self.problem.missed(rows)
