"""Maximum-weight independent sets: run a method, verify its set on the caller's graph, and report."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import comb

from sepopt.approx.catalogue import SET_METHODS, run_set_method
from sepopt.core.amounts import Amount, plain, whole_multiples, whole_number
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, VerificationError, counted, did_you_mean, listing
from sepopt.core.problem import FLOAT_TOLERANCE, Problem
from sepopt.core.result import IndependentSetResult, Status
from sepopt.core.settings import Settings, check_search_settings
from sepopt.core.terms import Costs, Graph, Node, Terms, read_epsilon, read_terms
from sepopt.independent.best import BestSet
from sepopt.independent.bounds import cover_bound, extended, greedy_set
from sepopt.independent.complement import complement_of, find_heaviest_clique
from sepopt.independent.search import TECHNIQUES, find_heaviest
from sepopt.io.objects import to_graph

MOST_COMPLEMENT_EDGES = 5_000_000


def max_weight_independent_set(
    graph: object,
    weight: Costs = "cost",
    *,
    complement: bool = False,
    method: str = "exact",
    epsilon: Amount | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    delta: float = 0.05,
    trials: int | None = None,
    mode: str = "auto",
    verify_peeling: bool = False,
    disable: Iterable[str] = (),
) -> IndependentSetResult:
    """The heaviest set of nodes of which no two are adjacent; with `complement`, the heaviest clique.

    `weight` is a node attribute, a mapping, or None for 1 each. The exact method is a search of our
    own, or an integer program if a `solver` is named. The methods "near-mis" and "hyperfinite" need
    `epsilon`, and their sets may hold some edges. After a time limit or Ctrl-C, the result has the
    best set so far and a proved upper bound. `disable` names techniques of the search to switch off.

    >>> found = max_weight_independent_set([("a", "b"), ("b", "c")], {"a": 2, "b": 3, "c": 2})
    >>> found.members, found.weight, str(found.status)
    (['a', 'c'], 4, 'optimal')
    """
    clock = Clock(time_limit)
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
    known = to_graph(graph)
    terms = read_terms(known, weight)
    if terms.forbidden:
        nodes = listing(sorted(terms.forbidden, key=str), 5)
        raise InputError(f"The weight of {nodes} is infinite. Give every node a finite weight.")
    problem = _nodes_only(terms)
    outcome = BestSet(sum(problem.weights), members=[] if method == "exact" else None)
    clock.run(lambda: _run(known, problem, complement, method, settings, clock, outcome))
    # A copy, since work that was stopped may still write to the outcome.
    return _verified(known, terms, problem, complement, method, replace(outcome), clock)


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


def _nodes_only(terms: Terms) -> Problem:
    """The edges are read later, against the clock, and the default search needs no list of them."""
    weights, unit = whole_multiples(terms.costs.values())
    tolerance = FLOAT_TOLERANCE if terms.costs_are_rounded else Fraction(0)
    return Problem(list(terms.costs), weights, [], [], unit=unit, tolerance=tolerance)


def _skeleton(graph: Graph, names: Sequence[Node], clock: Clock) -> list[set[int]]:
    number = dict(zip(names, range(len(names)), strict=True)).__getitem__
    neighbours: list[set[int]] = [set() for _ in names]
    for side in (graph, graph.reverse(copy=False)) if graph.is_directed() else (graph,):
        for node, adjacent in side.adjacency():
            clock.check()
            v = number(node)
            neighbours[v].update(map(number, adjacent))
            neighbours[v].discard(v)
    return neighbours


def _run(
    graph: Graph,
    problem: Problem,
    complement: bool,
    method: str,
    settings: Settings,
    clock: Clock,
    outcome: BestSet,
) -> None:
    neighbours = _skeleton(graph, problem.names, clock)
    if method == "exact" and settings.solver == "auto":
        find = find_heaviest_clique if complement else find_heaviest
        find(neighbours, problem.weights, settings, clock, outcome, problem.tolerance)
        return
    if complement:
        neighbours = _complement(neighbours, clock)
    edges = [(u, v) for u, adjacent in enumerate(neighbours) for v in sorted(adjacent) if u < v]
    problem = replace(problem, edges=edges, importance=[1] * len(edges))
    everything = range(problem.n)
    if method != "exact":
        outcome.bound = cover_bound(neighbours, problem.weights, everything, clock)
        run_set_method(method, problem, settings, clock, outcome)
        return

    from sepopt.independent.program import solve_program

    # A second opinion borrows no bound from the search: only a set to show if time runs out.
    outcome.offer(greedy_set(neighbours, problem.weights, everything), problem.weights)
    solve_program(problem, settings, clock, outcome)
    outcome.offer(extended(outcome.members or (), neighbours, everything), problem.weights)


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
    terms: Terms,
    problem: Problem,
    complement: bool,
    method: str,
    outcome: BestSet,
    clock: Clock,
) -> IndependentSetResult:
    members = [problem.names[v] for v in sorted(set(outcome.members or ()))]
    weight, bound = sum(map(terms.costs.__getitem__, members)), outcome.bound * problem.unit
    inner_edges = _edges_among(graph, members)
    if complement:
        inner_edges = comb(len(members), 2) - inner_edges
    if inner_edges > (outcome.promise.allowance if outcome.promise else 0):
        raise VerificationError(f"The set holds {counted(inner_edges, 'edge')}. Please report this input.")
    if not inner_edges and weight > bound:
        raise VerificationError(
            "A set contradicts a bound that was thought proved. Please report this input."
        )

    status = Status.FEASIBLE
    if outcome.members is None:
        status = Status.UNKNOWN
    elif not inner_edges and weight >= bound * (1 - problem.tolerance):
        status = Status.OPTIMAL
    return IndependentSetResult(
        method,
        status,
        clock.stop,
        None if outcome.members is None else plain(weight),
        plain(bound),
        members,
        inner_edges,
        clock.elapsed(),
        outcome.promise,
        list(outcome.notes),
    )


def _edges_among(graph: Graph, members: list[Node]) -> int:
    inside = set(members)
    touching = [
        (u, around) for u, around in graph.adjacency() if u in inside and not inside.isdisjoint(around)
    ]
    return len({frozenset((u, v)) for u, around in touching for v in inside.intersection(around) - {u}})
