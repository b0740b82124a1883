import random

import networkx as nx
import pytest

from sepopt import read_graph


@pytest.mark.parametrize("marks", [["-->"], ["---"], ["-->", "<->", "o->"]])
@pytest.mark.parametrize("seed", range(5))
def test_the_bulk_path_builds_the_graph_that_networkx_builds(marks, seed, monkeypatch):
    rng = random.Random(seed)
    nodes = [*range(12), "a", (0, 1), (1, 2)]
    edges = [(rng.choice(nodes), rng.choice(nodes), rng.choice(marks)) for _ in range(60)]
    expected = read_graph(edges)
    monkeypatch.setattr("sepopt.io.sketch.BULK", 0)
    found = read_graph(edges)
    assert nx.utils.graphs_equal(found, expected)
    assert [(u, list(found[u])) for u in found] == [(u, list(expected[u])) for u in expected]
    backwards = found.pred if found.is_directed() else found.adj
    assert all(backwards[v][u] is data for u, v, data in found.edges(data=True))
    assert len({id(data) for _, _, data in found.edges(data=True)}) == found.number_of_edges()
