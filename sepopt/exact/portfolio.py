"""Let several searches work on one problem, side by side if there are cores for it.

Each works on its own copy of the incumbent, in turns of `Clock.effort`, which is counted and not timed.
Turns are handed out, and their findings taken in, in an order that depends on those counts alone. So a
finished run repeats, however the threads are scheduled.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

from sepopt.core.clock import Clock, Stopped
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.exact.slicing import in_slices

# Easy problems end before this effort. They use one core and load no compiled code.
_EASY = 0.5
# Long turns lose less at handovers, and short ones share findings sooner.
_SHORTEST_TURN, _LONGEST_TURN, _TURNS_SO_FAR = 0.03, 0.25, 40
# The share of a search whose bound lags far behind, in case it ends first after all.
_LEAST_SHARE = 0.04
# A search is not judged before it has given a bound or spent this effort.
_WARMING_UP = 1.0
# Searches in Python count their solvers' work. Their own takes about as long again.
_INTERPRETED = 2
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Search:
    """The technique `name`. `steps` improves an incumbent that it `suits`; `share` is its claim to effort.

    If the steps have a method `split(incumbent, clock)`, it hands part of their tree to new steps, or
    returns None. A search that `proves` can settle a problem alone. A `compiled` one takes short steps
    and releases the interpreter, so it can run beside any other.
    """

    name: str
    suits: Callable[[Incumbent, Settings], bool]
    steps: Callable[[Incumbent, Settings, Clock], Steps]
    share: float = 1
    proves: bool = True
    compiled: bool = False


def take_turns(
    searches: Sequence[Search], best: Incumbent, settings: Settings, clock: Clock, effort: float = math.inf
) -> None:
    """Work until `best` is settled, `effort` is spent, or all that could prove have given up.

    The first search has the problem to itself while it may be easy.
    """
    enough = clock.effort + effort
    portfolio = _Portfolio(searches, best, settings, clock)
    try:
        portfolio.enter(searches[:1])
        portfolio.take_turn(min(_EASY, effort))
        if not best.is_settled and clock.effort < enough:
            portfolio.enter(searches[1:], settings.cores)
            while clock.effort < enough and portfolio.take_turn():
                clock.check()
    except Stopped:
        portfolio.salvage()
        raise
    finally:
        portfolio.close()


@dataclass(eq=False)
class _Lane:
    """One search, or one piece of its tree. `bound` is the piece's own as of its last turn."""

    best: Incumbent
    clock: Clock
    steps: Steps
    bound: float = 0
    pace: float = 1
    is_busy: bool = False
    is_over: bool = False

    def work(self, effort: float) -> float:
        """Take steps for about this effort, and say what they took."""
        before = self.clock.effort
        with self.clock.in_this_thread():
            while not self.is_over and self.clock.effort <= before + effort / self.pace:
                self.is_over = self.best.is_settled or next(self.steps, self) is self
                self.clock.effort += 1e-4
        return (self.clock.effort - before) * self.pace


@dataclass(eq=False)
class _Entrant:
    """A search at work. `debt` is its effort over its share: the one with the least is due."""

    search: Search
    lanes: list[_Lane]
    debt: float = 0
    spent: float = 0
    spent_at_last_design: float = 0
    # The least bound of the pieces that have ended.
    floor: float = math.inf

    @property
    def bound(self) -> float:
        return min([self.floor, *(lane.bound for lane in self.lanes)])


