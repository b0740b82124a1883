"""HiGHS, through highspy. It reports failure by status and never raises, so every call is checked."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.errors import VerificationError
from sepopt.formulations.model import Model
from sepopt.solvers.job import Job, Listener, Report

_Status = highspy.HighsModelStatus
_ERROR = highspy.HighsStatus.kError
_SLOW_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


def checked(status: Any) -> None:
    """For calls that change a model or an option: after a failure it would solve another problem."""
    if status == _ERROR:
        raise VerificationError("HiGHS refused a model or an option. Please report this input.")


def set_options(highs: Any, **options: object) -> None:
    for name, value in options.items():
        checked(highs.setOptionValue(name, value))


def new_solver(seed: int = 0, threads: int | None = None) -> Any:
    highs = highspy.Highs()
    set_options(highs, output_flag=False, random_seed=seed % 2**31, threads=threads or 1)
    return highs


def solve(highs: Any) -> Any:
    """Run, and return the model's status."""
    if highs.run() == _ERROR and highs.getModelStatus() == _Status.kNotset:
        # The first run in a thread fixes HiGHS's number of workers, and it refuses to run with another.
        highs.resetGlobalScheduler(True)
        highs.run()
    return highs.getModelStatus()


def add_variables(highs: Any, costs: Sequence[float] | np.ndarray) -> None:
    """Add variables from 0 to 1."""
    count, nowhere = len(costs), np.zeros(0, np.int32)
    bounds = np.zeros(count), np.ones(count)
    checked(highs.addCols(count, np.array(costs, float), *bounds, 0, nowhere, nowhere, np.zeros(0)))


def add_rows(highs: Any, model: Model) -> None:
    checked(
        highs.addRows(
            len(model.low),
            np.array([-math.inf if low is None else low for low in model.low], float),
            np.array([math.inf if high is None else high for high in model.high], float),
            len(model.variables),
            np.array(model.starts[:-1], np.int32),
            np.array(model.variables, np.int32),
            np.array(model.coefficients, float),
        )
    )


def run(job: Job, clock: Clock, listen: Listener) -> Report:
    highs = new_solver(job.seed, job.threads)
    count = len(job.costs)
    add_variables(highs, job.costs)
    add_rows(highs, job.model)
    checked(highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)))
    set_options(highs, mip_rel_gap=0.0, time_limit=float(job.seconds))
    if job.effort is not None:
        set_options(highs, mip_max_nodes=int(job.effort))
    if job.cutoff is not None:
        set_options(highs, objective_bound=job.cutoff)
    if job.brief:
        slow = {f"mip_heuristic_run_{heuristic}": False for heuristic in _SLOW_HEURISTICS}
        set_options(highs, mip_detect_symmetry=False, **slow)
    # It would complete a partial start by solving a smaller problem, and report that problem's bounds.
    if len(job.start) == count:
        indices, values = np.array(list(job.start), np.int32), np.array(list(job.start.values()), float)
        checked(highs.setSolution(len(indices), indices, values))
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
    solve(highs)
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
