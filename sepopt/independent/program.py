"""Independent sets by integer programming: the second opinion beside the default search."""

from sepopt.core.clock import Clock
from sepopt.core.outcome import SetOutcome
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.formulations import independent_set
from sepopt.formulations.model import Values
from sepopt.solvers.minimise import Watcher, minimise


def solve_program(problem: Problem, settings: Settings, clock: Clock, outcome: SetOutcome) -> None:
    """Improve `outcome` until it is proved best."""
    total = sum(problem.weights)

    def weight(members: list[int]) -> int:
        return sum(problem.weights[v] for v in members)

    def offer(left_out: Values) -> None:
        members = [v for v in range(problem.n) if not left_out[v]]
        if outcome.members is None or weight(members) > weight(outcome.members):
            outcome.members = members

    def tighten(least_left_out: int) -> None:
        outcome.bound = min(outcome.bound, total - least_left_out)

    model = independent_set.build(problem, clock)
    # The tolerance is relative to the set's weight, which is at least 1/n of the weight left out.
    minimise(model, settings, clock, Watcher(offer, tighten), tolerance=problem.tolerance / (problem.n + 1))
