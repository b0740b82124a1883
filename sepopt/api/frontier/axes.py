"""The two things that a frontier can run over: which points it has, and what each asks of `solve`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, Protocol

import networkx as nx

from sepopt.api.frontier.ledger import UNLIMITED, Room
from sepopt.core.amounts import Exact
from sepopt.core.problem import Problem
from sepopt.core.terms import Node

Interventions = list[list[Node]]


class Axis(Protocol):
    def rooms(self, enough: Exact | None) -> Sequence[Room]:
        """The points to settle, rising, up to the first that has `enough` room for the best design."""

    def keywords(self, room: Room) -> dict[str, Any]:
        """What sets this point apart in a call of `solve`."""

    def needs(self, interventions: Interventions, missed: Exact) -> Exact:
        """The least room in which this design is valid."""

    def variants(self, interventions: Interventions, room: Room) -> Iterator[Interventions]:
        """The designs for real points that follow from one that was found with this room."""


class Experiments:
    """The number of experiments, with one more point for "as many as you like".

    Given any design, put each node that it touches into exactly one experiment, apart from its
    neighbours. That separates at least the same edges, of either kind, for no more cost. It takes
    one experiment for each colour of the graph, or more of them to keep a size limit. So the optimum
    with that many experiments and no size limit is the optimum with unlimited experiments.
    """

    def __init__(self, problem: Problem, most: int | None) -> None:
        self.problem, self.most = problem, most
        self.colour: dict[int, int] = nx.greedy_color(nx.Graph(problem.edges), "smallest_last")
        # With a budget, doing nothing is a design, but not one that anybody asks about.
        self.least = int(problem.budget is not None and most != 0)

    def rooms(self, enough: Exact | None) -> Sequence[Room]:
        last = -1 if enough is None else max(int(enough), self.least)
        return [*range(self.least, 1 + (last if self.most is None else min(last, self.most))), UNLIMITED]

    def keywords(self, room: Room) -> dict[str, Any]:
        if room != UNLIMITED:
            return {"m": room}
        return {"m": len(set(self.colour.values())), "max_size": 0 if self.problem.max_size == 0 else None}

    def needs(self, interventions: Interventions, missed: Exact) -> Exact:
        return len(interventions)

    def variants(self, interventions: Interventions, room: Room) -> Iterator[Interventions]:
        size = self.problem.max_size
        if size is None or all(len(members) <= size for members in interventions):
            yield interventions
        if room == UNLIMITED:
            yield self._each_once(interventions)

    def _each_once(self, interventions: Interventions) -> Interventions:
        touched = {node for members in interventions for node in members}
        home: dict[int, int] = {}
        sizes: Counter[int] = Counter()
        for v in sorted(self.colour, key=self.colour.__getitem__):
            if self.problem.names[v] in touched:
                barred = {home.get(u) for u in self.problem.neighbours[v]}
                home[v] = next(j for j in count() if j not in barred and sizes[j] != self.problem.max_size)
                sizes[home[v]] += 1
        return [[self.problem.names[v] for v in home if home[v] == j] for j in sorted(sizes)]


class Allowance:
    """The importance that may stay unseparated, at a fixed m: every amount, or `points` evenly spaced."""

    def __init__(self, problem: Problem, m: int, most: int, points: int) -> None:
        self.m = m
        steps = min(most, points - 1)
        amounts = (most * i // steps for i in range(1, steps + 1))
        self.grid: list[Exact] = [0, *(amount * problem.importance_unit for amount in amounts)]
        self.is_thinned = steps < most

    def rooms(self, enough: Exact | None) -> Sequence[Room]:
        short = [room for room in self.grid if enough is None or room < enough]
        return self.grid[: len(short) + 1]

    def keywords(self, room: Room) -> dict[str, Any]:
        return {"m": self.m, "miss": room, "epsilon": None}

    def needs(self, interventions: Interventions, missed: Exact) -> Exact:
        return missed

    def variants(self, interventions: Interventions, room: Room) -> Iterator[Interventions]:
        yield interventions
