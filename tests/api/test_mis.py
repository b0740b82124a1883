import _thread
import copy
import csv
import math
import shutil
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

import sepopt
from sepopt import InputError
from sepopt import max_weight_independent_set as heaviest
from sepopt.api import mis
from sepopt.core.errors import VerificationError
from sepopt.independent import kernels, search
from sepopt.independent.rules import RULES
from tests.brute import best_independent_weight, random_graph
from tests.independent.support import COSTS, clique_weight, weight_if_independent

SOLVERS = [
    "auto",
    "highs",
    "cpsat",
    *(
        pytest.param(
            f"pyomo:{name}", marks=pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")
        )
        for name, tool in (("cbc", "cbc"), ("glpk", "glpsol"))
    ),
]


@pytest.fixture(scope="module")
def beyond_reach():
    return random_graph(400, 0.1, 0, COSTS["spread"])


@pytest.mark.parametrize("solver", SOLVERS[:3])
def test_every_solver_agrees_with_brute_force(solver):
    for seed in range(12):
        graph = random_graph(9 - seed % 10, 0.5, seed, COSTS[("zeros", "tied", "spread")[seed % 3]])
        found = heaviest(graph, solver=solver)
        assert (found.status, found.stop, found.inner_edges) == ("optimal", "finished", 0)
        assert found.weight == found.upper_bound == best_independent_weight(graph)
        assert weight_if_independent(graph, found.members) == found.weight
        assert heaviest(graph, complement=True, solver=solver).weight == clique_weight(graph)


