"""The vertex cover that `log-n` and `partition` start from (appendix B.1)."""

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem


def rounded_cover(problem: Problem, clock: Clock) -> list[int]:
    """The nodes at 1/2 or more in an optimum of the LP: a cover within twice the cheapest.

    Each edge has an end at 1/2 or more, and rounding up at most doubles the LP's value.
    """
    from sepopt.solvers.cover_lp import doubled_optimum

    doubled = doubled_optimum(problem.weights, problem.edges, clock)
    return [v for v, halves in enumerate(doubled) if halves and problem.neighbours[v]]
