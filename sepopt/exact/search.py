"""Which search runs when. docs/exact.md gives the reasons.

1. Obstacles that rule out any design, and a quick design.
2. A named solver or formulation runs alone. Else a chordal graph takes its own route.
3. Where only edges tie nodes together, reductions split the problem into parts.
4. The `SEARCHES` that suit a part take turns on it.

A budget asks all of this for several allowances.
"""

import math

from sepopt.core.clock import Clock, Stopped
from sepopt.core.complete import complete_rows
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.exact.bounds import quick_bound
from sepopt.exact.budget import spend_budget
from sepopt.exact.classes import steps as classes
from sepopt.exact.direct import search as direct
from sepopt.exact.levels import steps as levels
from sepopt.exact.obstacles import counting_obstacle, unlearnable_obstacle
from sepopt.exact.portfolio import Search, take_turns
from sepopt.exact.reductions import reduce_problem
from sepopt.formulations.limits import columns_that_suffice
from sepopt.heuristics import annealing
from sepopt.heuristics.constructions import MANY_EDGES, descend, quick_designs

_MANY_NODES = 6000


def _levels_then_programs(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """Levels give up where a size limit binds. A solver cannot pause, so it gets ever longer spells."""
    yield from levels.levels_steps(best, settings, clock)
    for effort in (1, 5, 25, math.inf):
        if not best.is_settled:
            _run_program(best, settings, clock, effort)
            yield


def _suits_direct(best: Incumbent, settings: Settings) -> bool:
    """Its bound is far behind the others' on full separating designs."""
    problem = best.problem
    is_outdone = problem.kind == "separating" and not problem.allowance and problem.max_size is None
    return not (is_outdone and settings.uses("levels")) and direct.suits(best, settings)


# The direct search has the largest share since its bound lags until just before it ends.
SEARCHES = (
    Search("levels", levels.suits_levels, _levels_then_programs),
    Search("annealing", annealing.suits, annealing.steps, share=0.2, proves=False, compiled=True),
    Search("direct", _suits_direct, direct.DirectSearch, share=8, compiled=True),
    Search("classes", classes.suits, classes.steps, share=1.5, compiled=True),
    Search("colouring", levels.suits_colouring, levels.colouring_steps, proves=False),
    Search("stable-sets", levels.suits_stable_sets, levels.stable_sets_steps, share=2),
)


def improve(best: Incumbent, settings: Settings, clock: Clock, prove: bool = True) -> None:
    """Improve `best` until its design and its bound meet; without `prove`, for a bounded effort."""
    if best.problem.budget is not None:
        spend_budget(best, lambda question: _settle(question, settings, clock, prove))
        return
    if len(best.problem.edges) > MANY_EDGES:
        _find_any_design(best, settings, clock)
    try:
        _settle(best, settings, clock, prove)
    except Stopped:
        _find_any_design(best, settings, clock)
        raise


def _settle(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    """Work on a problem without a budget until it is settled, or the searches give up."""
    problem = best.problem
    if problem.allowance >= sum(problem.importance):
        best.offer([0] * problem.n)
        return
    clock.check()
    enough = columns_that_suffice(problem)
    if problem.m > enough and problem.limit_weights:
        narrow = best.variant(problem.changed(m=enough), best.target)
        narrow.learn_from(best)
        narrow.on_change = lambda: best.learn_from(narrow)
        _settle(narrow, settings, clock, prove)
    elif (
        best.rows is None
        and settings.uses("obstacles")
        and (unlearnable_obstacle(problem) or counting_obstacle(problem))
    ):
        best.prove_infeasible()
    elif settings.names_a_program:
        _start(best, settings, clock, with_bound=False)
        _run_program(best, settings, clock)
    elif problem.allowance or problem.max_size is not None or best.target is not None:
        _start(best, settings, clock)
        finish(best, settings, clock, prove)
    elif not (prove and _solved_as_chordal(best, settings, clock)):
        _settle_in_parts(best, settings, clock, prove)


def _solved_as_chordal(best: Incumbent, settings: Settings, clock: Clock) -> bool:
    from sepopt.exact.chordal.search import solve_chordal

    return solve_chordal(best, settings, clock)


def _settle_in_parts(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    clock.check()
    reduced = reduce_problem(best.problem, settings)
    parts = [Incumbent(problem) for problem, _ in reduced.parts]

    def gather() -> None:
        prover = next((part.prover for part in reversed(parts) if part.prover), None)
        best.rests_on = best.rests_on.union(*(part.rests_on for part in parts))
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
            # A part of a mixed problem may have one kind of edge, and with it a faster route.
            (finish if part.problem.kind == best.problem.kind else _settle)(part, settings, clock, prove)
            if part.infeasible:
                break
    finally:
        gather()


def _find_any_design(best: Incumbent, settings: Settings, clock: Clock) -> None:
    if best.rows is None and not best.infeasible and settings.uses("quick-design"):
        next(filter(best.offer, quick_designs(best.problem, clock)), None)


def _start(best: Incumbent, settings: Settings, clock: Clock, with_bound: bool = True) -> None:
    problem = best.problem
    is_complete = problem.needs is None and 2 * len(problem.edges) == problem.n * (problem.n - 1)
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


def finish(best: Incumbent, settings: Settings, clock: Clock, prove: bool) -> None:
    """The searches; then, if none that proves suits the problem, a full program."""
    enough = clock.effort + settings.effort
    if not prove or best.problem.n > _MANY_NODES:
        annealing.polish(best, settings, clock)
    if not prove or best.is_settled:
        return
    take_turns(SEARCHES, best, settings, clock, enough - clock.effort)
    if best.problem.n > 20 and clock.effort < enough:
        annealing.polish(best, settings, clock)
    if not best.is_settled and clock.effort < enough:
        _run_program(best, settings, clock, settings.effort)


def _run_program(best: Incumbent, settings: Settings, clock: Clock, effort: float = math.inf) -> None:
    from sepopt.exact.programs import program_steps

    for _ in program_steps(best, settings, clock, effort if effort < math.inf else None):
        pass
