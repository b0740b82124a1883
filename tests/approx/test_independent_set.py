"""Algorithm 3."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import sepopt
from sepopt.algorithms import near_independent_set
from sepopt.approx.adjacency import Adjacency
from sepopt.approx.independent_set import Sampling, Search, cost_buckets, sample_size
from sepopt.core.clock import Clock
from sepopt.core.settings import Settings
from tests.approx.support import best_independent_cost, cost_of, problem_of, with_costs
from tests.brute import random_graph


def planted(n, size, seed, costs):
    """A dense graph with a hidden independent set, and that set's share of the cost."""
    graph = random_graph(n, 0.6, seed, costs)
    hidden = random.Random(seed).sample(range(n), size)
    graph.remove_edges_from(combinations(hidden, 2))
    return graph, Fraction(cost_of(graph, hidden), cost_of(graph, graph))


def search_on(graph, gamma, epsilon, **settings):
    problem, sampling = problem_of(graph), Sampling.from_settings(Settings(**settings))
    return Search(
        Adjacency(problem.neighbours), list(graph), problem.weights, gamma, epsilon, sampling, Clock()
    )


@pytest.mark.parametrize(("mode", "n"), [("exhaustive", 18), ("sampled", 150)])
@pytest.mark.parametrize("costs", [(1,), (1, 2, 3), tuple(range(50, 100))])
def test_lemma_c6_on_planted_sets(mode, n, costs):
    gamma, epsilon = Fraction(1, 50), Fraction(1, 200)
    for seed in range(8):
        graph, rho = planted(n, n // 3, seed, costs)
        found = near_independent_set(graph, rho, gamma, epsilon, mode=mode, seed=seed)
        assert found.mode == mode
        assert found.cost == cost_of(graph, found.members) >= rho * (1 - 3 * gamma) * cost_of(graph, graph)
        assert found.inner_edges == graph.subgraph(found.members).number_of_edges() <= epsilon * n * n


def test_it_finds_nothing_where_nothing_is():
    found = near_independent_set(nx.complete_graph(12), 0.5, 0.01, 0.01)
    assert (found.members, found.mode, found.stop) == (None, "exhaustive", "finished")


def test_it_is_no_exact_solver():
    # Z of the empty guess is the whole cycle. Its degrees of 2 fill εn² = 14.4 with 7 nodes.
    found = near_independent_set(nx.cycle_graph(12), 0.58, 0.001, 0.1)
    assert found.cost == 7 > best_independent_cost(nx.cycle_graph(12))
    assert found.inner_edges > 0


@pytest.mark.parametrize("seed", range(12))
def test_the_exhaustive_mode_equals_a_literal_reading(seed):
    graph = random_graph(9, 0.45, seed, costs=(1, 2, 4))
    cost, epsilon = dict(graph.nodes(data="cost")), Fraction(1 + seed, 60)
    limit = epsilon * 81 / len(set(cost.values()))

    def fill(z):
        chosen, degree = [], graph.subgraph(z).degree
        for bucket in (1, 2, 4):
            rising = sorted(degree[v] for v in z if cost[v] == bucket)
            chosen += [bucket for i in range(len(rising)) if sum(rising[: i + 1]) <= limit]
        return sum(chosen)

    literal = max(
        fill([v for v in graph if cost[v] in collection and not any(graph.has_edge(u, v) for u in guess)])
        for guess in [[], *nx.enumerate_all_cliques(nx.complement(graph))]
        for collection in ({cost[u] for u in guess}, {1, 2, 4})
    )
    *_, best = search_on(graph, Fraction(1, 10), epsilon).improving_sets(Fraction(1), Fraction(1, 20))
    assert cost_of(graph, best) == literal


def test_buckets_are_powers_of_one_plus_gamma_above_the_smallest_cost():
    costs = [16, 19, 20, 24, 25, 1600]
    assert list(cost_buckets(list(range(6)), costs, Fraction(1, 4)).values()) == [0, 0, 1, 1, 2, 20]
    assert search_on(with_costs(nx.path_graph(6), costs), Fraction(1, 4), Fraction(1, 10)).k == 4


def test_guesses_come_from_a_sample_whose_size_follows_delta():
    rho, gamma, epsilon = Fraction(1), Fraction(1, 3), Fraction(9, 10)
    # 8 ln(4 / 0.45) / 0.3, with 4 / 0.45 rounded up to 9.
    assert sample_size(1, rho, gamma, epsilon, Fraction(1, 2)) == 59
    assert sample_size(1, rho, gamma, epsilon, Fraction(1, 1000)) > 200
    # In a perfect matching each member of U removes its partner, which gives U away.
    graph = nx.Graph((2 * i, 2 * i + 1) for i in range(200))
    guesses = search_on(graph, gamma, epsilon, mode="sampled")._sampled_guesses(rho, Fraction(1, 2))
    removed = [set(graph).difference(free) for _, free in guesses]
    assert len(set().union(*removed)) == 59
    assert max(map(len, removed)) == 10


@pytest.mark.parametrize(("n", "dense"), [(100, True), (1500, False)])
def test_degrees_are_the_same_with_and_without_bit_sets(n, dense):
    graph = nx.gnm_random_graph(n, 2000, seed=1)
    adjacency, z = Adjacency(problem_of(graph).neighbours), list(range(0, n, 2))
    assert adjacency.dense == dense
    assert adjacency.degrees_within(z) == [degree for _, degree in sorted(graph.subgraph(z).degree)]


@pytest.mark.parametrize("seed", range(5))
def test_independent_sets_are_counted_exactly(seed):
    graph = random_graph(13, 0.15 * (1 + seed), seed)
    count = 1 + len(list(nx.enumerate_all_cliques(nx.complement(graph))))
    adjacency = Adjacency(problem_of(graph).neighbours)
    assert adjacency.has_few_independent_sets(list(graph), count, Clock())
    assert not adjacency.has_few_independent_sets(list(graph), count - 1, Clock())


def test_the_mode_is_chosen_by_size():
    graphs = [nx.empty_graph(14), nx.empty_graph(15), nx.complete_graph(60), nx.gnp_random_graph(90, 0.4, 1)]
    modes = [near_independent_set(graph, 0.01, 0.1, 0.1).mode for graph in graphs]
    assert modes == ["exhaustive", "sampled", "exhaustive", "sampled"]


@pytest.mark.parametrize("bad", [{"rho": 0}, {"rho": 1.5}, {"gamma": 0.5}, {"epsilon": 1}, {"delta": 2}])
def test_refusals(bad):
    with pytest.raises(sepopt.InputError, match=next(iter(bad))):
        near_independent_set(nx.path_graph(3), **({"rho": 0.5, "gamma": 0.1, "epsilon": 0.1} | bad))
