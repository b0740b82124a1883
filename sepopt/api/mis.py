"""Maximum-weight independent sets: run a method, verify its set on the caller's graph, and report."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from math import comb
from typing import Unpack

import numpy as np

from sepopt.approx.catalogue import SET_METHODS, run_set_method
from sepopt.core.amounts import Amount, plain, whole_number
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, VerificationError, counted, did_you_mean, listing
from sepopt.core.problem import Problem
from sepopt.core.result import Status
from sepopt.core.settings import Settings, check_search_settings
from sepopt.core.shown import with_context
from sepopt.core.terms import Graph, Node, read_epsilon, read_terms
from sepopt.independent.best import BestSet
from sepopt.independent.bounds import cover_bound, extended, greedy_set
from sepopt.independent.complement import complement_of, find_heaviest_clique
from sepopt.independent.packed import PackedGraph
from sepopt.independent.result import IndependentSetResult
from sepopt.independent.search import TECHNIQUES, find_heaviest
from sepopt.independent.weights import Weights, read_weights
from sepopt.io.atomic import check_writable
from sepopt.io.reading import ReadingKeywords, graph_from, notices_of
from sepopt.io.source import FilePath

MOST_COMPLEMENT_EDGES = 5_000_000


def max_weight_independent_set(
    graph: object,
    weight: object = "cost",
    *,
    costs: object = None,
    complement: bool = False,
    method: str = "exact",
    epsilon: Amount | None = None,
    solver: str = "auto",
    certificate: FilePath | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    delta: float = 0.05,
    trials: int | None = None,
    mode: str = "auto",
    verify_peeling: bool = False,
    disable: Iterable[str] = (),
    **reading: Unpack[ReadingKeywords],
) -> IndependentSetResult:
    """The heaviest set of nodes of which no two are adjacent. Arcs count as plain edges.

    The set is checked on `graph`, and the status is "optimal" only on proof. After a time limit or Ctrl-C,
    the result has the best set so far and a proved upper bound.

    Args:
        graph: A file or an object, as for `read_graph`.
        weight: Another name for `costs`. None is 1 each.
        costs: The weights, finite and not negative, in any form that `read_graph` takes.
        complement: Find the heaviest clique instead.
        method: "exact", or the published "near-mis" or "hyperfinite", whose sets may hold some edges.
        epsilon: For those two, between 0 and 1: it sets how many edges.
        solver: "auto" is sepopt's own search. "highs", "cpsat" or "pyomo:NAME" solves an integer program.
        certificate: A file for a proof that `verify_certificate` checks. The search gets half of the time.
        time_limit: Seconds, reading aside.
        threads: The most threads that a solver may use.
        seed: The same seed gives the same set whenever the run finishes.
        delta: For "near-mis", the chance of failure that its sample size allows.
        trials: For "near-mis" in sampled mode, how many subsets of a sample it tries.
        mode: For "near-mis": "exhaustive", "sampled" or "auto".
        verify_peeling: Compare an approximate set with the exact optimum, and record that in the promise.
        disable: Names of the search's techniques to switch off.
        **reading: The keywords of `read_graph`.

    Examples:
        >>> found = max_weight_independent_set([("a", "b"), ("b", "c")], costs={"a": 2, "b": 3, "c": 2})
        >>> found.members, found.weight, str(found.status)
        (['a', 'c'], 4, 'optimal')
    """
    settings = Settings(
        seed=whole_number(seed, "The seed"),
        threads=None if threads is None else whole_number(threads, "threads", 1),
        solver=solver,
        disable=frozenset([disable] if isinstance(disable, str) else disable),
        epsilon=None if epsilon is None else read_epsilon(epsilon),
        delta=delta,
        trials=trials,
        mode=mode,
        verify_peeling=verify_peeling,
    )
    _check_choices(method, settings)
    known = graph_from(graph, costs, weight, **reading)
    if certificate is not None:
        from sepopt.certifying.certify import certify_set, search_limit

        check_writable(certificate)
    clock = Clock(time_limit if certificate is None else search_limit(time_limit))
    is_own_search = method == "exact" and solver == "auto"
    weights = read_weights(known, may_round=is_own_search and certificate is None)
    best = BestSet(sum(weights.multiples), members=[] if method == "exact" else None)
    best.notes += notices_of(known, graph)
    clock.run(lambda: _run(known, weights, complement, method, settings, clock, best))
    # A copy, since work that was stopped may still write to it.
    result = _verified(known, weights, bool(complement), method, replace(best), clock)
    if certificate is not None:
        result = certify_set(result, known, read_terms(known), complement, certificate, time_limit)
    return with_context(result, known)


def _check_choices(method: str, settings: Settings) -> None:
    methods = ["exact", *SET_METHODS]
    if method not in methods:
        hint = did_you_mean(method, methods) or f" The methods are {listing(methods)}."
        raise InputError(f'There is no method "{method}" for independent sets.{hint}')
    if method == "exact" and settings.epsilon is not None:
        raise InputError(f"epsilon is for the methods {listing(methods[1:])}. Name one, or leave it out.")
    if method != "exact" and settings.solver != "auto":
        raise InputError(
            f"The method {method} uses no solver. Leave the solver out, or use the method exact."
        )
    check_search_settings(replace(settings, disable=frozenset()))
    if settings.solver != "auto":
        from sepopt.solvers.minimise import check_solver_name

        check_solver_name(settings.solver)
    for name in sorted(settings.disable.difference(TECHNIQUES), key=str):
        raise InputError(f'There is no technique "{name}" to disable. They are {listing(TECHNIQUES, 20)}.')


def _run(
    graph: Graph,
    weighed: Weights,
    complement: bool,
    method: str,
    settings: Settings,
    clock: Clock,
    best: BestSet,
) -> None:
    packed, weights = PackedGraph(graph, clock, settings.uses("compiled")), weighed.multiples
    if method == "exact" and settings.solver == "auto":
        find = find_heaviest_clique if complement else find_heaviest
        # The other half is for the rounding of the weights.
        find(packed, weights, settings, clock, best, weighed.tolerance / 2)
        return
    neighbours = _complement(list(packed), clock) if complement else list(packed)
    if method != "exact":
        best.tighten(cover_bound(neighbours, weights, clock))
        edges = [(u, v) for u, adjacent in enumerate(neighbours) for v in sorted(adjacent) if u < v]
        problem = Problem(list(graph), list(weights), edges, [1] * len(edges))
        problem = problem.changed(unit=weighed.unit, tolerance=weighed.tolerance)
        run_set_method(method, problem, settings, clock, best)
        return

    from sepopt.independent.program import solve_program

    # A second opinion borrows no bound from the search: only a set to beat.
    best.offer(greedy_set(neighbours, weights), weights)
    solve_program(neighbours, weights, settings, clock, best, weighed.tolerance)
    best.offer(extended(best.members or (), neighbours, range(len(weights))), weights)


def _complement(neighbours: list[set[int]], clock: Clock) -> list[set[int]]:
    count = comb(len(neighbours), 2) - sum(map(len, neighbours)) // 2
    if count > MOST_COMPLEMENT_EDGES:
        raise InputError(
            f"The complement has {count:,} edges; the limit is {MOST_COMPLEMENT_EDGES:,}. "
            "The default method and solver have no such limit."
        )
    return complement_of(neighbours, clock)


def _verified(
    graph: Graph,
    weights: Weights,
    complement: bool,
    method: str,
    best: BestSet,
    clock: Clock,
) -> IndependentSetResult:
    marks = np.zeros(len(graph), np.bool_)
    marks[np.fromiter(best.members or (), np.intp)] = True
    is_member = marks.tobytes()
    members = list(compress(graph, is_member))
    weight, bound = weights.add_up(compress(weights.given, is_member)), best.bound * weights.unit
    inner_edges = _edges_among(graph, members)
    if complement:
        inner_edges = comb(len(members), 2) - inner_edges
    if inner_edges > (best.promise.allowance if best.promise else 0):
        raise VerificationError(f"The set holds {counted(inner_edges, 'edge')}. Please report this input.")
    if not inner_edges and weight > bound:
        raise VerificationError(
            "A set contradicts a bound that was thought proved. Please report this input."
        )

    status = Status.FEASIBLE
    if best.members is None:
        status = Status.UNKNOWN
    elif not inner_edges and weight >= bound * (1 - weights.tolerance):
        status = Status.OPTIMAL
    return IndependentSetResult(
        method,
        status,
        clock.stop,
        None if best.members is None else plain(weight),
        plain(bound),
        members,
        inner_edges,
        clock.elapsed(),
        best.promise,
        list(best.notes),
        rests_on=best.rests_on or None,
        complement=complement,
    )


def _edges_among(graph: Graph, members: list[Node]) -> int:
    if set[Node]().union(*map(graph._adj.__getitem__, members)).isdisjoint(members):
        return 0
    inside = set(members)
    return len({frozenset((u, v)) for u in inside for v in graph[u] if v in inside and v != u})
