"""The finished graph: given arrows, circles, Meek's rules, and the files that pass to the next round."""

import random

import networkx as nx
import pytest

import sepopt
from sepopt.core.marks import links_of
from tests.lab.worlds import full_design, random_dag, random_design, with_latents
from tests.pags import true_pag

ENDINGS = ["json", "csv", "dot", "dagitty", "graphml", "txt"]


def hidden_world(seed):
    rng = random.Random(seed)
    dag = random_dag(rng.randint(4, 9), rng.choice([0.2, 0.35, 0.5]), rng)
    world = with_latents(dag, rng.randint(1, 4), rng)
    # Some of the graph's own nodes are hidden too, so that paths run through hidden nodes.
    hidden = {*(world.nodes - dag.nodes), *rng.sample(list(dag), seed % 2)}
    ancestry = {pair for pair in nx.transitive_closure_dag(world).edges if hidden.isdisjoint(pair)}
    return world, true_pag(world, hidden), ancestry, rng


def closure(found):
    return set(nx.transitive_closure_dag(nx.DiGraph(found.arcs)).edges)


def test_the_plan_of_a_true_pag_gives_every_ancestral_relation_and_no_other():
    mixed = 0
    for seed in range(200):
        world, pag, ancestry, _ = hidden_world(seed)
        plan = sepopt.solve(pag, edges="unoriented")
        found = sepopt.recover(pag, plan, test=sepopt.exact_test(world), edges="unoriented")
        assert closure(found) == ancestry
        assert (
            found.decided == pag.to_undirected().size() and not found.contradictions and not found.notes[1:]
        )
        assert not any(support.is_direct for support in found.support.values()) or found.kind != "mixed"
        mixed += plan.kind == found.kind == "mixed"
    assert mixed > 100


def test_a_pag_is_finished_in_two_rounds_whatever_the_first_was():
    for seed in range(40):
        world, pag, ancestry, rng = hidden_world(seed)
        test = sepopt.exact_test(world)
        first = sepopt.recover(pag, random_design(pag, rng), test=test, edges="unoriented")
        assert closure(first) <= ancestry and not first.contradictions
        plan = sepopt.solve(first.graph, edges="unoriented")
        second = sepopt.recover(first.graph, plan, test=test, edges="unoriented")
        assert closure(second) == ancestry and not second.unknown


def test_a_mixed_plan_trusts_the_marks_without_being_told():
    pag = [("diet", "o->", "mood"), ("sleep", "o->", "mood")]
    plan = sepopt.solve(pag, edges="unoriented")
    found = sepopt.recover(
        pag, plan, test=sepopt.exact_test([("diet", "mood"), ("x", "sleep"), ("x", "mood")])
    )
    assert (found.kind, found.arcs, len(found.absent)) == ("mixed", [("diet", "mood")], 1)


@pytest.mark.parametrize("edges", ["essential", "covered"])
def test_given_tested_and_implied_arrows_are_all_true(edges):
    sources = set()
    for seed in range(60):
        rng = random.Random(seed)
        dag = random_dag(rng.randint(4, 9), 0.4, rng)
        test, chosen = sepopt.exact_test(dag), sepopt.read_graph(dag, edges=edges)
        partial = sepopt.recover(dag, random_design(dag, rng), test=test, edges=edges, meek=True)
        assert set(partial.arcs) <= set(dag.edges) and partial.total == dag.size()
        whole = sepopt.recover(chosen, full_design(chosen, False), test=test)
        assert set(whole.arcs) == set(dag.edges) and not whole.contradictions + partial.contradictions
        sources |= {support.source for support in partial.support.values()}
    assert sources == {"given", "tested", "implied"}


def test_meeks_rules_go_on_where_the_tests_stop():
    def neighbours_only(cause, effect, _):
        return True if (cause, effect) == ("a", "b") else None

    chain = nx.Graph(["ab", "bc", "cd"])
    assert sepopt.recover(chain, [["a"]], test=neighbours_only).arcs == [("a", "b")]
    found = sepopt.recover(chain, [["a"]], test=neighbours_only, meek=True)
    assert [found.support[arc].source for arc in chain.edges] == ["tested", "implied", "implied"]


def test_meeks_rules_are_withheld_if_the_tests_find_a_collider_that_is_not_drawn():
    def into_b(_, effect, __):
        return True if effect == "b" else None

    found = sepopt.recover(nx.Graph(["ab", "cb", "bd"]), [["a", "c"]], test=into_b, meek=True)
    assert found.unknown == [("b", "d")] and "collider" in found.contradictions[0]


def test_a_given_arrow_that_the_data_refute_is_not_kept():
    graph, test = [("a", "-->", "b"), ("b", "---", "c")], sepopt.exact_test([("b", "a"), ("b", "c")])
    found = sepopt.recover(graph, [["b"]], test=test, edges="unoriented")
    assert found.arcs == [("b", "c")] and found.why_unknown == {("a", "b"): "contradiction"}


