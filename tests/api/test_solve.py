"""What `solve` promises its caller, apart from the optimum itself."""

import copy
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest

import sepopt
from sepopt.exact import programs, search
from tests.brute import brute_force, random_graph
from tests.support import NEEDS_CBC, assert_solved, random_case

TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]
WAYS = [{}, {"solver": "highs"}, {"solver": "cpsat"}, {"formulation": "level"}]


def test_any_hashable_nodes_nothing_printed_and_the_graph_unchanged(capfd):
    graph = nx.MultiDiGraph([((1, 2), "x"), ("x", 3.5), (3.5, (1, 2)), ("x", (1, 2)), ("x", "x")])
    graph.add_node(frozenset())
    before = copy.deepcopy(graph)
    result = sepopt.solve(graph, 2, solver="highs")
    assert (result.status, result.stop, result.cost, result.edges) == ("optimal", "finished", 2, 3)
    assert result.design.matrix.shape == (4, 2)
    assert list(result.design.nodes) == list(graph)
    assert nx.utils.graphs_equal(graph, before)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("how", [*WAYS, {"method": "fast"}], ids=str)
@pytest.mark.parametrize("strong", [False, True])
def test_extreme_sizes(strong, how):
    assert sepopt.solve(nx.empty_graph(3), 0, strong, **how).cost == 0
    assert sepopt.solve(nx.empty_graph(0), None, strong, **how).cost == 0
    assert sepopt.solve(TRIANGLE, 0, strong, **how).status == "infeasible"
    wide = sepopt.solve(nx.petersen_graph(), 1000, strong, **how)
    assert (wide.cost, len(wide.design.interventions)) == (10 if strong else 6, 1000)


@pytest.mark.parametrize(("base", "how"), [*product([10**7, 10**13], WAYS), (10**40, {})], ids=str)
def test_large_integer_costs_are_exact(base, how):
    for seed in range(4):
        graph = random_graph(7, 0.6, seed, costs=[base + extra for extra in range(4)])
        assert_solved(graph, 3 + seed % 2, bool(seed % 2), **how)


@pytest.mark.parametrize("how", WAYS[1:], ids=str)
def test_costs_beyond_a_solver_keep_an_honest_bound(how):
    graph = random_graph(7, 0.6, 1, costs=[10**40 + extra for extra in range(4)])
    result = sepopt.solve(graph, 3, **how)
    assert result.lower_bound <= brute_force(graph, 3) <= result.cost


def test_a_bound_from_cpsat_is_not_rounded_past_the_optimum():
    """Here it reports 13 as 13.000000000000002."""
    graph, m, strong, _ = random_case(1, sizes=(5, 5))
    assert assert_solved(graph, m, strong, {"miss": 2}, formulation="level", solver="cpsat").cost == 13


@pytest.mark.parametrize("how", WAYS, ids=str)
def test_float_costs_are_optimal_to_a_billionth(how):
    for seed in range(6):
        rng = random.Random(seed)
        graph = random_graph(7, 0.6, seed, costs=[rng.random() * 10 ** rng.randint(-3, 3) for _ in range(9)])
        result = sepopt.solve(graph, 3 + seed % 2, bool(seed % 2), **how)
        assert result.status == "optimal"
        assert result.cost == pytest.approx(brute_force(graph, 3 + seed % 2, bool(seed % 2)), rel=1e-9)


def test_decimal_costs_are_exact():
    assert sepopt.solve(TRIANGLE, 2, cost={"a": 0.1, "b": 0.2, "c": Decimal("0.7")}).cost == 0.3
    assert sepopt.solve(TRIANGLE, 2, cost={"a": Fraction(1, 3), "b": Fraction(2, 3), "c": 5}).cost == 1


def test_epsilon_is_free_of_float_error():
    assert sepopt.solve(nx.complete_graph(10), 2, epsilon=0.29).allowance == 29


def test_an_allowance_that_excuses_everything_is_pointed_out():
    result = sepopt.solve(TRIANGLE, 2, epsilon=0.5)
    assert result.cost == 0
    assert "excuses every edge" in result.notes[0]


def test_infeasibility_names_the_clique_and_an_m_that_works():
    graph = nx.complete_graph("abcde")
    graph.add_edge("a", "z")
    result = sepopt.solve(graph, 2)
    assert "a, b, c, d and e are all adjacent" in result.reason
    assert result.reason.endswith("Try -m 3.")


