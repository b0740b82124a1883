"""The direct search alone, against brute force."""

import os
import random

import pytest

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.direct.search import DirectSearch, suits
from tests.brute import brute_force
from tests.support import mixed_case, random_case

# Raise it for a longer hunt.
SEEDS = int(os.environ.get("DIRECT_SEEDS", "12"))
LIMITS = [
    (),
    ("miss",),
    ("forbid",),
    ("max_size",),
    ("miss", "importance"),
    ("miss", "importance", "forbid", "max_size"),
]


def posed(graph, m, strong, limits):
    return Problem.from_graph(graph, read_terms(graph, **limits), m, strong)


def finished(problem, target=None):
    best = Incumbent(problem, target)
    assert suits(best, Settings())
    for _ in DirectSearch(best, Settings(), Clock()):
        pass
    assert best.is_settled
    return best


def assert_finds(problem, truth):
    """Also with the optimum as the target, where a bound that is too high by 1 loses the design."""
    best = finished(problem)
    if truth is None:
        assert best.infeasible
        return
    assert best.cost * problem.unit == best.bound * problem.unit == truth
    assert finished(problem, best.cost).cost == best.cost


@pytest.mark.parametrize("limits", LIMITS, ids="+".join)
@pytest.mark.parametrize("case", [random_case, mixed_case])
def test_equals_brute_force(case, limits):
    for seed in range(SEEDS):
        graph, m, strong, values = case(seed, (5, 7), limits)
        assert_finds(posed(graph, m, strong, values), brute_force(graph, m, strong, **values))


@pytest.mark.parametrize("base", [2**53, 10**30, 10**70])
def test_tells_apart_huge_amounts_that_nearly_tie(base):
    for seed in range(SEEDS):
        graph, m, strong, values = random_case(seed, (5, 6), LIMITS[seed % 4])
        rng = random.Random(seed)
        for v in graph:
            graph.nodes[v]["cost"] += base * rng.choice((0, 1, 1, 1))
        if "miss" in values:
            values["importance"] = {
                edge: base * rng.choice((0, 1, 1)) + rng.randint(1, 3) for edge in graph.edges
            }
            values["miss"] = values["miss"] * (base + 2)
        assert_finds(posed(graph, m, strong, values), brute_force(graph, m, strong, **values))
