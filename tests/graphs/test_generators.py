import math
import random
from itertools import combinations
from statistics import fmean, median

import networkx as nx
import pytest

from sepopt import InputError
from sepopt.graphs.generators import COST_FAMILIES, FAMILIES, generate


def content(graph):
    return list(graph.nodes(data="cost")), list(graph.edges)


def pairs(graph):
    return set(map(frozenset, graph.edges))


def costs(graph):
    return [cost for _, cost in graph.nodes(data="cost")]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_fixes_the_graph(family):
    first, again, other = (generate(family, 20, costs="uniform", seed=seed) for seed in (1, 1, 2))
    assert content(first) == content(again)
    assert costs(first) != costs(other)
    assert (pairs(first) == pairs(other)) == (family in ("complete", "grid"))


@pytest.mark.parametrize("family", FAMILIES)
def test_tiny_graphs_have_all_their_nodes(family):
    for n in range(1, 6):
        for name in COST_FAMILIES:
            graph = generate(family, n, costs=name)
            assert sorted(graph) == list(range(n))
            assert min(costs(graph)) > 0


def test_each_family_has_its_structure():
    assert nx.density(generate("erdos-renyi", 200, p=0.2)) == pytest.approx(0.2, abs=0.01)
    assert nx.is_isomorphic(generate("planted", 9, k=3, p=1), nx.turan_graph(9, 3))
    assert generate("complete", 7).number_of_edges() == 21
    assert nx.is_isomorphic(generate("grid", 12), nx.grid_2d_graph(3, 4))
    triangulation = generate("planar", 60)
    assert nx.is_planar(triangulation) and triangulation.number_of_edges() >= 2 * 60 - 3
    assert generate("scale-free", 50, attach=3).number_of_edges() == 3 * 47


def test_derived_families_come_from_one_dag():
    dag = generate("dag", 25, seed=3)
    assert nx.is_directed_acyclic_graph(dag)
    assert pairs(generate("skeleton", 25, seed=3)) == pairs(dag)
    assert pairs(generate("moral", 25, seed=3)) == pairs(nx.moral_graph(dag))
    assert pairs(generate("ancestral", 25, seed=3)) == pairs(nx.transitive_closure_dag(dag))


@pytest.mark.parametrize("density", [0.1, 1, 2])
def test_lindgren_equals_its_literal_definition(density):
    rng, expected = random.Random(5), nx.empty_graph(80)
    for v in range(79, 0, -1):
        before = range(max(0, v - 10), v)
        clique = {v, before[int(rng.random() * len(before))], *(u for u in expected[v] if u < v)}
        clique |= {u for u in before if rng.random() < density / 10}
        expected.add_edges_from(combinations(clique, 2))
    graph = generate("lindgren", 80, density=density, seed=5)
    assert pairs(graph) == pairs(expected)
    assert nx.is_chordal(graph) and nx.is_connected(graph)


def test_costs_follow_their_distributions():
    uniform, pareto, lomax = (
        costs(generate("grid", 4000, costs=name, max_cost=9)) for name in COST_FAMILIES[1:4]
    )
    assert set(uniform) == set(range(1, 10))
    assert fmean(cost >= 4 for cost in pareto) == pytest.approx(1 / 4, abs=0.02)
    assert max(pareto) == 9
    assert median(lomax) == pytest.approx(math.sqrt(2) - 1, abs=0.03)
    assert costs(generate("grid", 9, costs="degree", max_cost=5)) == [1, 3, 1, 3, 5, 3, 1, 3, 1]
    assert costs(generate("grid", 9, costs="inverse-degree", max_cost=5)) == [5, 3, 5, 3, 1, 3, 5, 3, 5]


@pytest.mark.parametrize(
    ("family", "n", "settings", "message"),
    [
        ("plantd", 5, {}, 'Did you mean "planted"'),
        ("grid", 0, {}, "n is 0"),
        ("grid", 5, {"p": 0.5}, "takes only n"),
        ("erdos-renyi", 5, {"p": 1.5}, "from 0 to 1"),
        ("erdos-renyi", 5, {"p": math.nan}, "from 0 to 1"),
        ("grid", 5, {"costs": "cheap"}, "not a cost family"),
        ("grid", 5, {"seed": -1}, "seed"),
        ("complete", 10**5, {}, "limit"),
        ("erdos-renyi", 10**400, {}, "limit"),
        ("dag", 10**400, {}, "limit"),
        ("ancestral", 10**5, {"degree": 20}, "limit"),
        ("moral", 10**5, {"degree": 100}, "limit"),
    ],
)
def test_bad_settings_are_refused(family, n, settings, message):
    with pytest.raises(InputError, match=message):
        generate(family, n, **settings)
