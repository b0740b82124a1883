"""The fewest interventions for which a design can be found."""

from dataclasses import replace

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem, Rows
from sepopt.core.settings import Settings
from sepopt.exact.bounds import quick_bound
from sepopt.exact.obstacles import fewest_possible, unlearnable_importance, unlearnable_obstacle
from sepopt.exact.search import finish
from sepopt.formulations.limits import columns_that_suffice
from sepopt.heuristics.constructions import MANY_EDGES, any_quick_design, greedy_design

# Deciding whether one fewer would do is NP-hard, so it gets a few seconds' work and no more.
_EFFORT = 2.5


def enough_interventions(problem: Problem, least: int, clock: Clock) -> tuple[int, Rows]:
    """A small m ≥ `least` with a quick design, and that design. Some m must have one."""
    failed, m, most = least - 1, least, max(least, columns_that_suffice(problem))
    while (rows := any_quick_design(problem.changed(m=m), clock)) is None:
        clock.check()
        assert m < most
        failed, m = m, min(most, m + max(1, m - least))
    while m - failed > 1 and clock.remaining():
        middle = (failed + m) // 2
        if (fewer := any_quick_design(problem.changed(m=middle), clock)) is None:
            failed = middle
        else:
            m, rows = middle, fewer
    return m, rows


def choose_fewest(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    """Restart `best` at ever smaller m, each with a design. A budget plays no part in it."""
    asked, problem = best.problem, best.problem.changed(budget=None)
    if asked.budget is not None and problem.allowance == sum(problem.importance):
        problem = problem.changed(allowance=unlearnable_importance(problem))

    def move_to(m: int, rows: Rows | None, is_least: bool) -> None:
        best.restart(asked.changed(m=m), rows, is_least and asked.budget is None)

    if unlearnable_obstacle(problem):
        best.restart(asked.changed(m=fewest_possible(problem)), None, None if asked.budget is None else False)
        return
    if len(problem.edges) > MANY_EDGES:
        move_to(*greedy_design(problem), False)
    least = fewest_possible(problem)
    m, rows = enough_interventions(problem, least, clock)
    move_to(m, rows, m == least)
    while m > least:
        # Time may run out on the question, and the answer would then have no bound at all.
        best.raise_bound(quick_bound(best.problem, clock.check) if asked.budget is None else 0)
        m -= 1
        question = best.variant(problem.changed(m=m), target=m * sum(problem.weights))
        finish(question, replace(settings, solver="auto", formulation=None, effort=_EFFORT), clock, prove)
        if question.rows is None:
            if question.is_settled and asked.budget is None:
                best.m_is_least, best.rests_on = True, question.rests_on
            return
        move_to(m, question.rows, m == least)
