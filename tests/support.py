"""Small problems with their true answers, for the tests of the exact method."""

import random
import shutil

import networkx as nx
import pytest

import sepopt
from tests.brute import brute_force, random_graph, with_circles

NEEDS_CBC = pytest.mark.skipif(not shutil.which("cbc"), reason="needs the cbc program")
LIMITS = ("miss", "forbid", "max_size", "importance", "budget")


def small_graphs(most_nodes=5):
    """Every graph of 1 to `most_nodes` nodes, up to renaming, with seeded costs."""
    rng = random.Random(0)
    for shape in nx.graph_atlas_g()[1:]:
        if len(shape) > most_nodes:
            return
        graph = nx.Graph(shape)
        nx.set_node_attributes(graph, {v: rng.choice((0, 1, 1, 2, 3, 5, 9)) for v in graph}, "cost")
        yield graph


def random_case(seed, sizes=(6, 8), limits=()):
    """A graph, m, the kind, and seeded values for the named limits."""
    rng = random.Random(seed)
    graph = random_graph(rng.randint(*sizes), rng.choice((0.3, 0.5, 0.7, 0.9)), seed)
    strong = rng.random() < 0.5
    m = rng.choice((2, 3, 4, 4) if strong else (1, 2, 2, 3))
    values = {
        "miss": rng.randint(1, 6 if strong else 3),
        "forbid": rng.sample(sorted(graph), rng.choice((1, 1, 2))),
        "max_size": rng.randint(1, 3),
        "importance": {edge: rng.choice((0, 1, 1, 2, 5)) for edge in graph.edges},
        "budget": rng.randint(0, 20),
    }
    return graph, m, strong, {name: values[name] for name in limits}


def mixed_case(seed, sizes=(5, 7), limits=()):
    """The same with a seeded mix of circles and plain edges."""
    graph, _, _, values = random_case(seed, sizes, limits)
    rng = random.Random(-seed)
    marks = rng.choice([("o->",), ("o->", "<-o"), ("o-o", "o-o", "o->"), ("o->", "<-o", "o-o", "---")])
    return with_circles(graph, seed, marks), rng.choice((1, 2, 2, 3, 3, 4)), False, values


def assert_solved(graph, m, strong, limits=None, **how):
    """`solve` must prove what brute force finds."""
    limits = limits or {}
    truth = brute_force(graph, m, strong, **limits)
    result = sepopt.solve(graph, m, strong, **limits, **how)
    context = (list(graph.edges), dict(graph.nodes(data="cost")), m, strong, limits, how)
    assert result.status == ("infeasible" if truth is None else "optimal"), context
    if truth is not None and "budget" in limits:
        assert (missed_importance(result, limits), result.cost) == truth, context
    else:
        assert result.cost == result.lower_bound == truth, context
    return result


def missed_importance(result, limits):
    worth = limits.get("importance")
    if worth is None:
        return len(result.unseparated)
    return sum(worth.get((u, v), worth.get((v, u), 0)) for u, v in result.unseparated)
