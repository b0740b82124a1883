"""The paper's conventions, which all the methods share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from sepopt.core.errors import counted
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem, Rows
from sepopt.independent.best import BestSet


def log(value: int | Fraction) -> int:
    """The logarithm to base 2, rounded up, and 0 for anything up to 1."""
    return max(0, math.ceil(value) - 1).bit_length()


def nodes_with_edges(problem: Problem) -> list[int]:
    """The nodes that a method places. An isolated node needs no intervention, in strong designs too."""
    return [v for v, adjacent in enumerate(problem.neighbours) if adjacent]


def cost_of(nodes: Iterable[int], weights: Sequence[int]) -> int:
    return sum(map(weights.__getitem__, nodes))


def costliest(nodes: Iterable[int], weights: Sequence[int], count: int | None = None) -> list[int]:
    """The `count` nodes of highest cost, costliest first. Ties keep their order."""
    return sorted(nodes, key=weights.__getitem__, reverse=True)[:count]


def rows_of(problem: Problem, classes: Sequence[Sequence[int]], vectors: Iterable[int]) -> Rows:
    """Each class takes the next vector. Nodes in no class get the zero row."""
    rows, supply = [0] * problem.n, iter(vectors)
    for members in classes:
        vector = next(supply)
        for v in members:
            rows[v] = vector
    return rows


def edges_within(nodes: Iterable[int], neighbours: Sequence[set[int]]) -> int:
    inside = set(nodes)
    return sum(len(neighbours[v] & inside) for v in inside) // 2


def record_steps(outcome: Incumbent | BestSet, steps: Iterable[str]) -> None:
    """Add to the promise's route the steps that acted."""
    assert outcome.promise
    outcome.promise = replace(outcome.promise, route=tuple(dict.fromkeys([*outcome.promise.route, *steps])))


def report_too_few(outcome: Incumbent, m: int, needed: int, why: str) -> None:
    """Record that the method ran out of vectors, which proves nothing about other methods."""
    outcome.working_m = needed
    outcome.reason = (
        f"This method needs {counted(needed, 'intervention')} here, not {m}: {why}. Try -m {needed}."
    )
