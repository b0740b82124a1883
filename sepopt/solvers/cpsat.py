"""CP-SAT, through ortools. It computes with integers, and its bounds are passed on as whole numbers."""

import math
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from sepopt.core.clock import Clock
from sepopt.core.errors import VerificationError
from sepopt.solvers.job import Job, Listener, Report

# Workers run different strategies, so eight pay off even on two cores.
_WORKERS = 8
_OBJECTIVE_BITS = 44


def run(job: Job, clock: Clock, listen: Listener) -> Report:
    """Costs of any size are exact: it minimises their leading bits first, and carries the excess down."""
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in job.costs]
    for indices, coefficients, low, high in job.model.rows():
        clock.check()
        row = model.proto.constraints.add().linear
        row.vars.extend(indices)
        row.coeffs.extend(coefficients)
        reach = sum(map(abs, coefficients)) + 1
        sides = (-reach if low is None else low, reach if high is None else high)
        row.domain.extend([max(-reach, min(reach, side)) for side in sides])
    for variable, value in job.start.items():
        model.add_hint(variables[variable], value)
    # A start that the cutoff excludes could not seed the neighbourhood searches.
    ceiling = None if job.cutoff is None or job.start else int(job.cutoff) + 1
    # The objective is base + Σ cost × variable, over terms (variable, cost, the variable's largest value).
    base, terms = 0, [(x, int(cost), 1) for x, cost in zip(variables, job.costs, strict=True) if cost]
    report, least = Report(), math.inf

    def bound(leading: int) -> int:
        return base + (leading << shift) if ceiling is None else min(ceiling, base + (leading << shift))

    while True:
        shift = max(0, sum(cost * top for _, cost, top in terms).bit_length() - _OBJECTIVE_BITS)
        leading = cp_model.LinearExpr.weighted_sum(
            [x for x, _, _ in terms], [c >> shift for _, c, _ in terms]
        )
        model.minimize(leading)
        if ceiling is not None:
            model.add(leading <= min(1 << _OBJECTIVE_BITS, ceiling - 1 - base >> shift))
        solver, status = _solve(model, job, clock, listen, bound)
        report.effort += 2 * solver.response_proto.deterministic_time
        if status == cp_model.INFEASIBLE:
            report.bound, report.finished = math.inf if ceiling is None else ceiling, True
        if status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
            return report
        values = list(solver.response_proto.solution)[: len(variables)]
        if (cost := sum(int(c) for c, value in zip(job.costs, values, strict=True) if value)) < least:
            report.values, least = values, cost
        if status != cp_model.OPTIMAL:
            report.bound = bound(_whole(solver.best_objective_bound))
            return report
        lowest, ceiling = solver.value(leading), cost if ceiling is None else min(ceiling, cost)
        report.bound = base = bound(lowest)
        if base >= ceiling:
            report.finished = True
            return report
        most = ceiling - 1 - base >> shift
        excess = model.new_int_var(0, most, "")
        model.add(leading - excess == lowest)
        model.clear_hints()
        terms = [(excess, 1 << shift, most), *((x, cost % (1 << shift), top) for x, cost, top in terms)]


def _solve(
    model: Any, job: Job, clock: Clock, listen: Listener, bound: Callable[[int], int]
) -> tuple[Any, Any]:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = job.threads or _WORKERS
    parameters.random_seed = job.seed % 2**31
    parameters.interleave_search = True  # Else the design found would depend on timing.
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0.0
    if job.effort is not None:
        parameters.max_deterministic_time = job.effort

    class OnSolution(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            listen(Report(list(self.response_proto.solution)[: len(job.costs)]))

    solver.best_bound_callback = lambda value: listen(Report(bound=bound(_whole(value))))
    # Given a time limit of its own, it would stop well before it.
    with clock.on_stop(solver.stop_search):
        status = solver.solve(model, OnSolution())
    if status == cp_model.MODEL_INVALID:
        raise VerificationError(f"CP-SAT rejected the model: {model.validate()}")
    return solver, status


def _whole(bound: float) -> int:
    """It scales bounds in floating point on their way out, so 13 can arrive as 13.000000000000002."""
    return math.ceil(bound - 1e-6 - abs(bound) * 1e-12)
