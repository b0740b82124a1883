"""Certificates of true answers are accepted, and those of a faulty search are not."""

import csv
import random
import tomllib
from dataclasses import replace
from decimal import Decimal

import networkx as nx
import pytest

import sepopt
from sepopt.certifying import cases
from sepopt.certifying.certify import certify
from sepopt.checking.certificates import OPTIONAL, RULES
from sepopt.core.clock import Stopped
from sepopt.core.terms import read_terms
from sepopt.exact.levels.checks.choice import WeightCheck
from sepopt.exact.levels.checks.cores import Core, Realisation
from sepopt.formulations import level
from tests.brute import random_graph
from tests.checking.support import is_true, read
from tests.conftest import ROOT
from tests.support import LIMITS, mixed_case, random_case

INSTANCES = ROOT / "instances"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.txt"


def certified(path, graph, m, strong=False, **limits):
    """The result, the claim and the rules that were used."""
    result = sepopt.solve(graph, m, strong, certificate=path, **limits)
    assert result.certified and sepopt.verify_certificate(path, graph, m=m, strong=strong)
    claim, steps = read(path)
    return result, claim, {step.split()[0] for step in steps}


def test_every_kind_and_limit_is_certified(path):
    rules, statuses = set(), set()
    for seed in range(60):
        limits = random.Random(seed).sample(LIMITS, seed % 4)
        graph, m, strong, limits = (mixed_case if seed % 3 == 2 else random_case)(seed, (5, 6), limits)
        result, claim, used = certified(path, graph, m, strong, **limits)
        assert claim["bound"] == result.cost and is_true(claim), seed
        rules, statuses = rules | used, statuses | {result.status}
    assert statuses == {"optimal", "infeasible"}
    assert rules >= {"drop", "twins", "alone", "allowance", "size", "core", "round"}


