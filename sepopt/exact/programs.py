"""Solve a program whose solutions are designs."""

from dataclasses import replace
from math import comb

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.formulations import bit, stable_set, vector
from sepopt.formulations.limits import cut_overshoot, weight_ranges
from sepopt.formulations.model import Program
from sepopt.solvers.minimise import Watcher, minimise

BUILDERS = {"bit": bit.build, "vector": vector.build, "stable-set": stable_set.build}
_MOST_VECTOR_ROWS = 3_000_000


def fits_vector_model(problem: Problem) -> bool:
    """Whether there are few enough vectors to list them for each node and edge."""
    top = max((span[-1] for span in weight_ranges(problem)), default=0)
    vectors = sum(comb(problem.m, k) for k in range(top + 1)) << (0 if problem.kind == "separating" else top)
    return vectors * (problem.n + len(problem.edges)) <= _MOST_VECTOR_ROWS


def program_steps(best: Incumbent, settings: Settings, clock: Clock, effort: float | None = None) -> Steps:
    """The formulation that the settings name, or else the strongest that fits."""
    name = settings.formulation or ("vector" if fits_vector_model(best.problem) else "bit")
    if name == "bit" and settings.solver == "auto":
        settings = replace(settings, solver="cpsat")
    if name == "level":
        from sepopt.exact.levels.search import LevelSearch

        yield from LevelSearch(best, settings, clock).repeat()
    else:
        solve_program(best, name, BUILDERS[name](best.problem, clock), settings, clock, effort)


def solve_program(
    best: Incumbent,
    name: str,
    program: Program,
    settings: Settings,
    clock: Clock,
    effort: float | None = None,
) -> None:
    """Run the program on `settings.solver` until the problem is settled or the effort is spent."""
    problem = best.problem
    watcher = Watcher(
        lambda values: best.offer(program.decode(values)),
        lambda bound, word: best.raise_bound(bound, (name, word)),
    )
    while not best.is_settled:
        answer = minimise(
            program.model,
            settings,
            clock,
            watcher,
            start=program.start(best.rows) if best.rows is not None and best.target is None else None,
            below=best.below,
            effort=effort,
            tolerance=problem.tolerance,
        )
        if answer.infeasible:
            best.prove_infeasible((name, answer.word))
        if answer.values is None or not cut_overshoot(program.model, problem, program.missed, answer.values):
            return
