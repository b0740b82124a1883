"""Maximum-weight independent set with clique rows (docs/programs.md)."""

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.formulations.model import Model, summed
from sepopt.graphs.cliques import useful_cliques


def build(problem: Problem, clock: Clock) -> Model:
    """Minimise the weight left out. Variable v says that node v is left out; a clique keeps one at most."""
    model = Model()
    for v, weight in enumerate(problem.weights):
        model.variable(f"out_{v}", weight)
    for clique in useful_cliques(problem.neighbours, clock.check, most=2 * len(problem.edges)):
        model.add(summed(clique), low=len(clique) - 1)
    return model
