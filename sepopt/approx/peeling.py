"""Algorithm 1: peel off classes, and give them the lightest vectors.

`greedy`, `near-mis` and `hyperfinite` differ only in how they find the next class.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sepopt.approx.common import cost_of, log, nodes_with_edges, record_steps, report_too_few, rows_of
from sepopt.approx.exact_sets import best_independent_set
from sepopt.approx.ssmatrix import record_assignment, ssmatrix
from sepopt.core.amounts import plain
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.vectors import fewest_interventions, lightest_first
from sepopt.independent.best import BestSet

# From the nodes that are left and all the costs to a non-empty class among those nodes.
ClassFinder = Callable[[list[int], Sequence[int]], list[int]]


def peel(problem: Problem, next_class: ClassFinder, clock: Clock) -> list[list[int]]:
    """Split the nodes with an edge into classes (lines 4, 5 and 7).

    If each class costs at least as much as the best independent set that is left, lightest-first
    vectors are within 2 + exp(−Ω(m)) of the optimum (Lemma C.8).
    """
    left, classes = nodes_with_edges(problem), []
    while left:
        clock.check()
        # Once only free nodes are left any class will do, so ask for a large one.
        weights = problem.weights if cost_of(left, problem.weights) else [1] * problem.n
        classes.append(next_class(left, weights))
        peeled = set(classes[-1])
        left = [v for v in left if v not in peeled]
    return classes


def assign(problem: Problem, classes: list[list[int]], clock: Clock, outcome: Incumbent) -> None:
    """Give each class in turn the lightest unused vector (line 6). Strong designs go on to Algorithm 4."""
    needed = fewest_interventions(len(classes), problem.strong)
    if problem.m < needed:
        report_too_few(outcome, problem.m, needed, f"it splits the nodes into {len(classes)} classes")
    elif problem.strong:
        assign_strong(problem, classes, clock, outcome)
    else:
        outcome.rows = rows_of(problem, classes, lightest_first(problem.m))
        record_steps(outcome, ["unit vectors" if len(classes) <= problem.m + 1 else "heavier vectors"])


def assign_strong(problem: Problem, classes: list[list[int]], clock: Clock, outcome: Incumbent) -> None:
    """Algorithm 4: contract each class to one node (line 3), and strongly separate all pairs (line 4)."""
    contracted = [cost_of(members, problem.weights) for members in classes]
    vectors, fell_back = ssmatrix(contracted, problem.m, clock)
    record_assignment(outcome, len(classes), problem.m, fell_back)
    outcome.rows = rows_of(problem, classes, vectors)


def peeling_promise(
    source: str, problem: Problem, allowance: int, conditions: str, met: bool, departures: Sequence[str] = ()
) -> Promise:
    """What Theorem 4.6 promises, or for strong designs Theorem 5.2."""
    return Promise(
        source,
        ratio=4 if problem.strong else 2,
        allowance=allowance,
        conditions=conditions,
        conditions_met=met,
        ratio_is_leading_term=True,
        departures=tuple(departures),
        peeled_sets="not checked",
    )


def has_light_vectors(m: int, classes: int) -> bool:
    """Whether m > 2 log(classes). Appendix F needs it, to keep every weight below m/2."""
    return m > 2 * log(classes)


def verify_peeling(
    problem: Problem,
    nodes: list[int],
    classes: Sequence[list[int]],
    clock: Clock,
    outcome: Incumbent | BestSet,
) -> bool:
    """Whether each class costs at least the best independent set of the `nodes` that were left.

    The answer goes into the promise, and each round that fell short into the notes.
    """
    left, shortfalls = set(nodes), []
    for number, members in enumerate(classes, 1):
        best = best_independent_set(
            problem.neighbours, problem.weights, sorted(left), clock, problem.tolerance
        )
        found, wanted = (cost_of(chosen, problem.weights) * problem.unit for chosen in (members, best))
        if found < wanted:
            shortfalls.append(f"set {number} costs {plain(found)} against {plain(wanted)}")
        left.difference_update(members)
    if shortfalls:
        outcome.notes.append(f"Cheaper than the best independent set: {'; '.join(shortfalls)}.")
    assert outcome.promise
    outcome.promise = replace(outcome.promise, peeled_sets="failed" if shortfalls else "verified")
    return not shortfalls
