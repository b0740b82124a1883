"""The searches that one connected, reduced problem gets, and in what order."""

from dataclasses import replace

from sepopt.clock import Clock
from sepopt.exact.incumbent import Incumbent, Steps
from sepopt.settings import Settings


def named_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """The one program that the user asked for."""
    from sepopt.exact.level_search import LevelSearch
    from sepopt.exact.programs import BUILDERS, fits_vector_model, solve_program

    name = settings.formulation or ("vector" if fits_vector_model(best.problem) else "bit")
    if settings.solver == "auto":
        settings = replace(settings, solver="cpsat" if name == "bit" else "highs")
    if name == "level":
        yield from LevelSearch(best, settings, clock).steps()
    else:
        solve_program(best, name, BUILDERS[name](best.problem, clock), settings, clock)


def heuristic_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    if best.is_settled:
        return
    from sepopt.exact.local_search import LocalSearch

    LocalSearch(best, settings.seed, clock).polish()
    yield


def proof_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    if best.is_settled:
        return
    from sepopt.exact.level_search import LevelSearch

    if best.problem.max_size is None:
        yield from LevelSearch(best, settings, clock).steps()
    if not best.is_settled:
        yield from named_steps(best, replace(settings, solver="highs"), clock)
