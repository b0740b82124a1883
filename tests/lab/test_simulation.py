import random
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import sepopt
from tests.lab.worlds import random_dag


def test_the_data_has_the_covariance_of_the_stated_model():
    dag = random_dag(6, 0.5, random.Random(0))
    simulation = sepopt.simulate(dag, [[1, 4], []], samples=100_000, latents=4)
    assert set(simulation.weights) == set(dag.edges) and len(simulation.latents) == 4
    for members, table in zip(simulation.interventions, simulation.data, strict=True):
        slopes, sources = np.zeros((6, 6)), np.zeros((6, 10))
        for (u, v), weight in simulation.weights.items():
            slopes[v, u] = weight * (v not in members)
        for v in dag:
            sources[v, v] = 1 if v in members else simulation.noise[v]
        for k, (pair, loadings) in enumerate(simulation.latents.items()):
            for v, loading in zip(pair, loadings, strict=True):
                sources[v, 6 + k] = loading * (v not in members)
        total = np.linalg.solve(np.eye(6) - slopes, sources)
        assert np.cov([table[v] for v in range(6)]) == pytest.approx(total @ total.T, abs=0.03)


def test_a_hidden_cause_correlates_its_children_until_one_is_set():
    watched, cut = sepopt.simulate(nx.empty_graph(2, nx.DiGraph), [[], [0]], latents=1).data
    assert abs(np.corrcoef(watched[0], watched[1])[0, 1]) > 0.15
    assert abs(np.corrcoef(cut[0], cut[1])[0, 1]) < 0.05


def test_nodes_marked_latent_still_pass_effects_on_and_confound():
    for seed in range(20):
        world = random_dag(7, 0.35, random.Random(seed))
        marked, measured = world.copy(), [v for v in world if v > 2]
        nx.set_node_attributes(marked, dict.fromkeys(range(3), True), "latent")
        test, truth = sepopt.exact_test(marked), sepopt.exact_test(world)
        for u, v, other in permutations(measured, 3):
            experiment = sepopt.Experiment(1, (u, other))
            assert test(u, v, experiment) == truth(u, v, experiment)
        above = {v: nx.ancestors(world.subgraph([0, 1, 2, v]), v) for v in measured}
        shared = {frozenset((u, v)) for u, v in combinations(measured, 2) if above[u] & above[v]}
        assert set(map(frozenset, sepopt.simulate(marked, [[]], 1).latents)) == shared


def test_the_seed_fixes_the_data_and_the_design_does_not_change_the_model():
    dag = random_dag(6, 0.5, random.Random(1))
    first, again = (sepopt.simulate(dag, [[0]], 20, 2, seed=3) for _ in range(2))
    assert np.array_equal(first.data[0][5], again.data[0][5])
    other = sepopt.simulate(dag, [[1], [2]], 30, 2, seed=3)
    assert (other.weights, other.latents) == (first.weights, first.latents)
    assert sepopt.simulate(dag, [[0]], 20, 2, seed=4).weights != first.weights


@pytest.mark.parametrize(
    ("dag", "keywords", "message"),
    [
        (nx.DiGraph(["ab", "bc", "ca"]), {}, 'cycle: "a" -> "b" -> "c" -> "a"'),
        (nx.Graph(["ab"]), {}, "no direction"),
        ([("a", "b")], {"latents": 2}, "at most 1"),
        ([("a", "b")], {"samples": 0}, "samples is 0"),
        ([("a", "b")], {"samples": 10**12}, "fewer samples"),
        ([("b", "c")], {}, '"a", which is not in the graph'),
    ],
)
def test_bad_input(dag, keywords, message):
    with pytest.raises(sepopt.InputError, match=message):
        sepopt.simulate(dag, [["a"]], **keywords)


def test_data_for_another_design_is_refused():
    with pytest.raises(sepopt.InputError, match="another design"):
        sepopt.recover([("a", "b")], [["b"]], sepopt.simulate([("a", "b")], [["a"]], 50))
