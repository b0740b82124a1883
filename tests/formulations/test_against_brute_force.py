import os

import pytest

import sepopt
from tests.brute import brute_force, with_circles
from tests.support import LIMITS, NEEDS_CBC, assert_solved, random_case, small_graphs

# Without the shortcuts, the program itself must find the design, or prove that there is none.
ALONE = ("obstacles", "quick-design")
SOLVERS = ["highs", "cpsat", pytest.param("pyomo:cbc", marks=NEEDS_CBC)]
# Each takes a third of the small graphs.
SOLVERS_IN_TURN = ["highs", "cpsat", "pyomo:cbc"]
FORMULATIONS = ["bit", "vector", "level", "stable-set"]


@pytest.fixture(autouse=True)
def pyomo_in_this_process(monkeypatch):
    """Starting Python for each of thousands of models would take an hour."""
    from sepopt.solvers import minimise

    monkeypatch.setattr(minimise, "run_apart", minimise.run_here)


def kinds(formulation):
    return [False] if formulation == "stable-set" else [False, True]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_graph_of_up_to_five_nodes(formulation, solver):
    threads = 1 if solver == "cpsat" else None
    for graph in list(small_graphs())[SOLVERS_IN_TURN.index(solver) :: 3]:
        for strong in kinds(formulation):
            for m in range(5):
                assert_solved(
                    graph, m, strong, formulation=formulation, solver=solver, disable=ALONE, threads=threads
                )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_random_graphs_of_six_or_seven_nodes(formulation, solver):
    statuses = set()
    for seed in range(int(os.environ.get("SEPOPT_TEST_CASES", 8))):
        graph, m, strong, _ = random_case(seed, (6, 7))
        how = {"formulation": formulation, "solver": solver, "disable": ALONE * (seed % 2)}
        statuses.add(assert_solved(graph, m, strong and strong in kinds(formulation), **how).status.value)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("solver", ["highs", "cpsat"])
@pytest.mark.parametrize("formulation", ["bit", "vector", "level"])
def test_every_allowance(formulation, solver):
    for seed in range(4):
        graph, m, strong, _ = random_case(seed, sizes=(5, 5))
        for miss in range(graph.number_of_edges() + 1):
            assert_solved(graph, m, strong, {"miss": miss}, formulation=formulation, solver=solver)


@pytest.mark.parametrize("formulation", ["bit", "vector"])
def test_all_limits_at_once(formulation):
    for seed in range(12):
        assert_solved(*random_case(seed, (5, 6), LIMITS), formulation=formulation, solver="highs")


@pytest.mark.parametrize("formulation", ["bit", "vector", "level"])
def test_mixed_needs_with_every_limit(formulation):
    for seed in range(24):
        names = [name for name in LIMITS[seed % 6 :][:2] if (name, formulation) != ("max_size", "level")]
        graph, m, _, limits = random_case(seed, (4, 6), names)
        how = {"formulation": formulation, "solver": "highs", "disable": ALONE, "confirm": seed % 8 == 0}
        result = assert_solved(with_circles(graph, seed), m, False, limits, **how)
        assert bool(result.confirmed_by) == how["confirm"]


def test_levels_alone_never_claim_more_than_they_prove():
    """They know only the total size of the experiments, so under a size limit they can be a mere bound."""
    for seed in range(40):
        graph, m, strong, limits = random_case(seed, limits=["max_size"])
        truth = brute_force(graph, m, strong, **limits)
        result = sepopt.solve(graph, m, strong, formulation="level", disable=ALONE, **limits)
        if truth is None:
            assert result.status in ("infeasible", "unknown")
        else:
            assert result.lower_bound <= truth
            assert result.status != "optimal" or result.cost == truth


def test_stable_sets_refuse_the_other_kinds():
    with pytest.raises(sepopt.InputError, match="no circle"):
        sepopt.solve([(1, 2, "o->"), (2, 3, "---")], 2, edges="unoriented", formulation="stable-set")
    with pytest.raises(sepopt.InputError, match="vector or bit"):
        sepopt.solve([(1, 2), (2, 3), (1, 3)], 3, strong=True, formulation="stable-set")
