"""`frontier`: settle each point with as little search as the others allow."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sepopt.api.frontier.axes import Allowance, Axis, Experiments, Interventions
from sepopt.api.frontier.curve import Frontier
from sepopt.api.frontier.ledger import UNLIMITED, Entry, Ledger, Room, Score
from sepopt.api.solve import solve
from sepopt.checking.designs import verify
from sepopt.core.amounts import Amount, Exact, Number, plain, whole_number
from sepopt.core.clock import Clock
from sepopt.core.design import Design
from sepopt.core.errors import InputError, VerificationError, counted
from sepopt.core.problem import Problem
from sepopt.core.result import Result, Status, Stop
from sepopt.core.terms import Costs, Graph, Importance, Node, Terms, adjacent_pairs, read_terms

POINTS = 101
# A shorter search would end before it had begun.
_SHORTEST_SECONDS = {"exact": 0.5, "fast": 0.1}


def frontier(
    graph: object,
    over: str = "m",
    strong: bool = False,
    cost: Costs = "cost",
    *,
    m: int | None = None,
    points: int = POINTS,
    method: str = "exact",
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: Importance = None,
    solver: str = "auto",
    threads: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
) -> Frontier:
    """The optimum for each number of experiments (`over="m"`) or each allowance (`over="miss"`).

    Over m, it runs from the fewest possible to where more are proved not to help, or to `m`. Over
    miss, it keeps `m` fixed (default: the fewest that separate every edge) and runs until the cost is
    0, or to `miss`, in at most `points` steps. `method` is "exact" or "fast"; the other keywords are
    those of `solve`. The time limit and Ctrl-C cover the whole call, and every point is verified.
    `progress(settled, points)` is called before each search.

    >>> import networkx as nx
    >>> [(point.m, point.cost) for point in frontier(nx.complete_graph(4)).points]
    [(2, 4), (3, 3)]
    """
    from sepopt.io.objects import to_graph

    clock = Clock(time_limit)
    if over not in ("m", "miss"):
        raise InputError(f'A frontier cannot run over {over!r}. Choose "m" or "miss".')
    if method not in ("exact", "fast"):
        raise InputError(f'A frontier cannot use the method {method!r}. Choose "exact" or "fast".')
    if over == "miss" and budget is not None:
        raise InputError("A frontier over miss shows what every budget buys. Leave the budget out.")
    m = None if m is None else whole_number(m, "m")
    points = whole_number(points, "points", 2)
    known = to_graph(graph)
    limits: dict[str, Any] = {"epsilon": epsilon, "miss": miss, "max_size": max_size, "budget": budget}
    terms = read_terms(known, cost, forbid=forbid, importance=importance, **limits)
    keywords = limits | {"strong": strong, "cost": cost, "importance": importance}
    keywords |= {"forbid": [node for node in known if node in terms.forbidden]}
    keywords |= {"solver": solver, "threads": threads, "seed": seed}

    tracer = _Tracer(known, terms, keywords, clock, m, progress)
    try:
        if over == "miss":
            tracer.run_over_allowance(m, points, method)
        if method == "exact":
            tracer.settle_easy_points()
        tracer.cover_tight_end(choose_m=over == "m" and budget is None)
        tracer.sweep("fast")
        while method == "exact" and tracer.sweep("exact"):
            pass
    except KeyboardInterrupt:
        clock.stop = Stop.INTERRUPTED
    return tracer.report(over, method)


class _Tracer:
    def __init__(
        self,
        graph: Graph,
        terms: Terms,
        keywords: dict[str, Any],
        clock: Clock,
        m: int | None,
        progress: Callable[[int, int], object] | None,
    ) -> None:
        self.graph, self.terms, self.keywords, self.clock = graph, terms, keywords, clock
        self.progress, self.strong = progress, keywords["strong"]
        self.problem = Problem.from_graph(graph, terms, strong=self.strong)
        self.total = sum(self.problem.importance) * self.problem.importance_unit
        self.ledger = Ledger(self.problem.tolerance)
        self.axis: Axis = Experiments(self.problem, m)
        self.seconds: defaultdict[Room, float] = defaultdict(float)
        # The time that the last exact search of a point had; infinite if more would not help.
        self.granted: defaultdict[Room, float] = defaultdict(float)
        self.reasons: dict[Room, str] = {}
        self.notes: list[str] = []
        self.searches = 0

    def run_over_allowance(self, m: int | None, points: int, method: str) -> None:
        whole = None
        if m is None:
            whole = self._solve({"miss": None, "epsilon": None}, method, self.clock.remaining() / 4)
            m = whole.m if whole.design else self.axis.keywords(UNLIMITED)["m"]
        most = sum(self.problem.importance) if self.terms.allowance is None else self.problem.allowance
        self.axis = Allowance(self.problem, m, most, points)
        if self.axis.is_thinned:
            self.notes.append(
                f"Only {points} evenly spaced allowances were tried. More points fill the gaps."
            )
        self._offer([])
        if whole and whole.design:
            self._record(0, whole)

    def rooms(self) -> list[Room]:
        best = self.ledger.best(UNLIMITED)
        return list(self.axis.rooms(best.needs if best else None))

    def settle_easy_points(self) -> None:
        """Search from the roomiest point down until one resists. An easy proof is quicker than `fast`."""
        reserved = 0.75 * self.clock.remaining() if self.clock.remaining() < math.inf else 0
        while self.clock.stop == Stop.FINISHED and (unsettled := self._unsettled()):
            room, seconds = unsettled[-1], min(_SHORTEST_SECONDS["exact"], self.clock.remaining() - reserved)
            if seconds <= 0:
                return
            self._search(room, "exact", seconds)
            if not self.ledger.is_settled(room):
                return

    def cover_tight_end(self, choose_m: bool) -> None:
        """One design with little room serves every point, in case time runs out before a sweep gets there."""
        bare = [room for room in self._unsettled() if self.ledger.best(room) is None]
        seconds = self.clock.remaining() / 3
        if not bare or not seconds or self.clock.stop != Stop.FINISHED:
            return
        if not choose_m:
            self._search(bare[0], "fast", seconds)
        elif (result := self._solve({"m": None}, "fast", seconds)).design is not None:
            self._record(result.m, result)

    def _unsettled(self) -> list[Room]:
        return [room for room in self.rooms() if not self.ledger.is_settled(room)]

    def sweep(self, method: str) -> bool:
        """Search each open point, roomiest first, as its bound serves the rest. False if none was."""
        below: Room | None = None
        while self.clock.stop == Stop.FINISHED:
            unsettled = self._unsettled()
            waiting = [r for r in unsettled if (below is None or r < below) and self.granted[r] < math.inf]
            if not waiting:
                break
            if not self.clock.remaining():
                self.clock.stop = Stop.TIME_LIMIT
                break
            below = room = waiting[-1]
            # Of the points without a design, only the roomiest is searched in this sweep.
            sharing = 1 + sum(self.ledger.best(other) is not None for other in waiting)
            share = self.clock.remaining() / (sharing if method == "exact" else 2 * sharing)
            share = max(share, 2 * self.granted[room], _SHORTEST_SECONDS[method])
            self._search(room, method, share)
            if self.ledger.best(room) is None:
                break
        return below is not None

    def _search(self, room: Room, method: str, seconds: float) -> None:
        if self.progress:
            real = [other for other in self.rooms() if self.ledger.too_little < other]
            self.progress(len(real) - len(self._unsettled()), len(real))
        result = self._solve(self.axis.keywords(room), method, seconds, self.ledger.best(room))
        self._record(room, result)
        if method == "exact":
            self.granted[room] = math.inf if result.stop == Stop.FINISHED else seconds

    def _solve(
        self, point: dict[str, Any], method: str, seconds: float, start: Entry | None = None
    ) -> Result:
        seconds = min(seconds, self.clock.remaining())
        keywords = self.keywords | point
        keywords["time_limit"] = seconds if seconds < math.inf else None
        if start and len(start.interventions) <= point["m"]:
            keywords["start"] = _padded(start.interventions, point["m"])
        self.searches += method == "exact"
        result = solve(self.graph, method=method, **keywords)
        if result.stop == Stop.INTERRUPTED:
            self.clock.stop = Stop.INTERRUPTED
        return result

    def _record(self, room: Room, result: Result) -> None:
        self.seconds[room] += result.seconds
        if result.reason:
            self.reasons[room] = result.reason
        if result.status == Status.INFEASIBLE:
            self.ledger.too_little = max(self.ledger.too_little, room)
        elif result.design is not None:
            for variant in self.axis.variants(result.design.interventions, room):
                self._offer(variant)
            self.ledger.bounds.append((room, self._proved_by(result, result.design)))

    def _proved_by(self, result: Result, design: Design) -> Score:
        """The result's bound, exactly. Under a budget its cost bound needs its learning to be the most."""
        verdict = verify(self.graph, design.interventions, self.strong, self.terms)
        missed: Exact = 0
        if self.terms.budget is not None:
            missed = verdict.exact_missed
            if result.status != Status.OPTIMAL:
                most = self.total if result.learnable is None else result.learnable
                least = self.total + _whole_units_from(-most, self.problem.importance_unit)
                if least < missed:
                    return Score(max(Fraction(0), least), 0)
        if result.status == Status.OPTIMAL and not self.problem.tolerance:
            return Score(missed, verdict.exact_cost)
        return Score(missed, max(Fraction(0), _whole_units_from(result.lower_bound or 0, self.problem.unit)))

    def _offer(self, interventions: Interventions) -> None:
        used = [members for members in interventions if members]
        verdict = verify(self.graph, used, self.strong, self.terms)
        score = Score(0 if self.terms.budget is None else verdict.exact_missed, verdict.exact_cost)
        self.ledger.designs.append(Entry(score, self.axis.needs(used, verdict.exact_missed), used))

    def report(self, over: str, method: str) -> Frontier:
        if not self.ledger.is_consistent():
            raise VerificationError("A design of the frontier beats a bound that was proved for it.")
        rooms = [room for room in self.rooms() if room != UNLIMITED]
        found = [(room, entry) for room in rooms if (entry := self.ledger.best(room))]
        points = [self._point(room, entry, method) for room, entry in found]
        starts_at_least = all(self.ledger.is_settled(room) for room in rooms[: len(rooms) - len(found)])
        ends_at_floor = bool(found) and self.ledger.meets(found[-1][1].score, UNLIMITED)
        reason = None
        if found:
            # A frontier that the caller cut short is whole once the next point is known to be better.
            end_is_known = over == "miss" or ends_at_floor or self.ledger.best(UNLIMITED) is not found[-1][1]
            proved = starts_at_least and end_is_known and all(p.status == Status.OPTIMAL for p in points)
            status = Status.OPTIMAL if proved else Status.FEASIBLE
        else:
            roomiest = max(rooms, default=UNLIMITED)
            status = Status.INFEASIBLE if roomiest <= self.ledger.too_little else Status.UNKNOWN
            reason = self.reasons.get(roomiest, "No design was found.")
        return Frontier(
            over,
            "strong" if self.strong else "separating",
            status,
            self.clock.stop,
            points,
            starts_at_least and bool(found),
            ends_at_floor,
            self.searches,
            self.clock.elapsed(),
            self.terms.importance is not None,
            reason,
            self.notes,
        )

    def _point(self, room: Room, entry: Entry, method: str) -> Result:
        """The point as `solve` would report it, verified under its own limits."""
        point = self.axis.keywords(room)
        terms = replace(self.terms, allowance=point.get("miss", self.terms.allowance))
        interventions = _padded(entry.interventions, point["m"])
        verdict = verify(self.graph, interventions, self.strong, terms)
        if not verdict.valid or len(interventions) != point["m"]:
            problem = " ".join(verdict.violations) or f"It has {counted(len(interventions), 'experiment')}."
            raise VerificationError(f"The frontier's design for m = {point['m']} is not valid. {problem}")
        bound, proved = self.ledger.bound(room), self.ledger.is_settled(room)
        budgeted = terms.budget is not None
        place = {node: i for i, node in enumerate(self.graph)}
        return Result(
            kind="strong" if self.strong else "separating",
            m=point["m"],
            method=method,
            nodes=len(place),
            edges=len(adjacent_pairs(self.graph)),
            status=Status.OPTIMAL if proved else Status.FEASIBLE,
            stop=Stop.FINISHED if proved else self.clock.stop,
            cost=verdict.cost,
            lower_bound=plain(bound.cost) if bound.missed == entry.score.missed else 0,
            design=Design(list(place), [sorted(members, key=place.__getitem__) for members in interventions]),
            unseparated=verdict.unseparated,
            seconds=self.seconds[room],
            seed=self.keywords["seed"],
            allowance=None if terms.allowance is None else plain(terms.allowance),
            learned=plain(self.total - verdict.exact_missed) if budgeted else None,
            learnable=plain(self.total - bound.missed) if budgeted else None,
        )


def _padded(interventions: Interventions, m: int) -> Interventions:
    return interventions + [[] for _ in range(m - len(interventions))]


def _whole_units_from(value: Number | Fraction, unit: Fraction) -> Fraction:
    """The least multiple of `unit` that is at least the amount which was rounded to `value`."""
    lowest = math.nextafter(value, -math.inf) if isinstance(value, float) else value
    return math.ceil(Fraction(lowest) / unit) * unit