def test_forbidden_ends_name_the_edges_and_the_allowance_that_works():
    result = sepopt.solve(TRIANGLE, 2, cost={"a": float("inf"), "b": 1, "c": 1}, forbid=["b"])
    assert result.status == "infeasible"
    assert "a - b. Try --miss 1." in result.reason
    assert sepopt.solve(TRIANGLE, 2, forbid=["a", "b"], miss=1).status == "optimal"


@pytest.mark.parametrize(
    "bad",
    [
        {"m": -1},
        {"m": 1.5},
        {"m": 10**9},
        {"cost": {"a": 1, "b": -1, "c": 1}},
        {"cost": {"a": 1, "b": float("nan"), "c": 1}},
        {"cost": {"a": 1}},
        {"epsilon": 1},
        {"epsilon": 0.1, "miss": 1},
        {"miss": "120%"},
        {"method": "gready"},
        {"solver": "gurobi"},
        {"solver": "pyomo:no-such-solver"},
        {"formulation": "bits"},
        {"disable": ["everything"]},
        {"time_limit": -1},
        {"forbid": ["z"]},
        {"method": "greedy", "max_size": 1},
        {"method": "fast", "confirm": True},
    ],
    ids=str,
)
def test_bad_input(bad):
    with pytest.raises(sepopt.InputError):
        sepopt.solve(TRIANGLE, **{"m": 2} | bad)


@pytest.mark.parametrize("how", [*WAYS, {"method": "fast"}], ids=str)
def test_the_same_seed_gives_the_same_design(how):
    graph = random_graph(18, 0.4, 1)
    assert len({str(sepopt.solve(graph, 3, seed=7, **how).design.interventions) for _ in range(8)}) == 1


@pytest.mark.parametrize("how", [*WAYS, pytest.param({"solver": "pyomo:cbc"}, marks=NEEDS_CBC)], ids=str)
def test_confirm_proves_it_again(how):
    for seed, limits in [(1, []), (2, []), (3, ["miss"]), (5, ["budget"])][: 1 if "pyomo" in str(how) else 4]:
        result = assert_solved(*random_case(seed, (6, 6), limits), confirm=True, **how)
        assert result.confirmed_by
        assert all(name not in result.confirmed_by for name in how.values())


def test_confirm_catches_a_wrong_optimum(monkeypatch):
    def call_the_first_design_optimal(best, *_):
        best.offer([1 << v for v in range(best.problem.n)])
        best.raise_bound(best.cost)

    monkeypatch.setattr(search, "finish", call_the_first_design_optimal)
    off = ("quick-design", "weight-limits")
    assert sepopt.solve(nx.cycle_graph(5), 5, disable=off).cost == 5
    with pytest.raises(sepopt.VerificationError, match="first proof is wrong"):
        sepopt.solve(nx.cycle_graph(5), 5, disable=off, confirm=True)


def test_the_verifier_catches_an_invalid_design(monkeypatch):
    monkeypatch.setattr(sepopt.core.problem.Problem, "admits", lambda self, rows: True)
    with pytest.raises(sepopt.VerificationError, match="failed its check"):
        sepopt.solve(TRIANGLE, 2, start=[[], []], disable=("chordal", "complete", "quick-bound"))


def test_a_search_that_gives_up_claims_nothing(monkeypatch):
    monkeypatch.setattr(programs, "program_steps", lambda *_: iter(()))
    result = sepopt.solve(nx.petersen_graph(), 2, disable=["levels", "direct", "classes", "stable-sets"])
    assert result.status == "feasible"
    assert result.lower_bound < result.cost


def test_polish_is_labelled_and_never_worse():
    graph = random_graph(30, 0.3, 0)
    plain = sepopt.solve(graph, 7, strong=True, method="ssmatrix")
    polished = sepopt.solve(graph, 7, strong=True, method="ssmatrix", polish=True)
    assert polished.cost < polished.cost_before_polish == plain.cost


@pytest.mark.parametrize("how", [*WAYS, {"method": "fast"}], ids=str)
def test_the_shortest_time_limit_still_gives_the_quick_design(how):
    graph = nx.disjoint_union_all([nx.petersen_graph()] * 3)
    assert sepopt.solve(graph, 3, time_limit=0, **how).status == "feasible"
