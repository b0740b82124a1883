from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sepopt import InputError, read_graph, solve
from sepopt.io.reading import to_graph
from tests.io.support import GARDEN, marked, skeleton

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3)]
MATRIX = nx.to_numpy_array(nx.DiGraph(PAIRS))
NAMES = list("abcd")
OBJECTS = {
    **{kind.__name__: kind(PAIRS) for kind in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)},
    "list": PAIRS,
    "set": set(PAIRS),
    "lists": [list(pair) for pair in PAIRS],
    "edge view": nx.Graph(PAIRS).edges(data=True),
    "edge view without data": nx.DiGraph(PAIRS).edges,
    "weighted triples": [(*pair, 0.5) for pair in PAIRS],
    "neighbours": {0: [1, 2], 1: [2], 2: [3]},
    "array of pairs": np.array(PAIRS),
    "matrix": MATRIX,
    "boolean matrix": MATRIX > 0,
    "signed weights": MATRIX * -0.3,
    "causal-learn's matrix": MATRIX.T - MATRIX,
    "nested lists": MATRIX.tolist(),
    "csr": sparse.csr_array(MATRIX),
    "lil": sparse.lil_matrix(MATRIX),
    "frame of edges": pd.DataFrame(PAIRS),
    "square frame of edges": pd.DataFrame(
        [(0.5, v, u, 1) for u, v in PAIRS], columns=["w", "To", "From", "k"]
    ),
    "frame of a matrix": pd.DataFrame(MATRIX),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_objects_go_straight_into_solve(name):
    assert skeleton(to_graph(OBJECTS[name])) == set(map(frozenset, PAIRS))
    result = solve(OBJECTS[name], m=2, cost={0: 5, 1: 3, 2: 2, 3: 9})
    assert (result.cost, sorted(result.design.interventions)) == (5, [[1], [2]])


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(MATRIX, NAMES, NAMES),
        pd.DataFrame(MATRIX, NAMES, NAMES).iloc[::-1],
        pd.DataFrame(MATRIX, NAMES, NAMES).reset_index(),
        pd.DataFrame(MATRIX, columns=NAMES),
    ],
)
def test_a_frame_names_its_nodes(frame):
    assert marked(to_graph(frame)) == {"a --> b", "a --> c", "b --> c", "c --> d"}


def test_a_numbered_frame_is_read_by_its_labels_after_sorting():
    assert set(to_graph(pd.DataFrame(MATRIX).iloc[:, ::-1]).edges) == set(PAIRS)


def test_a_networkx_graph_is_not_copied_and_a_path_is_read():
    graph = nx.Graph(PAIRS)
    assert to_graph(graph) is graph
    assert solve(GARDEN, m=1).cost == 2


def test_a_stored_zero_is_no_edge():
    assert set(to_graph(sparse.coo_array(([0, 1], ([0, 1], [1, 2])), shape=(3, 3))).edges) == {(1, 2)}


def test_edge_attributes_reach_solve():
    edges = [("a", "b", {"worth": 1}), ("c", "d", {"worth": 5})]
    assert solve(edges, m=1, budget=1, importance="worth").unseparated == [("a", "b")]


def test_edges_can_be_chosen_from_an_object():
    assert skeleton(read_graph([("a", "c"), ("b", "c")], edges="moral")) == skeleton(nx.complete_graph("abc"))


def test_latent_nodes_are_left_out_of_a_copy():
    model = nx.DiGraph([("u", "a"), ("u", "b"), ("a", "b")])
    model.latents = {"u"}  # As pgmpy marks them.
    assert (marked(to_graph(model)), len(model)) == ({"a --> b"}, 3)


def test_marks_of_networkx_graphs_are_kept(read):
    ours = read("pag { a @-> b <-> c -> d }")
    assert marked(read_graph(ours)) == marked(ours)
    mag = nx.Graph([("a", "b", {"marks": {"a": ">", "b": "-"}})])  # As pgmpy holds a MAG and an ADMG.
    admg = nx.MultiDiGraph(
        [("a", "b"), ("a", "b", {"type": "bidirected"}), ("b", "a", {"type": "bidirected"})]
    )
    assert marked(read_graph(mag)) == {"a <-- b"}
    assert marked(read_graph(admg)) == {"a --> b", "a <-> b"}


