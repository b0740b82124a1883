"""Which problems the class search suits. Light to import."""

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.exact.classes import MOST_COLUMNS, MOST_NODES
from sepopt.formulations import stable_set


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
