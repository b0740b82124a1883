"""Recovery with an exact test, against ancestors and d-separation as networkx computes them."""

import csv
import random
from itertools import product

import networkx as nx
import pytest

import sepopt
from sepopt.lab import count_recovered
from tests.lab.worlds import (
    d_connected,
    full_design,
    random_dag,
    random_design,
    relations,
    supergraph,
    with_latents,
)

SMALL_NETWORKS = ["alarm", "child", "insurance", "sachs", "water"]


def world(seed, most=14):
    rng = random.Random(seed)
    dag = random_dag(rng.randint(3, most), rng.choice([0.15, 0.3, 0.6]), rng)
    return dag, with_latents(dag, rng.randint(1, 6), rng), rng


def assert_whole(found, dag, graph):
    arcs, absent = relations(dag, graph)
    assert set(found.arcs) == arcs
    assert set(map(frozenset, found.absent)) == absent
    assert not found.unknown and not found.contradictions


def assert_sound(found, dag, graph):
    arcs, absent = relations(dag, graph)
    assert set(found.arcs) <= arcs
    assert set(map(frozenset, found.absent)) <= absent
    assert found.total == graph.number_of_edges()


def test_the_exact_test_is_d_separation_in_the_intervened_graph():
    for seed in range(60):
        dag, hidden, rng = world(seed, 8)
        members = tuple(rng.sample(list(dag), rng.randint(1, len(dag) - 1)))
        test, experiment = sepopt.exact_test(hidden), sepopt.Experiment(1, members)
        for cause, effect in product(members, set(dag) - set(members)):
            assert test(cause, effect, experiment) == d_connected(hidden, cause, effect, members)


@pytest.mark.parametrize("strong", [False, True])
def test_full_designs_recover_everything(strong):
    for seed in range(120):
        dag, hidden, rng = world(seed)
        graph = supergraph(dag, rng.choice([0, 0.2, 1]) if strong else 0, rng)
        design = full_design(graph, strong, rng)
        assert_whole(sepopt.recover(graph, design, strong=strong, test=sepopt.exact_test(hidden)), dag, graph)


@pytest.mark.parametrize("strong", [False, True])
def test_partial_designs_assert_nothing_false(strong):
    left_open = 0
    for seed in range(180):
        dag, hidden, rng = world(seed)
        graph = supergraph(dag, rng.choice([0, 0.2, 1]) if strong else 0, rng)
        found = sepopt.recover(
            graph, random_design(graph, rng), strong=strong, test=sepopt.exact_test(hidden)
        )
        assert_sound(found, dag, graph)
        assert not found.contradictions
        assert set(found.why_unknown.values()) <= {"design"}
        left_open += bool(found.unknown)
    assert left_open > 60


@pytest.mark.parametrize("strong", [False, True])
def test_a_graph_that_lacks_true_edges_stays_sound_if_it_says_so(strong):
    for seed in range(120):
        dag, hidden, rng = world(seed, 10)
        graph = supergraph(dag, 0.3 if strong else 0, rng)
        graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.3])
        design = rng.choice([random_design(graph, rng), full_design(graph, strong, rng)])
        found = sepopt.recover(graph, design, strong=strong, test=sepopt.exact_test(hidden), complete=False)
        assert_sound(found, dag, graph)
        assert not found.contradictions


@pytest.mark.parametrize("strong", [False, True])
def test_a_test_that_often_cannot_tell_stays_sound(strong):
    for seed in range(100):
        dag, hidden, rng = world(seed, 10)
        graph, exact = supergraph(dag, 0.3 if strong else 0, rng), sepopt.exact_test(hidden)

        def shy(cause, effect, experiment, rng=rng, exact=exact):
            return None if rng.random() < 0.4 else exact(cause, effect, experiment)

        found = sepopt.recover(graph, full_design(graph, strong, rng), strong=strong, test=shy)
        assert_sound(found, dag, graph)
        assert not found.contradictions


def test_a_test_that_answers_at_random_never_yields_a_cycle():
    reported = 0
    for seed in range(100):
        dag, _, rng = world(seed, 8)
        graph = supergraph(dag, 0.3, rng)
        answers = [True, False, None, 0.0, 0.7, sepopt.Evidence(0.5, 0.5)]
        found = sepopt.recover(
            graph,
            random_design(graph, rng),
            strong=seed % 2 == 0,
            test=lambda *_, rng=rng, answers=answers: rng.choice(answers),
        )
        assert nx.is_directed_acyclic_graph(nx.DiGraph(found.arcs))
        assert found.total == graph.number_of_edges()
        assert found.contradictions or "contradiction" not in found.why_unknown.values()
        reported += bool(found.contradictions)
    assert reported > 10


