"""Seeded causal graphs and designs, and the truth about them. Shares no code with sepopt."""

import random
from itertools import combinations

import networkx as nx
import numpy as np


def random_dag(n, p, rng):
    order = rng.sample(range(n), n)
    dag = nx.DiGraph()
    dag.add_nodes_from(range(n))
    dag.add_edges_from((u, v) for u, v in combinations(order, 2) if rng.random() < p)
    return dag


def with_latents(dag, count, rng):
    world = dag.copy()
    for k in range(count):
        world.add_edges_from((f"hidden{k}", v) for v in rng.sample(list(dag), 2))
    return world


def supergraph(dag, p, rng):
    graph = nx.Graph()
    graph.add_nodes_from(dag)
    graph.add_edges_from(
        (u, v)
        for u, v in combinations(dag, 2)
        if dag.has_edge(u, v) or dag.has_edge(v, u) or rng.random() < p
    )
    return graph


def full_design(graph, strong, rng=None):
    """Colour classes get different vectors; for the strong kind, each bit comes with its opposite."""
    nodes = list(graph)
    (rng or random.Random(0)).shuffle(nodes)
    colour = nx.greedy_color(nx.Graph(graph), lambda *_: nodes)
    bits = range(max(colour.values()).bit_length())
    return [
        [v for v in graph if colour[v] >> j & 1 == side]
        for j in bits
        for side in ((1, 0) if strong else (1,))
    ]


def random_design(graph, rng):
    share = rng.choice([0.15, 0.3, 0.5])
    return [[v for v in graph if rng.random() < share] for _ in range(rng.randint(1, 3))]


def relations(dag, graph):
    """The ancestral pairs among the graph's edges, and the edges that are not ancestral."""
    closure = nx.transitive_closure_dag(dag)
    arcs = {(u, v) for u, v in closure.edges if graph.has_edge(u, v) or graph.has_edge(v, u)}
    return arcs, set(map(frozenset, graph.edges)) - set(map(frozenset, arcs))


def d_connected(world, cause, effect, members):
    cut = world.copy()
    cut.remove_edges_from(list(world.in_edges(members)))
    return not nx.is_d_separator(cut, {cause}, {effect}, set())


def draw(dag, rows, how="knockout", seed=0, link=None, hidden=()):
    """A table with a sample for each set of targets in `rows`, from equations that `dag` alone fixes."""
    rng, table = np.random.default_rng(seed), {}
    common = {pair: rng.standard_normal(len(rows)) for pair in hidden}
    for v in nx.topological_sort(dag):
        terms = [
            weight * (link or np.asarray)(table[u]) for u, _, weight in dag.in_edges(v, "weight", default=1)
        ]
        terms += [values for pair, values in common.items() if v in pair]
        natural = (sum(terms) + rng.standard_normal(len(rows))) / np.sqrt(1 + len(terms))
        treated = {"knockout": -3, "shift": natural + 2, "random": rng.standard_normal(len(rows)), "mean": 0}
        table[v] = np.where([v in row for row in rows], treated[how], natural)
    return table | {"targets": [list(row) for row in rows]}


def judged(found, dag):
    """How many arrows are right, and how many wrong."""
    right = sum(dag.has_edge(*arc) for arc in found.arcs)
    return right, len(found.arcs) - right
