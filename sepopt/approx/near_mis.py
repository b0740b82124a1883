"""Algorithm 2, and the designs that peel with it (Theorems 4.6 and 5.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from sepopt.approx.adjacency import Adjacency
from sepopt.approx.catalogue import METHODS, SET_METHODS
from sepopt.approx.common import cost_of, costliest, edges_within, log, nodes_with_edges, record_steps
from sepopt.approx.independent_set import Sampling, Search
from sepopt.approx.peeling import assign, has_light_vectors, peel, peeling_promise, verify_peeling
from sepopt.core.clock import Clock
from sepopt.core.errors import counted
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.settings import Settings
from sepopt.independent.best import BestSet

_CERTAIN = "each set costs as much as the best independent set: certain in exhaustive mode, else if verified"


@dataclass(frozen=True)
class Round:
    """A set of Algorithm 2. If it was `sampled`, it may cost less than the best independent set.

    `steps` are those that took it beyond an independent set.
    """

    members: list[int]
    sampled: bool
    steps: tuple[str, ...] = ()


def near_mis(
    graph: Adjacency,
    nodes: list[int],
    weights: Sequence[int],
    epsilon: Fraction,
    sampling: Sampling,
    clock: Clock,
) -> Round:
    """Algorithm 2: at least √ε·n of `nodes` (or all of them), with at most εn² edges among them.

    In exhaustive mode the set costs as much as any independent set of `nodes` (Lemma C.7).
    """
    n, total = graph.n, cost_of(nodes, weights)
    top = costliest(nodes, weights, _root_up(epsilon * n * n))  # line 3
    top_steps = ("costliest nodes",) * bool(edges_within(top, graph.neighbours))
    if cost_of(top, weights) == total:
        return Round(sorted(top), False, top_steps)

    positive = [weights[v] for v in nodes if weights[v]]
    gamma = epsilon / (8 * Fraction(max(positive), min(positive)))
    delta = 2 * gamma * sampling.delta / log(1 / epsilon)
    # Half of the edges go to Algorithm 3 and half to the padding.
    search = Search(graph, nodes, weights, gamma, epsilon / 2, sampling, clock)

    # Lines 4, 5 and 10 lower ρ until some Ẑ(U) passes. No Ẑ(U) depends on ρ, so the costliest passes
    # first, and one search does for all ρ. ρ ≥ √ε ≥ ε, so its sample is large enough for each.
    best: list[int] = []
    for better in search.improving_sets(epsilon, delta):
        best = better
    if cost_of(best, weights) ** 2 >= epsilon * ((1 - 3 * gamma) * total) ** 2:
        inside = set(best)
        padding = costliest((v for v in nodes if v not in inside), weights, math.floor(epsilon * n / 2))  # 6
        # Line 7. Its edge test always holds: both halves keep their share.
        if cost_of(best + padding, weights) >= cost_of(top, weights):
            steps = ("degree budget",) * bool(edges_within(best, graph.neighbours))
            return Round(sorted(best + padding), not search.exhaustive, steps + ("padding",) * bool(padding))
    return Round(sorted(top), not search.exhaustive, top_steps)  # line 12


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Algorithm 1, or Algorithm 4, with Algorithm 2 in each round.

    A round gets ε², so it takes εn nodes or more and leaves at most εn edges for each node.
    """
    epsilon, sampling = settings.epsilon, Sampling.from_settings(settings)
    assert epsilon is not None
    outcome.promise = peeling_promise(
        METHODS["near-mis"].source,
        problem,
        math.floor(epsilon * problem.n**2),
        f"m > 2 log(1/ε) = {2 * log(1 / epsilon)}, and {_CERTAIN}",
        met=False,
    )
    sampling = replace(sampling, delta=epsilon * sampling.delta)
    graph = Adjacency(problem.neighbours)
    rounds: list[Round] = []

    def next_class(left: list[int], weights: Sequence[int]) -> list[int]:
        rounds.append(near_mis(graph, left, weights, epsilon**2, sampling, clock))
        return rounds[-1].members

    classes = peel(problem, next_class, clock)
    m_is_large = has_light_vectors(problem.m, math.ceil(1 / epsilon))
    _record_mode(rounds, sampling, m_is_large, outcome)
    assign(problem, classes, clock, outcome)
    if settings.verify_peeling and outcome.rows is not None:
        _verify(problem, nodes_with_edges(problem), classes, m_is_large, clock, outcome)


def node_set(problem: Problem, settings: Settings, clock: Clock, outcome: BestSet) -> None:
    """Algorithm 2 alone, on the whole graph."""
    epsilon, sampling = settings.epsilon, Sampling.from_settings(settings)
    assert epsilon is not None
    outcome.promise = Promise(
        SET_METHODS["near-mis"].source,
        ratio=1,
        allowance=math.floor(epsilon * problem.n**2),
        conditions="Algorithm 3 ran in exhaustive mode, or the set is verified",
        conditions_met=False,
        peeled_sets="not checked",
    )
    nodes = list(range(problem.n))
    found = near_mis(Adjacency(problem.neighbours), nodes, problem.weights, epsilon, sampling, clock)
    _record_mode([found], sampling, True, outcome)
    outcome.members = found.members
    if settings.verify_peeling:
        _verify(problem, nodes, [found.members], True, clock, outcome)


def _record_mode(
    rounds: list[Round], sampling: Sampling, others_met: bool, outcome: Incumbent | BestSet
) -> None:
    sampled = sum(found.sampled for found in rounds)
    departure = "Algorithm 3 ran in exhaustive mode: it tried every independent subset and drew no sample."
    if sampled:
        departure = (
            f"Algorithm 3 ran in sampled mode for {sampled} of {counted(len(rounds), 'set')}: "
            f"{counted(sampling.trials, 'trial')} each, in place of every subset of its sample."
        )
    assert outcome.promise
    outcome.promise = replace(
        outcome.promise, conditions_met=others_met and not sampled, departures=(departure,)
    )
    steps = (step for found in rounds for step in found.steps)
    record_steps(outcome, ["sampled" if sampled else "exhaustive", *steps])


def _verify(
    problem: Problem,
    nodes: list[int],
    classes: list[list[int]],
    others_met: bool,
    clock: Clock,
    outcome: Incumbent | BestSet,
) -> None:
    """Sampled sets that pass the check give the theorem all that it asks of them."""
    if verify_peeling(problem, nodes, classes, clock, outcome) and outcome.promise:
        outcome.promise = replace(outcome.promise, conditions_met=others_met)


def _root_up(value: Fraction) -> int:
    """⌈√value⌉, exactly."""
    return math.isqrt(math.ceil(value) - 1) + 1 if value else 0
