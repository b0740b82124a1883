import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sepopt import InputError, read_graph, solve
from sepopt.io.objects import to_graph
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


@pytest.mark.parametrize(
    "bad",
    [
        None,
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
