"""`frontier`: read the terms, trace the points, and verify and report each as `solve` would."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Unpack

from sepopt.api.arguments import terms_of
from sepopt.api.cautions import cautions
from sepopt.api.frontier.curve import Frontier
from sepopt.api.frontier.ledger import UNLIMITED, Entry, Room
from sepopt.api.frontier.tracing import Tracer
from sepopt.api.reporting import report
from sepopt.api.running import check_method
from sepopt.api.solve import read_m
from sepopt.core.amounts import Amount, whole_number
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, VerificationError
from sepopt.core.problem import Problem
from sepopt.core.result import Result, Status, Stop
from sepopt.core.settings import Settings, check_search_settings
from sepopt.core.shown import with_context
from sepopt.core.terms import Graph, Node, Terms
from sepopt.io.reading import ReadingKeywords, graph_from, notices_of
from sepopt.solvers.minimise import check_solver_name

POINTS = 101


def frontier(
    graph: object,
    over: str = "m",
    strong: bool = False,
    cost: object = "cost",
    *,
    costs: object = None,
    m: int | None = None,
    points: int = POINTS,
    method: str = "exact",
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: object = None,
    solver: str = "auto",
    threads: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Frontier:
    """Find the optimum for each number of experiments, or for each allowance.

    Every point has passed the verifier on `graph`, and is "optimal" only on proof. A time limit or Ctrl-C
    returns the points so far, each with a proved bound.

    Args:
        graph: A file or an object, as for `read_graph`.
        over: "m" runs from the fewest experiments to where more are proved not to help. "miss" runs
            from the least allowance to where the cost is 0.
        strong: Separate each edge from both ends.
        cost: The older name of `costs`.
        costs: The cost of setting each node once, as for `solve`.
        m: Over "m", the last point. Over "miss", the number of experiments; the default is the fewest
            that separate every edge.
        points: Over "miss", the most allowances to try. Beyond that they are evenly spaced.
        method: "exact", or "fast", which proves only what a quick bound shows.
        epsilon: `miss`, given as ⌊epsilon × n²⌋ edges.
        miss: Over "m", the allowance of every point. Over "miss", the last point.
        forbid: Nodes that no experiment may set.
        max_size: The most nodes in one experiment.
        budget: Over "m" only: each point separates as much as this buys.
        importance: What each edge counts for, as for `solve`.
        solver: "auto", or the solver that runs one program at each point, as for `solve`.
        threads: The most cores to use. The default is all that the process may use.
        time_limit: Seconds for the whole call, after reading.
        seed: Without a time limit, the same input, seed and threads give the same designs.
        progress: Called before each search, with the number of settled points and of all points.
        **reading: The other keywords of `read_graph`, such as `edges`.

    Examples:
        >>> import networkx as nx
        >>> [(point.m, point.cost) for point in frontier(nx.complete_graph(4)).points]
        [(2, 4), (3, 3)]
    """
    if over not in ("m", "miss"):
        raise InputError(f'A frontier cannot run over {over!r}. Choose "m" or "miss".')
    if method not in ("exact", "fast"):
        raise InputError(f'A frontier cannot use the method {method!r}. Choose "exact" or "fast".')
    if over == "miss" and budget is not None:
        raise InputError("A frontier over miss shows what every budget buys. Leave the budget out.")
    m = None if m is None else read_m(m)
    points = whole_number(points, "points", 2)
    settings = Settings(seed, threads, solver)
    check_solver_name(solver)
    check_search_settings(settings)
    check_method(method, settings, confirm=False)
    settings = replace(settings, seed=int(seed), threads=threads and int(threads))
    known = graph_from(graph, costs, cost, **reading)
    clock = Clock(time_limit)
    terms = terms_of(known, epsilon, miss, forbid, max_size, budget, importance)
    problem = Problem.from_graph(known, terms, strong=bool(strong))
    total, shared = sum(problem.importance), terms if over == "m" else replace(terms, allowance=None)
    notes = notices_of(known, graph)
    notes += cautions(known, shared, problem.kind, total * problem.importance_unit, None)
    tracer = Tracer(problem, m, settings, clock, progress)
    try:
        if over == "miss":
            most = total if terms.allowance is None else problem.allowance
            if tracer.turn_to_allowance(m, most, points, method).is_thinned:
                notes.append(f"Only {points} evenly spaced allowances were tried. More points fill the gaps.")
        tracer.trace(method)
    except KeyboardInterrupt:
        clock.stop = Stop.INTERRUPTED
    return _report(tracer, known, terms, over, method, notes)


def _report(tracer: Tracer, graph: Graph, terms: Terms, over: str, method: str, notes: list[str]) -> Frontier:
    ledger = tracer.ledger
    if not ledger.is_consistent():
        raise VerificationError("A design of the frontier beats a bound that was proved for it.")
    rooms = [room for room in tracer.rooms() if room != UNLIMITED]
    found = [(room, entry) for room in rooms if (entry := ledger.best(room))]
    points = [_point(tracer, room, entry, graph, terms, over, method) for room, entry in found]
    starts_at_least = all(ledger.is_settled(room) for room in rooms[: len(rooms) - len(found)])
    ends_at_floor = bool(found) and ledger.meets(found[-1][1].score, UNLIMITED)
    reason = None
    if found:
        # A frontier that the caller cut short is whole once the next point is known to be better.
        end_is_known = over == "miss" or ends_at_floor or ledger.best(UNLIMITED) is not found[-1][1]
        proved = starts_at_least and end_is_known and all(p.status == Status.OPTIMAL for p in points)
        status = Status.OPTIMAL if proved else Status.FEASIBLE
    else:
        roomiest = max(rooms, default=UNLIMITED)
        status = Status.INFEASIBLE if roomiest <= ledger.too_little else Status.UNKNOWN
        reason = tracer.reasons.get(roomiest, "No design was found.")
    return Frontier(
        over,
        tracer.problem.kind,
        status,
        tracer.clock.stop,
        points,
        starts_at_least and bool(found),
        ends_at_floor,
        tracer.searches,
        tracer.clock.elapsed(),
        terms.importance is not None,
        reason,
        notes,
    )


def _point(
    tracer: Tracer, room: Room, entry: Entry, graph: Graph, terms: Terms, over: str, method: str
) -> Result:
    best, bound = tracer.origin.variant(tracer.axis.problem_at(room)), tracer.ledger.bound(room)
    best.rows, best.missed_bound, best.rests_on = entry.rows, bound.missed, tracer.origin.rests_on
    best.bound = bound.cost if bound.missed == entry.score.missed else 0
    if over == "miss":
        terms = replace(terms, allowance=best.problem.allowance * best.problem.importance_unit)
    point = report(graph, terms, best, method, tracer.settings, tracer.clock)
    stop = Stop.FINISHED if point.status == Status.OPTIMAL else point.stop
    return with_context(replace(point, stop=stop, seconds=tracer.seconds[room], notes=[]), graph)
