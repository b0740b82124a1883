import random
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from sepopt.core.clock import Clock
from sepopt.solvers.cover_lp import doubled_optimum


def value(weights, doubled):
    return sum(weight * halves for weight, halves in zip(weights, doubled, strict=True))


@pytest.mark.parametrize(
    "choices", [(1,), (0, 1, 2, 5), (1, 2**29, 2**31, 2**31 + 1), (1, 3, 10**40, 10**40 + 1)]
)
def test_it_is_the_optimum_with_the_fewest_halves(choices):
    for seed in range(25):
        rng = random.Random(seed)
        edges = list(nx.gnp_random_graph(6, rng.random(), seed).edges)
        weights = [rng.choice(choices) for _ in range(6)]
        feasible = [x for x in product(range(3), repeat=6) if all(x[u] + x[v] >= 2 for u, v in edges)]
        found = tuple(doubled_optimum(weights, edges, Clock()))
        assert found in feasible
        assert (value(weights, found), found.count(1)) == min(
            (value(weights, x), x.count(1)) for x in feasible
        )


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_the_simplex_method(seed):
    graph, rng = nx.gnm_random_graph(150, 200 + 100 * seed, seed), random.Random(seed)
    weights = [rng.randint(1, 100) for _ in graph]
    rows = nx.incidence_matrix(graph).T
    simplex = linprog(weights, A_ub=-rows, b_ub=-np.ones(rows.shape[0]))
    assert value(weights, doubled_optimum(weights, list(graph.edges), Clock())) == round(2 * simplex.fun)