class _Portfolio:
    def __init__(self, searches: Sequence[Search], best: Incumbent, settings: Settings, clock: Clock) -> None:
        self.best, self.settings, self.caller = best, settings, clock
        self.clock = clock.branch()
        self.searches = searches
        self.entrants: list[_Entrant] = []
        self.threads, self.spent = 1, 0.0
        self.closing = ExitStack()
        self.pool: ThreadPoolExecutor | None = None
        self.pending: deque[tuple[_Entrant, _Lane, float, Future[float]]] = deque()
        self.spare: _Portfolio | None = None
        self._spare_is_busy = threading.Lock()

    def enter(self, searches: Sequence[Search], threads: int = 1) -> None:
        for search in searches:
            if self.settings.uses(search.name) and search.suits(self.best, self.settings):
                best, clock = self.best.fork(), self.clock.branch()
                clock.pastime = self._while_compiling
                if self.entrants:
                    best.bound = 0  # Its progress is judged by a bound of its own.
                else:
                    best.lessons = self.best.lessons
                steps = search.steps(best, self.settings, clock)
                if not search.compiled:
                    steps = self.closing.enter_context(closing(in_slices(steps, clock)))
                lane = _Lane(best, clock, steps, pace=1 if search.compiled else _INTERPRETED)
                self.entrants.append(_Entrant(search, [lane]))
        for entrant in self.entrants:
            entrant.debt = 0
        if threads > 1:
            self.threads, self.pool = threads, ThreadPoolExecutor(threads, "sepopt")

    def take_turn(self, effort: float | None = None) -> bool:
        """Hand out the turns that there is room for, and take in the oldest. False if nothing is left."""
        if self.best.is_settled or not any(e.lanes and e.search.proves for e in self.entrants):
            return False
        if effort is None:
            effort = min(max(self.spent / self.threads / _TURNS_SO_FAR, _SHORTEST_TURN), _LONGEST_TURN)
        while len(self.pending) < 2 * self.threads - 1 and self._hand_out(effort):
            pass
        self._take_in()
        return True

    def _hand_out(self, effort: float) -> bool:
        working = sorted((e for e in self.entrants if e.lanes), key=lambda entrant: entrant.debt)
        holds_interpreter = any(not entrant.search.compiled for entrant, *_ in self.pending)
        for entrant in working if len(self.pending) < self.threads else working[:1]:
            free = [lane for lane in entrant.lanes if not lane.is_busy]
            if free and (entrant.search.compiled or not holds_interpreter):
                break
        else:
            return False
        if entrant is not working[0]:
            effort /= 2  # It only fills an idle core, and must not hold up the search that is due.
        lane = min(free, key=lambda lane: lane.bound)
        lane.is_busy = True
        lane.best.take_design(self.best)
        if self.pool:
            lane.best.on_change = lambda: None
            turn = self.pool.submit(lane.work, effort)
        else:
            lane.best.on_change = lambda: self._learn(entrant, lane)
            turn = Future()
            turn.set_result(lane.work(effort))
        entrant.debt += (advance := effort / self._share(entrant))
        self.pending.append((entrant, lane, advance, turn))
        return True

    def _take_in(self) -> None:
        entrant, lane, advance, turn = self.pending[0]
        # A turn can be stuck in a solver, and what the others found must still be salvaged in time.
        while not turn.done():
            self.clock.check()
            wait([turn], _POLL_SECONDS)
        spent = turn.result()
        self.pending.popleft()
        lane.is_busy = False
        self.spent += spent
        self.caller.effort += spent
        self._learn(entrant, lane)
        if self.best.is_settled:
            return
        entrant.spent += spent
        entrant.debt += spent / self._share(entrant) - advance
        if lane.is_over:
            entrant.lanes.remove(lane)
            entrant.floor = min(entrant.floor, lane.bound)
        elif len(entrant.lanes) < 2 * self.threads - 1 and (split := getattr(lane.steps, "split", None)):
            best, clock = lane.best.fork(), self.clock.branch()
            if (steps := split(best, clock)) is not None:
                entrant.lanes.append(_Lane(best, clock, steps, lane.bound))

    def _learn(self, entrant: _Entrant, lane: _Lane) -> None:
        known = lane.best.snapshot()
        lane.bound = math.inf if known.infeasible else known.bound
        if self.best.take_design(known):
            entrant.spent_at_last_design = entrant.spent
        self.best.rests_on |= known.rests_on
        if (bound := entrant.bound) == math.inf:
            self.best.prove_infeasible(known.prover)
        else:
            self.best.raise_bound(int(bound), known.prover)

    def _share(self, entrant: _Entrant) -> float:
        """The searches that prove divide a share of 1, in inverse proportion to the gap left to each."""
        if not entrant.search.proves:  # Its share fades while it finds no better design.
            patience = _WARMING_UP / 2 + 2 * entrant.spent_at_last_design
            fading = 1 if self.best.rows is None else patience / max(patience, entrant.spent)
            return max(_LEAST_SHARE, entrant.search.share * fading)
        goal, provers = self.best.below, [e for e in self.entrants if e.lanes and e.search.proves]
        claims = {e: e.search.share for e in provers}
        if goal is not None:
            gaps = {e: max(1, goal - min(goal, e.bound)) for e in provers if e.bound or e.spent > _WARMING_UP}
            for e, gap in gaps.items():
                claims[e] *= min(gaps.values()) / gap
        return max(_LEAST_SHARE, claims[entrant] / sum(claims.values()))

    def _while_compiling(self) -> bool:
        """Search without compiled code meanwhile. It counts only if the run is stopped, so runs repeat."""
        if not self._spare_is_busy.acquire(blocking=False):
            return False
        try:
            if self.spare is None:
                compiled = {"backjumping", *(search.name for search in self.searches if search.compiled)}
                settings = replace(self.settings, disable=self.settings.disable | compiled)
                self.spare = _Portfolio(self.searches, self.best.fork(), settings, self.clock)
                self.spare.enter(self.searches)
            return self.spare.take_turn()
        finally:
            self._spare_is_busy.release()

    def salvage(self) -> None:
        """After a stop the order no longer matters, so take in all that was found."""
        for entrant in self.entrants:
            for lane in entrant.lanes:
                self._learn(entrant, lane)
        if self.spare:
            self.best.learn_from(self.spare.best.snapshot())

    def close(self) -> None:
        self.caller.drop(self.clock)
        if self.pool:
            self.pool.shutdown(cancel_futures=True)
        self.closing.close()
        if self.spare:
            self.spare.close()
        # How far an unfinished turn got depends on timing, and must not reach later searches.
        was_cut_short = any(lane.best.lessons is self.best.lessons for _, lane, *_ in self.pending)
        if was_cut_short and self.caller.remaining():
            self.best.lessons.clear()
