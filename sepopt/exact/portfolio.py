"""Let several searches work on one problem.

They take turns by `Clock.effort`, which is counted and not timed, so a finished run repeats.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings

# Easy problems end before this effort, and never wait for compiled code to load.
_EASY = 0.4


@dataclass(frozen=True)
class Search:
    """`steps` improves an incumbent that it `suits`. `share` is its effort for each unit of the first's."""

    suits: Callable[[Incumbent, Settings], bool]
    steps: Callable[[Incumbent, Settings, Clock], Steps]
    share: float = 1


def take_turns(searches: Sequence[Search], best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """Run the first search to its end. Once the problem is not easy, each other one gets its share."""
    if not searches[0].suits(best, settings):
        return
    main = searches[0].steps(best, settings, clock)
    shares = {s.steps(best, settings, clock): s.share for s in searches[1:] if s.suits(best, settings)}
    spent = dict.fromkeys([main, *shares], 0.0)
    while not best.is_settled:
        due = (steps for steps, share in shares.items() if spent[steps] < share * (spent[main] - _EASY))
        steps, before = next(due, main), clock.effort
        if next(steps, StopIteration):
            if steps is main:
                return
            del shares[steps]
        spent[steps] += clock.effort - before + 1e-4
        yield
