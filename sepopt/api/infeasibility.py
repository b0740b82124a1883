"""Say why no design exists, and what would have one."""

from sepopt.core.clock import Clock
from sepopt.core.errors import counted
from sepopt.core.incumbent import Incumbent
from sepopt.exact.fewest import enough_interventions
from sepopt.exact.obstacles import (
    counting_obstacle,
    fewest_possible,
    unlearnable_importance,
    unlearnable_obstacle,
)
from sepopt.formulations.limits import columns_that_suffice


def note_working_m(best: Incumbent) -> None:
    """If the search ends with no design, the user should still learn of an m that has one."""
    problem = best.problem
    if best.rows is None and problem.budget is None and not unlearnable_obstacle(problem):
        enough = columns_that_suffice(problem)
        best.working_m = enough if problem.m < enough else None


def explain(best: Incumbent, clock: Clock) -> None:
    """Set `reason` and `working_m` of a problem that is proved infeasible."""
    problem = best.problem
    free = problem.changed(budget=None)
    if reason := unlearnable_obstacle(problem):
        best.reason = f"{reason}."
        free = free.changed(allowance=unlearnable_importance(problem))
        if (m := enough_interventions(free, max(problem.m, fewest_possible(free)), clock)[0]) > problem.m:
            best.reason = f"{reason} -m {m}."
        return
    start = f"No design with {counted(problem.m, 'intervention')} exists"
    cause = counting_obstacle(problem, starts=300)
    if problem.budget is not None and cause is None:
        best.reason = f"{start} within both the budget and the allowance. Raise one of them."
        return
    best.reason = f"{start}: {cause or 'a complete search found none.'}"
    m, rows = enough_interventions(free, max(problem.m + 1, fewest_possible(free)), clock)
    best.working_m = m if problem.changed(m=m).admits(rows) else None
    best.reason += f" Try -m {m}{'' if best.working_m else ', and perhaps a larger budget'}."
