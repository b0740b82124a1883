import copy
import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import sepopt
from sepopt import InputError, VerificationError, audit
from sepopt.approx.catalogue import METHODS
from sepopt.auditing.summary import FATES
from tests.auditing.support import net, path
from tests.brute import brute_force, random_graph


def test_the_ratio_of_a_known_bad_case(capsys):
    graph = net()
    before = copy.deepcopy(graph)
    (row,) = audit(graph, methods=["greedy"], m=[2])
    assert (row["cost"], row["optimum_low"], row["optimum_high"]) == (12, 10, 10)
    assert row["ratio_low"] == row["ratio_high"] == row["matched_ratio_low"] == 1.2
    assert f"sepopt {sepopt.__version__}" in row["versions"]
    assert nx.utils.graphs_equal(graph, before)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("strong", [False, True])
def test_both_optima_equal_brute_force(strong):
    graphs = {f"g{seed}": random_graph(6, 0.6, seed) for seed in range(5)}
    result = audit(graphs, m=[3, 4], strong=strong, epsilon=[0.15, 0.34])
    assert result.passed
    assert {row["method"] for row in result} == {"fast", *METHODS} - (set() if strong else {"ssmatrix"})
    truths = {}
    for row in result:
        for column, miss in (("optimum_low", 0), ("matched_low", row["unseparated"])):
            if miss is not None:
                key = row["instance"], row["m"], miss
                if key not in truths:
                    truths[key] = brute_force(graphs[key[0]], row["m"], strong, miss)
                assert row[column] == truths[key]
        if row["matched"] == "proved":
            assert row["matched_ratio_low"] == row["cost"] / row["matched_low"] >= 1
    assert any(miss for _, _, miss in truths)
    # Each optimum is solved once, however many runs need it.
    assert result.performed == len(result.rows) + len(truths)


def test_independent_sets_are_compared_with_enumeration():
    graph = random_graph(8, 0.5, 1, costs=(2, 3, 5, 9))
    result = audit(graph, kinds=["independent-set"], epsilon=[0.02, 0.2])
    assert {row["method"] for row in result} == {"near-mis", "hyperfinite"}
    sets = [graph.subgraph(nodes) for size in range(9) for nodes in combinations(graph, size)]
    scores = [(part.number_of_edges(), sum(cost for _, cost in part.nodes(data="cost"))) for part in sets]
    for row in result:
        assert row["optimum_low"] == max(weight for inner, weight in scores if not inner)
        assert row["matched_low"] == max(weight for inner, weight in scores if inner <= row["unseparated"])
        assert row["ratio_low"] == row["optimum_low"] / row["cost"]
    assert any(row["unseparated"] for row in result)


def test_a_graph_alone_gets_every_method_to_run():
    result = audit(sepopt.generate("planted", 14, costs="uniform"))
    answered = {row["method"] for row in result if row["optimum"] == "proved" and row["outcome"] == "ok"}
    assert answered == {"fast", *METHODS} - {"ssmatrix"}


def test_runs_without_a_ratio_are_counted_as_what_they_are():
    graphs = {"free": path(5, 0, 5), "clique": nx.complete_graph(5), "plain": net()}
    result = audit(graphs, methods=["greedy", "log-n"], m=[2])
    rows = {(row["instance"], row["method"]): row for row in result}
    assert rows["free", "greedy"]["optimum"] == "zero"
    assert rows["clique", "greedy"]["optimum"] == "infeasible"
    assert rows["plain", "log-n"]["outcome"] == "no design" and "Try -m" in rows["plain", "log-n"]["error"]
    assert [key for key, row in rows.items() if row["ratio_low"] is not None] == [("plain", "greedy")]
    greedy, log_n = result.summary
    assert (greedy["settled"], greedy["zero"], greedy["infeasible"], greedy["mean"]) == (1, 1, 1, 1.2)
    assert sum(log_n[fate.replace(" ", "_")] for fate in FATES) == log_n["runs"] == 3
    assert "2 with an optimum of 0" in str(result)


def test_a_forbidden_node_is_refused_by_a_method_that_cannot_avoid_it():
    fast, greedy = audit(path(1, math.inf, 1), methods=["fast", "greedy"], m=1)
    assert (fast["cost"], fast["optimum_low"], greedy["outcome"]) == (2, 2, "refused")


