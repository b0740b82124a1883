"""The searches of this folder, each with the problems that it suits (docs/levels.md). Light to import."""

from itertools import count

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.core.vectors import capacity
from sepopt.exact.classes import steps as classes
from sepopt.exact.levels.checks.by_colouring import Colouring
from sepopt.exact.levels.checks.choice import is_checkable
from sepopt.formulations import stable_set
from sepopt.formulations.limits import weight_ranges
from sepopt.heuristics.constructions import classes_of, rows_from_classes

_DENSE = 0.3


def suits_levels(best: Incumbent, settings: Settings) -> bool:
    problem, may_jump = best.problem, settings.uses("backjumping")
    return settings.uses("levels") and is_checkable(problem, weight_ranges(problem), may_jump)


def levels_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """The level search. Under a size limit it can end with only a bound."""
    from sepopt.exact.levels.search import LevelSearch

    yield from LevelSearch(best, settings, clock).steps()


def suits_colouring(best: Incumbent, settings: Settings) -> bool:
    problem = best.problem
    return best.rows is None and not problem.allowance and not problem.needs and settings.uses("colouring")


def colouring_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """Whether any design exists is a colouring question, and quicker to settle as one."""
    problem = best.problem
    colours = capacity(min(problem.m, problem.n), problem.strong)
    question = Colouring(dict(enumerate(problem.neighbours)), colours, clock, settings.uses("symmetry"))
    conflicts = count(2000, 2000)
    while best.rows is None:
        answer = question.colour(list(range(problem.n)), next(conflicts))
        if isinstance(answer, dict):
            best.offer(rows_from_classes(problem, classes_of(answer)))
            return
        if answer is not None:
            best.prove_infeasible()
        yield


def suits_stable_sets(best: Incumbent, settings: Settings) -> bool:
    problem = best.problem
    if classes.suits(best, settings):  # It has the same bound, and is far quicker.
        return False
    is_dense = 2 * len(problem.edges) >= _DENSE * problem.n * (problem.n - 1)
    return is_dense and stable_set.applies(problem) and settings.uses("stable-sets")


def stable_sets_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """The level search on the relaxation of the stable-set program."""
    from sepopt.exact.levels.search import LevelSearch

    if sets := stable_set.maximal_independent_sets(best.problem, clock):
        yield from LevelSearch(best, settings, clock, sets).branch()
