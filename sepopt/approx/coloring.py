"""The baseline of Lindgren et al. 2018."""

import networkx as nx

from sepopt.approx.catalogue import METHODS
from sepopt.approx.common import cost_of, nodes_with_edges
from sepopt.approx.peeling import assign
from sepopt.clock import Clock
from sepopt.exact.independent import heaviest_independent_set
from sepopt.outcome import Outcome
from sepopt.problem import Problem
from sepopt.result import Promise
from sepopt.settings import Settings


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Outcome) -> None:
    """One maximum-cost independent set, then the colour classes of the rest, costliest first."""
    outcome.promise = Promise(
        METHODS["coloring"].source, ratio=None, allowance=0, conditions="none", conditions_met=True
    )
    nodes = nodes_with_edges(problem)
    first = heaviest_independent_set(problem.neighbours, problem.weights, clock, nodes)
    others = _colour_classes(problem, sorted(set(nodes).difference(first)))
    others.sort(key=lambda members: -cost_of(members, problem.weights))
    assign(problem, [first, *others] if nodes else [], clock, outcome)


def _colour_classes(problem: Problem, nodes: list[int]) -> list[list[int]]:
    """A smallest-last colouring. It uses at most degeneracy + 1 colours: the fewest, on a chordal graph."""
    graph = nx.empty_graph(nodes)
    graph.add_edges_from((u, v) for u, v in problem.edges if u in graph and v in graph)
    classes: dict[int, list[int]] = {}
    for v, colour in nx.greedy_color(graph, "smallest_last").items():
        classes.setdefault(colour, []).append(v)
    return list(classes.values())
