"""Amounts and graphs at the edge of what floating point and the checks can do."""

import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import sepopt
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.levels.checks.cores import Core, Realisation
from sepopt.exact.levels.search import LevelSearch
from sepopt.formulations.model import Model
from sepopt.solvers.linear import Relaxation
from tests.brute import brute_force, random_graph
from tests.support import assert_solved


def test_long_decimals_are_exact():
    for seed in range(30):
        graph = random_graph(6, 0.6, seed, costs=[1 + Decimal(k).scaleb(-12) for k in range(4)])
        assert sepopt.solve(graph, 3).cost == float(brute_force(graph, 3))


def test_costs_that_span_thirteen_orders():
    graph, huge = nx.complete_graph(7), 10**13 + 1
    nx.set_node_attributes(graph, dict(enumerate([2, huge, huge, 1, 3, 3, huge])), "cost")
    assert_solved(graph, 2, False, {"miss": 10, "forbid": [3]}, time_limit=60)


@pytest.mark.parametrize("how", [{}, {"solver": "cpsat"}, {"solver": "highs"}], ids=str)
def test_a_budget_beyond_all_costs(how):
    ring = nx.cycle_graph(5)
    assert sepopt.solve(ring, 1, budget=10**19, **how).cost == 2
    assert sepopt.solve(ring, 1, cost=dict.fromkeys(ring, 1e-200), budget=1e200, **how).learned == 4


def test_a_budget_that_float_costs_miss_by_a_hair():
    for seed in range(10, 20):
        graph = random_graph(7, 0.5, seed, costs=[5 / 3, 5 / 6, 5 / 7])
        budget = random.Random(seed).choice([2.5, 5])
        result = sepopt.solve(graph, 2, budget=budget)
        nx.set_node_attributes(graph, {v: Fraction(str(c)) for v, c in graph.nodes(data="cost")}, "cost")
        assert (result.status, len(result.unseparated)) == (
            "optimal",
            brute_force(graph, 2, budget=budget)[0],
        )


def test_without_m_the_count_grows_until_the_budget_fits():
    result = sepopt.solve(nx.complete_graph(4), budget=3, miss=0)
    assert (result.status, result.m, result.cost) == ("optimal", 3, 3)
    assert sepopt.solve(nx.complete_graph(4), 1, budget=1, miss=0).working_m is None


def test_an_empty_relaxation_counts_almost_no_effort():
    clock = Clock()
    Relaxation(Model(), clock).solve()
    assert 0 < clock.effort < 0.001


def test_a_check_that_gives_up_is_asked_harder_unless_it_cuts_the_point_off():
    graph = nx.cycle_graph(5)
    search = LevelSearch(Incumbent(Problem.from_graph(graph, read_terms(graph), 2)), Settings(), Clock())
    before = search.conflicts
    search.check.realise = lambda *_: Realisation(None, [Core([(0, 1, 1), (1, 1, 1)], [])], gave_up=True)
    search._check([0] * len(search.model.names), may_insist=True)
    assert search.conflicts == 2 * before
