"""Which search runs when. docs/exact.md gives the reasons.

1. Obstacles that rule out any design, and a quick design.
2. A named solver or formulation runs alone. Else a chordal graph takes its direct route.
3. Where only edges tie nodes together, reductions split the problem into parts.
4. Each part gets the searches of `portfolio`.

A budget asks all of this for several allowances.
"""

from sepopt.core.clock import Clock, Stopped
from sepopt.core.complete import complete_rows
from sepopt.core.errors import counted
from sepopt.core.incumbent import Incumbent
from sepopt.core.outcome import Outcome
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.exact.bounds import quick_bound
from sepopt.exact.fewest import enough_interventions
from sepopt.exact.obstacles import (
    counting_obstacle,
    fewest_possible,
    unlearnable_importance,
    unlearnable_obstacle,
)
from sepopt.exact.portfolio import heuristic_steps, named_steps, proof_steps
from sepopt.exact.reductions import reduce_problem
from sepopt.formulations.limits import columns_that_suffice
from sepopt.graphs.cliques import large_clique
from sepopt.heuristics.constructions import MANY_EDGES, descend, quick_designs


def search(problem: Problem, settings: Settings, clock: Clock, outcome: Outcome, prove: bool = True) -> None:
    """Improve the outcome until it is proved; without `prove`, for a bounded effort."""
    if problem.budget is None:
        best = Incumbent(problem)
        best.offer(outcome.rows)
        best.publish_to(outcome)
        if len(problem.edges) > MANY_EDGES:
            _find_any_design(best, settings, clock)
        _note_working_m(best, outcome)
        try:
            settle(best, settings, clock, prove)
        except Stopped:
            _find_any_design(best, settings, clock)
            raise
    else:
        from sepopt.exact.budget import spend_budget

        spend_budget(problem, outcome, lambda best: settle(best, settings, clock, prove))
    if outcome.infeasible:
        _explain(problem, clock, outcome)


def polish(problem: Problem, settings: Settings, clock: Clock, outcome: Outcome) -> None:
    """Apply the local search to the outcome's design."""
    from sepopt.heuristics.local_search import LocalSearch

    assert outcome.rows is not None
    if problem.budget is not None:
        problem = problem.changed(budget=None, allowance=problem.missed(outcome.rows))
    best = Incumbent(problem)
    best.offer(outcome.rows)
    best.raise_bound(outcome.bound, outcome.prover)
    best.publish_to(outcome)
    best.offer(descend(problem, outcome.rows, clock))
    if not best.is_settled:
        LocalSearch(best, settings.seed, clock).polish()


def settle(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    """Work on a problem without a budget until it is settled, or the searches give up."""
    problem = best.problem
    if problem.allowance >= sum(problem.importance):
        best.offer([0] * problem.n)
        return
    clock.check()
    enough = columns_that_suffice(problem)
    if problem.m > enough and problem.limit_weights:
        narrow = best.following(problem.changed(m=enough))
        settle(narrow, settings, clock, prove)
        return
    if best.rows is None and settings.uses("obstacles") and _obstacle(problem):
        best.prove_infeasible()
    elif settings.names_a_program:
        _start(best, settings, clock, with_bound=False)
        for _ in named_steps(best, settings, clock):
            pass
    elif problem.allowance or problem.max_size is not None or best.target is not None:
        _start(best, settings, clock)
        _finish(best, settings, clock, prove)
    elif not (prove and _solved_as_chordal(best, settings, clock)):
        _settle_in_parts(best, settings, clock, prove)


def _find_any_design(best: Incumbent, settings: Settings, clock: Clock) -> None:
    if best.rows is None and not best.infeasible and settings.uses("quick-design"):
        next(filter(best.offer, quick_designs(best.problem, clock)), None)


def _start(best: Incumbent, settings: Settings, clock: Clock, with_bound: bool = True) -> None:
    problem = best.problem
    is_complete = 2 * len(problem.edges) == problem.n * (problem.n - 1)
    if with_bound and is_complete and problem.is_plain and settings.uses("complete"):
        rows = complete_rows(problem.weights, problem.m, problem.strong)
        if rows is None:
            best.prove_infeasible()
        else:
            best.offer(rows)
            best.raise_bound(problem.cost(rows))
        return
    if best.rows is not None and len(problem.edges) > MANY_EDGES:
        best.offer(descend(problem, best.rows, clock))
    elif settings.uses("quick-design"):
        for rows in quick_designs(problem, clock):
            best.offer(rows)
    if with_bound and settings.uses("quick-bound"):
        best.raise_bound(quick_bound(problem, clock.check))


def _finish(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    for _ in (proof_steps if prove else heuristic_steps)(best, settings, clock):
        pass


def _solved_as_chordal(best: Incumbent, settings: Settings, clock: Clock) -> bool:
    from sepopt.exact.chordal.search import solve_chordal

    return solve_chordal(best, settings, clock)


def _settle_in_parts(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    clock.check()
    reduced = reduce_problem(best.problem, settings)
    parts = [Incumbent(problem) for problem, _ in reduced.parts]

    def gather() -> None:
        prover = next((part.prover for part in reversed(parts) if part.prover), None)
        if any(part.infeasible for part in parts):
            best.prove_infeasible(prover)
        designs = [part.rows for part in parts if part.rows is not None]
        cost = reduced.offset + sum(part.cost or 0 for part in parts)
        if len(designs) == len(parts) and (best.cost is None or cost < best.cost):
            best.offer(reduced.restore(designs))
        best.raise_bound(reduced.offset + sum(part.bound for part in parts), prover)

    try:
        for part, (_, nodes) in zip(parts, reduced.parts, strict=True):
            if best.rows is not None:
                part.offer([best.rows[v] for v in nodes])
            _start(part, settings, clock)
        gather()
        for part in parts:
            # Gathering takes time in proportion to the whole, so small parts wait for the end.
            if 50 * part.problem.n >= best.problem.n:
                part.on_change = gather
            _finish(part, settings, clock, prove)
            if part.infeasible:
                break
    finally:
        gather()


def _obstacle(problem: Problem) -> str | None:
    return unlearnable_obstacle(problem) or counting_obstacle(problem, large_clique(problem.neighbours))


def _note_working_m(best: Incumbent, outcome: Outcome) -> None:
    """If the search ends with no design, the user should still learn of an m that has one."""
    problem = best.problem
    if best.rows is None and problem.m < columns_that_suffice(problem) and not unlearnable_obstacle(problem):
        outcome.working_m = columns_that_suffice(problem)


def _explain(problem: Problem, clock: Clock, outcome: Outcome) -> None:
    free = problem.changed(budget=None)
    if reason := unlearnable_obstacle(problem):
        outcome.reason = f"{reason}."
        free = free.changed(allowance=unlearnable_importance(problem))
        if (m := enough_interventions(free, max(problem.m, fewest_possible(free)), clock)[0]) > problem.m:
            outcome.reason = f"{reason} -m {m}."
        return
    start = f"No design with {counted(problem.m, 'intervention')} exists"
    cause = counting_obstacle(problem, large_clique(problem.neighbours, starts=300))
    if problem.budget is not None and cause is None:
        outcome.reason = f"{start} within both the budget and the allowance. Raise one of them."
        return
    outcome.reason = f"{start}: {cause or 'a complete search found none.'}"
    m, rows = enough_interventions(free, max(problem.m + 1, fewest_possible(free)), clock)
    outcome.working_m = m if problem.changed(m=m).admits(rows) else None
    outcome.reason += f" Try -m {m}{'' if outcome.working_m else ', and perhaps a larger budget'}."