CHAIN = {"a o-> b", "b --> c"}
MARKED = {
    "marks between": [("a", "o->", "b"), ("c", "<--", "b")],
    "marks behind": [("a", "b", "o->", 0.5), ("b", "c", "-->", 0.1)],
    "a relation between": [("a", "o->", "b"), ("b", "c", "activates")],
    "marks as data": [("a", "b", {"mark": "o->"}), ("b", "c", {"directed": True})],
    "array of marks": np.array([("a", "o->", "b"), ("b", "-->", "c")]),
    "records": [{"cause": "a", "effect": "b", "type": "o->"}, {"cause": "b", "effect": "c"}],
    "node-link data": nx.node_link_data(nx.DiGraph([("a", "b", {"mark": "o->"}), ("b", "c")]), edges="edges"),
    "neighbours with marks": {"a": {"b": "o->"}, "b": {"c": "-->"}},
    "columns": {"from": ["a", "b"], "to": ["b", "c"], "mark": ["o->", "-->"]},
    "frame": pd.DataFrame(
        {"from": [*"aba"], "to": [*"bcc"], "kind": ["o->", "-->", "-->"], "weight": [1, 1, 0]}
    ),
    "unnamed frame": pd.DataFrame([("a", "o->", "b"), ("b", "-->", "c")]),
    "frame with its ends as the index": pd.DataFrame(
        {"to": [*"bc"], "mark": ["o->", "-->"]}, pd.Index([*"ab"], name="from")
    ),
    "indexed frame": pd.Series({("a", "b"): "o->", ("b", "c"): "-->"}),
    "frame of marks": pd.DataFrame(
        [["", "o->", ""], ["<-o", "", "-->"], ["", "<--", ""]], [*"abc"], [*"abc"]
    ),
}


@pytest.mark.parametrize("name", MARKED)
def test_marks_are_not_nodes_and_are_not_dropped(name):
    graph = read_graph(MARKED[name])
    assert (marked(graph), sorted(graph)) == (CHAIN, [*"abc"])


def test_a_stacked_matrix_has_no_edges_at_its_zeros():
    stacked = pd.DataFrame(MATRIX * 0.5).stack()
    assert set(read_graph(stacked).edges) == set(read_graph(stacked.reset_index()).edges) == set(PAIRS)


@pytest.mark.parametrize(
    "given",
    [
        [(0, 1, 0.9), (1, 2, 0.2)],
        [(0, 1, {"weight": 0.9}), (1, 2, {"weight": 0.2})],
        nx.DiGraph([(0, 1, {"weight": -0.9}), (1, 2, {"weight": 0.2})]),
        np.array([[0, 0.9, 0], [0, 0, 0.2], [0, 0, 0]]),
        pd.DataFrame({"from": [0, 1], "to": [1, 2], "score": [0.9, 0.2]}),
    ],
)
def test_a_threshold_applies_to_objects(given):
    graph = read_graph(given, threshold=0.5)
    assert (list(graph.edges), sorted(graph)) == ([(0, 1)], [0, 1, 2])


def test_columns_apply_to_objects_or_are_refused():
    rows = [(5, "x", 7), (7, "y", 9)]
    assert skeleton(read_graph(rows, columns=(1, 3))) == skeleton(nx.path_graph([5, 7, 9]))
    assert set(read_graph(pd.DataFrame(rows, columns=[*"pqr"]), columns="r,p").edges) == {(7, 5), (9, 7)}
    for keywords in ({"columns": "1,2"}, {"threshold": 0.5}):
        with pytest.raises(InputError, match=f"--{next(iter(keywords))}"):
            read_graph(nx.Graph(PAIRS), **keywords)


def test_the_first_two_items_stay_the_ends():
    labelled = [("a", "b", "x"), ("x", "c", "y"), ("y", "d", "z")]
    assert skeleton(read_graph(labelled)) == skeleton(nx.Graph(edge[:2] for edge in labelled))
    assert marked(read_graph([("a", "activates", "b")])) == {"a --> b"}
    frame = pd.DataFrame({"p": ["a", "c"], "q": ["b", "d"]}, pd.Index(["e", "f"], name="key"))
    assert marked(read_graph(frame)) == {"a --> b", "c --> d"}
    assert list(read_graph({"a": {"b": 0, "c": 1}})) == [*"abc"]


