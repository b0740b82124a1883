"""Minimax over the enumerated DAGs. It knows nothing of open parts, cliques or Meek's rules."""

import math
import random
from functools import cache
from itertools import combinations

import networkx as nx

COSTS = ((1,), (0, 1, 2, 5), (1, 2, 3, 10, 40, 200), (1, 2, 7, math.inf), (10**20, 10**20 + 1, 3 * 10**20))


def random_chordal(n, seed):
    """Each node joins a random clique, so every connected chordal graph can be drawn."""
    rng, graph = random.Random(seed), nx.empty_graph(1)
    keep = rng.choice((0.2, 0.5, 0.8))
    for v in range(1, n):
        first, *others = rng.sample(clique := rng.choice(list(nx.find_cliques(graph))), len(clique))
        graph.add_edges_from((u, v) for u in [first, *(u for u in others if rng.random() < keep)])
    nx.set_node_attributes(graph, {v: rng.choice(COSTS[seed % len(COSTS)]) for v in graph}, "cost")
    return graph


def dags(graph, arcs=()):
    """Each DAG on the skeleton that has the arcs and no other colliders than theirs, as its parent sets."""

    @cache
    def completions(placed):
        found = set() if len(placed) < len(graph) else {frozenset()}
        for v in graph.nodes - placed:
            parents = placed.intersection(graph[v])
            if all(u in placed for u, head in arcs if head == v) and all(
                graph.has_edge(a, b) or ((a, v) in arcs and (b, v) in arcs)
                for a, b in combinations(parents, 2)
            ):
                found |= {rest | {(v, parents)} for rest in completions(placed | {v})}
        return found

    return [dict(dag) for dag in completions(frozenset())]


class Game:
    def __init__(self, graph, arcs=()):
        self.costs, self.dags = dict(graph.nodes(data="cost", default=1)), dags(graph, arcs)
        self.everything = frozenset(range(len(self.dags)))
        self.value = cache(self._value)

    def answers(self, possible, nodes):
        groups = {}
        for i in possible:
            groups.setdefault(tuple(self.dags[i][v] for v in nodes), set()).add(i)
        return list(map(frozenset, groups.values()))

    def starting_with(self, nodes, possible):
        return sum(self.costs[v] for v in nodes) + max(map(self.value, self.answers(possible, nodes)))

    def _value(self, possible):
        telling = [v for v in self.costs if len(self.answers(possible, [v])) > 1]
        return min((self.starting_with([v], possible) for v in telling), default=0)

    def all_at_once(self):
        sets = (nodes for k in range(len(self.costs) + 1) for nodes in combinations(self.costs, k))
        return min(
            sum(self.costs[v] for v in nodes)
            for nodes in sets
            if len(self.answers(self.everything, nodes)) == len(self.dags)
        )


def with_arrows(graph, arcs):
    """The graph with both arcs for each edge that stays undirected."""
    marked = graph.to_directed()
    marked.remove_edges_from((v, u) for u, v in arcs)
    return marked


def random_question(n, seed):
    """A graph and its known arcs: none, some of a collider-free DAG, or any DAG's colliders and some more."""
    rng, graph = random.Random(-seed), random_chordal(n, seed)
    if seed % 3 == 0:
        return graph, set()
    if seed % 6 == 1:
        rank = rng.sample(range(n), n)
        graph.add_edge(*rng.sample(range(n), 2))
    else:
        rank = dict.fromkeys(graph, 0)
        for place in range(1, n + 1):  # A maximum cardinality search makes no collider.
            left = [v for v in graph if not rank[v]]
            rank[max(left, key=lambda v: sum(rank[u] > 0 for u in graph[v]) + rng.random())] = place
    true = [(u, v) if rank[u] < rank[v] else (v, u) for u, v in graph.edges]
    colliding = {(a, v) for a, v in true for b, w in true if v == w and a != b and not graph.has_edge(a, b)}
    return graph, colliding | set(rng.sample(true, rng.randint(1, 2)))
