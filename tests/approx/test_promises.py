"""What every method promises, against optima that share no code with sepopt."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

import networkx as nx
import pytest

import sepopt
from sepopt import algorithms
from sepopt.approx.catalogue import METHODS, run_method
from sepopt.core.clock import Clock, Stopped
from sepopt.core.incumbent import Incumbent
from sepopt.core.settings import Settings
from tests.approx.support import best_independent_cost, cost_of, problem_of, row_weights
from tests.brute import brute_force, random_graph

CASES = [(name, kind == "strong") for name, method in METHODS.items() for kind in method.kinds]
each_case = pytest.mark.parametrize(("name", "strong"), CASES)


def run(graph, name, m, strong, epsilon="0.05", **options):
    epsilon = epsilon if METHODS[name].needs_epsilon else None
    return sepopt.solve(graph, m, strong, method=name, epsilon=epsilon, **options)


@cache
def instance(seed):
    """A graph, m, and the optimum of each kind."""
    rng = random.Random(seed)
    density = rng.choice([0.2, 0.5, 0.8, 1])
    if seed % 2:
        graph, m = random_graph(rng.randint(2, 7), density, seed), rng.randint(3, 5)
        return graph, m, [brute_force(graph, m, strong) for strong in (False, True)]
    # With a column for each node, each node that is intervened on at all is so once.
    graph = random_graph(rng.randint(6, 13), density, seed)
    cover = cost_of(graph, graph) - best_independent_cost(graph)
    return graph, rng.randint(13, 22), [cover, cost_of(graph, (v for v in graph if graph.degree(v)))]


def stated_allowance(graph, name, epsilon):
    n = len(graph)
    scale = {"partition": n * n, "near-mis": n * n, "hyperfinite": n * max(d for _, d in graph.degree)}
    return math.floor(Fraction(epsilon) * scale.get(name, 0))


@each_case
def test_the_allowance_always_holds_and_the_ratio_under_its_conditions(name, strong):
    ratios_checked = 0
    for seed in range(90):
        graph, m, optima = instance(seed)
        epsilon = ["0.02", "0.07", "0.15", "0.29", "0.5"][seed % 5]
        result = run(graph, name, m, strong, epsilon)
        if result.design is None:
            assert result.working_m > m
            continue
        allowance = stated_allowance(graph, name, epsilon)
        assert result.promise.allowance == allowance
        assert sepopt.check(graph, result, strong, miss=allowance).valid
        if result.promise.conditions_met and result.promise.ratio is not None:
            ratios_checked += 1
            assert result.cost <= result.promise.ratio * optima[strong]
    assert ratios_checked >= 10 or name == "coloring"


@pytest.mark.parametrize("strong", [False, True])
def test_the_peeling_ratios_where_vectors_are_scarce(strong):
    """Here unit vectors run out, and the graphs are too large to enumerate: the exact method is the truth."""
    promised = set()
    for seed in range(20):
        graph, m = random_graph(12, 0.7 + seed / 70, seed), 7 + 2 * (seed % 2)
        optimum = sepopt.solve(graph, m, strong)
        assert optimum.status == "optimal"
        for name, epsilon in product(["near-mis", "hyperfinite", "greedy"], ["0.0625", "0.125"]):
            result = run(graph, name, m, strong, epsilon, verify_peeling=True)
            assert len(result.unseparated) <= stated_allowance(graph, name, epsilon)
            assert result.promise.peeled_sets == "verified"
            if result.promise.conditions_met:
                promised.add(name)
                assert result.cost <= result.promise.ratio * optimum.cost
    assert len(promised) == 3


@each_case
def test_isolated_nodes_get_the_zero_row(name, strong):
    graph = nx.complete_graph(5)
    graph.add_nodes_from([5, 6])
    assert row_weights(run(graph, name, 20, strong))[5:] == [0, 0]


@each_case
@pytest.mark.parametrize("n", [0, 1, 3])
def test_a_graph_without_edges_costs_nothing(name, strong, n):
    assert run(nx.empty_graph(n), name, 1, strong).cost == 0


@each_case
def test_too_few_interventions_names_the_least_m_that_works(name, strong):
    graph = random_graph(12, 0.9, seed=1)
    refused = run(graph, name, 1, strong, "0.01")
    needed = refused.working_m
    assert (refused.status, refused.design) == ("unknown", None)
    assert f"-m {needed}" in refused.reason
    assert run(graph, name, needed - 1, strong, "0.01").design is None
    assert run(graph, name, needed, strong, "0.01").design.m == needed
    assert run(graph, name, None, strong, "0.01").m == needed


@each_case
@pytest.mark.parametrize(
    "costs", [[0] * 8, [0.1, 1 / 3, 2.5, 0, 7, 1, 1, 3], [1e-200, 1e200, 1, 1, 2, 3, 0, 5]]
)
def test_zero_fractional_and_extreme_costs(name, strong, costs):
    graph = nx.gnp_random_graph(8, 0.6, seed=2)
    result = run(graph, name, 20, strong, cost=dict(enumerate(costs)))
    assert sepopt.check(graph, result, strong, miss=result.promise.allowance).valid


@each_case
def test_the_unit_of_cost_does_not_matter(name, strong):
    graph = random_graph(11, 0.5, seed=4)
    scaled = {v: Fraction(cost, 1000) for v, cost in graph.nodes(data="cost")}
    assert run(graph, name, 20, strong, cost=scaled).design == run(graph, name, 20, strong).design


@each_case
def test_a_huge_m_lists_no_more_vectors_than_it_needs(name, strong):
    assert run(nx.petersen_graph(), name, 500, strong).design.m == 500


@each_case
def test_time_limit(name, strong):
    problem = problem_of(nx.petersen_graph(), 9, strong)
    outcome = Incumbent(problem)
    with pytest.raises(Stopped):
        run_method(name, problem, Settings(epsilon=Fraction(1, 20)), Clock(0), outcome)
    assert outcome.rows is None
    result = run(nx.petersen_graph(), name, 9, strong, time_limit=0)
    assert (result.status, result.stop) == ("unknown", "time_limit")


def test_trials_end_once_nothing_can_improve():
    graph = nx.cycle_graph(200)
    assert algorithms.near_mis_set(graph, 0.1, mode="sampled", trials=10**15).weight == 200


def test_a_search_without_end_stops_at_the_limit():
    graph = random_graph(200, 0.1, seed=0)
    result = run(graph, "near-mis", 9, False, "0.001", mode="exhaustive", time_limit=0.2)
    assert (result.status, result.stop) == ("unknown", "time_limit")
    assert not result.promise.conditions_met
    assert not sepopt.core.clock.work_is_pending()


@pytest.mark.parametrize("name", ["near-mis", "hyperfinite"])
def test_an_allowance_that_excuses_every_edge_is_pointed_out(name):
    for epsilon, is_vacuous in ((0.01, False), (0.9, True)):
        design = run(nx.cycle_graph(8), name, 9, False, epsilon)
        nodes = sepopt.max_weight_independent_set(nx.cycle_graph(8), method=name, epsilon=epsilon)
        for result in (design, nodes):
            assert any("excuses every edge" in note for note in result.notes) == is_vacuous


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    "limit", [{"forbid": [0]}, {"max_size": 2}, {"budget": 5}, {"importance": {(0, 1): 2, (1, 2): 1}}]
)
def test_limits_are_refused(name, limit):
    with pytest.raises(sepopt.InputError, match="exact"):
        run(nx.path_graph(3), name, 20, True, **limit)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ssmatrix"}, "strong designs only"),
        ({"method": "partition"}, "needs epsilon"),
        ({"method": "hyperfinite", "miss": 3}, "needs epsilon"),
        ({"method": "near-mis", "epsilon": 1}, "between 0 and 1"),
        ({"method": "near-mis", "epsilon": 0.1, "delta": 0}, "delta"),
        ({"method": "near-mis", "epsilon": 0.1, "trials": 0}, "trials"),
        ({"method": "near-mis", "epsilon": 0.1, "mode": "quick"}, "exhaustive"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sepopt.InputError, match=message):
        sepopt.solve(nx.path_graph(3), 4, **options)


@each_case
def test_each_method_is_a_function_on_the_callers_own_names(name, strong):
    graph = nx.relabel_nodes(random_graph(9, 0.5, seed=3), lambda v: ("gene", v))
    function = getattr(algorithms, f"{name.replace('-', '_')}_design")
    options = {"epsilon": "0.05"} if METHODS[name].needs_epsilon else {}
    result = function(graph, 20, strong=strong, **options)
    assert (result.method, result.design) == (name, run(graph, name, 20, strong).design)
