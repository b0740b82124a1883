"""Independent sets by integer programming: the second opinion beside the default search."""

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.formulations import independent_set
from sepopt.formulations.model import Values
from sepopt.independent.best import BestSet
from sepopt.solvers.minimise import Watcher, minimise


def solve_program(problem: Problem, settings: Settings, clock: Clock, outcome: BestSet) -> None:
    """Improve `outcome` until it is proved best."""
    total = sum(problem.weights)

    def offer(left_out: Values) -> None:
        outcome.offer([v for v in range(problem.n) if not left_out[v]], problem.weights)

    def tighten(least_left_out: int, word: str = "") -> None:
        outcome.tighten(total - least_left_out, word)

    model = independent_set.build(problem, clock)
    # The tolerance is relative to the set's weight, which is at least 1/n of the weight left out.
    minimise(model, settings, clock, Watcher(offer, tighten), tolerance=problem.tolerance / (problem.n + 1))
