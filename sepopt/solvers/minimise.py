"""Minimise a model, with bounds that hold (docs/programs.md).

A floating-point solver's bound counts only if the user named that solver, and then less a margin.
Whatever it leaves open, and every claim of infeasibility, is settled on checked duals or in integers.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

from sepopt.core.clock import Clock, Stopped
from sepopt.core.errors import InputError
from sepopt.core.settings import Settings
from sepopt.formulations.model import Model, Values
from sepopt.solvers.job import Job, Listener, Report
from sepopt.solvers.process import run_apart, run_here

# Floating-point solvers get costs scaled down to this size.
_FLOAT_RANGE = 1 << 26
# How far from whole a variable may be by each solver's defaults. Their other tolerances are no larger.
_TOLERANCES = {"highs": 1e-6, "cbc": 1e-6, "scip": 1e-6, "glpk": 1e-5, "gurobi": 1e-5, "cplex": 1e-5}
_UNKNOWN_TOLERANCE = 1e-4
# Smaller models stop when asked, and would spend most of their time starting a process.
_NONZEROS_IN_PROCESS = 150_000
_TREE_EFFORT, _TREE_EFFORT_PER_NONZERO = 0.3, 2e-5
_GUIDING_NODES = 200


@dataclass(frozen=True)
class Watcher:
    """Called with each solution, and with each bound and the solver whose word it is ("" if checked here)."""

    solution: Callable[[Values], object] = lambda values: None
    bound: Callable[[int, str], object] = lambda bound, word: None


@dataclass
class Answer:
    """`infeasible` is proved, whatever the cutoff. `word` is that of the last thing proved."""

    values: Values | None = None
    bound: int = 0
    infeasible: bool = False
    word: str = ""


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
    """Minimise until the bound is within `tolerance` of the best solution, or of `below`. Raises `Stopped`.

    `effort` caps CP-SAT's work. If `brief`, a good solution that costs less than `below` is enough.
    """
    job = Job(settings.solver, model, [], 0.0, settings.seed, settings.threads, start or {}, brief=brief)
    run = _Run(job, settings, below, tolerance, clock, watcher or Watcher())
    if model.contradictory:
        return Answer(infeasible=True)
    run.raise_bound(model.offset, "")
    if not model.names:
        run.offer([])
    stages: list[Callable[[], None]] = []
    if settings.solver == "auto":
        stages = [partial(run.branch, _TREE_EFFORT), run.guide]
    elif settings.solver != "cpsat":
        stages = [run.ask_named_solver, partial(run.branch, 0)]
    stages.append(partial(run.ask_cpsat, effort))
    for stage in stages:
        if run.is_settled or (brief and run.below != below):
            break
        stage()
    return run.answer


class _Run:
    def __init__(
        self,
        job: Job,
        settings: Settings,
        below: int | None,
        tolerance: Fraction,
        clock: Clock,
        watcher: Watcher,
    ) -> None:
        self.job, self.model, self.clock, self.watcher = job, job.model, clock, watcher
        self.settings, self.below, self.tolerance = settings, below, tolerance
        self.answer, self._value = Answer(), 0

    @property
    def goal(self) -> int | None:
        """A bound that settles it."""
        if self.answer.values is None or self.below is None:
            return self.below
        return min(self.below, self._value - int(self._value * self.tolerance / 2))

    @property
    def is_settled(self) -> bool:
        return self.answer.infeasible or (self.goal is not None and self.answer.bound >= self.goal)

    def offer(self, values: Values) -> None:
        value = self.model.value(values)
        if self.answer.values is None or value < self._value:
            self.answer.values, self._value = values, value
            self.below = value if self.below is None else min(self.below, value)
        self.watcher.solution(values)

    def raise_bound(self, bound: float, word: str) -> None:
        if bound > self._most:
            self.answer.infeasible, self.answer.word = True, word
        elif bound > self.answer.bound:
            self.answer.bound, self.answer.word = int(bound), word
            self.watcher.bound(self.answer.bound, word)

    @cached_property
    def _most(self) -> int:
        return self.model.offset + sum(self.model.objective)

    def _capped_costs(self) -> tuple[list[int], int | None]:
        """The costs, and the room below the goal. No solution of interest uses a variable that fills it."""
        if self.goal is None or self.goal > self._most:
            return self.model.objective, None
        room = self.goal - self.model.offset
        return [min(cost, room) for cost in self.model.objective], room

    def branch(self, effort: float) -> None:
        """A spell of branch and cut on checked duals. It settles the models whose relaxation is close."""
        from sepopt.solvers.linear import Floats, Relaxation, blur
        from sepopt.solvers.tree import Tree

        costs, _ = self._capped_costs()
        model = replace(self.model, objective=costs)
        if blur(model) and not self.tolerance:
            return

        def accept(point: Floats, is_whole: bool) -> bool:
            if is_whole and model.admits(values := point.round().astype(int).tolist()):
                self.offer(values)
            return False

        def below() -> int:
            return self._most + 1 if self.goal is None or self.goal > self._most else self.goal

        end = self.clock.effort + effort + _TREE_EFFORT_PER_NONZERO * len(model.variables)
        for bound in Tree(
            Relaxation(model, self.clock), below, accept, self.settings.uses("rounding-cuts")
        ).bounds():
            self.raise_bound(bound, "")
            if self.clock.effort > end:
                return

    def guide(self) -> None:
        """HiGHS looks for solutions. Its bounds are ignored."""
        self._ask_in_floats(replace(self.job, solver="highs", effort=_GUIDING_NODES), is_believed=False)

    def ask_named_solver(self) -> None:
        self._ask_in_floats(self.job, is_believed=True)

    def _ask_in_floats(self, job: Job, is_believed: bool) -> None:
        costs, room = self._capped_costs()
        grain = 1 << (max(costs) // _FLOAT_RANGE).bit_length()
        job = replace(job, costs=[cost / grain for cost in costs])
        slip = next((slip for name, slip in _TOLERANCES.items() if name in job.solver), _UNKNOWN_TOLERANCE)
        # Every variable may be off by the tolerance, and so may its reduced cost.
        margin = Fraction(1e-3 + 2 * slip * (sum(job.costs) + len(costs)))
        if room is not None:
            job.cutoff = float(Fraction(2 * room - 1, 2 * grain) + margin * is_believed)
        # Rounding a solution can break a row only if the row is large.
        is_coarse = slip * max(map(abs, self.model.coefficients), default=0) < 1e-4

        def listen(report: Report) -> None:
            if report.values is not None and (is_coarse or self.model.admits(report.values)):
                self.offer(report.values)
            if is_believed and math.isfinite(report.bound):
                bound = self.model.offset + math.ceil((Fraction(report.bound) - margin) * grain)
                self.raise_bound(min(bound, self._most), job.solver)

        self._ask(job, listen)

    def ask_cpsat(self, effort: float | None) -> None:
        costs, room = self._capped_costs()
        start = self.job.start if self.answer.values is None else dict(enumerate(self.answer.values))
        job = replace(self.job, solver="cpsat", costs=costs, start=start, effort=effort)
        job.cutoff = None if room is None else room - 1

        def listen(report: Report) -> None:
            if report.values is not None:
                self.offer(report.values)
            self.raise_bound(
                math.inf if report.bound == math.inf else self.model.offset + report.bound, "cpsat"
            )

        with _latest_held_back(self.model, listen) as delayed:
            self._ask(job, listen, delayed)

    def _ask(self, job: Job, listen: Listener, meanwhile: Listener | None = None) -> None:
        clock = self.clock
        clock.check()
        job.seconds = clock.remaining()
        is_apart = job.solver.startswith("pyomo:") or len(self.model.variables) > _NONZEROS_IN_PROCESS
        report = (run_apart if is_apart else run_here)(job, clock, meanwhile or listen)
        listen(report)
        clock.effort += report.effort
        if not report.finished:
            clock.check()
            # A solver's own timer can ring just before ours.
            if job.effort is None or clock.remaining() < 0.1:
                raise Stopped


@contextmanager
def _latest_held_back(model: Model, listen: Listener) -> Iterator[Listener]:
    """CP-SAT's final solution repeats, but which of several equal ones it announces first does not.

    So a solution is passed on only once a better one is known, or if the run is cut short.
    """
    held: list[Report] = []

    def delayed(report: Report) -> None:
        if report.values is None:
            listen(report)
        elif not held or model.value(report.values) < model.value(held[0].values or []):
            held.append(report)
            if len(held) > 1:
                listen(held.pop(0))

    try:
        yield delayed
    except Stopped:
        for report in held:
            listen(report)
        raise
