"""The class search: give each vector, lightest first, a whole independent set (docs/levels.md)."""

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.formulations import stable_set

MOST_NODES, MOST_COLUMNS = 128, 8


def suits(best: Incumbent, settings: Settings) -> bool:
    problem, idle = best.problem, best.problem.forbidden
    return (
        settings.uses("classes")
        and stable_set.applies(problem)
        and 0 < problem.n - len(idle) <= MOST_NODES
        and 0 < problem.m <= MOST_COLUMNS
        and all(idle.isdisjoint(problem.neighbours[v]) for v in idle)
    )


def steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    from sepopt.exact.classes.search import ClassSearch

    return ClassSearch(best, settings, clock)
