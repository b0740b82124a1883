"""Real runs of causal-learn. They need the extra `peers`."""

import re

import networkx as nx
import numpy as np
import pytest

from sepopt import read_graph, solve
from sepopt.graphs.derived import essential_unoriented
from tests.conftest import ROOT
from tests.io.support import marked, skeleton

pytest.importorskip("causallearn", reason='needs causal-learn: pip install "sepopt[peers]"')


@pytest.fixture(scope="module")
def data():
    """X1 → X2, X1 → X3, X2 → X4 ← X3, X4 → X5."""
    x = np.random.default_rng(0).normal(size=(5, 3000))
    for cause, effect in [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)]:
        x[effect] += 0.8 * x[cause]
    return x.T


def test_pc(data, read):
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.utils.GraphUtils import GraphUtils

    found = pc(data, 0.01, show_progress=False)
    expected = {"X1 --- X2", "X1 --- X3", "X2 --> X4", "X3 --> X4", "X4 --> X5"}
    for graph in (read_graph(found), read(str(found.G)), read(GraphUtils.to_pydot(found.G).to_string())):
        assert marked(graph) == expected
    assert solve(found, m=1).cost == 2
    assert solve(read_graph(found, edges="unoriented"), m=1).design.interventions == [["X1"]]


def test_fci(data, read):
    from causallearn.search.ConstraintBased.FCI import fci

    found = fci(data, alpha=0.01, show_progress=False)
    graph = read_graph(found)
    assert marked(graph) == marked(read(str(found[0])))
    assert {"X1 o-o X2", "X1 o-o X3", "X4 --> X5"} <= marked(graph)
    assert solve(found, strong=True).cost == solve(found[0], strong=True).cost == 5


@pytest.mark.parametrize("seed", range(15))
def test_the_essential_graph_agrees_with_dag2cpdag(seed):
    from causallearn.graph.Dag import Dag
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.utils.DAG2CPDAG import dag2cpdag

    arcs = nx.gnp_random_graph(12, 0.1 + seed / 20, seed).edges
    nodes = [GraphNode(str(i)) for i in range(12)]
    theirs = Dag(nodes)
    for u, v in arcs:
        theirs.add_directed_edge(nodes[u], nodes[v])
    ours = essential_unoriented(nx.DiGraph((str(u), str(v)) for u, v in arcs))
    assert skeleton(ours) == skeleton(read_graph(dag2cpdag(theirs), edges="unoriented"))


def test_the_ten_lines_of_the_docs_print_what_the_page_shows(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs" / "causal-learn.md").read_text("utf-8")
    code, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    assert len(code.splitlines()) <= 10
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out == shown
