import random

import networkx as nx
import pytest

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.terms import read_terms
from sepopt.heuristics.local_search import LocalSearch
from tests.brute import brute_force
from tests.support import mixed_case, random_case


def from_nothing(problem, seconds):
    search = LocalSearch(best := Incumbent(problem), 0, Clock())
    for _ in range(3):
        list(search.anneal(seconds, best))
    return best


@pytest.mark.parametrize("case", [random_case, mixed_case])
@pytest.mark.parametrize("limits", [(), ("forbid",), ("miss",), ("max_size",)], ids=str)
def test_it_finds_the_optima_of_tiny_problems(case, limits):
    reached = []
    for seed in range(25):
        graph, m, strong, values = case(seed, (5, 6), limits)
        truth = brute_force(graph, m, strong, **values)
        if truth is not None and graph.number_of_edges():
            problem = Problem.from_graph(graph, read_terms(graph, **values), m, strong)
            cost = from_nothing(problem, 0.001).cost
            reached.append(cost is not None and cost * problem.unit == truth)
    assert sum(reached) >= 0.9 * len(reached) > 2


def test_it_finds_a_planted_design_at_the_fewest_m():
    rng = random.Random(0)
    planted = [rng.randrange(8) for _ in range(120)]
    graph = nx.gnp_random_graph(120, 0.5, seed=0)
    graph.remove_edges_from([(u, v) for u, v in graph.edges if planted[u] == planted[v]])
    problem = Problem.from_graph(graph, read_terms(graph), 3)
    assert from_nothing(problem, 0.02).cost <= problem.cost(planted)
