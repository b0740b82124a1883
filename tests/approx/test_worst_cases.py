"""What docs/study.md proves, against brute force and closed forms."""

import math
from fractions import Fraction
from itertools import accumulate

import pytest

import sepopt
from instances.worst.families import decoy_rounds, dense_core
from sepopt.approx.catalogue import METHODS
from tests.brute import brute_force, random_graph
from tests.conftest import ROOT


def shrinkage(m):
    """N and q for each weight from 0."""
    counts = [math.comb(m, k) for k in range(m + 1)]
    return [
        (total, math.exp(count * math.log1p(-1 / total)) if total > 1 else 0)
        for total, count in zip(accumulate(counts), counts, strict=True)
    ]


def test_every_weight_that_fills_up_shrinks_the_excess_enough():
    for m in range(1, 200):
        full = [(k, q) for k, (total, q) in enumerate(shrinkage(m)) if k and total < 2 ** ((m - 1) // 2)]
        assert all(k < m / 5 and 1 / (1 - q) < 1.9 for k, q in full)
        assert m > 14 or len(full) == (m > 8)


@pytest.mark.parametrize("seed", range(10))
def test_the_inequality_holds_weight_by_weight(seed):
    graph, m = random_graph(11, 0.6, seed, costs=(1, 2, 3, 5, 8)), 3
    costs = [cost for _, cost in graph.nodes(data="cost")]

    def above(method):
        rows = sepopt.solve(graph, m, method=method).design.rows
        return [
            sum(c for c, row in zip(costs, rows, strict=True) if row.bit_count() > k) for k in range(m + 1)
        ]

    ours, best = above("greedy"), above("exact")
    assert ours[0] <= best[0]
    for k, (_, q) in list(enumerate(shrinkage(m)))[1:]:
        assert ours[k] - best[k] <= q * (ours[k - 1] - best[k]) + 1e-9


@pytest.mark.parametrize("m", [4, 7])
def test_the_separating_family_attains_one_plus_q(m):
    graph, columns = decoy_rounds(m + 1, 2 * (m + 1))
    cheap = sepopt.check(graph, columns[:m])
    ratio = sepopt.solve(graph, m, method="greedy").cost / cheap.cost
    assert cheap.valid and ratio == pytest.approx(1 + (m / (m + 1)) ** m, abs=1e-3)


def test_the_strong_family_meets_the_conditions_and_its_ratio():
    graph, columns = decoy_rounds(9, 16)
    result, cheap = sepopt.solve(graph, 9, True, method="greedy"), sepopt.check(graph, columns, strong=True)
    assert cheap.valid and result.promise.conditions_met
    assert result.cost / cheap.cost >= 1 + 8 / 9 + (8 / 9) ** 5


@pytest.mark.parametrize("method", METHODS.values(), ids=lambda method: method.name)
def test_no_method_uses_a_tenth_of_the_edges_well(method):
    side = 36
    graph, halves = dense_core(side)
    lone = graph.number_of_edges() // 10
    assert sepopt.check(graph, halves, strong=True, miss=lone).valid
    epsilon = Fraction(lone, len(graph) * (side if method.name == "hyperfinite" else len(graph)))
    for kind in method.kinds:
        given = {"epsilon": epsilon, "trials": 3} if method.needs_epsilon else {}
        result = sepopt.solve(graph, 20, kind == "strong", method=method.name, **given)
        assert result.cost >= lone - side / 18


HUNTED = {
    "separating-greedy": (4, 3),
    "separating-near-mis": (4, 3),
    "strong-greedy": (2102, 801),
    "strong-greedy-m9": (30, 13),
    "strong-near-mis": (527, 201),
}


@pytest.mark.parametrize("suite", sorted((ROOT / "instances" / "worst").glob("*.toml")), ids=lambda p: p.stem)
def test_the_hunted_instances_keep_their_ratios(suite):
    (row,) = sepopt.audit(suite, matched=False, certify=True)
    graph = sepopt.read_graph(suite.with_suffix(".graphml"))
    # A strong design pays for each node with an edge, so one that pays only once is optimal.
    once = sum(cost for node, cost in graph.nodes(data="cost") if graph.degree[node])
    assert row["optimum_low"] == (once if row["kind"] == "strong" else brute_force(graph, row["m"]))
    assert row["certified"]
    assert (row["cost"], row["optimum_low"]) == HUNTED[suite.stem]
