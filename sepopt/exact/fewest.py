"""The fewest interventions for which a design can be found."""

from collections.abc import Iterator

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem, Rows
from sepopt.core.settings import Settings
from sepopt.exact.obstacles import fewest_possible, unlearnable_importance, unlearnable_obstacle
from sepopt.exact.portfolio import heuristic_steps, proof_steps
from sepopt.formulations.limits import columns_that_suffice
from sepopt.heuristics.constructions import MANY_EDGES, any_quick_design, greedy_design

# Deciding whether one fewer would do is NP-hard, so it gets a few seconds' work and no more.
_EFFORT = 1.5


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


def ever_fewer(
    problem: Problem, settings: Settings, clock: Clock, prove: bool
) -> Iterator[tuple[int, Rows | None, bool | None]]:
    """Ever smaller m, each with a design and whether it is proved least. A budget plays no part in it."""
    if problem.budget is not None:
        allowance = problem.allowance
        if allowance == sum(problem.importance):
            allowance = unlearnable_importance(problem)
        for m, rows, _ in ever_fewer(
            problem.changed(budget=None, allowance=allowance), settings, clock, prove
        ):
            yield m, rows, False
        return
    if unlearnable_obstacle(problem):
        yield fewest_possible(problem), None, None
        return
    if len(problem.edges) > MANY_EDGES:
        yield *greedy_design(problem), False
    least = fewest_possible(problem)
    m, rows = enough_interventions(problem, least, clock)
    yield m, rows, m == least
    while m > least:
        best = Incumbent(problem.changed(m=m - 1), target=(m - 1) * sum(problem.weights))
        steps = (
            proof_steps(best, settings, clock, _EFFORT) if prove else heuristic_steps(best, settings, clock)
        )
        enough = clock.effort + _EFFORT
        for _ in steps:
            if clock.effort > enough:
                break
        if best.rows is None:
            yield m, rows, best.is_settled
            return
        m, rows = m - 1, best.rows
        yield m, rows, m == least