def listed_optima():
    with (INSTANCES / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            yield (
                f"{row['graph']}.csv",
                f"{row['graph']}.costs.csv",
                int(row["m"]),
                row["kind"],
                int(row["optimum"]),
            )
    for suite in sorted((INSTANCES / "worst").glob("*.toml")):
        fields = tomllib.loads(suite.read_text("utf-8"))
        yield f"worst/{fields['graphs'][0]['file']}", None, fields["m"][0], fields["kinds"][0], None


@pytest.mark.parametrize(("name", "costs", "m", "kind", "optimum"), list(listed_optima()))
def test_the_optima_of_the_instances_are_certified(path, name, costs, m, kind, optimum):
    graph = sepopt.read_graph(INSTANCES / name, costs and INSTANCES / costs)
    result, claim, _ = certified(path, graph, m, kind == "strong")
    assert claim["bound"] == (optimum or result.cost) * claim.get("scale", 1)


def test_large_cliques_need_profiles_and_dense_graphs_need_sets(path, monkeypatch):
    assert "profile" in certified(path, random_graph(17, 1, 0), 6, True)[2]
    monkeypatch.setattr(cases, "_PATIENCE", 0)
    graph = nx.mycielski_graph(4)
    for size in (1, 10**30):
        nx.set_node_attributes(graph, {v: (2 + v % 3) * size + v % 2 for v in graph}, "cost")
        assert {"stable", "split" if size > 1 else "sets"} <= certified(path, graph, 2)[2]


@pytest.mark.parametrize(
    ("graph", "m", "limits"),
    [
        (nx.mycielski_graph(5), 2, {"forbid": [0]}),
        (nx.complete_graph(21), 6, {"strong": True}),
        (nx.cycle_graph(9), 2, {"max_size": 2}),
        (nx.path_graph(2), 1000, {"forbid": [0, 1]}),
    ],
)
def test_infeasible_is_certified(path, graph, m, limits):
    result, claim, _ = certified(path, graph, m, **limits)
    assert (result.status, claim["interventions"], claim["bound"]) == ("infeasible", None, None)


def test_the_claim_is_in_the_users_own_terms(path):
    graph = nx.Graph([("a", "b"), ("b", "c"), ("a", "c")])
    nx.set_node_attributes(graph, {"a": 50, "b": 10, "c": 20}, "cost")
    claim = certified(path, graph, 2, forbid=["a"], importance={("a", "b"): 0.5, ("b", "c"): 2}, miss=0.25)[1]
    assert sorted(claim.pop("interventions")) in ([[], [1]], [[1], [1]])
    assert claim == {"format": 1, "kind": "separating", "m": 2, "nodes": ["a", "b", "c"], "bound": 10} | {
        "costs": [50, 10, 20],
        "edges": [[0, 1], [0, 2], [1, 2]],
        "importance": [1, 0, 4],
        "importance_scale": 2,
        "allowance": 0,
        "forbidden": [0],
    }


@pytest.mark.parametrize("unit", [Decimal("0.25"), 1 / 3, 10**30, Decimal("1e-150")])
def test_costs_of_any_size(path, unit):
    graph = nx.mycielski_graph(4)
    nx.set_node_attributes(graph, {v: (2 + v % 3) * unit + (v % 2 if unit > 1 else 0) for v in graph}, "cost")
    claim = certified(path, graph, 2)[1]
    cost = sum(claim["costs"][v] for members in claim["interventions"] for v in members)
    assert 0 <= cost - claim["bound"] <= isinstance(unit, float) * cost // 10**9


@pytest.mark.parametrize(
    "how", [{"method": "fast"}, {"method": "greedy"}, {"method": "near-mis", "epsilon": 0.01}]
)
def test_other_methods_certify_their_design_and_their_bound(path, how):
    result, claim, _ = certified(path, random_graph(14, 0.4, 1, range(1, 9)), 6, **how)
    assert 0 < claim["bound"] == result.lower_bound


def stop_after(monkeypatch, turns):
    steps = cases.Part.steps

    def some(part):
        for _ in zip(range(turns), steps(part), strict=False):
            yield
        raise Stopped

    monkeypatch.setattr(cases.Part, "steps", some)


@pytest.mark.parametrize("status", ["optimal", "feasible"])
def test_a_stopped_proof_certifies_what_it_can(path, monkeypatch, status):
    graph = random_graph(8, 0.8, 2, range(1, 10))
    solved = sepopt.solve(graph, 4, strong=True, miss=3)
    monkeypatch.setattr(cases, "_PATIENCE", 0)
    stop_after(monkeypatch, 3)
    stopped = replace(solved, status=sepopt.Status(status))
    result = certify(stopped, graph, read_terms(graph, miss=3), path, None)
    bound = sepopt.verify_certificate(path, graph).claim["bound"]
    assert 0 < bound < solved.cost and result.stop == "time_limit"
    if status == "optimal":
        assert not result.certified and result.notes[-1].startswith(
            "The result is not certified: time ran out"
        )
    else:
        assert result.certified and result.lower_bound == bound


def test_a_stopped_proof_about_a_budget_claims_no_more_than_it_proves(path, monkeypatch):
    stop_after(monkeypatch, 0)
    assert not sepopt.solve(nx.complete_graph(5), 2, budget=2, certificate=path).certified
    assert sepopt.verify_certificate(path).claim["missed_bound"] == 0


def test_without_any_time_nothing_is_certified(path):
    result = sepopt.solve(nx.petersen_graph(), 2, time_limit=0, certificate=path)
    assert not result.certified and "not certified" in result.notes[-1]
    assert sepopt.verify_certificate(path).claim["bound"] == 0


def solve_by_levels(path, graph, m, strong=False):
    shortcuts = ["chordal", "complete", "obstacles", "quick-bound", "quick-design", "annealing"]
    return sepopt.solve(graph, m, strong, disable=shortcuts, formulation="level", certificate=path)


def test_a_planted_invalid_cut_is_refused(path, monkeypatch):
    def add_capacity(self, clique, weight):
        self.at_most(((v, weight, weight, 1) for v in clique), 1)

    monkeypatch.setattr(level.LevelModel, "add_capacity", add_capacity)
    with pytest.raises(sepopt.VerificationError, match=r"refused the certificate: line \d+, close"):
        solve_by_levels(path, nx.complete_graph(4), 2)
    assert not path.exists()


def test_a_planted_wrong_weight_limit_is_refused(path, monkeypatch):
    monkeypatch.setattr(level, "weight_ranges", lambda problem: [range(2)] * problem.n)
    with pytest.raises(sepopt.VerificationError, match=r"line \d+, limit: a row may have to be heavier"):
        solve_by_levels(path, nx.complete_graph(4), 2)


def test_a_planted_false_core_is_refused(path, monkeypatch):
    monkeypatch.setattr(WeightCheck, "realise", lambda *_: Realisation(cores=[Core([], [])]))
    graph, infeasible = nx.complete_graph(5), sepopt.solve(nx.complete_graph(7), 4, True)
    with pytest.raises(sepopt.VerificationError, match="A cut of the search is invalid"):
        certify(infeasible, graph, read_terms(graph), path, None)


def test_a_false_optimum_is_refused(path):
    graph = nx.star_graph(3)
    result = sepopt.solve(graph, 1, forbid=[0])
    with pytest.raises(sepopt.VerificationError, match="met a design that the search ruled out"):
        certify(result, graph, read_terms(graph), path, None)


def test_the_page_names_every_rule_and_field():
    page = ROOT / "docs" / "certificates.md"
    assert [name for name in (*RULES, *OPTIONAL) if f"`{name}" not in page.read_text("utf-8")] == []
