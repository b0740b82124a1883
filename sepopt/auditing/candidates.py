"""The small instances that a hunt moves between."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

import networkx as nx

from sepopt.core.problem import Edge
from sepopt.core.terms import Graph


@dataclass(frozen=True)
class Candidate:
    """Node v costs `costs[v]`. An edge has its smaller end first."""

    costs: tuple[int, ...]
    edges: frozenset[Edge]

    def graph(self) -> Graph:
        graph = nx.Graph()
        graph.add_nodes_from((v, {"cost": cost}) for v, cost in enumerate(self.costs))
        graph.add_edges_from(sorted(self.edges))
        return graph

    def with_cost(self, v: int, cost: int) -> "Candidate":
        return Candidate((*self.costs[:v], cost, *self.costs[v + 1 :]), self.edges)

    def with_neighbours(self, v: int, neighbours: set[int]) -> "Candidate":
        others = frozenset(edge for edge in self.edges if v not in edge)
        return Candidate(self.costs, others | {(min(u, v), max(u, v)) for u in neighbours - {v}})

    def neighbours(self, v: int) -> set[int]:
        return {a + b - v for a, b in self.edges if v in (a, b)}

    def without(self, v: int) -> "Candidate":
        edges = frozenset((a - (a > v), b - (b > v)) for a, b in self.edges if v not in (a, b))
        return Candidate(self.costs[:v] + self.costs[v + 1 :], edges)


def random_candidate(n: int, max_cost: int, rng: random.Random) -> Candidate:
    density = rng.uniform(0.1, 0.95)
    edges = frozenset(pair for pair in combinations(range(n), 2) if rng.random() < density)
    return Candidate(tuple(rng.randint(1, max_cost) for _ in range(n)), edges)


def changed(candidate: Candidate, max_cost: int, rng: random.Random) -> Candidate:
    """A different candidate close by. Worst cases live on near ties and extreme costs, so moves aim there."""
    result = candidate
    while result == candidate or rng.random() < 0.3:
        u, v = rng.sample(range(len(result.costs)), 2)
        move = rng.random()
        if move < 0.4:
            result = Candidate(result.costs, result.edges ^ {(min(u, v), max(u, v))})
        elif move < 0.55:
            twin = result.neighbours(u)
            result = result.with_neighbours(v, rng.choice([twin, twin | {u}, {u}]))
        else:
            near = result.costs[v] + rng.choice([-1, 1]) * round(max_cost ** rng.random())
            cost = rng.choice([near, near, result.costs[u] + rng.randint(-1, 1), rng.choice([1, max_cost])])
            result = result.with_cost(v, min(max_cost, max(1, cost)))
    return result


def simpler(candidate: Candidate) -> Iterator[Candidate]:
    """Candidates with fewer nodes, fewer edges or lower costs, the largest gains first."""
    costs, edges = candidate.costs, candidate.edges
    if len(costs) > 2:
        yield from map(candidate.without, range(len(costs)))
        for u, v in permutations(range(len(costs)), 2):
            # Two nodes often do the work of one that costs as much as both.
            if (min(u, v), max(u, v)) not in edges and costs[v] <= costs[u] <= max(costs) - costs[v]:
                yield candidate.with_cost(u, costs[u] + costs[v]).without(v)
    for divisor in sorted({*costs, 2} - {1}, reverse=True):
        if (scaled := tuple(max(1, cost // divisor) for cost in costs)) != costs:
            yield Candidate(scaled, edges)
    yield from (Candidate(costs, edges - {edge}) for edge in sorted(edges))
    for v, cost in enumerate(costs):
        yield from (
            candidate.with_cost(v, lower) for lower in sorted({1, cost // 2, cost - 1}) if 0 < lower < cost
        )
