import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from sepopt import InputError, max_weight_independent_set
from sepopt.independent import weights
from sepopt.independent.weights import read_weights
from tests.brute import best_independent_weight, random_graph

DRAWS = {
    "integers": lambda rng: 6 * rng.randrange(10 ** rng.randrange(22)),
    "numpy": lambda rng: rng.choice([np.uint8, np.int64, np.float32, np.float64])(rng.randrange(200)),
    "prices": lambda rng: rng.choice([rng.randrange(99), rng.randrange(10**5) / 100]),
    "any size": lambda rng: float(f"{rng.randrange(10 ** rng.randrange(1, 16))}e{rng.randrange(-30, 6)}"),
    "long": lambda rng: rng.choice([0.0, rng.random(), rng.random() * 10.0 ** rng.randrange(-150, 150)]),
}


def with_weights(values):
    graph = nx.Graph()
    graph.add_nodes_from((v, {"cost": value}) for v, value in enumerate(values))
    return graph


@pytest.mark.parametrize("draw", DRAWS)
def test_weights_mean_the_decimals_that_they_print_as(draw, monkeypatch):
    monkeypatch.setattr(weights, "_LEAST_ROUNDED", 0)
    for seed in range(150):
        rng = random.Random(seed)
        values = [DRAWS[draw](rng) for _ in range(seed % 4)]
        meant = [Fraction(str(value)) for value in values]
        strict, loose = (read_weights(with_weights(values), may_round) for may_round in (False, True))
        assert [multiple * strict.unit for multiple in strict.multiples] == meant
        assert strict.add_up(strict.given) == sum(meant)
        assert loose.tolerance == strict.tolerance
        for multiple, value in zip(loose.multiples, meant, strict=True):
            assert 0 <= multiple * loose.unit - value <= loose.tolerance * max(meant) / 10**6
        assert loose.add_up(loose.given) <= sum(loose.multiples) * loose.unit


@pytest.mark.parametrize("fault", [-1, -0.5, float("nan"), float("inf"), 1e-300, 1e300, None, np.ones(2)])
def test_one_bad_weight_among_many_is_named(fault, monkeypatch):
    monkeypatch.setattr(weights, "_LEAST_ROUNDED", 0)
    for good in (1, 0.5, 1 / 3):
        with pytest.raises(InputError, match=r'of "?2"? is'):
            read_weights(with_weights([good, good, fault]), may_round=True)


def test_rounded_weights_give_the_optimum_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(weights, "_LEAST_ROUNDED", 0)
    for seed in range(10):
        graph = random_graph(9, 0.4, seed, range(1, 60))
        found = max_weight_independent_set(graph, {v: cost / 7 for v, cost in graph.nodes(data="cost")})
        assert found.status == "optimal" and found.weight <= found.upper_bound
        expected = pytest.approx(best_independent_weight(graph) / 7, rel=1e-14)
        assert found.weight == expected and found.upper_bound == expected
