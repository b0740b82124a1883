"""CP-SAT, through ortools. It computes with integers, and its bounds are passed on as whole numbers."""

import math

from ortools.sat.python import cp_model

from sepopt.core.clock import Clock
from sepopt.core.errors import VerificationError
from sepopt.solvers.job import Job, Listener, Report

# Workers run different strategies, so eight pay off even on two cores.
_WORKERS = 8


def run(job: Job, clock: Clock, listen: Listener) -> Report:
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in job.costs]
    for indices, coefficients, low, high in job.model.rows():
        clock.check()
        row = model.proto.constraints.add().linear
        row.vars.extend(indices)
        row.coeffs.extend(coefficients)
        reach = sum(map(abs, coefficients)) + abs(low or 0) + abs(high or 0)
        row.domain.extend([-reach if low is None else low, reach if high is None else high])
    objective = cp_model.LinearExpr.weighted_sum(variables, [int(cost) for cost in job.costs])
    model.minimize(objective)
    ceiling = math.inf
    # A start that the cutoff excludes could not seed the neighbourhood searches.
    if job.cutoff is not None and not job.start:
        ceiling = math.floor(job.cutoff) + 1
        model.add(objective < ceiling)
    for variable, value in job.start.items():
        model.add_hint(variables[variable], value)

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
            listen(Report(list(self.response_proto.solution)))

    solver.best_bound_callback = lambda bound: listen(Report(bound=min(ceiling, _whole(bound))))
    # Given a time limit of its own, it would stop well before it.
    with clock.on_stop(solver.stop_search):
        status = solver.solve(model, OnSolution())
    effort = 2 * solver.response_proto.deterministic_time
    if status == cp_model.INFEASIBLE:
        return Report(None, ceiling, finished=True)
    if status == cp_model.MODEL_INVALID:
        raise VerificationError(f"CP-SAT rejected the model: {model.validate()}")
    if status == cp_model.UNKNOWN:
        return Report(effort=effort)
    values, is_optimal = list(solver.response_proto.solution), status == cp_model.OPTIMAL
    cost = sum(int(cost) for cost, value in zip(job.costs, values, strict=True) if value)
    return Report(
        values, min(ceiling, cost if is_optimal else _whole(solver.best_objective_bound)), is_optimal, effort
    )


def _whole(bound: float) -> int:
    """It scales bounds in floating point on their way out, so 13 can arrive as 13.000000000000002."""
    return math.ceil(bound - 1e-6 - abs(bound) * 1e-12)
