"""HiGHS, through highspy."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from sepopt.core.clock import Clock
from sepopt.formulations.model import Model
from sepopt.solvers.job import Job, Listener, Report

_Status = highspy.HighsModelStatus
_SLOW_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


def new_solver(seed: int = 0, threads: int | None = None) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("random_seed", seed % 2**31)
    highs.setOptionValue("threads", threads or 1)
    return highs


def add_rows(highs: Any, model: Model, first: int = 0) -> None:
    """Add the model's rows from the `first` on."""
    begin = model.starts[first]
    highs.addRows(
        len(model.low) - first,
        np.array([-math.inf if low is None else low for low in model.low[first:]], float),
        np.array([math.inf if high is None else high for high in model.high[first:]], float),
        len(model.variables) - begin,
        np.array(model.starts[first:-1], np.int32) - begin,
        np.array(model.variables[begin:], np.int32),
        np.array(model.coefficients[begin:], float),
    )


def run(job: Job, clock: Clock, listen: Listener) -> Report:
    highs = new_solver(job.seed, job.threads)
    count = len(job.costs)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.array(job.costs, float))
    add_rows(highs, job.model)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", float(job.seconds))
    if job.effort is not None:
        highs.setOptionValue("mip_max_nodes", int(job.effort))
    if job.cutoff is not None:
        highs.setOptionValue("objective_bound", job.cutoff)
    if job.brief:
        for heuristic in _SLOW_HEURISTICS:
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        highs.setOptionValue("mip_detect_symmetry", False)
    # It would complete a partial start by solving a smaller problem, and report that problem's bounds.
    if len(job.start) == count:
        indices, values = np.array(list(job.start), np.int32), np.array(list(job.start.values()), float)
        highs.setSolution(len(indices), indices, values)
    ceiling = math.inf if job.cutoff is None else job.cutoff
    reported = 0.0

    def on_solution(event: Any) -> None:
        listen(Report(_rounded(event.data_out.mip_solution)))

    def on_poll(event: Any) -> None:
        nonlocal reported
        if not clock.remaining():
            event.interrupt()
        if reported < event.data_out.mip_dual_bound < ceiling:
            reported = event.data_out.mip_dual_bound
            listen(Report(bound=reported))

    highs.cbMipImprovingSolution += on_solution
    highs.cbMipInterrupt += on_poll
    highs.run()
    report = _final_report(highs, ceiling, reported)
    pivots = max(0, highs.getInfo().simplex_iteration_count)
    report.effort = 0.005 + (pivots + 200) * (5e-5 + 3e-9 * len(job.model.variables))
    return report


def _final_report(highs: Any, ceiling: float, reported: float) -> Report:
    status, info = highs.getModelStatus(), highs.getInfo()
    found = _rounded(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    # Variables are bounded, so "unbounded or infeasible" means infeasible.
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible, _Status.kObjectiveBound):
        return Report(found, ceiling, finished=True)
    if status == _Status.kOptimal:
        return Report(found, min(ceiling, info.mip_dual_bound), finished=True)
    if status == _Status.kSolutionLimit:
        return Report(found, min(ceiling, info.mip_dual_bound))
    # After a stop or a failure, only the bounds already reported count. A failure is "finished".
    return Report(found, reported, finished=status not in (_Status.kTimeLimit, _Status.kInterrupt))


def _rounded(values: Sequence[float]) -> list[int]:
    rounded: list[int] = np.rint(values).astype(int).tolist()
    return rounded
