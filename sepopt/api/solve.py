"""`solve`: read the terms, run a method against the clock, verify its design, and report."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Unpack

from sepopt.api.arguments import terms_of
from sepopt.api.reporting import report
from sepopt.api.running import check_method, run
from sepopt.checking.designs import intervention_sets
from sepopt.core.amounts import Amount, Number, plain, whole_number
from sepopt.core.clock import Clock
from sepopt.core.design import Design
from sepopt.core.errors import InputError
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Result
from sepopt.core.settings import Settings, check_search_settings
from sepopt.core.shown import with_context
from sepopt.core.terms import Node
from sepopt.io.atomic import check_writable
from sepopt.io.plans import read_plan
from sepopt.io.reading import KeywordOnlyReading, graph_from, notices_of
from sepopt.solvers.minimise import check_solver_name

MOST_INTERVENTIONS = 1_000_000


def solve(
    graph: object,
    m: int | None = None,
    strong: bool = False,
    cost: object = "cost",
    method: str = "exact",
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    costs: object = None,
    format: str | None = None,
    edges: str = "all",
    solver: str = "auto",
    formulation: str | None = None,
    confirm: bool = False,
    threads: int | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: object = None,
    polish: bool = False,
    delta: float = 0.05,
    trials: int | None = None,
    mode: str = "auto",
    verify_peeling: bool = False,
    start: object = None,
    disable: Iterable[str] = (),
    progress: Callable[[Number | None, Number], object] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    **reading: Unpack[KeywordOnlyReading],
) -> Result:
    """Find the cheapest m experiments that separate the graph's edges.

    The design has passed the verifier on `graph`, and the status is "optimal" only on proof. A time limit or
    Ctrl-C returns the best design so far, with a proved bound.

    Args:
        graph: A file or an object, as for `read_graph`.
        m: The number of experiments. The default is the fewest for which a design is found.
        strong: Separate each edge from both ends, which reveals ancestry even with hidden causes.
        cost: The older name of `costs`.
        method: "exact", "fast" (no proof), or a published method, as `sepopt methods` lists them.
        epsilon: At most ⌊epsilon × n²⌋ edges may stay unseparated.
        miss: At most this many edges, or a share such as "5%", may stay unseparated.
        time_limit: Seconds for the whole call, after reading.
        seed: The same input, seed and threads give the same design whenever the run finishes.
        costs: The cost of setting each node once: a file, a data frame, a mapping, a Series or an attribute.
        format: The file's format, as for `read_graph`.
        edges: The edges to plan for, as for `read_graph`. "unoriented" skips the arrows that are known.
        solver: "auto" is the default search. "highs", "cpsat" or "pyomo:NAME" run one program on that solver.
        formulation: The program to run: "bit", "vector", "level" or "stable-set".
        confirm: Prove the optimum again, with another program on another solver.
        threads: The most cores to use. The default is all that the process may use.
        forbid: Nodes that no experiment may set.
        max_size: The most nodes in one experiment.
        budget: Separate as much as this buys, and then as cheaply as possible.
        importance: What each edge counts for: a file or data frame of from, to and importance, a mapping or
            Series by pair, or an edge attribute. An edge that is not listed counts 0.
        polish: Improve a published method's design by local search.
        delta: For "near-mis", the chance of failure.
        trials: For "near-mis", how many subsets its sampled mode tries.
        mode: For "near-mis": "auto", "exhaustive" or "sampled".
        verify_peeling: Compare each peeled set with the exact best one.
        start: A design to start from, as `check` takes it.
        disable: Names of techniques that the exact search must do without.
        progress: Called about ten times a second with the best cost, or None, and the bound.
        certificate: A file for a proof of the answer, which `verify_certificate` checks. With a time limit,
            the search gets half of it.
        **reading: The other keywords of `read_graph`, such as `knowledge` and `meek`.

    Examples:
        >>> result = solve([("a", "b"), ("b", "c"), ("a", "c")], m=2, costs={"a": 5, "b": 1, "c": 2})
        >>> result.status.value, result.cost
        ('optimal', 3)
    """
    known = graph_from(graph, costs, cost, format=format, edges=edges, **reading)
    clock = Clock(time_limit)
    if certificate is not None:
        from sepopt.certifying.certify import certify, search_limit

        check_writable(certificate)
        clock = Clock(search_limit(time_limit))
    terms = terms_of(known, epsilon, miss, forbid, max_size, budget, importance)
    switched_off = frozenset([disable] if isinstance(disable, str) else disable)
    settings = Settings(
        seed, threads, solver, formulation, switched_off, terms.epsilon, delta, trials, mode, verify_peeling
    )
    check_solver_name(solver)
    check_search_settings(settings)
    check_method(method, settings, confirm)
    settings = replace(settings, seed=int(seed), threads=threads and int(threads))
    problem = Problem.from_graph(known, terms, 0 if m is None else read_m(m), bool(strong))
    best = Incumbent(problem.changed(limit_weights=settings.uses("weight-limits")))
    rows = None
    if start is not None:
        plan = read_plan(start, known) if isinstance(start, str | os.PathLike) else start
        rows = Design(list(known), [list(held) for held in intervention_sets(known, plan) if held]).rows

    def work() -> None:
        run(best, method, settings, clock, choose_m=m is None, start=rows, polish=polish, confirm=confirm)

    def tick() -> None:
        if progress:
            now = best.snapshot()
            progress(
                None if now.cost is None else plain(now.cost * problem.unit), plain(now.bound * problem.unit)
            )

    # Stopping and verifying take about twice as long as converting did, and count towards the limit too.
    clock.deadline -= min(2 * clock.elapsed(), clock.remaining() / 2)
    clock.run(work, tick)
    result = report(known, terms, best.snapshot(), method, settings, clock, confirm)
    result.notes[:0] = notices_of(known, graph)
    if certificate is not None:
        result = with_context(certify(result, known, terms, certificate, time_limit), known)
    return result


def read_m(m: object) -> int:
    count = whole_number(m, "m")
    if count > MOST_INTERVENTIONS:
        raise InputError(f"m is {count}. Give at most {MOST_INTERVENTIONS:,}, or leave it out.")
    return count
