"""The greedy algorithm of Lindgren et al. 2018, from which the paper starts."""

from dataclasses import replace

from sepopt.approx.catalogue import METHODS
from sepopt.approx.common import nodes_with_edges
from sepopt.approx.exact_sets import best_independent_set
from sepopt.approx.peeling import assign, has_light_vectors, peel, peeling_promise, verify_peeling
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Algorithm 1 with exact maximum-cost independent sets. Each of them is NP-hard to find."""
    outcome.promise = peeling_promise(METHODS["greedy"].source, problem, 0, "m > 2 log(classes)", met=False)
    classes = peel(
        problem,
        lambda left, weights: best_independent_set(
            problem.neighbours, weights, left, clock, problem.tolerance
        ),
        clock,
    )
    outcome.promise = replace(outcome.promise, conditions_met=has_light_vectors(problem.m, len(classes)))
    assign(problem, classes, clock, outcome)
    if settings.verify_peeling and outcome.rows is not None:
        verify_peeling(problem, nodes_with_edges(problem), classes, clock, outcome)
