"""Algorithm 4: a strong design from the classes of Algorithm 1."""

from dataclasses import replace

from sepopt.approx.common import cost_of, rows_of
from sepopt.approx.ssmatrix import FALLBACK, ssmatrix
from sepopt.core.clock import Clock
from sepopt.core.outcome import Outcome
from sepopt.core.problem import Problem


def assign_strong(problem: Problem, classes: list[list[int]], clock: Clock, outcome: Outcome) -> None:
    """Contract each class to one node (line 3), and strongly separate all pairs of them (line 4).

    Only edges inside a class are left. There must be at most C(m, ⌊m/2⌋) classes.
    """
    contracted = [cost_of(members, problem.weights) for members in classes]
    vectors, fell_back = ssmatrix(contracted, problem.m, clock)
    if fell_back and outcome.promise:
        outcome.promise = replace(outcome.promise, departures=(*outcome.promise.departures, FALLBACK))
    outcome.rows = rows_of(problem, classes, vectors)
