"""The baseline of Lindgren et al. 2018."""

from itertools import count

from sepopt.approx.catalogue import METHODS
from sepopt.approx.common import cost_of, nodes_with_edges
from sepopt.approx.exact_sets import best_independent_set
from sepopt.approx.peeling import assign
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.settings import Settings
from sepopt.core.structure import degeneracy_order


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """One maximum-cost independent set, then the colour classes of the rest, costliest first."""
    outcome.promise = Promise(
        METHODS["coloring"].source, ratio=None, allowance=0, conditions="none", conditions_met=True
    )
    nodes = nodes_with_edges(problem)
    first = best_independent_set(problem.neighbours, problem.weights, nodes, clock, problem.tolerance)
    others = _colour_classes(problem, sorted(set(nodes).difference(first)), clock)
    others.sort(key=lambda members: -cost_of(members, problem.weights))
    assign(problem, [first, *others] if nodes else [], clock, outcome)


def _colour_classes(problem: Problem, nodes: list[int], clock: Clock) -> list[list[int]]:
    """A smallest-last colouring. It uses at most degeneracy + 1 colours: the fewest, on a chordal graph."""
    neighbours = problem.restricted_to(nodes).neighbours
    colours: dict[int, int] = {}
    classes: dict[int, list[int]] = {}
    for i in reversed(degeneracy_order(neighbours)[0]):
        clock.check()
        taken = {colours.get(j) for j in neighbours[i]}
        colours[i] = next(colour for colour in count() if colour not in taken)
        classes.setdefault(colours[i], []).append(nodes[i])
    return list(classes.values())