def test_dowhys_unobserved_node_is_not_set():
    graph = nx.DiGraph([("u", "a"), ("u", "b"), ("u", "c"), ("a", "b")])
    graph.nodes["u"]["observed"] = "no"
    assert sorted(read_graph(graph)) == sorted(to_graph(graph)) == [*"abc"]


class Named(np.ndarray):
    """gCastle's tensor."""

    columns = NAMES


def test_learners_are_told_apart():
    arcs = {"a --> b", "a --> c", "b --> c", "c --> d"}
    frame = pd.DataFrame(MATRIX, NAMES, NAMES)
    pgmpy = SimpleNamespace(
        causal_graph_=nx.from_pandas_adjacency(frame, nx.DiGraph), adjacency_matrix_=frame
    )
    for learner in (
        pgmpy,
        SimpleNamespace(adjacency_matrix_=frame),
        SimpleNamespace(causal_matrix=MATRIX.view(Named)),
    ):
        assert marked(read_graph(learner)) == arcs
    lingam = SimpleNamespace(adjacency_matrix_=np.array([[0, np.nan, 0], [np.nan, 0, 0], [0, 0.8, 0]]))
    assert marked(read_graph(lingam)) == {"0 <-> 1", "1 --> 2"}


def test_other_libraries_graphs():
    layers = {"directed": nx.DiGraph(["ab", "bc"]), "circle": nx.DiGraph(["ba"])}
    pywhy = SimpleNamespace(get_graphs=lambda: layers, edge_types=[*layers], nodes=layers["directed"].nodes)
    assert marked(read_graph(pywhy)) == CHAIN
    agrum = SimpleNamespace(
        nodes=lambda: {0, 1, 2},
        arcs=lambda: {(1, 0)},
        edges=lambda: {(1, 2)},
        idFromName=None,
        nameFromId="abc".__getitem__,
    )
    causaldag = SimpleNamespace(nodes={*"abc"}, arcs={("b", "a")}, edges={frozenset("bc")})
    assert marked(read_graph(agrum)) == marked(read_graph(causaldag)) == {"a <-- b", "b --- c"}


class YieldsNodes:
    def __iter__(self):
        return iter([(0, "a"), (1, "b")])


@pytest.mark.parametrize(
    "bad",
    [
        None,
        YieldsNodes(),
        nx.grid_2d_graph(2, 2).nodes,
        SimpleNamespace(fit=None, adjacency_matrix_=None),
        SimpleNamespace(adjacency_matrices_=np.zeros((2, 3, 3))),
        [("a", "==>", "b")],
        [("a", "-->", ["b"])],
        [nx.path_graph(2), nx.path_graph(2)],
        {0: [(1, -1)], 1: []},
        {("a", "b"): {"weight": 1}},
        {"p_matrix": np.zeros((2, 2, 2))},
        7,
        b"ab",
        ["ab", "cd"],
        [("a",)],
        [(["a"], "b")],
        [(None, "b")],
        {"a": 1},
        np.zeros(3),
        np.zeros((5, 4)),
        np.full((4, 4), np.nan),
        sparse.csr_array((2, 3)),
        pd.Series([1, 2]),
        pd.DataFrame({"a": [1]}),
        pd.DataFrame([("a", None)]),
        pd.DataFrame(np.ones((9, 4))),
        np.random.default_rng(0).normal(size=(9, 3)),
    ],
)
def test_anything_else_is_bad_input(bad):
    with pytest.raises(InputError):
        to_graph(bad)


def test_a_set_is_read_in_one_order_and_a_pair_that_is_a_set_has_no_direction():
    pairs = [(f"n{k:02}", f"n{k + 1:02}") for k in range(30)]
    names = list(read_graph(pairs))
    for given in (set(pairs), set(map(frozenset, pairs)), {"n00": set(names[1:])}):
        assert list(read_graph(given)) == names
    with pytest.raises(InputError, match="needs a DAG"):
        read_graph(list(map(frozenset, pairs)), edges="essential")
