"""One call's work: choose m, run the method, then polish or confirm."""

from collections.abc import Iterator
from dataclasses import dataclass

from sepopt.approx.catalogue import METHODS, run_method
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, did_you_mean
from sepopt.core.outcome import Outcome
from sepopt.core.problem import Problem, Rows
from sepopt.core.settings import Settings
from sepopt.exact import search
from sepopt.exact.bounds import quick_bound
from sepopt.formulations.limits import columns_that_suffice


@dataclass(frozen=True)
class Attempt:
    """A problem and what is known of it. They are replaced together, as another thread reads them."""

    problem: Problem
    outcome: Outcome
    m_is_least: bool | None = None


def check_method(method: str, settings: Settings, confirm: bool) -> None:
    known = ["exact", "fast", *METHODS]
    if method not in known:
        raise InputError(f'There is no method "{method}".{did_you_mean(method, known)} See `sepopt methods`.')
    if method != "exact" and (confirm or settings.names_a_program):
        option = "confirm" if confirm else "solver" if settings.formulation is None else "formulation"
        raise InputError(f"The option {option} belongs to the exact method, not to {method}. Leave one out.")


class Run:
    def __init__(self, problem: Problem, method: str, settings: Settings, clock: Clock) -> None:
        self.method, self.settings, self.clock = method, settings, clock
        self.attempt = Attempt(problem, Outcome())
        self.start: Rows | None = None
        self.cost_before_polish: int | None = None
        self.confirmed_by: str | None = None
        self.awaits_confirmation = False

    @property
    def outcome(self) -> Outcome:
        return self.attempt.outcome

    def perform(self, choose_m: bool, polish: bool, confirm: bool) -> None:
        self.awaits_confirmation = confirm
        if self.method in METHODS:
            self._run_published(choose_m)
        else:
            self._run_own(choose_m)
        problem, outcome = self.attempt.problem, self.outcome
        if polish and outcome.rows is not None:
            self.cost_before_polish = problem.cost(outcome.rows)
            search.polish(problem, self.settings, self.clock, outcome)
        if confirm:
            from sepopt.exact.confirm import prove_again

            self.confirmed_by = prove_again(problem, self.settings, self.clock, outcome)
            self.awaits_confirmation = self.confirmed_by is None

    def _run_own(self, choose_m: bool) -> None:
        is_exact = self.method == "exact"
        if choose_m:
            for attempt in self._with_ever_fewer_interventions(is_exact):
                self.attempt = attempt
        problem, outcome = self.attempt.problem, self.outcome
        if self.start is not None and problem.admits(self.start):
            outcome.rows = self.start
        search.search(problem, self.settings, self.clock, outcome, prove=is_exact)
        # More interventions make a design cheaper, so one may fit the budget after all.
        while (
            choose_m
            and problem.budget is not None
            and outcome.infeasible
            and problem.m < columns_that_suffice(problem)
        ):
            problem, outcome = problem.changed(m=problem.m + 1), Outcome()
            self.attempt = Attempt(problem, outcome, False)
            search.search(problem, self.settings, self.clock, outcome, prove=is_exact)

    def _with_ever_fewer_interventions(self, is_exact: bool) -> Iterator[Attempt]:
        from sepopt.exact.fewest import ever_fewer

        for m, rows, is_least in ever_fewer(self.attempt.problem, self.settings, self.clock, is_exact):
            problem = self.attempt.problem.changed(m=m)
            fits = rows is not None and problem.admits(rows)
            yield Attempt(problem, Outcome(rows if fits else None), is_least)

    def _run_published(self, choose_m: bool) -> None:
        problem = self.attempt.problem
        while True:
            self.attempt = Attempt(problem, outcome := Outcome(), False if choose_m else None)
            run_method(self.method, problem, self.settings, self.clock, outcome)
            if outcome.rows is not None or not choose_m or outcome.working_m is None:
                break
            problem = problem.changed(m=max(problem.m + 1, outcome.working_m))
        if outcome.promise and METHODS[self.method].needs_epsilon:
            problem = problem.changed(allowance=min(len(problem.edges), outcome.promise.allowance))
        if outcome.rows is not None:
            from sepopt.exact.obstacles import fewest_possible

            is_least = problem.m <= fewest_possible(problem) if choose_m else None
            self.attempt = Attempt(problem, outcome, is_least)
            outcome.bound = quick_bound(problem)