@pytest.mark.parametrize("solver", SOLVERS[:3])
def test_decimals_are_exact_and_long_floats_are_proved(solver):
    path = nx.path_graph("abc")
    assert heaviest(path, {"a": 0.1, "b": 0.3000001, "c": 0.2}, solver=solver).members == ["b"]
    assert heaviest(path, {"a": 0.1, "b": 0.2999999, "c": 0.2}, solver=solver).weight == 0.3
    graph = random_graph(12, 0.4, 3, COSTS["spread"])
    found = heaviest(graph, {v: cost / 7 for v, cost in graph.nodes(data="cost")}, solver=solver)
    assert found.status == "optimal"
    assert found.weight == pytest.approx(best_independent_weight(graph) / 7, rel=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_large_weights_that_differ_by_a_few_units_are_told_apart(solver, monkeypatch):
    monkeypatch.setattr(search, "_LEAST_PROGRAM_NODES", 0)
    monkeypatch.setattr(search, "_MOST_PROGRAM_DENSITY", 1)
    for seed in range(1 if solver.startswith("pyomo") else 9):
        base = (10**7, 10**9, 10**30)[seed % 3]
        graph = random_graph(11, 0.4, seed, range(base, base + 6))
        found = heaviest(graph, solver=solver, disable=["chordal", *RULES])
        assert (found.status, found.weight) == ("optimal", best_independent_weight(graph)), seed
        assert found.rests_on in (None, "cpsat")


def test_a_named_solver_s_word_is_named():
    found = heaviest(nx.petersen_graph(), solver="highs")
    assert found.rests_on == found.to_json()["rests_on"] == "highs" and "word of highs" in found._repr_html_()
    assert heaviest(nx.petersen_graph()).rests_on is None


def test_a_large_sparse_graph_goes_straight_to_the_compiled_rules(monkeypatch):
    monkeypatch.setattr(search, "elimination_order", None)
    graph = nx.cycle_graph(40_001)
    graph.add_edge("free", "too")
    found = heaviest(graph, costs=dict.fromkeys(graph, 2) | {"free": 0, "too": 0})
    assert (found.status, found.weight, len(found.members)) == ("optimal", 40_000, 20_001)


def test_weights_come_in_any_form_and_the_result_shows_itself(tmp_path):
    weights = {"a": 2, "b": 3, "c": 2}
    frame = pd.DataFrame(weights.items(), columns=["node", "cost"])
    frame.to_csv(path := tmp_path / "costs.csv", index=False)
    for given in (weights, pd.Series(weights), frame, path):
        for found in (heaviest(nx.path_graph("abc"), given), heaviest(nx.path_graph("abc"), costs=given)):
            assert found.table() == [{"node": "a", "weight": 2}, {"node": "c", "weight": 2}]
    assert found.figure().axes and copy.copy(found).table() == [{"node": "a"}, {"node": "c"}]
    assert heaviest(nx.DiGraph([(0, 1), (2, 1)]), edges="moral").weight == 1


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_graph_counts_by_its_skeleton_and_is_left_unchanged(kind):
    graph = kind([((0, 1), "b"), ("b", 3), (3, "b"), (3, 3)])
    graph.add_node(frozenset())
    before = copy.deepcopy(graph)
    assert heaviest(graph).members == [(0, 1), 3, frozenset()]
    weights = {(0, 1): 2, "b": 4, 3: 1, frozenset(): Fraction(1, 2)}
    assert heaviest(graph, weights).weight == 4.5
    assert heaviest(graph, weights, complement=True).members == [(0, 1), "b"]
    assert nx.utils.graphs_equal(graph, before)


def test_the_same_seed_gives_the_same_set():
    graph = random_graph(110, 0.2, 0, COSTS["tied"])
    assert heaviest(graph, seed=5).members == heaviest(graph, seed=5).members


def test_a_clique_in_a_graph_whose_complement_is_too_large_to_build():
    graph = nx.cycle_graph(5000)
    graph.add_edges_from(nx.complete_graph(range(0, 5000, 1000)).edges)
    assert heaviest(graph, complement=True).members == [0, 1000, 2000, 3000, 4000]
    with pytest.raises(InputError, match="The complement has 12,492,490 edges"):
        heaviest(graph, complement=True, solver="highs")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_time_limit_leaves_a_set_and_a_bound(solver, seconds, beyond_reach):
    found = heaviest(beyond_reach, solver=solver, time_limit=seconds)
    assert (found.status, found.stop) == ("feasible", "time_limit")
    assert weight_if_independent(beyond_reach, found.members) == found.weight < found.upper_bound


def test_ctrl_c_leaves_a_set_and_a_bound(beyond_reach, monkeypatch):
    def interrupting(*arguments):
        monkeypatch.undo()
        _thread.interrupt_main()
        return kernels.branch(*arguments)

    monkeypatch.setattr(kernels, "branch", interrupting)
    found = heaviest(beyond_reach, disable="program")
    assert (found.status, found.stop) == ("feasible", "interrupted")
    assert 0 < weight_if_independent(beyond_reach, found.members) == found.weight < found.upper_bound


@pytest.mark.parametrize("method", ["near-mis", "hyperfinite"])
def test_approximate_sets_count_their_edges_and_keep_a_true_bound(method):
    graph = random_graph(12, 0.3, 2)
    found = heaviest(graph, method=method, epsilon=0.1)
    assert found.inner_edges == graph.subgraph(found.members).number_of_edges() <= found.promise.allowance
    assert found.upper_bound >= best_independent_weight(graph)
    assert not found.inner_edges or found.status == "feasible"


@pytest.mark.parametrize(("members", "bound"), [([0, 1], 2), ([0, 2], 1)])
def test_a_faulty_search_is_caught(members, bound, monkeypatch):
    def faulty(neighbours, weights, settings, clock, outcome, tolerance):
        outcome.members, outcome.bound = members, bound

    monkeypatch.setattr(mis, "find_heaviest", faulty)
    with pytest.raises(VerificationError):
        heaviest(nx.path_graph(3))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"weight": {0: 1, 1: -1}}, "negative"),
        ({"weight": {0: 1, 1: math.nan}}, "finite"),
        ({"weight": {0: 1, 1: math.inf}}, "weight of 1 is infinite"),
        ({"weight": {0: 1}}, "No cost for 1 node"),
        ({"method": "near_mis"}, 'Did you mean "near-mis"'),
        ({"method": "near-mis"}, "needs epsilon"),
        ({"method": "near-mis", "epsilon": 0.1, "solver": "highs"}, "uses no solver"),
        ({"epsilon": 0.1}, "epsilon is for"),
        ({"solver": "gurobi"}, "no solver"),
        ({"time_limit": -1}, "time limit"),
        ({"threads": 0}, "threads"),
        ({"threads": 10**6}, "threads"),
        ({"disable": ["folds"]}, "no technique"),
    ],
)
def test_bad_input_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        heaviest(nx.path_graph(2), **keywords)


@pytest.mark.parametrize("row", range(14))
def test_published_optima(row, shared_data):
    with open(shared_data / "reference-mwis.csv", encoding="utf-8") as file:
        known = list(csv.DictReader(file))[row]
    path = shared_data / known["graph"]
    costs = path.with_name(f"{path.stem.removesuffix('.moral')}.costs.csv")
    graph = sepopt.read_graph(path, costs if costs.exists() else None)
    found = heaviest(graph, complement=known["complement"] == "yes")
    assert (found.status, found.weight) == ("optimal", int(known["high"]))