def test_fractional_costs_give_exact_ratios():
    for unit in (0.1, 1 / 3, Fraction(1, 7), 10**30):
        graph = net()
        (row,) = audit(graph, "greedy", 2, cost={v: cost * unit for v, cost in graph.nodes(data="cost")})
        assert row["optimum"] == "proved" and row["ratio_low"] == pytest.approx(1.2, rel=1e-12)


def tamper(monkeypatch, method, change):
    """Pass the results of one method through `change`."""
    solve = sepopt.solve

    def tampered(*arguments, **keywords):
        result = solve(*arguments, **keywords)
        return change(result) if keywords.get("method", "exact") == method else result

    monkeypatch.setattr("sepopt.auditing.tasks.solve", tampered)


def test_an_unproved_optimum_gives_an_interval_and_no_mean(monkeypatch, tmp_path):
    tamper(monkeypatch, "exact", lambda result: replace(result, status="feasible", lower_bound=8))
    result = audit(net(), "greedy", 2, output=tmp_path, time_limit=5)
    (row,), (entry,) = result.rows, result.summary
    assert (row["optimum"], row["ratio_low"], row["ratio_high"]) == ("interval", 1.2, 1.5)
    assert (entry["unsettled"], entry["mean"], entry["worst"]) == (1, None, None)
    assert "1.200 to 1.500" in (tmp_path / "report.html").read_text("utf-8")
    monkeypatch.undo()
    assert audit(net(), "greedy", 2, output=tmp_path, time_limit=5, report=False).performed == 0
    assert not (tmp_path / "report.html").exists()
    longer = audit(net(), "greedy", 2, output=tmp_path, time_limit=9, report=False)
    assert (longer.performed, longer.rows[0]["optimum"]) == (1, "proved")


DEAR = sepopt.Design(list(net()), [["a", "c", "y"], ["b", "c", "x"]])


@pytest.mark.parametrize(
    ("wrong", "claim"),
    [
        ({"design": DEAR, "cost": 20, "lower_bound": 20}, "at least 20"),
        ({"status": "feasible", "lower_bound": 13}, "at least 13"),
        ({"status": "infeasible", "design": None}, "no design exists"),
        ({"design": sepopt.Design(list(net()), [["a"], []])}, "does not have the cost and edges"),
    ],
)
def test_a_planted_wrong_optimum_stops_the_audit(monkeypatch, tmp_path, wrong, claim):
    tamper(monkeypatch, "exact", lambda result: replace(result, **wrong))
    with pytest.raises(VerificationError, match=claim):
        audit([net(), path(1, 2)], "greedy", 2, output=tmp_path, report=False)
    stored = sepopt.read_audit(tmp_path)
    assert not stored.passed and (len(stored.rows), stored.planned) == (1, 2)
    assert stored.summary[0]["mean"] is None
    monkeypatch.undo()
    (saved,) = (tmp_path / "findings").glob("*.toml")
    assert [row["ratio_low"] for row in audit(saved)] == [1.2]


def test_an_optimum_is_checked_against_designs_with_fewer_interventions(monkeypatch):
    wasteful = sepopt.Design(list(net()), [*DEAR.interventions, []])
    tamper(monkeypatch, "exact", lambda result: replace(result, design=wasteful) if result.m == 3 else result)
    with pytest.raises(VerificationError, match=r"m = 2.*at least 20.*m = 3"):
        audit(net(), "log-n", [2, 3])


@pytest.mark.parametrize(
    ("promise", "verdict"),
    [
        ({"ratio": 1.2, "ratio_is_leading_term": False}, "kept"),
        ({"ratio": 1.19, "ratio_is_leading_term": False}, "broken"),
        ({"ratio": 1.19, "ratio_is_leading_term": True}, "above leading term"),
        ({"ratio": 0.1, "ratio_is_leading_term": True}, "broken"),
        ({"ratio": 1, "conditions_met": False}, "conditions not met"),
        ({"ratio": None}, "none"),
        ({"allowance": -1}, "broken"),
    ],
)
def test_promises_are_judged(monkeypatch, promise, verdict):
    fields = {"conditions_met": True} | promise
    tamper(monkeypatch, "greedy", lambda result: replace(result, promise=replace(result.promise, **fields)))
    result = audit(net(), "greedy", 2)
    assert (result.rows[0]["promise"], result.passed) == (verdict, verdict != "broken")


def test_a_ratio_above_the_bound_is_told_apart_from_one_that_the_theorem_covers():
    graphs = {"clique": nx.complete_graph(4), "path": nx.path_graph(12)}
    result = audit(graphs, "ssmatrix", 8, strong=True)
    (entry,) = result.summary
    assert entry["worst"] > entry["bound_high"] == 2 and result.passed
    assert (entry["covered"], entry["covered_worst"]) == (1, 1)
    assert "conditions fail: 1 run." in str(result)


