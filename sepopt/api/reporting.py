"""From what a method claims to what the caller is told. Nothing passes without the verifier."""

from dataclasses import replace

from sepopt.api.cautions import cautions
from sepopt.api.running import Run
from sepopt.approx.catalogue import METHODS
from sepopt.checking.designs import Verdict, verify
from sepopt.core.amounts import plain
from sepopt.core.design import Design
from sepopt.core.errors import VerificationError, counted
from sepopt.core.outcome import Outcome
from sepopt.core.problem import Problem
from sepopt.core.result import Result, Status, Stop
from sepopt.core.terms import Graph, Terms, adjacent_pairs


def report(graph: Graph, terms: Terms, run: Run) -> Result:
    attempt = run.attempt
    # Stopped work may still be writing to the outcome.
    problem, outcome = attempt.problem, replace(attempt.outcome)
    if outcome.promise and METHODS[run.method].needs_epsilon:
        terms = replace(terms, allowance=outcome.promise.allowance)
    design = verdict = None
    if outcome.rows is not None:
        design, verdict = _verified(graph, terms, problem, outcome, run.method)
    status = _status(problem, outcome, verdict)
    total = sum(problem.importance) * problem.importance_unit
    measures_learning = verdict is not None and terms.budget is not None
    unconfirmed = ["The result is not confirmed: two proofs did not both finish."] * run.awaits_confirmation
    before = run.cost_before_polish
    return Result(
        kind=problem.kind,
        m=problem.m,
        method=run.method,
        nodes=problem.n,
        edges=len(problem.edges if terms.importance is None else adjacent_pairs(graph)),
        status=status,
        stop=run.clock.stop,
        cost=verdict.cost if verdict else None,
        lower_bound=None if outcome.infeasible else plain(outcome.bound * problem.unit),
        design=design,
        unseparated=verdict.unseparated if verdict else [],
        seed=run.settings.seed,
        allowance=None if terms.allowance is None else plain(terms.allowance),
        m_is_least=attempt.m_is_least,
        reason=None if design else outcome.reason or _why_unknown(run.clock.stop, outcome),
        working_m=None if design else outcome.working_m,
        promise=outcome.promise,
        cost_before_polish=None if before is None else plain(before * problem.unit),
        confirmed_by=run.confirmed_by,
        learned=plain(total - verdict.exact_missed) if verdict and measures_learning else None,
        learnable=plain(total - outcome.missed_bound * problem.importance_unit)
        if measures_learning
        else None,
        notes=[*outcome.notes, *cautions(graph, terms, problem.kind, total, design), *unconfirmed],
        seconds=run.clock.elapsed(),
    )


def _verified(
    graph: Graph, terms: Terms, problem: Problem, outcome: Outcome, method: str
) -> tuple[Design, Verdict]:
    rows = outcome.rows or []
    if max(rows, default=0).bit_length() > problem.m:
        raise VerificationError(f"The method {method} used more than {counted(problem.m, 'intervention')}.")
    design = Design.from_rows(problem.names, rows, problem.m)
    verdict = verify(graph, design.interventions, problem.strong, terms)
    faults = list(verdict.violations)
    if outcome.infeasible or verdict.exact_cost < outcome.bound * problem.unit:
        faults.append("It contradicts a proved bound.")
    if verdict.exact_missed < outcome.missed_bound * problem.importance_unit:
        faults.append("It learns more than was proved possible.")
    if faults:
        raise VerificationError(
            f"The design from {method} failed its check. {' '.join(faults)} Please report this input."
        )
    return design, verdict


def _status(problem: Problem, outcome: Outcome, verdict: Verdict | None) -> Status:
    if verdict is None:
        return Status.INFEASIBLE if outcome.infeasible else Status.UNKNOWN
    if problem.budget is not None and verdict.exact_missed > outcome.missed_bound * problem.importance_unit:
        return Status.FEASIBLE
    is_proved = verdict.exact_cost * (1 - problem.tolerance) <= outcome.bound * problem.unit
    return Status.OPTIMAL if is_proved else Status.FEASIBLE


def _why_unknown(stop: Stop, outcome: Outcome) -> str:
    if outcome.infeasible:
        return "No design exists with these interventions and limits."
    cause = {Stop.TIME_LIMIT: " before time ran out", Stop.INTERRUPTED: " before the interruption"}
    way_out = "" if outcome.working_m is None else f" -m {outcome.working_m} is known to work."
    return f"No design was found{cause.get(stop, '')}, and none is proved impossible.{way_out}"
