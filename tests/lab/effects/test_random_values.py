"""The built-in tests, against scipy's own and against data with a known cause."""

import csv
import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import sepopt
from sepopt.lab.effects.random_values import DataTest
from tests.lab.worlds import full_design, random_dag, relations, supergraph


def evidence(columns, members=("x",), scale="auto"):
    experiment = sepopt.Experiment(1, members, {k: np.asarray(v, float) for k, v in columns.items()})
    return DataTest(scale, 0.15)("x", "y", experiment)


def one_edge(x, y, **keywords):
    return sepopt.recover([("x", "y")], [["x"]], [{"x": x, "y": y}], **keywords)


def test_two_categorical_columns_get_pearsons_test():
    rng = np.random.default_rng(0)
    x = rng.integers(3, size=400)
    y = np.where(rng.random(400) < 0.1, x, rng.integers(4, size=400))
    expected = stats.chi2_contingency(stats.contingency.crosstab(x, y).count).pvalue
    assert evidence({"x": x, "y": y}).p_value == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("draw", ["standard_normal", "standard_cauchy", "levels"])
def test_p_values_are_uniform_without_an_effect(draw):
    rng = np.random.default_rng(1)

    def column():
        return rng.integers(3, size=300) if draw == "levels" else getattr(rng, draw)(300)

    p_values = []
    for _ in range(250):
        other = column()
        p_values.append(evidence({"x": column(), "z": other, "y": other + column()}, ("x", "z")).p_value)
    assert stats.kstest(p_values, "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    "effect",
    [
        lambda x, noise: -x + noise,
        lambda x, noise: x**2 + noise,
        lambda x, noise: np.exp(x) * noise,
        lambda x, noise: np.where(x + noise > 0, "high", "low"),
    ],
)
def test_effects_of_several_shapes_are_found(effect):
    x, noise = np.random.default_rng(2).standard_normal((2, 500))
    assert one_edge(x, effect(x, noise)).arcs == [("x", "y")]


def test_too_little_data_is_unknown_and_not_a_reversed_arrow():
    x, y = np.random.default_rng(3).standard_normal((2, 5000))
    assert one_edge(x[:40], y[:40]).why_unknown == {("x", "y"): "data"}
    assert one_edge(x, y).arcs == [("y", "x")]
    assert one_edge(x[:40], y[:40], min_effect=0).arcs == [("y", "x")]


def test_a_node_held_at_one_level_cannot_be_tested():
    found = one_edge(np.zeros(500), np.random.default_rng(4).standard_normal(500))
    assert found.unknown == [("x", "y")]
    assert '"x" hardly varies' in found.notes[0]


def test_members_set_in_step_are_not_told_apart():
    rng = np.random.default_rng(5)
    treated = rng.integers(2, size=2000)
    table = {"x": treated, "z": treated, "y": treated + rng.standard_normal(2000)}
    found = sepopt.recover([("x", "y"), ("z", "y")], [["x", "z"]], [table])
    assert not found.arcs
    assert "in step" in found.notes[0]


def test_missing_values_drop_only_their_rows():
    x, noise = np.random.default_rng(6).standard_normal((2, 300))
    y = [None if i % 3 else value for i, value in enumerate(x + noise)]
    assert one_edge(np.where(np.arange(300) % 7, x, np.nan), y).arcs == [("x", "y")]
    assert one_edge(x, [None] * 300).unknown == [("x", "y")]


def test_a_stray_word_among_numbers_is_refused():
    with pytest.raises(sepopt.InputError, match='row 31: "oops" is not a number'):
        one_edge(range(31), [*range(30), "oops"])


def test_categorical_data_with_hidden_causes():
    pandas = pytest.importorskip("pandas")
    dag = nx.DiGraph(["ab", "bc", "ac", "dc", "ce"])
    rng, rows, design, tables = np.random.default_rng(7), 6000, full_design(dag, False), []
    for members in design:
        hidden, table = rng.integers(3, size=rows), {}
        for v in nx.topological_sort(dag):
            sources = [rng.integers(3, size=rows)]
            if v not in members:
                sources += [table[u] for u in dag.pred[v]] + [hidden] * (v in "ae")
            table[v] = np.choose(rng.integers(len(sources), size=rows), sources)
        tables.append(pandas.DataFrame({v: np.array(["low", "mid", "high"])[table[v]] for v in dag}))
    assert set(sepopt.recover(dag, design, tables).arcs) == set(dag.edges)


@pytest.mark.parametrize("samples", [30, 1000])
@pytest.mark.parametrize("strong", [False, True])
def test_less_data_gives_more_unknowns_and_not_more_errors(strong, samples):
    wrong = asked = 0
    for seed in range(12):
        rng = random.Random(seed)
        dag = random_dag(8, 0.3, rng)
        graph = supergraph(dag, 0.2 * strong, rng)
        design = full_design(graph, strong, rng)
        found = sepopt.recover(graph, design, sepopt.simulate(dag, design, samples, 3, seed), strong)
        arcs, absent = relations(dag, graph)
        wrong += len(set(found.arcs) - arcs) + len(set(map(frozenset, found.absent)) - absent)
        asked += found.total
    assert wrong <= 0.02 * asked


@pytest.mark.parametrize("name", ["sachs", "insurance"])
def test_published_networks_from_20000_samples(shared_data, name):
    lines = (shared_data / "networks" / f"{name}.csv").read_text("utf-8").splitlines()
    dag = nx.DiGraph(list(csv.reader(lines))[1:])
    design = full_design(dag, False)
    for seed in range(1):
        arcs = set(sepopt.recover(dag, design, sepopt.simulate(dag, design, 20_000, 5, seed)).arcs)
        assert len(arcs & set(dag.edges)) >= 0.9 * dag.size()
        assert len(arcs - set(dag.edges)) <= 0.05 * dag.size()
