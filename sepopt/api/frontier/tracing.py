"""Settle each point of a frontier with as little search as the others allow."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from sepopt.api.frontier.axes import Allowance, Axis, Experiments
from sepopt.api.frontier.elimination import Elimination
from sepopt.api.frontier.ledger import UNLIMITED, Entry, Ledger, Room, Score
from sepopt.api.running import run
from sepopt.core.clock import Clock, work_is_pending
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem, Rows
from sepopt.core.result import Stop
from sepopt.core.settings import Settings

# A shorter search would end before it had begun.
_SHORTEST_SECONDS = {"exact": 0.5, "fast": 0.1}
# The effort for one easy point, and for all of them. Beyond it, annealing is worth loading.
_EASY_POINT, _EASY_POINTS = 0.5, 2.0
# What annealing gets for all points together, if the exact search is to follow.
_SKETCH = 1.5


class Tracer:
    def __init__(
        self,
        problem: Problem,
        most_m: int | None,
        settings: Settings,
        clock: Clock,
        progress: Callable[[int, int], object] | None,
    ) -> None:
        self.problem, self.settings, self.clock, self.progress = problem, settings, clock, progress
        # Every search is a variant of this one, and so starts with the cuts of those before it.
        self.origin = Incumbent(problem)
        self.ledger = Ledger(problem.tolerance)
        self.axis: Axis = Experiments(problem, most_m)
        self.seconds: defaultdict[Room, float] = defaultdict(float)
        self.reasons: dict[Room, str] = {}
        self.searches = 0

    def turn_to_allowance(self, m: int | None, most: int, points: int, method: str) -> Allowance:
        whole = None
        if m is None:
            whole = self.origin.variant(self.problem.changed(allowance=0))
            whole = self._run(whole, 0, method, self.clock.remaining() / 4, choose_m=True)
            m = whole.problem.m if whole.rows is not None else self.axis.problem_at(UNLIMITED).m
        self.axis = axis = Allowance(self.problem.changed(m=m), most, points)
        self._offer([0] * self.problem.n, most)
        if whole and whole.rows is not None:
            self._record(0, whole)
        return axis

    def trace(self, method: str) -> None:
        if method == "exact" and isinstance(self.axis, Allowance) and not self.settings.names_a_program:
            self._eliminate(self.axis.grid)
        if method == "exact":
            self._settle_easy_points()
        self._cover_tight_end()
        self._sketch(_SKETCH if method == "exact" else math.inf)
        if method == "exact":
            self._prove()

    def rooms(self) -> list[Room]:
        best = self.ledger.best(UNLIMITED)
        return list(self.axis.rooms(best.needs if best else None))

    def _unsettled(self) -> list[Room]:
        """The points that are left; none once the call must end."""
        rooms = [room for room in self.rooms() if not self.ledger.is_settled(room)]
        if rooms and not self.clock.remaining() and self.clock.stop == Stop.FINISHED:
            self.clock.stop = Stop.TIME_LIMIT
        return rooms if self.clock.stop == Stop.FINISHED else []

    def _eliminate(self, rooms: list[int]) -> None:
        """Settle all allowances at once, if the graph is narrow enough."""
        clock, found = Clock(self.clock.remaining() / 2), list[Incumbent]()

        def work() -> None:
            tables = Elimination(self.axis.problem_at(rooms[-1]), clock)
            if not tables.fits:
                return
            optima = tables.optima()
            for room in rooms:
                clock.check()
                best = Incumbent(self.axis.problem_at(room))
                if (optimum := optima[room]) is None:
                    best.prove_infeasible()
                else:
                    best.raise_bound(optimum)
                    best.offer(tables.design(room))
                found.append(best)

        self._watch(clock, work)
        self.searches += bool(found)
        # If no point has a design, a search of the roomiest one says why.
        if any(best.rows is not None for best in found):
            for best in list(found):
                self._record(best.problem.allowance, best)

    def _settle_easy_points(self) -> None:
        """Search from the roomiest point down until one resists. An easy proof is quicker than annealing."""
        reserved = 0.75 * self.clock.remaining() if self.clock.remaining() < math.inf else 0
        enough = self.clock.effort + _EASY_POINTS
        while (
            self.clock.effort < enough and self.clock.remaining() > reserved and (left := self._unsettled())
        ):
            self._search(left[-1], "exact", self.clock.remaining() - reserved, _EASY_POINT)
            if not self.ledger.is_settled(left[-1]):
                return

    def _cover_tight_end(self) -> None:
        """One design with little room serves every point, in case time runs out on the way there."""
        bare = [room for room in self._unsettled() if self.ledger.best(room) is None]
        seconds = self.clock.remaining() / 3
        if bare and isinstance(self.axis, Experiments) and self.problem.budget is None:
            fewest = self._run(self.origin.variant(self.problem), bare[0], "fast", seconds, choose_m=True)
            if fewest.rows is not None:
                self._record(fewest.problem.m, fewest)
        elif bare:
            self._search(bare[0], "fast", seconds)

    def _sketch(self, effort: float) -> None:
        """Anneal at each point, from the design of the one before. Equal costs then need only one proof."""
        tried: set[Room] = set()
        while waiting := [room for room in self._unsettled() if room not in tried]:
            covered = [room for room in waiting if self.ledger.best(room)]
            room = covered[0] if covered and waiting[-1] != UNLIMITED else waiting[-1]
            seconds = max(self.clock.remaining() / (2 + 2 * len(covered)), _SHORTEST_SECONDS["fast"])
            self._search(room, "fast", seconds, effort / (len(waiting) + len(tried)))
            tried.add(room)
            if self.ledger.best(room) is None:
                return

    def _prove(self) -> None:
        """Sweep from the roomiest point, whose bound serves the rest. Each sweep doubles a point's time."""
        granted: defaultdict[Room, float] = defaultdict(float)
        last: Room | None = None
        while left := [room for room in self._unsettled() if granted[room] < math.inf]:
            waiting = [room for room in left if last is None or room < last] or left
            # Of the points without a design, only the roomiest is searched in a sweep.
            room, sharing = waiting[-1], 1 + sum(self.ledger.best(other) is not None for other in waiting)
            seconds = max(self.clock.remaining() / sharing, 2 * granted[room], _SHORTEST_SECONDS["exact"])
            before = self.seconds[room]
            self._search(room, "exact", seconds)
            has_given_up = self.seconds[room] - before < 0.9 * seconds
            granted[room] = math.inf if has_given_up else seconds
            last = room if self.ledger.best(room) else None

    def _search(self, room: Room, method: str, seconds: float, effort: float = math.inf) -> None:
        if self.progress:
            real = [other for other in self.rooms() if self.ledger.too_little < other]
            self.progress(len(real) - len(self._unsettled()), len(real))
        best = self.origin.variant(self.axis.problem_at(room))
        if entry := self.ledger.best(room):
            best.offer(entry.rows)
        if self.problem.budget is None:
            best.raise_bound(self.ledger.bound(room).cost)
        self._record(room, self._run(best, room, method, seconds, effort))

    def _run(
        self,
        best: Incumbent,
        room: Room,
        method: str,
        seconds: float,
        effort: float = math.inf,
        choose_m: bool = False,
    ) -> Incumbent:
        clock = Clock(min(seconds, self.clock.remaining()))
        settings = replace(self.settings, effort=effort)
        if method == "fast":
            settings = replace(settings, solver="auto")
        self.searches += method == "exact"
        self._watch(clock, lambda: run(best, method, settings, clock, choose_m=choose_m))
        self.seconds[room] += clock.elapsed()
        if work_is_pending():  # It may still be writing to the old ones.
            self.origin.lessons = {}
        return best.snapshot()

    def _watch(self, clock: Clock, work: Callable[[], object]) -> None:
        clock.run(work)
        self.clock.effort += clock.effort
        if clock.stop == Stop.INTERRUPTED:
            self.clock.stop = Stop.INTERRUPTED

    def _record(self, room: Room, found: Incumbent) -> None:
        ledger = self.ledger
        self.origin.rests_on |= found.rests_on
        if found.reason:
            self.reasons[room] = found.reason
        if found.infeasible:
            ledger.too_little = max(ledger.too_little, room)
            return
        bound = Score(found.missed_bound, found.bound)
        if found.rows is not None:
            self._offer(found.rows, room)
            # Under a budget, the bound on the cost is for designs that miss as much as this one.
            if self.problem.budget is not None and found.missed_bound < self.problem.missed(found.rows):
                bound = Score(found.missed_bound, 0)
        ledger.bounds[room] = max(bound, ledger.bounds.get(room, bound))

    def _offer(self, found: Rows, room: Room) -> None:
        problem = self.problem
        for rows, needs in self.axis.variants(found, room):
            score = Score(0 if problem.budget is None else problem.missed(rows), problem.cost(rows))
            self.ledger.add(Entry(score, needs, rows))
