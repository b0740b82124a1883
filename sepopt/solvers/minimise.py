"""Run a model on a back end, and turn its floating-point claims into integer bounds that hold."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction

from sepopt.core.clock import Clock, Stopped
from sepopt.core.errors import InputError
from sepopt.core.settings import Settings
from sepopt.formulations.model import Model, Values
from sepopt.solvers.job import Job, Listener, Report
from sepopt.solvers.process import run_apart, run_here

# Floating-point solvers get objectives of at most this size, and their bounds lose the margin:
# thousands of times their own tolerances, yet under 1e-10 of that size.
_FLOAT_RANGE = 1 << 26
_FLOAT_MARGIN = Fraction(1, 200)
_INTEGER_RANGE = 1 << 53
# Smaller models stop when asked, and would spend most of their time starting a process.
_NONZEROS_IN_PROCESS = 150_000


@dataclass(frozen=True)
class Watcher:
    """Called during the run with each solution, and with each proved bound on the objective."""

    solution: Callable[[Values], object] = lambda values: None
    bound: Callable[[int], object] = lambda bound: None


@dataclass
class Answer:
    """`infeasible` is proved, whatever the cutoff. `finished` is False if the effort ran out."""

    values: Values | None = None
    bound: int = 0
    infeasible: bool = False
    finished: bool = False


def check_solver_name(solver: str) -> None:
    if solver not in ("auto", "highs", "cpsat") and not (str(solver).startswith("pyomo:") and solver[6:]):
        raise InputError(f'There is no solver "{solver}". Use auto, highs, cpsat or pyomo:NAME.')


def minimise(
    model: Model,
    settings: Settings,
    clock: Clock,
    watcher: Watcher | None = None,
    *,
    start: dict[int, int] | None = None,
    below: int | None = None,
    effort: float | None = None,
    tolerance: Fraction = Fraction(0),
    brief: bool = False,
) -> Answer:
    """Minimise until the bound meets the best solution, or reaches `below`. Raises `Stopped`.

    If rounding leaves a gap above `tolerance`, CP-SAT closes it in integers.
    """
    watcher = watcher or Watcher()
    if model.contradictory:
        return Answer(infeasible=True, finished=True)
    answer = Answer(bound=model.offset)
    if not model.names or (below is not None and below <= model.offset):
        if not model.names:
            answer.values = []
            watcher.solution([])
        watcher.bound(answer.bound)
        return replace(answer, finished=True)
    solver = "highs" if settings.solver == "auto" else settings.solver
    job = Job(solver, model, [], 0.0, settings.seed, settings.threads, start or {}, None, effort, brief)
    _attempt(job, below, clock, watcher, answer)
    if answer.finished and not answer.infeasible:
        known = [] if answer.values is None else [model.value(answer.values)]
        best = min(known + ([] if below is None else [below]), default=None)
        if best is None or answer.bound < best * (1 - tolerance / 2):
            _attempt(replace(job, solver="cpsat", start={}, effort=None), best, clock, watcher, answer)
    return answer


def _attempt(job: Job, below: int | None, clock: Clock, watcher: Watcher, answer: Answer) -> None:
    model = job.model
    # No solution of interest uses a variable that costs `below` by itself, so its cost can be capped.
    room = None if below is None or below - model.offset > sum(model.objective) else below - model.offset
    costs = model.objective if room is None else [min(cost, room) for cost in model.objective]
    if job.solver == "cpsat":
        grain, margin = sum(costs) // _INTEGER_RANGE + 1, Fraction(0)
        job.costs = [cost // grain for cost in costs]
    else:
        grain, margin = (
            1 << ((sum(costs) if room is None else room) // _FLOAT_RANGE).bit_length(),
            _FLOAT_MARGIN,
        )
        job.costs = [cost / grain for cost in costs]
    if room is not None:
        job.cutoff = float(Fraction(2 * room - 1, 2 * grain) + 2 * margin)

    def listen(report: Report) -> None:
        if report.values is not None:
            if answer.values is None or model.value(report.values) < model.value(answer.values):
                answer.values = report.values
            watcher.solution(report.values)
        if math.isfinite(report.bound):
            bound = model.offset + math.ceil((Fraction(report.bound) - margin) * grain)
            if bound > answer.bound:
                answer.bound = bound
                watcher.bound(bound)

    clock.check()
    job.seconds = clock.remaining()
    is_apart = job.solver.startswith("pyomo:") or len(model.variables) > _NONZEROS_IN_PROCESS
    watcher.bound(answer.bound)
    with _latest_held_back(job, listen) as listener:
        report = (run_apart if is_apart else run_here)(job, clock, listener)
    listen(report)
    clock.effort += report.effort
    answer.finished = report.finished
    answer.infeasible = report.bound == math.inf
    if not report.finished:
        clock.check()
        # A solver's own timer can ring just before ours.
        if job.effort is None or clock.remaining() < 0.1:
            raise Stopped


@contextmanager
def _latest_held_back(job: Job, listen: Listener) -> Iterator[Listener]:
    """CP-SAT's final solution repeats, but which of several equal ones it announces first does not.

    So a solution is passed on only once a better one is known, or if the run is cut short.
    """
    held: list[Report] = []

    def delayed(report: Report) -> None:
        if report.values is None:
            listen(report)
        elif not held or job.model.value(report.values) < job.model.value(held[0].values or []):
            held.append(report)
            if len(held) > 1:
                listen(held.pop(0))

    try:
        yield delayed if job.solver == "cpsat" else listen
    except Stopped:
        for report in held:
            listen(report)
        raise
