"""The tests' own PAGs, against their definition: the marks that all equivalent ancestral graphs share."""

import random
from itertools import combinations, product

import networkx as nx

from sepopt import read_graph
from tests.io.support import marked
from tests.pags import true_pag


def independences(dag, seen, pairs):
    """An edge of an ancestral graph is never separated, so the other pairs tell two graphs apart."""
    return [
        nx.is_d_separator(dag, u, v, set(given))
        for u, v in combinations(seen, 2)
        if (u, v) not in pairs and (v, u) not in pairs
        for size in range(len(seen) - 1)
        for given in combinations([w for w in seen if w not in (u, v)], size)
    ]


def equivalent_marks(dag, seen, pairs):
    truth = independences(dag, seen, pairs)
    skeleton = nx.Graph(pairs)
    triples = [(a, b, c) for b in skeleton for a, c in combinations(skeleton[b], 2) if c not in skeleton[a]]
    colliders = [not nx.has_path(dag, b, a) and not nx.has_path(dag, b, c) for a, b, c in triples]
    for marks in product(("->", "<-", "<>"), repeat=len(pairs)):
        heads = {(u, v) for (u, v), mark in zip(pairs, marks, strict=True) if mark[1] == ">"}
        heads |= {(v, u) for (u, v), mark in zip(pairs, marks, strict=True) if mark[0] == "<"}
        if colliders != [(a, b) in heads and (c, b) in heads for a, b, c in triples]:
            continue
        other = nx.DiGraph([(u, v) if (v, u) not in heads else (frozenset((u, v)), v) for u, v in heads])
        other.add_nodes_from(seen)
        if not any(nx.has_path(other, v, u) for u, v in heads) and independences(other, seen, pairs) == truth:
            yield marks


def test_the_pag_is_what_equivalent_graphs_share():
    for seed in range(10):
        rng = random.Random(seed)
        dag = nx.DiGraph(rng.sample(list(combinations("UVabcde", 2)), 9))
        pag = true_pag(dag, ["U", "V"])
        pairs = list(pag.to_undirected().edges)
        if len(pairs) <= 6:
            shared = nx.DiGraph()
            for (u, v), marks in zip(
                pairs, zip(*equivalent_marks(dag, list(pag), pairs), strict=True), strict=True
            ):
                left, right = (ends[0] if len(set(ends)) == 1 else "o" for ends in zip(*marks, strict=True))
                shared.add_edge(u, v, mark=f"{left}-{right}")
            assert marked(pag) == marked(read_graph(list(shared.edges(data="mark")))), seed
