import random
from collections import UserDict

import networkx as nx
import pytest

from sepopt.core.clock import Clock
from sepopt.independent import packed, packing_kernels
from sepopt.independent.packed import PackedGraph

KINDS = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph
# Each call makes a new object, so a neighbour is equal to its node and seldom the same.
NAMES = {"numbers": int, "strings": "n{}".format, "tuples": lambda v: (v, "a"), "same hash": lambda v: -v}


@pytest.fixture(autouse=True)
def _compiled_in_small_lots(monkeypatch):
    monkeypatch.setattr(packing_kernels, "is_ready", lambda *_: True)
    monkeypatch.setattr(packing_kernels, "_ENDS_AT_ONCE", 8)


def assert_is_skeleton(graph):
    place = {v: i for i, v in enumerate(graph)}
    expected = [{place[u] for u in nx.all_neighbors(graph, v) if u != v} for v in graph]
    for may_compile in (False, True):
        found = PackedGraph(graph, Clock(), may_compile)
        assert list(found) == [found[v] for v in range(len(found))] == list(found) == expected
        assert len(found.ends) == sum(map(len, expected))


@pytest.mark.parametrize(("kind", "names"), [*zip(KINDS, NAMES, strict=True), (nx.Graph, "strings")])
def test_a_packed_graph_is_the_skeleton(kind, names):
    rng, name, graph = random.Random(0), NAMES[names], kind()
    graph.add_nodes_from(map(name, range(packed._LEAST_IF_LOADED + 30)))
    pairs = [(rng.randrange(len(graph)), rng.randrange(len(graph))) for _ in range(700)]
    graph.add_edges_from((name(u), name(v)) for u, v in [*pairs, (5, 5)])
    assert (packing_kernels.numbered_ends(graph._adj, Clock()) is None) == (names == "same hash")
    for given in (graph, graph.subgraph(list(graph)[9:]), kind()):
        assert_is_skeleton(given)


def test_rows_that_are_no_dictionaries_are_left_to_python():
    class Unusual(nx.Graph):
        adjlist_inner_dict_factory = UserDict

    graph = nx.cycle_graph(packed._LEAST_IF_LOADED, Unusual)
    assert packing_kernels.numbered_ends(graph._adj, Clock()) is None
    assert_is_skeleton(graph)
