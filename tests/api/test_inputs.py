"""Every call takes its graph, costs and importances alike, and says when a plan may mislead."""

import pickle

import networkx as nx
import pandas as pd
import pytest

import sepopt

EDGES = pd.DataFrame({"from": ["a", "b", "a"], "to": ["b", "c", "c"]})
COSTS = {"a": 5, "b": 1, "c": 2}
PAG = [("diet", "mood", "o->"), ("sleep", "mood", "o->")]
CALLS = {
    "solve": (lambda graph, **given: sepopt.solve(graph, 2, **given).cost, 3),
    "check": (lambda graph, **given: sepopt.check(graph, [["b"], ["c"]], **given).cost, 3),
}


@pytest.fixture
def forms(tmp_path):
    frame = pd.DataFrame({"node": list(COSTS), "cost": list(COSTS.values())})
    frame.to_csv(tmp_path / "costs.csv", index=False)
    EDGES.to_csv(tmp_path / "graph.csv", index=False)
    graphs = [EDGES, tmp_path / "graph.csv", nx.complete_graph("abc"), {"a": ["b", "c"], "b": ["c"]}]
    path = tmp_path / "costs.csv"
    return graphs, [COSTS, pd.Series(COSTS), frame, frame.set_index("node"), path, str(path)]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("keyword", ["cost", "costs"])
def test_graphs_and_costs_in_every_form(call, keyword, forms):
    function, expected = CALLS[call]
    assert {function(graph, **{keyword: costs}) for graph in forms[0] for costs in forms[1]} == {expected}
    assert not nx.get_node_attributes(forms[0][2], "cost")


def test_importances_in_every_form(tmp_path):
    frame = EDGES.assign(importance=[1, 0, 0])
    frame.to_csv(tmp_path / "worth.csv", index=False)
    series = frame.set_index(["from", "to"])["importance"]
    for importance in (frame, series, {("b", "a"): 1}, tmp_path / "worth.csv", str(tmp_path / "worth.csv")):
        assert sepopt.solve(EDGES, costs=COSTS, importance=importance).design.interventions == [["b"]]


def test_an_importance_may_name_an_edge_that_is_already_oriented():
    graph = [("a", "b", "-->"), ("b", "c", "---")]
    assert sepopt.solve(graph, edges="unoriented", importance={("a", "b"): 2, ("b", "c"): 1}).cost == 1


def test_new_costs_do_not_change_the_question(tmp_path):
    (tmp_path / "costs.csv").write_text("node,cost\ndiet,3\nsleep,3\nmood,1\n")
    graph = sepopt.read_graph(PAG, edges="unoriented")
    for costs in (tmp_path / "costs.csv", {"diet": 3, "sleep": 3, "mood": 1}):
        assert not sepopt.check(graph, [["mood"]], costs=costs).valid
        assert sepopt.check(graph, [["diet", "sleep"]], costs=costs).valid


def test_an_unknown_keyword_is_an_error():
    with pytest.raises(TypeError, match="meak"):
        sepopt.solve(nx.path_graph(3), meak=None)


@pytest.mark.parametrize(
    ("graph", "keywords", "note"),
    [
        (PAG, {}, "2 edges with a circle, which a separating plan cannot settle. Pass --edges unoriented"),
        ([("a", "b", "<->")], {}, "hidden causes (1 edge marked <->)"),
        ([("a", "b", "-->")], {"edges": "unoriented"}, "sets nothing, as every edge is already oriented"),
        (nx.empty_graph(2), {}, "sets nothing, as the graph has no edges"),
        (nx.DiGraph(["ab", "cb"]), {"edges": "covered"}, "observation alone confirms"),
        ([("a", "b")], {"importance": {("a", "b"): 0}}, "no edge has an importance"),
        ([("a", "b")], {"budget": 0}, "the budget"),
    ],
)
def test_cautions(graph, keywords, note):
    assert note in " ".join(sepopt.solve(graph, **keywords).notes)


def test_a_strong_plan_needs_no_caution():
    assert sepopt.solve(PAG, strong=True).notes == []


def test_results_show_in_a_notebook(tmp_path):
    graph = [("<b>", "$x_$"), ("$x_$", "c")]
    result = sepopt.solve(graph, certificate=tmp_path / "proof")
    for shown in (
        result,
        sepopt.verify_certificate(tmp_path / "proof"),
        sepopt.check(graph, [["c"]]),
        sepopt.frontier(graph),
    ):
        assert "<table>" in shown._repr_html_() and "<b>" not in shown._repr_html_()
        assert shown.table()
        assert shown.figure()._repr_png_().startswith(b"\x89PNG")
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy.table() == [{"experiment": 1, "intervene_on": ["$x_$"]}]
