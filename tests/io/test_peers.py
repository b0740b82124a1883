"""Real objects of other libraries. They need the extras `peers` and `libraries`."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sepopt import InputError, read_graph, solve
from sepopt.graphs.derived import essential_unoriented
from tests.conftest import ROOT
from tests.io.support import marked, notices, skeleton

pytestmark = pytest.mark.filterwarnings("ignore")
NAMES = ["X1", "X2", "X3", "X4", "X5"]
CPDAG = {"X1 --- X2", "X1 --- X3", "X2 --> X4", "X3 --> X4", "X4 --> X5"}


def library(name):
    return pytest.importorskip(name, reason=f'needs {name}: pip install "sepopt[peers,libraries]"')


@pytest.fixture(scope="module")
def data():
    """X1 → X2, X1 → X3, X2 → X4 ← X3, X4 → X5."""
    x = np.random.default_rng(0).normal(size=(5, 3000))
    for cause, effect in [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)]:
        x[effect] += 0.8 * x[cause]
    return x.T


def test_pc(data, read):
    library("causallearn")
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.utils.GraphUtils import GraphUtils

    found = pc(data, 0.01, show_progress=False)
    for graph in (read_graph(found), read(str(found.G)), read(GraphUtils.to_pydot(found.G).to_string())):
        assert marked(graph) == CPDAG
    assert solve(found, m=1).cost == 2
    assert solve(read_graph(found, edges="unoriented"), m=1).design.interventions == [["X1"]]


def test_fci(data, read):
    library("causallearn")
    from causallearn.search.ConstraintBased.FCI import fci

    found = fci(data, alpha=0.01, show_progress=False)
    graph = read_graph(found)
    assert marked(graph) == marked(read(str(found[0])))
    assert {"X1 o-o X2", "X1 o-o X3", "X4 --> X5"} <= marked(graph)
    assert solve(found, strong=True).cost == solve(found[0], strong=True).cost == 5


@pytest.mark.parametrize("seed", range(0, 15, 2))
def test_the_essential_graph_agrees_with_dag2cpdag(seed):
    library("causallearn")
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
    library("causallearn")
    page = (ROOT / "docs" / "formats.md").read_text("utf-8").partition("## Python objects")[2]
    code, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    assert len(code.splitlines()) <= 10
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out == shown


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_cdnods_index_is_no_node(is_shuffled, data):
    cdnod = library("causallearn.search.ConstraintBased.CDNOD").cdnod
    domain = np.arange(len(data))[:, None] // 1000
    domain = np.random.default_rng(1).permutation(domain) if is_shuffled else domain
    shifted = data + domain * [1, 0.8, 0.8, 1.28, 1.024]  # X1 is shifted, and with it all that it affects.
    found = cdnod(shifted, domain, 0.01, show_progress=False)
    assert (list(read_graph(found, format="cdnod")), len(read_graph(found.G))) == (NAMES, 6)
    assert len(read_graph(found)) == 5 + is_shuffled
    assert ('format="cdnod"' in notices(read_graph(found))) == is_shuffled


def test_a_count_of_the_rows_is_cdnods_index(data):
    cdnod = library("causallearn.search.ConstraintBased.CDNOD").cdnod
    assert list(read_graph(cdnod(data, np.arange(len(data))[:, None], 0.01, show_progress=False))) == NAMES


@pytest.mark.parametrize("last", ["effect", "group", "apart"])
def test_pc_keeps_a_last_variable_by_which_the_rows_are_sorted(last):
    pc = library("causallearn.search.ConstraintBased.PC").pc
    x, noise, apart = np.random.default_rng(0).normal(size=(3, 600))
    group = np.arange(600) % 2
    columns = {"x": x, "group": group, "effect": x + 2 * group + noise, "apart": apart}
    samples = np.column_stack([columns[name] for name in sorted(columns, key=last.__eq__)])
    assert len(read_graph(pc(samples[samples[:, -1].argsort()], 0.01, show_progress=False))) == 4


def test_pgmpy(data, read):
    learner = library("pgmpy.causal_discovery").PC(
        ci_test="pearsonr", return_type="cpdag", show_progress=False
    )
    with pytest.raises(InputError, match="no graph"):
        read_graph(learner)
    assert marked(read_graph(learner.fit(pd.DataFrame(data, columns=NAMES)))) == CPDAG
    from pgmpy.base import ADMG, DAG, MAG

    assert marked(read_graph(MAG([("a", "b", ">", ">"), ("b", "c", ">", "-")]))) == {"a <-> b", "b <-- c"}
    assert marked(read_graph(ADMG([("a", "b")], [("a", "b")]))) == {"a --> b", "a <-> b"}
    assert list(read_graph(DAG([("u", "a"), ("a", "b")], latents={"u"}))) == ["a", "b"]


def test_pyagrum(tmp_path):
    gum = library("pyagrum")
    network = gum.fastBN("X1->X2->X4->X5;X1->X3->X4")
    arcs = {edge.replace("---", "-->") for edge in CPDAG}
    assert marked(read_graph(network)) == arcs
    assert marked(read_graph(gum.EssentialGraph(network))) == CPDAG
    assert marked(read_graph(gum.fastMRF("a--b;b--c"))) == {"a --- b", "b --- c"}
    assert marked(read_graph(gum.fastID("a->*b->$c"))) == {"a --> b"}
    assert sorted(read_graph(gum.CausalModel(network, [("u", ["X2", "X5"])]))) == NAMES
    for ending in ("bif", "net", "dsl", "xdsl", "bifxml"):
        gum.saveBN(network, str(tmp_path / f"network.{ending}"))
        assert marked(read_graph(tmp_path / f"network.{ending}")) == arcs
    pag = gum.PAG()
    pag.addNodes(2)
    pag.addEdge(0, 1, gum.EdgeMark_Circle, gum.EdgeMark_Arrowhead)
    assert marked(read_graph(pag)) == {"0 o-> 1"}


def test_pywhy_graphs():
    pywhy = library("pywhy_graphs")
    pag = pywhy.PAG(["ab", "de"], None, ["bc"], ["ba", "cd", "dc", "ef"])
    assert marked(read_graph(pag)) == {"a o-> b", "b <-> c", "c o-o d", "d --> e", "e --o f"}
    assert marked(read_graph(pywhy.CPDAG(["ab"], ["bc"]))) == {"a --> b", "b --- c"}
    series = library("pywhy_graphs.classes.timeseries").StationaryTimeSeriesPAG(max_lag=1)
    series.add_edge(("x", -1), ("y", 0), "directed")
    assert list(read_graph(series).edges) == [(("x", -1), ("y", 0))]


def test_gcastle(data):
    learner = library("castle.algorithms").PC(alpha=0.01)
    learner.learn(data, columns=NAMES)
    assert marked(read_graph(learner)) == marked(read_graph(learner.causal_matrix)) == CPDAG


def test_lingam():
    lingam = library("lingam")
    hidden, *x = np.random.default_rng(0).uniform(-1, 1, size=(4, 400)) ** 3
    assert marked(read_graph(lingam.DirectLiNGAM().fit(np.array([x[0] + x[1], x[1]]).T))) == {"0 <-- 1"}
    rcd = lingam.RCD().fit(np.array([x[0] + hidden, x[1] + hidden, x[2]]).T)
    assert marked(read_graph(rcd)) == {"0 <-> 1"}


def test_causaldag():
    causaldag = library("causaldag")
    dag = causaldag.DAG(arcs={tuple(edge.split()[::2]) for edge in CPDAG})
    assert marked(read_graph(dag.cpdag())) == CPDAG
    assert marked(read_graph(dag, edges="essential")) == {"X1 --- X2", "X1 --- X3"}
    mag = causaldag.AncestralGraph(directed={("b", "a")}, bidirected={("b", "c")})
    assert marked(read_graph(mag)) == {"a <-- b", "b <-> c"}


def test_igraph(tmp_path):
    graph = library("igraph").Graph.TupleList([("b", "a", 0.9), ("b", "c", 0.1)], directed=True, weights=True)
    assert marked(read_graph(graph)) == {"a <-- b", "b --> c"}
    assert marked(read_graph(graph.as_undirected(combine_edges="max"), threshold=0.5)) == {"a --- b"}


def test_tigramite(data, tmp_path):
    library("tigramite")
    from tigramite import data_processing, pcmci, plotting
    from tigramite.independence_tests.parcorr import ParCorr

    found = pcmci.PCMCI(data_processing.DataFrame(data), ParCorr()).run_pcmciplus(tau_max=1, pc_alpha=0.001)
    plotting.write_csv(found["graph"], tmp_path / "links.csv", found["val_matrix"], NAMES)
    expected = {edge.replace("---", "o-o") for edge in CPDAG}
    assert marked(read_graph(tmp_path / "links.csv")) == expected
    assert marked(read_graph(found | {"var_names": NAMES})) == expected


def test_polars():
    polars = library("polars")
    edges = polars.DataFrame({"to": [2, 3, 3], "from": [1, 2, 1], "weight": [0.5, 0.5, 0.0]})
    costs = polars.DataFrame({"node": [1, 2, 3], "cost": [1.5, 4, 2]})
    assert set(read_graph(edges).edges) == set(read_graph(edges.lazy()).edges) == {(1, 2), (2, 3)}
    assert solve(edges, m=1, costs=costs).cost == 3.5
    assert marked(read_graph(polars.DataFrame({"a": [0, 0], "b": [1, 0]}))) == {"a --> b"}
