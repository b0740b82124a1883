"""Learn as much as a budget allows, then as cheaply as possible."""

from collections.abc import Callable
from fractions import Fraction

from sepopt.core.incumbent import Incumbent
from sepopt.core.outcome import Outcome
from sepopt.core.problem import Problem, Rows
from sepopt.exact.obstacles import unlearnable_importance


def spend_budget(problem: Problem, outcome: Outcome, settle: Callable[[Incumbent], None]) -> None:
    """The optimum falls as the allowance grows, so bisect for the least allowance that the budget buys."""
    assert problem.budget is not None
    budget = problem.budget

    def keep(rows: Rows | None) -> None:
        if rows is not None and problem.admits(rows):
            known = outcome.rows
            if known is None or (problem.missed(rows), problem.cost(rows)) < (
                problem.missed(known),
                problem.cost(known),
            ):
                outcome.rows = rows

    def ask(allowance: int) -> None:
        best = Incumbent(
            problem.changed(budget=None, allowance=allowance, tolerance=Fraction(0)), target=budget
        )
        best.on_change = lambda: keep(best.rows)
        settle(best)
        if best.infeasible or best.bound > budget:
            outcome.missed_bound = max(outcome.missed_bound, allowance + 1)

    keep([0] * problem.n)
    outcome.missed_bound = unlearnable_importance(problem)
    if outcome.rows is None:
        ask(problem.allowance)
    if outcome.rows is None:
        outcome.infeasible = outcome.missed_bound > problem.allowance
        return
    untried = outcome.missed_bound
    while untried < (missed := problem.missed(outcome.rows)):
        ask(middle := (untried + missed - 1) // 2)
        if problem.missed(outcome.rows) > middle:
            untried = middle + 1

    cheapest = Incumbent(problem.changed(budget=None, allowance=missed))
    cheapest.offer(outcome.rows)

    def publish() -> None:
        # The bound holds for every design that misses no more, and `keep` takes no other.
        keep(cheapest.rows)
        outcome.bound, outcome.prover = cheapest.bound, cheapest.prover

    cheapest.on_change = publish
    settle(cheapest)
