import math
import pickle

import networkx as nx
import pytest

import sepopt
from sepopt import InputError
from sepopt.graphs.generators import generate
from sepopt.lab.rounds import choosing, next_experiment
from tests.lab.rounds.truth import Game, random_question, with_arrows

CHAIN = list(zip("abcdef", "bcdefg", strict=True))


@pytest.mark.parametrize("n", [3, 5, 6, 7, 8])
def test_it_equals_minimax_over_the_enumerated_dags(n):
    for seed in range(30 * n, 30 * n + 15):
        graph, arcs = random_question(n, seed)
        if max(map(len, nx.find_cliques(graph))) > 5:
            continue
        game, step = Game(graph, arcs), next_experiment(with_arrows(graph, arcs))
        value = game.value(game.everything)
        if value == math.inf:
            assert (step.status, step.worst_case, step.intervene) == ("infeasible", None, []), seed
            continue
        assert (step.status, step.worst_case, step.lower_bound) == ("optimal", value, value), seed
        assert game.starting_with(step.intervene, game.everything) == value, seed
        assert n > 7 or step.all_at_once == game.all_at_once(), seed
        hasty = next_experiment(with_arrows(graph, arcs), time_limit=0)
        assert hasty.lower_bound <= game.starting_with(hasty.intervene, game.everything) <= hasty.worst_case


def test_a_node_outside_a_subgraph_can_make_it_cheaper():
    """So the value of a subgraph is no lower bound."""
    path = nx.path_graph(4)
    fan = nx.Graph([*path.edges, *((4, v) for v in (0, 1, 2, 5)), *((5, v) for v in (1, 2, 3))])
    assert next_experiment(path).worst_case == 2
    assert next_experiment(fan, {v: int(v < 4) for v in fan}).worst_case == 1


def test_closed_forms():
    for n in (2, 7, 8, 200):
        step = next_experiment(nx.path_graph(n))
        assert (step.worst_case, step.all_at_once) == (n.bit_length() - 1, n // 2)
    assert next_experiment(nx.complete_graph(60), {v: v for v in range(60)}).worst_case == sum(range(59))
    assert next_experiment(nx.star_graph(50), {v: 1 + 99 * (v == 0) for v in range(51)}).worst_case == 50


def test_following_the_advice_never_costs_more_than_promised():
    graph = generate("lindgren", 11, window=3, density=0.3, costs="pareto", seed=4)
    first, spent = next_experiment(graph), []
    for dag in Game(graph).dags[::2]:
        arcs, total = set(), 0
        while (step := next_experiment(with_arrows(graph, arcs))).intervene:
            total += step.cost
            arcs |= {(u, v) for v in dag for u in dag[v] if {u, v} & set(step.intervene)}
        spent.append(total)
    assert 0 < max(spent) <= first.worst_case < first.all_at_once


@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_time_limit_leaves_a_choice_and_two_bounds(seconds):
    graph = generate("lindgren", 1000, window=10, costs="pareto")
    step = next_experiment(graph, time_limit=seconds)
    assert (step.status, step.stop, len(step.intervene)) == ("feasible", "time_limit", 1)
    assert 0 < step.lower_bound < step.worst_case <= step.all_at_once
    total = sum(cost for _, cost in graph.nodes(data="cost"))
    assert step.all_at_once == total - sepopt.max_weight_independent_set(graph).weight


def test_each_open_part_gets_one_node_and_decimals_are_exact():
    edges = [("a", "b", "---"), ("b", "x", "-->"), ("c", "x", "-->"), ("c", "d", "---"), ("x", "y", "---")]
    step = next_experiment(edges, {"a": 0.1, "b": 0.3, "c": 0.2, "d": 0.4, "x": 0, "y": 0})
    assert (step.intervene, step.cost, step.worst_case, step.edges) == (["a", "c"], 0.3, 0.3, 2)
    assert step.implied == [("x", "y")] and '"x" -> "y". This assumes' in step.notes[0]
    assert [row["intervene"] for row in step.table()] == ["a", "c"]
    assert "at most 0.3" in step._repr_html_() and step.figure().axes
    assert pickle.loads(pickle.dumps(step)) == step


def test_a_graph_that_was_read_before_keeps_its_arrows():
    edges = [("a", "b", "---"), ("b", "c", "---"), ("a", "c", "-->"), ("c", "d", "---")]
    costs = {"a": 1, "b": 5, "c": 1, "d": 1}
    direct = next_experiment(edges, costs)
    for read in (sepopt.read_graph(edges, costs), sepopt.read_graph(edges, costs, edges="unoriented")):
        assert next_experiment(read).parts == direct.parts
    assert direct.edges == 2


def test_a_dag_is_finished_unless_it_stands_for_its_class():
    done = next_experiment(nx.DiGraph(CHAIN))
    assert (done.status, done.intervene, done.worst_case) == ("optimal", [], 0)
    assert "--edges essential" in done.notes[0]
    assert next_experiment(nx.DiGraph(CHAIN), edges="essential").worst_case == 2


def test_forbidden_nodes_are_never_set():
    step = next_experiment(CHAIN, forbid=["d"])
    assert step.worst_case == 3 and step.intervene != ["d"]
    assert '"c" --- "d"' in next_experiment(CHAIN, forbid=["c", "d"]).reason


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (nx.cycle_graph(4), {}, "no DAG fits.*sepopt solve"),
        ([("a", "b", "o->")], {}, "o-> .* allows one.*sepopt solve"),
        ([("a", "b", "o-o")], {"meek": True}, "allows one.*sepopt solve"),
        ([("a", "b", "<->"), ("b", "c", "---")], {}, "<-> .* allows one.*sepopt solve"),
        ([("a", "b", "-->"), ("b", "c", "---"), ("d", "c", "-->")], {}, "collider"),
        (nx.DiGraph([(0, 1), (1, 2), (2, 0)]), {}, "cycle"),
        (nx.DiGraph(CHAIN), {"edges": "moral"}, "not --edges moral"),
        (CHAIN, {"forbid": ["z"]}, "not in the graph"),
        (CHAIN, {"time_limit": -1}, "time limit"),
        (nx.path_graph(12), {}, "has 12 nodes; the limit"),
    ],
)
def test_other_questions_are_refused(graph, keywords, message, monkeypatch):
    monkeypatch.setattr(choosing, "MOST_NODES_IN_A_PART", 11)
    with pytest.raises(InputError, match=message):
        next_experiment(graph, **keywords)


def test_the_sides_of_a_hub_are_not_tried_in_every_order():
    """The leaves make setting the hub worth it, and then each path of five still takes two nodes."""
    graph = nx.disjoint_union_all([nx.path_graph(5)] * 30 + [nx.empty_graph(4)])
    graph.add_edges_from([("hub", v) for v in graph])
    step = next_experiment(graph, dict.fromkeys(graph, 1) | {"hub": 3})
    assert (step.status, step.worst_case) == ("optimal", 3 + 30 * 2)


def test_each_result_is_the_next_calls_input_until_the_dag_is_found():
    truth = nx.DiGraph(CHAIN)
    graph, test = truth.to_undirected(), sepopt.exact_test(truth)
    while (step := next_experiment(graph)).intervene:
        graph = sepopt.recover(graph, step, test=test, edges="unoriented", meek=True)
    assert set(graph.arcs) == set(truth.edges)
    assert "given" not in {support.source for support in graph.support.values()}
