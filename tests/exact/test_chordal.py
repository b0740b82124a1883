import random
from dataclasses import replace
from itertools import product

import networkx as nx
import pytest

from sepopt import solve
from sepopt.core.clock import Clock, Stopped
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import FLOAT_TOLERANCE, Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.chordal.search import TECHNIQUES, solve_chordal
from sepopt.exact.chordal.tables import LevelTables, state_counts
from sepopt.formulations import level
from sepopt.graphs.generators import generate
from sepopt.solvers.minimise import minimise
from tests.brute import brute_force, random_graph
from tests.independent.support import COSTS, CountingClock

SWITCHES = [
    (),
    *((name,) for name in TECHNIQUES),
    ("chordal-set", "chordal-complete"),
    ("chordal-set", "chordal-complete", "chordal-top"),
    TECHNIQUES,
]


def unsolved(graph, m):
    return Incumbent(Problem.from_graph(graph, read_terms(graph), m))


def solved(graph, m, disable=(), clock=None):
    best = unsolved(graph, m)
    assert solve_chordal(best, Settings(disable=frozenset(disable)), clock or Clock())
    assert best.infeasible or best.problem.admits(best.rows)
    return best.problem, best


def optimum(graph, m, disable=()):
    problem, outcome = solved(graph, m, disable)
    if outcome.infeasible:
        return None
    assert outcome.bound == problem.cost(outcome.rows)
    return outcome.bound * problem.unit


@pytest.mark.parametrize("costs", COSTS)
def test_every_switch_agrees_with_brute_force(costs):
    for seed in range(12):
        graph = random_graph(4 + seed % 5, (0.3, 0.6, 0.8)[seed % 3], seed, COSTS[costs])
        graph = nx.complete_to_chordal_graph(graph)[0]
        for m in range(4):
            expected = brute_force(graph, m)
            for disable in SWITCHES:
                assert optimum(graph, m, disable) == expected, (seed, m, disable)


@pytest.mark.parametrize(("window", "m"), [(3, 2), (7, 3), (10, 4), (10, 5), (20, 5)])
@pytest.mark.parametrize("costs", ["unit", "lomax"])
def test_it_agrees_with_the_plain_level_program(window, m, costs):
    graph = generate("lindgren", 70, window=window, density=2, costs=costs, seed=m)
    problem = Problem.from_graph(graph, read_terms(graph), m)
    expected = minimise(level.build(problem, Clock()).model, Settings(), Clock()).bound * problem.unit
    assert optimum(graph, m) == optimum(graph, m, ["chordal-tables"]) == expected


def test_branching_clique_trees_agree_with_the_program():
    for seed in range(12):
        rng, graph, cliques = random.Random(seed), nx.empty_graph(1), [[0]]
        for v in range(1, 50):
            clique = rng.choice(cliques[-6:])
            cliques.append([*rng.sample(clique, min(7, max(1, len(clique) - (rng.random() < 0.3)))), v])
            graph.add_edges_from((u, v) for u in cliques[-1][:-1])
        nx.set_node_attributes(graph, {v: rng.randrange(20) for v in graph}, "cost")
        assert optimum(graph, 3) == optimum(graph, 3, ["chordal-tables"])


def test_a_full_clique_uses_every_level():
    graph = nx.complete_graph(8)
    graph.add_edge(7, 8)
    assert optimum(graph, 3) == 3 * 1 + 3 * 2 + 3


def test_huge_costs_are_exact_and_long_floats_are_within_the_tolerance():
    graph = generate("lindgren", 60, costs="uniform")
    expected = optimum(graph, 4)
    small = dict(graph.nodes(data="cost"))
    nx.set_node_attributes(graph, {v: cost * 10**40 + v % 2 for v, cost in small.items()}, "cost")
    assert optimum(graph, 4) // 10**40 == expected
    nx.set_node_attributes(graph, {v: cost / 7 for v, cost in small.items()}, "cost")
    problem, outcome = solved(graph, 4)
    assert problem.cost(outcome.rows) * (1 - problem.tolerance) <= outcome.bound <= problem.cost(outcome.rows)
    assert float(outcome.bound * problem.unit) == pytest.approx(expected / 7, rel=1e-9)


def test_rounding_is_undone_where_one_cost_dwarfs_the_others():
    graph = generate("lindgren", 40, costs="uniform")
    graph.nodes[20]["cost"] = 10**6
    expected = optimum(graph, 4)
    graph.nodes[20]["cost"] = 10**40 + 1
    problem = replace(Problem.from_graph(graph, read_terms(graph), 4), tolerance=FLOAT_TOLERANCE)
    solve_chordal(outcome := Incumbent(problem), Settings(), Clock())
    assert outcome.bound == problem.cost(outcome.rows) == expected


def test_a_graph_that_is_not_chordal_is_left_alone():
    best = unsolved(nx.cycle_graph(4), 2)
    assert not solve_chordal(best, Settings(), Clock())
    assert (best.rows, best.bound) == (None, 0)


def test_infeasibility_names_the_clique_and_an_m_that_works():
    graph = nx.complete_graph("abcde")
    graph.add_edge("e", "z")
    result = solve(graph, 2, disable=["obstacles"])
    assert (result.status, result.working_m) == ("infeasible", 3)
    assert "a, b, c, d and e" in result.reason


def test_no_nodes_and_a_thousand_interventions():
    assert optimum(nx.Graph(), 0) == 0
    assert optimum(nx.complete_graph(40), 1000) == optimum(nx.complete_graph(40), 1000, ["chordal-set"]) == 39


def test_a_stop_at_any_point_leaves_a_design_and_a_true_bound():
    graph = nx.disjoint_union_all(generate("lindgren", 25, costs="uniform", seed=seed) for seed in range(3))
    counter = CountingClock()
    problem, finished = solved(graph, 4, clock=counter)
    bounds = set()
    for checks in range(0, counter.checks, 7):
        outcome = unsolved(graph, 4)
        with pytest.raises(Stopped):
            solve_chordal(outcome, Settings(), CountingClock(checks))
        assert problem.admits(outcome.rows)
        assert outcome.bound <= finished.bound <= problem.cost(outcome.rows)
        bounds.add(outcome.bound)
    assert len(bounds) > 1


def test_state_counts_match_enumeration_and_the_tables():
    capacities = [1, 3, 2]
    expected = [
        sum(
            all(levels.count(k) <= most for k, most in enumerate(capacities))
            for levels in product(range(3), repeat=size)
        )
        for size in range(7)
    ]
    assert state_counts(capacities, 6, 10**6) == expected
    later = [list(range(5, v, -1)) for v in range(6)]
    levels = LevelTables(capacities, Clock()).cheapest(range(6), later, {v: v + 1 for v in range(6)})
    assert [levels[v] for v in range(6)] == [2, 2, 1, 1, 1, 0]


@pytest.mark.parametrize("limits", [{}, {"miss": 1}, {"forbid": [0]}, {"max_size": 2}, {"strong": True}])
def test_solve_agrees_with_brute_force_with_the_route_on_and_off(limits):
    for seed in range(6):
        graph = nx.complete_to_chordal_graph(random_graph(6, 0.5, seed))[0]
        expected = brute_force(graph, 3, **limits)
        for disable in ((), ["chordal"]):
            result = solve(graph, 3, disable=disable, **limits)
            assert (result.status, result.cost) == ("infeasible" if expected is None else "optimal", expected)
