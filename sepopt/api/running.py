"""One call's work: choose m, run the method, then polish or confirm."""

from sepopt.api.infeasibility import explain, note_working_m
from sepopt.approx.catalogue import METHODS, run_method
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, did_you_mean
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Rows
from sepopt.core.settings import Settings
from sepopt.exact.bounds import quick_bound
from sepopt.exact.fewest import choose_fewest
from sepopt.exact.obstacles import fewest_possible
from sepopt.exact.search import improve
from sepopt.formulations.limits import columns_that_suffice
from sepopt.heuristics import annealing
from sepopt.heuristics.constructions import descend


def check_method(method: str, settings: Settings, confirm: bool) -> None:
    known = ["exact", "fast", *METHODS]
    if method not in known:
        raise InputError(f'There is no method "{method}".{did_you_mean(method, known)} See `sepopt methods`.')
    if method != "exact" and (confirm or settings.names_a_program):
        option = "confirm" if confirm else "solver" if settings.formulation is None else "formulation"
        raise InputError(f"The option {option} belongs to the exact method, not to {method}. Leave one out.")


def run(
    best: Incumbent,
    method: str,
    settings: Settings,
    clock: Clock,
    *,
    choose_m: bool = False,
    start: Rows | None = None,
    polish: bool = False,
    confirm: bool = False,
) -> None:
    """Write all that the method finds into `best`. With `choose_m`, its problem changes on the way."""
    if method in METHODS:
        _run_published(best, method, settings, clock, choose_m)
    else:
        _run_own(best, method == "exact", settings, clock, choose_m, start)
    if polish and best.rows is not None:
        _polish(best, best.rows, settings, clock)
    if confirm:
        from sepopt.exact.confirm import prove_again

        best.confirmed_by = prove_again(best.problem, settings, clock, best)


def _run_own(
    best: Incumbent, prove: bool, settings: Settings, clock: Clock, choose_m: bool, start: Rows | None
) -> None:
    if choose_m:
        choose_fewest(best, settings, clock, prove)
    best.offer(start)
    note_working_m(best)
    improve(best, settings, clock, prove)
    # More interventions make a design cheaper, so one may fit the budget after all.
    may_grow = choose_m and best.problem.budget is not None
    while may_grow and best.infeasible and best.problem.m < columns_that_suffice(best.problem):
        best.restart(best.problem.changed(m=best.problem.m + 1), m_is_least=False)
        improve(best, settings, clock, prove)
    if best.infeasible:
        explain(best, clock)


def _run_published(best: Incumbent, method: str, settings: Settings, clock: Clock, choose_m: bool) -> None:
    problem = best.problem
    while True:
        best.restart(problem, m_is_least=False if choose_m else None)
        run_method(method, problem, settings, clock, best)
        if best.rows is not None or not choose_m or best.working_m is None:
            break
        problem = problem.changed(m=max(problem.m + 1, best.working_m))
    if best.rows is not None:
        if best.promise and METHODS[method].needs_epsilon:
            best.problem = problem.changed(allowance=min(len(problem.edges), best.promise.allowance))
        if choose_m:
            best.m_is_least = problem.m <= fewest_possible(best.problem)
        best.bound = quick_bound(best.problem)


def _polish(best: Incumbent, rows: Rows, settings: Settings, clock: Clock) -> None:
    best.cost_before_polish, problem = best.cost, best.problem
    if problem.budget is not None:
        problem = problem.changed(budget=None, allowance=problem.missed(rows))
    polished = Incumbent(problem)
    polished.learn_from(best)
    polished.on_change = lambda: best.offer(polished.rows)
    polished.offer(descend(problem, rows, clock))
    annealing.polish(polished, settings, clock)
