"""Learn as much as a budget allows, then as cheaply as possible."""

from collections.abc import Callable
from fractions import Fraction

from sepopt.core.incumbent import Incumbent
from sepopt.exact.obstacles import unlearnable_importance


def spend_budget(best: Incumbent, settle: Callable[[Incumbent], None]) -> None:
    """The optimum falls as the allowance grows, so bisect for the least allowance that the budget buys."""
    problem, budget = best.problem, best.problem.budget
    assert budget is not None

    def ask(allowance: int) -> None:
        question = best.variant(
            problem.changed(budget=None, allowance=allowance, tolerance=Fraction(0)), budget
        )
        question.on_change = lambda: best.offer(question.rows)
        settle(question)
        if question.infeasible or question.bound > budget:
            best.rests_on |= question.rests_on
            best.missed_bound = max(best.missed_bound, allowance + 1)

    best.offer([0] * problem.n)
    best.missed_bound = unlearnable_importance(problem)
    if best.rows is None:
        ask(problem.allowance)
    if best.rows is None:
        if best.missed_bound > problem.allowance:
            best.prove_infeasible()
        return
    untried = best.missed_bound
    while untried < (missed := problem.missed(best.rows)):
        ask(middle := (untried + missed - 1) // 2)
        if problem.missed(best.rows) > middle:
            untried = middle + 1

    cheapest = best.variant(problem.changed(budget=None, allowance=missed))
    cheapest.offer(best.rows)
    # The bound holds for every design that misses no more, and `offer` takes no other.
    cheapest.on_change = lambda: best.learn_from(cheapest)
    settle(cheapest)