def test_tested_ancestry_wins_over_an_arrowhead():
    found = sepopt.recover([("a", "o->", "b")], [["b"]], test=lambda *_: True, edges="unoriented")
    assert found.arcs == [("b", "a")] and "arrowhead at b" in found.notes[-1]


def test_experiments_without_data_are_pending():
    dag, plan = nx.DiGraph(["ab", "cd"]), [["a"], ["c"]]
    found = sepopt.recover(dag, plan, sepopt.simulate(dag, plan, 500).data[:1], so_far=True)
    assert found.arcs == [("a", "b")] and found.why_unknown == {("c", "d"): "pending"}


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("kind", ["separating", "strong", "mixed"])
def test_each_file_gives_back_the_finished_graph(kind, ending, tmp_path):
    for seed in range(6):
        world, pag, _, rng = hidden_world(2 * seed)
        names = dict(zip(pag, ["=1+1", 'q"', "SEPT2", "µ 1", "007", "a,b", "#x", "'t", "node"], strict=False))
        world, pag = nx.relabel_nodes(world, names), nx.relabel_nodes(pag, names)
        graph = pag if kind == "mixed" else nx.Graph(world.subgraph(pag))
        keywords = {"edges": "unoriented"} if kind == "mixed" else {"strong": kind == "strong"}
        costs = {node: 1 + len(node) / 2 for node in pag}
        test = sepopt.exact_test(world)
        found = sepopt.recover(graph, random_design(pag, rng), test=test, costs=costs, **keywords)
        found.write(path := tmp_path / f"found.{ending}")
        if not found.graph.size():
            continue
        assert links(sepopt.read_graph(path)) == links(found.graph)
        left_open = sepopt.read_graph(path, edges="unoriented")
        assert set(map(frozenset, left_open.edges)) == set(map(frozenset, found.unknown))
        bases = {(u, v): basis for u, v, mark, basis in left_open.graph["known"] if mark == "-->"}
        assert bases == {arc: found.support[arc].source for arc in found.arcs}
        assert ending in ("csv", "txt") or dict(left_open.nodes(data="cost")) == costs


def links(graph):
    return set(graph.to_directed().edges(data="marks", default=("-->" if graph.is_directed() else "---",)))


def test_other_programs_read_the_files_and_see_which_arrows_are_only_ancestral(tmp_path):
    pydot = pytest.importorskip("pydot")
    test = sepopt.exact_test([("a", "b"), ("b", "c")])
    found = sepopt.recover(nx.complete_graph("abc"), [["a"], ["b"], ["c"]], strong=True, test=test)
    for ending in ENDINGS:
        found.write(tmp_path / f"found.{ending}")
    assert nx.read_graphml(tmp_path / "found.graphml").edges["a", "c"]["relation"] == "ancestor"
    drawn = pydot.graph_from_dot_file(tmp_path / "found.dot")[0].get_edges()
    assert [edge.get("style") for edge in drawn] == ["dashed"] * 3
    assert (tmp_path / "found.dagitty").read_text().startswith("mag {")


@pytest.mark.parametrize(
    ("content", "marks"),
    [
        ("from,to,relation,why_unknown\na,b,arc,\nb,c,unknown,data\n", "---"),
        ("from;to;relation;why_unknown\na;b;arc;\na;c;absent;\nb;c;unknown;design\n", "o-o"),
        ("from,to,relation,why_unknown,mark\na,b,arc,data,undirected\nb,c,unknown,,directed\n", "---"),
        (
            '{"format": 1, "kind": "strong", "arcs": [["a", "b"]], "absent": [], "unknown": [["b", "c"]], '
            '"why_unknown": ["data"], "contradictions": [], "notes": []}',
            "o-o",
        ),
    ],
)
def test_files_without_marks_or_edited_by_hand(content, marks, tmp_path):
    (tmp_path / "found").write_text(content)
    assert list(links_of(sepopt.read_graph(tmp_path / "found"))) == [("a", "b", "-->"), ("b", "c", marks)]


def test_a_large_graph_is_drawn():
    dag = nx.DiGraph(
        (k, k // 8 * 8 + step) for k in range(400) for step in range(k % 8 + 1, min(8, k % 8 + 3))
    )
    figure = sepopt.recover(dag, [list(range(0, 400, 8))], test=sepopt.exact_test(dag)).figure()
    assert "unknown (dashed)" in figure.axes[0].get_title()


def test_causal_learn_reads_tetrads_text_past_the_bases(tmp_path):
    reader = pytest.importorskip("causallearn.utils.TXT2GeneralGraph")
    chain = [("a", "b"), ("b", "c")]
    sepopt.recover(chain, [["b"]], test=sepopt.exact_test(chain)).write(path := tmp_path / "found.txt")
    assert "tested edges: 1 2" in path.read_text()
    assert list(map(str, reader.txt2generalgraph(path).get_graph_edges())) == ["a --> b", "b --> c"]
