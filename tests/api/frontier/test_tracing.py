"""Frontiers against brute force, point by point."""

import random

import networkx as nx
import pytest

import sepopt
from sepopt.api.frontier import elimination, tracing
from tests.brute import brute_force, random_graph, with_circles

KINDS = ("separating", "strong", "mixed")


def seeded_limits(graph, seed):
    rng = random.Random(seed)
    choices = {
        "forbid": rng.sample(list(graph), rng.randint(1, 2)),
        "max_size": rng.randint(1, 2),
        "importance": {edge: rng.choice([0, 1, 2, 3]) for edge in graph.edges},
        "miss": rng.randint(1, 2),
        "budget": rng.randint(0, 12),
    }
    return {name: choices[name] for name in rng.sample(sorted(choices), seed % 3)}


def score(graph, point, strong, limits):
    verdict = sepopt.check(graph, point, strong, **limits)
    assert verdict.valid and verdict.cost == point.cost and len(point.design.interventions) == point.m
    return (verdict.missed, verdict.cost) if "budget" in limits else verdict.cost


def of_kind(graph, kind, seed):
    return with_circles(graph, seed) if kind == "mixed" else graph, kind == "strong"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(18))
def test_over_m_equals_brute_force(seed, kind):
    graph = random_graph(5, 0.7, seed)
    limits, (graph, strong) = seeded_limits(graph, seed), of_kind(graph, kind, seed)
    found = sepopt.frontier(graph, strong=strong, **limits)
    # Five experiments give each node its own, so more cannot help.
    truth = {m: brute_force(graph, m, strong, **limits) for m in range(int("budget" in limits), 6)}
    if truth[5] is None:
        assert (found.status, found.points) == ("infeasible", []) and found.reason
        return
    first = min(m for m in truth if truth[m] is not None)
    last = min(m for m in truth if truth[m] == truth[5])
    assert [(p.m, score(graph, p, strong, limits)) for p in found.points] == [
        (m, truth[m]) for m in range(first, last + 1)
    ]
    assert found.status == "optimal" and found.first_is_least and found.last_is_floor
    assert all(p.status == "optimal" and p.lower_bound == p.cost for p in found.points)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_over_miss_equals_brute_force(seed, kind, monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_CELLS", 10**6 * (seed % 2))
    graph = random_graph(6, 0.6, seed)
    limits = {k: v for k, v in seeded_limits(graph, seed).items() if k not in ("miss", "budget")}
    graph, strong = of_kind(graph, kind, seed)
    found = sepopt.frontier(graph, "miss", strong, m=2, **limits)
    points = {point.allowance: point for point in found.points}
    assert found.status == "optimal" and found.points[-1].cost == 0
    for miss in range(max(points) + 1):
        fitting = [score(graph, p, strong, limits | {"miss": a}) for a, p in points.items() if a <= miss]
        assert min(fitting, default=None) == brute_force(graph, 2, strong, miss=miss, **limits)


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_method_claims_only_what_is_true(seed):
    graph, strong = random_graph(6, 0.7, seed), seed % 2 == 0
    found = sepopt.frontier(graph, strong=strong, method="fast")
    assert found.searches == 0
    for point in found.points:
        optimum = brute_force(graph, point.m, strong)
        assert point.lower_bound <= optimum <= point.cost
        assert point.status != "optimal" or point.cost == optimum
    assert not found.first_is_least or brute_force(graph, found.points[0].m - 1, strong) is None
    assert not found.last_is_floor or brute_force(graph, 6, strong) == found.points[-1].cost


def test_a_complete_graph_follows_its_closed_form():
    # The lightest 8 vectors of each length.
    found = sepopt.frontier(nx.complete_graph(8))
    assert [(p.m, p.cost) for p in found.points] == [(3, 12), (4, 10), (5, 9), (6, 8), (7, 7)]
    cut = sepopt.frontier(nx.complete_graph(8), m=4)
    assert [p.m for p in cut.points] == [3, 4] and cut.status == "optimal" and not cut.last_is_floor


def test_fractions_stay_exact():
    graph = nx.Graph(["ab", "bc", "cd"])
    importance = {("a", "b"): 0.1, ("b", "c"): 0.2, ("c", "d"): 0.1}
    found = sepopt.frontier(graph, "miss", cost=dict.fromkeys(graph, 0.1), importance=importance)
    assert [(p.allowance, p.cost) for p in found.points] == [
        (0, 0.2),
        (0.1, 0.1),
        (0.2, 0.1),
        (0.3, 0.1),
        (0.4, 0),
    ]


def test_a_graph_without_edges_needs_nothing():
    for over in ("m", "miss"):
        assert [(p.m, p.cost) for p in sepopt.frontier(nx.empty_graph(3), over).points] == [(0, 0)]


def spy(monkeypatch, change=lambda best, calls: None):
    """Record each search's method, m and start, and let `change` alter what it found."""
    calls, run = [], tracing.run

    def watched(best, method, *arguments, **keywords):
        calls.append((method, best.problem.m, best.rows))
        run(best, method, *arguments, **keywords)
        change(best, calls)

    monkeypatch.setattr(tracing, "run", watched)
    return calls


def prove_nothing(best, calls):
    best.bound = 0


def interrupt_at(monkeypatch, count):
    def progress(*_):
        if len(calls) >= count:
            raise KeyboardInterrupt

    calls = spy(monkeypatch, prove_nothing)
    return sepopt.frontier(nx.complete_graph(8), progress=progress)


def test_points_share_designs_and_bounds(monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_NODES", 0)
    calls = spy(monkeypatch)
    found = sepopt.frontier(nx.disjoint_union(nx.star_graph(9), nx.star_graph(9)), "miss", m=1)
    assert [p.cost for p in found.points] == [2] * 9 + [1] * 9 + [0]
    assert found.status == "optimal" and found.searches == len(calls) < 9


def test_a_hard_search_starts_from_the_best_known_design(monkeypatch):
    calls = spy(monkeypatch, prove_nothing)
    sepopt.frontier(nx.complete_graph(8))
    assert {m for method, m, rows in calls if method == "exact" and rows} >= {3, 4, 5, 6, 7}


def test_ctrl_c_before_a_hard_sweep_leaves_a_design_at_every_point(monkeypatch):
    found = interrupt_at(monkeypatch, 2)
    assert (found.stop, found.status, found.first_is_least) == ("interrupted", "feasible", False)
    assert [p.m for p in found.points] == [3, 4, 5, 6, 7]
    assert all(sepopt.check(nx.complete_graph(8), p).valid for p in found.points)


def test_a_point_whose_search_proves_nothing_is_not_marked_proved(monkeypatch):
    spy(monkeypatch, lambda best, calls: best.problem.m == 4 and prove_nothing(best, calls))
    found = sepopt.frontier(nx.complete_graph(8))
    assert [p.m for p in found.points if p.status != "optimal"] == [4]
    assert found.status == "feasible"
    assert found.points[1].lower_bound == 9  # The optimum with one more experiment.


def test_a_false_bound_is_caught_by_another_points_design(monkeypatch):
    def boast(best, calls):
        if best.problem.m == 5:
            best.rows = [31, 30, 29, 28, 27, 26, 25, 24]
            best.bound = best.cost

    spy(monkeypatch, boast)
    with pytest.raises(sepopt.VerificationError):
        sepopt.frontier(nx.complete_graph(8))


def test_the_graph_and_its_amounts_are_taken_as_solve_takes_them(tmp_path):
    (tmp_path / "graph.txt").write_text("a o-> b\nb o-o c\nc --> d\n")
    (tmp_path / "costs.csv").write_text("node,cost\na,1\nb,20\nc,300\nd,4000\n")
    (tmp_path / "worth.csv").write_text("from,to,importance\na,b,2\nb,c,1\n")
    how = {"costs": tmp_path / "costs.csv", "importance": tmp_path / "worth.csv", "edges": "unoriented"}
    found = sepopt.frontier(tmp_path / "graph.txt", "miss", **how)
    assert (found.kind, [p.cost for p in found.points]) == ("mixed", [321, 1, 1, 0])


def test_a_named_solver_proves_every_point():
    found = sepopt.frontier(nx.complete_graph(4), solver="highs")
    assert (found.status, [p.cost for p in found.points]) == ("optimal", [4, 3])


def test_no_time_proves_nothing():
    found = sepopt.frontier(nx.complete_graph(8), time_limit=0)
    assert found.stop == "time_limit" and found.status in ("unknown", "feasible")


@pytest.mark.parametrize(
    "keywords",
    [{"over": "cost"}, {"method": "greedy"}, {"over": "miss", "budget": 3}, {"m": -1}, {"points": 1}],
)
def test_bad_input(keywords):
    with pytest.raises(sepopt.InputError):
        sepopt.frontier(nx.path_graph(3), **keywords)
