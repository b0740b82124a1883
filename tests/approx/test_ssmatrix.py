import random
from itertools import combinations
from math import comb

import networkx as nx
import pytest

from sepopt import algorithms
from sepopt.approx.ssmatrix import FALLBACK, is_within_two, ssmatrix
from sepopt.core.clock import Clock
from sepopt.core.complete import strong_rows
from tests.approx.support import row_weights, with_costs
from tests.brute import brute_force


def price(costs, vectors):
    return sum(cost * vector.bit_count() for cost, vector in zip(costs, vectors, strict=True))


@pytest.mark.parametrize("m", range(1, 15))
def test_no_vector_contains_another(m):
    rng = random.Random(m)
    for size in range(1, min(40, comb(m, m // 2)) + 1):
        vectors, _ = ssmatrix([rng.choice([0, 1, 2, 50]) for _ in range(size)], m, Clock())
        assert len(vectors) == size
        assert max(vectors) < 2**m
        assert all(a & ~b and b & ~a for a, b in combinations(vectors, 2))


def test_a_guess_worked_by_hand():
    # 8 nodes take 3 markers. One unit vector leaves 3 shared columns: weights 1, 1, 1, 2, 2, 2, 3.
    costs = [1, 1, 1, 100, 2, 2, 2, 1]
    result = algorithms.ssmatrix_design(with_costs(nx.complete_graph(8), costs), 7)
    assert row_weights(result) == [3, 3, 3, 1, 2, 2, 2, 4]
    assert result.promise.departures == ()


def test_the_fallback_is_optimal_and_is_reported():
    graph = with_costs(nx.complete_graph(7), [9, 5, 1, 1, 1, 2, 3])
    result = algorithms.ssmatrix_design(graph, 5)
    assert result.cost == brute_force(graph, 5, strong=True)
    assert result.promise.departures == (FALLBACK,)
    assert FALLBACK in algorithms.greedy_design(graph, 5, strong=True).promise.departures


def test_the_ratio_is_claimed_only_where_no_costs_can_break_it():
    claims = []
    for size in (8, 11, 16, 24):
        for m in range(7, size):
            # Any falling costs are a sum of such steps.
            steps = [[1] * ones + [0] * (size - ones) for ones in range(1, size + 1)]
            found = [ssmatrix(costs, m, Clock()) for costs in steps]
            if not found[0][1] and is_within_two(size, m, Clock()):
                claims.append((size, m))
                for costs, (vectors, _) in zip(steps, found, strict=True):
                    assert price(costs, vectors) <= 2 * price(costs, strong_rows(costs, m))
    assert claims


def test_no_ratio_is_claimed_where_it_fails():
    # 6 markers leave 6 columns, so all 63 of their vectors are used. C(12, 2) = 66 pairs would do.
    result = algorithms.ssmatrix_design(nx.complete_graph(63), 12)
    assert result.cost == 6 * 32 + 63 > 2 * (2 * 63)
    assert not result.promise.conditions_met
    assert not algorithms.ssmatrix_design(nx.cycle_graph(8), 8).promise.conditions_met


def test_algorithm_4_separates_the_classes_of_algorithm_1():
    graph = nx.gnp_random_graph(13, 0.8, seed=5)
    weak, strong = (algorithms.near_mis_design(graph, 9, kind, epsilon=0.2) for kind in (False, True))
    assert weak.unseparated == strong.unseparated != []
    assert len(set(zip(weak.design.rows, strong.design.rows, strict=True))) == len(set(weak.design.rows))
