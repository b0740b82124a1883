import random

import networkx as nx
import pytest

import sepopt
from sepopt.api.frontier.elimination import Elimination
from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.core.terms import read_terms
from tests.brute import brute_force, random_graph
from tests.support import mixed_case, random_case


@pytest.mark.parametrize("case", [random_case, mixed_case])
def test_every_allowance_equals_brute_force(case):
    for seed in range(40):
        graph, m, strong, limits = case(
            seed, (3, 5), random.Random(seed).sample(["forbid", "importance"], seed % 3)
        )
        if seed % 4 == 0:
            nx.set_node_attributes(graph, {v: 10**12 + v for v in graph}, "cost")
        problem = Problem.from_graph(graph, read_terms(graph, miss=seed % 7, **limits), min(m, 3), strong)
        tables = Elimination(problem, Clock())
        for allowance, optimum in enumerate(tables.optima()):
            miss = allowance * problem.importance_unit
            truth = brute_force(graph, problem.m, strong, miss=miss, **limits)
            assert truth == (None if optimum is None else optimum * problem.unit)
            if optimum is not None:
                rows = tables.design(allowance)
                assert problem.changed(allowance=allowance).admits(rows)
                assert problem.cost(rows) == optimum


def test_a_wide_graph_is_left_to_the_searches():
    graph = random_graph(60, 0.5, 0)
    assert not Elimination(Problem.from_graph(graph, read_terms(graph, miss=5), 4), Clock()).fits


def test_a_narrow_graph_needs_one_search_and_agrees_with_solve():
    graph = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(3, 10))
    costs = {v: 1 + v * 7 % 11 for v in graph}
    found = sepopt.frontier(graph, "miss", m=2, costs=costs)
    assert (found.status, found.searches) == ("optimal", 1)
    for point in found.points[::12]:
        assert point.cost == sepopt.solve(graph, 2, miss=point.allowance, costs=costs).cost
