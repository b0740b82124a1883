"""Annealing as a search. Light to import: the compiled code is loaded on first use."""

from itertools import count

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings

_FIRST_RUN = 0.1


def suits(best: Incumbent, settings: Settings) -> bool:
    return settings.uses("annealing")


def steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """Ever longer runs from the best design, and as much effort on fresh starts."""
    from sepopt.heuristics.local_search import LocalSearch

    search = LocalSearch(best, settings.seed, clock)
    for turn in count():
        seconds = _FIRST_RUN * 1.4 ** min(turn, 15)
        yield from search.anneal(seconds, best)
        yield from search.restart(seconds)
        yield


def polish(best: Incumbent, settings: Settings, clock: Clock) -> None:
    """A bounded effort."""
    if not best.is_settled and suits(best, settings):
        from sepopt.heuristics.local_search import LocalSearch

        LocalSearch(best, settings.seed, clock).polish(settings.effort)