@pytest.mark.parametrize("name", SMALL_NETWORKS)
def test_published_networks(shared_data, name):
    def edges(path):
        return list(csv.reader(path.read_text("utf-8").splitlines()))[1:]

    rng = random.Random(name)
    dag = nx.DiGraph(edges(shared_data / "networks" / f"{name}.csv"))
    test = sepopt.exact_test(with_latents(dag, 10, rng))
    closure = nx.Graph(nx.transitive_closure_dag(dag))
    for graph, strong in [(nx.Graph(dag), False), (nx.moral_graph(dag), True), (closure, True)]:
        design = full_design(graph, strong)
        assert_whole(sepopt.recover(graph, design, strong=strong, test=test), dag, graph)
        assert_sound(sepopt.recover(graph, design[1:], strong=strong, test=test), dag, graph)


def test_a_path_that_every_experiment_blocks_is_still_found():
    dag = nx.DiGraph(["ab", "bc"])
    found = sepopt.recover(
        nx.Graph(["ab", "bc", "ac"]),
        [["a", "b"], ["b", "c"], ["a", "c"]],
        strong=True,
        test=sepopt.exact_test(dag),
    )
    assert set(found.arcs) == {("a", "b"), ("b", "c"), ("a", "c")}


def test_one_untested_edge_leaves_a_separated_pair_unknown():
    graph = nx.Graph(["ab", "bc", "ac"])
    design = [["a", "b"], ["c"]]
    assert sepopt.check(graph, design, strong=True).unseparated == [("a", "b")]
    found = count_recovered(nx.DiGraph(["ab", "bc"]), graph, design, strong=True)
    assert found.arcs == [("b", "c")]
    assert found.why_unknown == {("a", "b"): "design", ("a", "c"): "design"}


def test_a_distant_effect_orients_an_unseparated_edge():
    path = nx.DiGraph(["ab", "bc", "cd"])
    assert sepopt.recover(path, [["a"]], test=sepopt.exact_test(path)).arcs == list(path.edges)
    assert sepopt.recover(path, [["a"]], test=sepopt.exact_test(path), complete=False).arcs == [("a", "b")]


def test_a_cycle_is_reported_and_not_asserted():
    moves = {("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")}
    graph = nx.Graph(sorted(moves))
    found = sepopt.recover(graph, [["a"], ["b"], ["c"]], test=lambda u, v, _: (u, v) in moves or None)
    assert found.arcs == [("c", "d")]
    assert list(found.why_unknown.values()) == ["contradiction"] * 3
    assert found.contradictions == ["The tests imply a cycle: a -> b -> c -> a."]


def test_an_edge_that_neither_end_moves_is_reported():
    found = sepopt.recover([("a", "b")], [["a"], ["b"]], test=lambda *_: False)
    assert found.unknown == [("a", "b")]
    assert "Neither of a and b moves the other" in found.contradictions[0]


def test_an_effect_without_a_path_is_reported():
    truth = sepopt.exact_test(nx.DiGraph(["ab", "cd", "ad"]))
    found = sepopt.recover(nx.Graph(["ab", "cd"]), [["a", "c"], ["b", "d"]], strong=True, test=truth)
    assert set(found.arcs) == {("a", "b"), ("c", "d")}
    assert "why a moves d in experiment 1" in found.contradictions[0]


def test_a_bidirected_edge_is_not_given_a_direction():
    graph = nx.DiGraph()
    graph.add_edges_from(["ab", "ba"], marks=("<->",))
    test = sepopt.exact_test(graph)
    assert sepopt.recover(graph, [["a"]], test=test).unknown == [("a", "b")]
    assert sepopt.recover(graph, [["a"], ["b"]], test=test).absent == [("a", "b")]


def test_p_values_are_corrected_for_their_number():
    def arcs(leaves):
        return sepopt.recover(nx.star_graph(leaves), [[0]], test=lambda *_: 0.004, alpha=0.01).arcs

    assert arcs(2) == [(0, 1), (0, 2)]
    assert arcs(3) == []


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "no data"),
        ({"test": "gauss"}, "one of auto"),
        ({"test": lambda *_: 1}, "returned 1"),
        ({"test": lambda *_: 1.5}, "returned 1.5"),
        ({"test": lambda *_: True, "alpha": 0}, "alpha is 0"),
        ({"data": []}, "1 experiment and the data has 0 tables"),
        ({"data": [{"a": [1], "B": [2]}]}, 'no column for "b".*Did you mean "B"'),
        ({"data": [{"a": [1, 2], "b": [2]}]}, "differ in length"),
        ({"test": sepopt.exact_test([("a", "c")])}, '"b" is not in the true graph'),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(sepopt.InputError, match=message):
        sepopt.recover([("a", "b")], [["a"]], **keywords)


def test_an_edge_whose_effect_cancels_takes_the_direction_of_the_other_path():
    moves, graph, design = {("a", "b"), ("b", "c")}, nx.Graph(["ab", "bc", "ac"]), [["a"], ["b"], ["c"]]
    noisy = sepopt.recover(graph, design, test=lambda u, v, _: 1e-9 if (u, v) in moves else 0.5)
    assert set(noisy.arcs) == moves | {("a", "c")} and not noisy.contradictions
    assert "follows from a -> b -> c" in noisy.notes[0]
    certain = sepopt.recover(graph, design, test=lambda u, v, _: (u, v) in moves)
    assert certain.why_unknown[("a", "c")] == "contradiction"
