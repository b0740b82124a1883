"""`solve`: read the terms, run a method against the clock, verify its design, and report."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from sepopt.api.reporting import report
from sepopt.api.running import Run, check_method
from sepopt.checking.designs import intervention_sets
from sepopt.core.amounts import Amount, Number, plain, whole_number
from sepopt.core.clock import Clock
from sepopt.core.design import Design
from sepopt.core.errors import InputError
from sepopt.core.problem import Problem
from sepopt.core.result import Result
from sepopt.core.settings import Settings, check_search_settings
from sepopt.core.terms import Costs, Importance, Node, read_terms
from sepopt.io.objects import to_graph
from sepopt.io.reading import read_graph
from sepopt.solvers.minimise import check_solver_name

MOST_INTERVENTIONS = 1_000_000


def solve(
    graph: object,
    m: int | None = None,
    strong: bool = False,
    cost: Costs = "cost",
    method: str = "exact",
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    costs: Costs | os.PathLike[str] = None,
    format: str | None = None,
    edges: str = "all",
    solver: str = "auto",
    formulation: str | None = None,
    confirm: bool = False,
    threads: int | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: Importance = None,
    polish: bool = False,
    delta: float = 0.05,
    trials: int | None = None,
    mode: str = "auto",
    verify_peeling: bool = False,
    start: object = None,
    disable: Iterable[str] = (),
    progress: Callable[[Number | None, Number], object] | None = None,
) -> Result:
    """Find the cheapest m interventions that separate the graph's edges. docs/solving.md has each keyword.

    Without m, it takes the fewest for which it finds a design. The design has passed the verifier on
    `graph`, and the status is "optimal" only on proof. A time limit or Ctrl-C returns the best so far.

    >>> result = solve([("a", "b"), ("b", "c"), ("a", "c")], m=2, cost={"a": 5, "b": 1, "c": 2})
    >>> result.status.value, result.cost
    ('optimal', 3)
    """
    if costs is not None and not isinstance(costs, str | os.PathLike):
        cost, costs = costs, None
    is_plain = (costs, format, edges) == (None, None, "all")
    known = to_graph(graph) if is_plain else read_graph(graph, costs, format, edges)
    clock = Clock(time_limit)
    terms = read_terms(
        known,
        cost,
        epsilon=epsilon,
        miss=miss,
        forbid=forbid,
        max_size=max_size,
        budget=budget,
        importance=importance,
    )
    switched_off = frozenset([disable] if isinstance(disable, str) else disable)
    settings = Settings(
        seed, threads, solver, formulation, switched_off, terms.epsilon, delta, trials, mode, verify_peeling
    )
    check_solver_name(solver)
    check_search_settings(settings)
    check_method(method, settings, confirm)
    settings = replace(settings, seed=int(seed), threads=threads and int(threads))
    problem = Problem.from_graph(known, terms, 0 if m is None else read_m(m), bool(strong))
    run = Run(problem.changed(limit_weights=settings.uses("weight-limits")), method, settings, clock)
    if start is not None:
        run.start = Design(list(known), [list(held) for held in intervention_sets(known, start) if held]).rows

    def tick() -> None:
        if progress:
            rows, bound = run.outcome.rows, run.outcome.bound
            spent = None if rows is None else plain(problem.cost(rows) * problem.unit)
            progress(spent, plain(bound * problem.unit))

    # Stopping and verifying take about twice as long as converting did, and count towards the limit too.
    clock.deadline -= min(2 * clock.elapsed(), clock.remaining() / 2)
    clock.run(lambda: run.perform(choose_m=m is None, polish=polish, confirm=confirm), tick)
    result = report(known, terms, run)
    if known is not graph:  # The first notice only counts what was read; the others say what was dropped.
        result.notes[:0] = known.graph["notices"][1:]
    return result


def read_m(m: object) -> int:
    count = whole_number(m, "m")
    if count > MOST_INTERVENTIONS:
        raise InputError(f"m is {count}. Give at most {MOST_INTERVENTIONS:,}, or leave it out.")
    return count