def test_recovered_relations_equal_a_direct_recovery():
    dag = sepopt.generate("dag", 9, costs="uniform", seed=2)
    closure = nx.transitive_closure_dag(dag).to_undirected()
    closure.graph["dag"] = dag
    full, partial = audit(closure, ["greedy", "partition"], 6, strong=True, epsilon=0.5, recover=True)
    assert full["recovered"] == full["separated"] == closure.number_of_edges()
    design = sepopt.solve(closure, 6, strong=True, method="partition", epsilon=0.5)
    direct = sepopt.recover(closure, design, test=sepopt.exact_test(dag))
    assert partial["separated"] == closure.number_of_edges() - len(design.unseparated)
    assert partial["recovered"] == len(direct.arcs) + len(direct.absent) < full["recovered"]


@pytest.mark.parametrize(
    ("graphs", "edges"),
    [
        ([("a", "b"), ("b", "c")], [2]),
        ([["a", "b"], ["b", "c"]], [2]),
        ([((0, 0), (0, 1)), ((0, 1), (1, 1))], [2]),
        ([[("a", "b"), ("b", "c")], [("a", "b")]], [2, 1]),
        ({"a": ["b", "c"], "b": ["c"]}, [3]),
        ({"one": path(1, 2), "two": [("a", "b"), ("b", "c")]}, [1, 2]),
        ((graph for graph in (path(1, 2), path(1, 2), nx.empty_graph(2), nx.Graph())), [1, 1, 0, 0]),
    ],
)
def test_the_ways_to_pass_graphs(graphs, edges):
    assert [row["edges"] for row in audit(graphs, "greedy", 2)] == edges


def test_costs_and_reading_keywords_are_those_of_solve(tmp_path):
    (tmp_path / "costs.csv").write_text("node,cost\na,5\nb,2\nc,1\n")
    collider = nx.DiGraph(["ac", "bc"])
    for costs in (tmp_path / "costs.csv", {"a": 5, "b": 2, "c": 1}):
        (row,) = audit(collider, "greedy", 3, strong=True, costs=costs, edges="moral", recover=True)
        assert (row["edges"], row["optimum_low"], row["recovered"]) == (3, 8, 3)


def test_circles_are_never_audited_as_plain_edges():
    pag = [("diet", "mood", "o->"), ("sleep", "mood", "o->")]
    with pytest.raises(InputError, match=r"circles.*--strong"):
        audit(pag, "greedy", 2, edges="unoriented")
    with pytest.raises(InputError, match=r"greedy cannot plan for the circles"):
        sepopt.solve(pag, 2, method="greedy", edges="unoriented")
    assert [row["cost"] for row in audit(pag, "greedy", 2, strong=True, edges="unoriented")] == [3]


def test_each_job_has_one_thread(monkeypatch):
    asked = []

    def spy(*arguments, **keywords):
        asked.append(keywords["threads"])
        return sepopt.solve(*arguments, **keywords)

    monkeypatch.setattr("sepopt.auditing.tasks.solve", spy)
    audit(net(), "fast", 2)
    assert asked == [1, 1]


def test_a_share_of_the_edges_is_the_same_allowance_for_each_method():
    result = audit(sepopt.generate("grid", 25), ["near-mis", "hyperfinite"], 5, epsilon="10%", matched=False)
    assert [row["allowance"] for row in result] == [4, 4]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"methods": ["gredy"]}, 'Did you mean "greedy"'),
        ({"methods": ["nowhere_at_all:f"]}, "cannot be loaded"),
        ({"methods": [lambda a, b: []]}, "must take"),
        ({"methods": ["ssmatrix"], "strong": False}, "only the kind strong"),
        ({"m": [-1]}, "m is -1"),
        ({"m": ["99999999"]}, "at most"),
        ({"m": []}, "m is empty"),
        ({"epsilon": [2]}, "between 0 and 1"),
        ({"jobs": 0}, "jobs is 0"),
        ({"time_limit": math.nan}, "seconds"),
        ({"solver": "nonesuch"}, "nonesuch"),
        ({"options": {"trials": 0}}, "trials"),
        ({"seeds": range(10**12)}, "values"),
    ],
)
def test_bad_settings_are_refused_before_any_run(keywords, message, tmp_path):
    with pytest.raises(InputError, match=message):
        audit(net(), output=tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()
