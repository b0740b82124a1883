"""The level search alone: mixed needs, its cuts, and what it shares between problems."""

import random

import networkx as nx
import pytest

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.levels.clique_cuts import _trades
from sepopt.exact.levels.search import LevelSearch
from tests.brute import brute_force, random_graph, with_circles


def searched(best, disable=()):
    search = LevelSearch(best, Settings(disable=frozenset(disable)), Clock())
    for _ in search.steps():
        pass
    return search


@pytest.mark.parametrize("disable", [(), ("sat-first",), ("tree",), ("weight-limits",)], ids=str)
def test_mixed_needs_agree_with_brute_force(disable):
    endings = set()
    for seed in range(40):
        rng = random.Random(seed)
        marks = rng.choice((("o->", "<-o", "o-o", "---"), ("o->", "o-o", "o-o", "o-o"), ("o->", "<-o")))
        graph = with_circles(random_graph(rng.randint(4, 6), rng.choice((0.5, 0.9)), seed), seed, marks)
        m, limits = (
            rng.randint(1, 4),
            rng.choice(({}, {}, {"miss": 2}, {"forbid": [0]}, {"miss": 3, "forbid": [1]})),
        )
        problem = Problem.from_graph(graph, read_terms(graph, **limits), m)
        best = Incumbent(problem.changed(limit_weights="weight-limits" not in disable))
        searched(best, disable)
        truth = brute_force(graph, m, **limits)
        assert best.is_proved and (None if best.infeasible else best.cost * problem.unit) == truth, seed
        endings.add(best.infeasible)
    assert endings == {True, False}


def test_a_one_way_edge_can_need_more_than_half_the_ones():
    """Each node is needed without the earlier ones, so the rows can be 00, 01, 10 and 11."""
    graph = with_circles(nx.complete_graph(4), 0, marks=("<-o",))
    searched(best := Incumbent(Problem.from_graph(graph, read_terms(graph), 2)))
    assert [row.bit_count() for row in best.rows] == [0, 1, 1, 2]


def test_profile_cuts_hold_for_random_antichains_and_are_tight():
    rng = random.Random(0)
    for m in (6, 7, 8):
        for _ in range(60):
            rows = []
            weights = rng.choice(((1, 2, 3, 4), (2, 2, 3), (2, 3, 3, 4), (3, 4)))
            for k in sorted(rng.choices(weights, k=200))[rng.randrange(40) :]:
                row = sum(1 << j for j in rng.sample(range(m), k))
                rows += [row] * (
                    rng.random() < 0.3 and all(row & other not in (row, other) for other in rows)
                )
            up_to = [sum(row.bit_count() <= k for row in rows) for k in range(m)]
            for k, heavier, t, a, b, most in _trades(m, len(rows)) if len(rows) > m else ():
                assert a * up_to[k] + b * min(t, up_to[heavier]) <= most
    # Among 30 rows of length 8, a unit vector leaves room for one pair; without it there are 14.
    assert [1, 2, 14, 12, 1, 14] in _trades(8, 30).tolist()


def test_cores_are_shared_between_allowances():
    graph = nx.mycielski_graph(4)
    first = Incumbent(Problem.from_graph(graph, read_terms(graph, miss=1), 2))
    searched(first)
    assert any(first.lessons["cores"].values())
    for miss in (2, 0, 3):
        searched(best := first.variant(first.problem.changed(allowance=miss)))
        assert best.bound == best.cost == brute_force(graph, 2, miss=miss)
