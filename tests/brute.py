"""Independent truth for small graphs: plain enumeration that shares no code with sepopt."""

import math
import random
from itertools import combinations

import networkx as nx


def random_graph(n, p, seed, costs=(0, 1, 1, 2, 3, 5, 9)):
    """A seeded graph whose costs include zeros and ties."""
    graph = nx.gnp_random_graph(n, p, seed=seed)
    rng = random.Random(seed)
    nx.set_node_attributes(graph, {v: rng.choice(costs) for v in graph}, "cost")
    return graph


def with_circles(graph, seed, marks=("o->", "<-o", "o-o", "---")):
    """The graph with seeded marks, as `read_graph(..., edges="unoriented")` gives a PAG."""
    rng = random.Random(seed)
    marked = nx.DiGraph(edges="unoriented")
    marked.add_nodes_from(graph.nodes(data=True))
    for u, v in graph.edges:
        mark = rng.choice(marks)
        marked.add_edge(u, v, marks=(mark,))
        marked.add_edge(v, u, marks=({"o->": "<-o", "<-o": "o->"}.get(mark, mark),))
    return marked


def brute_force(graph, m, strong=False, miss=None, forbid=(), max_size=None, importance=None, budget=None):
    """The least cost, or None if no design exists. With a budget: (least missed, least cost), or None."""
    nodes = sorted(graph, key=lambda v: -graph.degree(v))
    costs = [graph.nodes[v].get("cost", 1) for v in nodes]

    def worth(u, v):
        return 1 if importance is None else importance.get((u, v), importance.get((v, u), 0))

    def needs_alone(u, v):
        return strong or any(mark[0] == "o" for mark in graph[u][v].get("marks", ()))

    earlier = [
        [
            (j, worth(u, v), needs_alone(u, v), needs_alone(v, u))
            for j, u in enumerate(nodes[:i])
            if graph.has_edge(u, v)
        ]
        for i, v in enumerate(nodes)
    ]
    allowance = miss if miss is not None else 0 if budget is None else math.inf
    vectors = sorted(range(2**m), key=int.bit_count)
    best = None

    def extend(rows, cost, missed, columns):
        nonlocal best
        score = cost if budget is None else (missed, cost)
        if (
            missed > allowance
            or (budget is not None and cost > budget)
            or (best is not None and score >= best)
        ):
            return
        if max_size is not None and any(sum(row >> j & 1 for row in rows) > max_size for j in range(m)):
            return
        i = len(rows)
        if i == len(nodes):
            best = score
            return
        for row in [0] if nodes[i] in forbid else vectors:
            # Columns that are still empty are interchangeable, so take them in order.
            fresh = row >> columns
            if fresh & (fresh + 1):
                continue
            lost = sum(
                value
                for j, value, theirs, ours in earlier[i]
                if row == rows[j] or (ours and not row & ~rows[j]) or (theirs and not rows[j] & ~row)
            )
            extend(
                [*rows, row], cost + costs[i] * row.bit_count(), missed + lost, max(columns, row.bit_length())
            )

    extend([], 0, 0, 0)
    return best


def best_independent_weight(graph):
    return max(
        sum(graph.nodes[v].get("cost", 1) for v in nodes)
        for size in range(len(graph) + 1)
        for nodes in combinations(graph, size)
        if not any(graph.has_edge(u, v) for u, v in combinations(nodes, 2))
    )
