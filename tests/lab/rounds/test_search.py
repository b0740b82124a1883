import random
from contextlib import suppress
from functools import cache

import networkx as nx
import pytest

from sepopt.core.clock import Stopped
from sepopt.core.design import ones
from sepopt.graphs.generators import lindgren
from sepopt.graphs.meek import implied_arcs
from sepopt.lab.rounds import search
from sepopt.lab.rounds.outcomes import OpenGraph
from tests.independent.support import CountingClock


def draw(seed):
    """Sparse enough for rounds to save something, and too large for a list of DAGs."""
    rng, n = random.Random(seed), 10 + seed % 4
    graph = lindgren(n, 2 + seed % 5, (0, 0.2, 0.5)[seed % 3], seed)
    graph = nx.relabel_nodes(graph, dict(enumerate(rng.sample(range(n), n))))
    costs = sorted(rng.choice((int(rng.paretovariate(0.7)), rng.randrange(4))) for _ in graph)
    for u, v in graph.edges if seed % 4 == 0 else ():
        lines = set(graph.edges) - {(u, v)}
        if not implied_arcs([(u, v)], lines):
            return OpenGraph(n, lines, [(u, v)]), costs
    return OpenGraph(n, graph.edges, []), costs


def unpruned(graph, costs):
    @cache
    def starting_with(nodes, v):
        return costs[v] + max(sum(map(value, parts)) for parts in graph.outcomes(nodes, v))

    @cache
    def value(nodes):
        return min(starting_with(nodes, v) for v in ones(nodes))

    return value, starting_with


def run(graph, costs, clock):
    minimax, steps = search.Minimax(graph, costs, clock), 20
    with suppress(Stopped):
        while minimax.whole.low < minimax.whole.high:
            minimax.narrow(steps := 2 * steps)
    return minimax


def check(seed):
    graph, costs = draw(seed)
    value, starting_with = unpruned(graph, costs)
    counter = CountingClock()
    whole = run(graph, costs, counter).whole
    assert whole.low == whole.high == value(whole.nodes)
    for clock in (CountingClock(), CountingClock(counter.checks // 2)):
        minimax = run(graph, costs, clock)
        for part in [minimax.whole, *minimax._parts.values()]:
            assert part.low <= value(part.nodes) <= part.high
            assert part.choice is None or starting_with(part.nodes, part.choice) <= part.high
            for known, core in part.witnesses:
                for v in ones(part.nodes & ~core):
                    assert starting_with(part.nodes, v) >= costs[v] + known
    return whole.choice is not None


@pytest.mark.parametrize("tight", [False, True])
def test_every_bound_and_witness_holds_whenever_it_stops(tight, monkeypatch):
    if tight:
        monkeypatch.setattr(search, "_LEAST_CUT", 0)
        monkeypatch.setattr(search, "_LEAST_HINTED", 0)
        monkeypatch.setattr(search, "_OUTCOMES_AT_ONCE", 2)
        monkeypatch.setattr(search, "_MOST_HELD", 3000)
    assert sum(check(seed) for seed in range(12 * tight, 12 * tight + 12)) > 5
