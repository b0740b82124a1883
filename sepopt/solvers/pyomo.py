"""Any solver that Pyomo can drive."""

import logging
import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from sepopt.core.clock import Clock
from sepopt.core.errors import InputError
from sepopt.formulations.model import Model
from sepopt.solvers.job import Job, Listener, Report

# Each solver's names for the relative gap and the time limit. Most stop at a gap unless told not to.
_OPTIONS = {
    "cbc": ("ratioGap", "sec"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "highs": ("mip_rel_gap", "time_limit"),
    "scip": ("limits/gap", "limits/time"),
}


def concrete(model: Model, costs: Sequence[float]) -> Any:
    """The model in Pyomo: variables `z[name]`, constraints `rows` and the objective `cost`."""
    built = pyo.ConcreteModel()
    built.z = pyo.Var(model.names, domain=pyo.Binary, initialize=0)
    z = [built.z[name] for name in model.names]
    built.rows = pyo.ConstraintList()
    for variables, coefficients, low, high in model.rows():
        total = pyo.quicksum(c * z[x] for x, c in zip(variables, coefficients, strict=True))
        built.rows.add(total == low if low == high else (low, total, high))
    if model.contradictory or not model.low:
        # Solvers want a row, and Pyomo wants a variable in it.
        built.anchor = pyo.Var(domain=pyo.Binary, initialize=0)
        built.rows.add(built.anchor >= (2 if model.contradictory else 0))
    built.cost = pyo.Objective(expr=pyo.quicksum(c * x for c, x in zip(costs, z, strict=True) if c))
    return built


def run(job: Job, clock: Clock, listen: Listener) -> Report:
    name = job.solver.removeprefix("pyomo:")
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    try:
        solver = pyo.SolverFactory(name)
        available = solver.available(exception_flag=False)
    except Exception:  # Each plug-in has its own way to be missing.
        available = False
    if not available:
        raise InputError(
            f'Pyomo cannot find the solver "{name}". Install it, or use --solver highs or cpsat.'
        )
    built = concrete(job.model, job.costs)
    family = next((known for known in _OPTIONS if known in name), None)
    if family:
        gap, limit = _OPTIONS[family]
        solver.options[gap] = 0.0
        if math.isfinite(job.seconds):
            # It reports only when it ends, so it must end before its process is ended.
            solver.options[limit] = max(1, int(0.9 * min(job.seconds, clock.remaining()) - 0.5))
    try:
        results = solver.solve(built, load_solutions=False)
    except Exception as error:
        raise InputError(f'The solver "{name}" failed ({error}). Use --solver highs or cpsat.') from None
    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return Report(None, math.inf, finished=True)
    values = _solution(built, results, job.model)
    if ending != TerminationCondition.optimal or values is None:
        return Report(values, finished=clock.remaining() > job.seconds / 2 or math.isinf(job.seconds))
    value = sum(cost * chosen for cost, chosen in zip(job.costs, values, strict=True))
    stated = results.problem.lower_bound
    # An unknown solver's "optimal" may hide a gap, so only the bound that it states counts.
    bound = value if family else min(value, stated) if isinstance(stated, float | int) else 0.0
    return Report(values, bound, finished=True)


def _solution(built: Any, results: Any, model: Model) -> list[int] | None:
    if not len(results.solution):
        return None
    try:
        built.solutions.load_from(results)
    except ValueError:
        return None
    values = [round(built.z[name].value or 0) for name in model.names]
    # A solver that was stopped may hand back its last relaxation.
    return values if model.admits(values) else None
