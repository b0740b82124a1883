"""From what a method claims to what the caller is told. Nothing passes without the verifier."""

from dataclasses import replace

from sepopt.api.cautions import cautions
from sepopt.approx.catalogue import METHODS
from sepopt.checking.designs import Verdict, verify
from sepopt.core.amounts import plain
from sepopt.core.clock import Clock
from sepopt.core.design import Design
from sepopt.core.errors import VerificationError, counted, listing
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Result, Status, Stop
from sepopt.core.settings import Settings
from sepopt.core.shown import with_context
from sepopt.core.terms import Graph, Terms, adjacent_pairs


def report(
    graph: Graph,
    terms: Terms,
    best: Incumbent,
    method: str,
    settings: Settings,
    clock: Clock,
    confirm: bool = False,
) -> Result:
    """`best` must be a snapshot, since stopped work may still be writing to the original."""
    problem = best.problem
    if best.promise and METHODS[method].needs_epsilon:
        terms = replace(terms, allowance=best.promise.allowance)
    design = verdict = None
    if best.rows is not None:
        design, verdict = _verified(graph, terms, problem, best, method)
    status = _status(problem, best, verdict)
    total = sum(problem.importance) * problem.importance_unit
    measures_learning = verdict is not None and terms.budget is not None
    unconfirmed = ["The result is not confirmed: two proofs did not both finish."] * (
        confirm and not best.confirmed_by
    )
    before = best.cost_before_polish
    result = Result(
        kind=problem.kind,
        m=problem.m,
        method=method,
        nodes=problem.n,
        edges=len(problem.edges if terms.importance is None else adjacent_pairs(graph)),
        status=status,
        stop=clock.stop,
        cost=verdict.cost if verdict else None,
        lower_bound=None if best.infeasible else plain(best.bound * problem.unit),
        design=design,
        unseparated=verdict.unseparated if verdict else [],
        seed=settings.seed,
        allowance=None if terms.allowance is None else plain(terms.allowance),
        m_is_least=best.m_is_least,
        reason=None if design else best.reason or _why_unknown(clock.stop, best),
        working_m=None if design else best.working_m,
        promise=best.promise,
        cost_before_polish=None if before is None else plain(before * problem.unit),
        confirmed_by=best.confirmed_by,
        learned=plain(total - verdict.exact_missed) if verdict and measures_learning else None,
        learnable=plain(total - best.missed_bound * problem.importance_unit) if measures_learning else None,
        notes=[*best.notes, *cautions(graph, terms, problem.kind, total, design), *unconfirmed],
        rests_on=listing(sorted(best.rests_on)) or None,
        seconds=clock.elapsed(),
    )
    return with_context(result, graph)


def _verified(
    graph: Graph, terms: Terms, problem: Problem, best: Incumbent, method: str
) -> tuple[Design, Verdict]:
    rows = best.rows or []
    if max(rows, default=0).bit_length() > problem.m:
        raise VerificationError(f"The method {method} used more than {counted(problem.m, 'intervention')}.")
    design = Design.from_rows(problem.names, rows, problem.m)
    verdict = verify(graph, design.interventions, problem.strong, terms)
    faults = list(verdict.violations)
    if best.infeasible or verdict.exact_cost < best.bound * problem.unit:
        faults.append("It contradicts a proved bound.")
    if verdict.exact_missed < best.missed_bound * problem.importance_unit:
        faults.append("It learns more than was proved possible.")
    if faults:
        raise VerificationError(
            f"The design from {method} failed its check. {' '.join(faults)} Please report this input."
        )
    return design, verdict


def _status(problem: Problem, best: Incumbent, verdict: Verdict | None) -> Status:
    if verdict is None:
        return Status.INFEASIBLE if best.infeasible else Status.UNKNOWN
    if problem.budget is not None and verdict.exact_missed > best.missed_bound * problem.importance_unit:
        return Status.FEASIBLE
    is_proved = verdict.exact_cost * (1 - problem.tolerance) <= best.bound * problem.unit
    return Status.OPTIMAL if is_proved else Status.FEASIBLE


def _why_unknown(stop: Stop, best: Incumbent) -> str:
    if best.infeasible:
        return "No design exists with these interventions and limits."
    cause = {Stop.TIME_LIMIT: " before time ran out", Stop.INTERRUPTED: " before the interruption"}
    way_out = "" if best.working_m is None else f" -m {best.working_m} is known to work."
    return f"No design was found{cause.get(stop, '')}, and none is proved impossible.{way_out}"
