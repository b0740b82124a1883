"""Algorithm 5, and the two designs that peel with it (appendix E)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from sepopt.approx.catalogue import METHODS, SET_METHODS
from sepopt.approx.common import costliest, log, nodes_with_edges, record_steps
from sepopt.approx.exact_sets import best_independent_set
from sepopt.approx.parts import small_parts
from sepopt.approx.peeling import assign, has_light_vectors, peel, peeling_promise, verify_peeling
from sepopt.core.clock import Clock
from sepopt.core.errors import counted
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.settings import Settings
from sepopt.independent.best import BestSet

_NO_ORACLE = "Connected parts are merged until the cut fits, in place of the partition oracle."
_HALVING = "The rounds get ε/2, ε/4, … in place of ε/n each."


@dataclass(frozen=True)
class Round:
    """A set of Algorithm 5, and the most nodes that were solved exactly in one piece to find it."""

    members: list[int]
    largest_part: int
    steps: tuple[str, ...]


def near_mis_by_parts(
    problem: Problem, nodes: list[int], weights: Sequence[int], epsilon: Fraction, clock: Clock
) -> Round:
    """Algorithm 5: a set with at most εnΔ edges that costs as much as any independent set of `nodes`.

    The parts' own sets together cost at least that much. Dropping the ends of crossing edges loses
    at most εn nodes, and the εn costliest nodes outside make up for them (Lemma E.5). The time is
    exponential in the size of the parts, which stay small on a hyperfinite graph.
    """
    neighbours, share = problem.neighbours, epsilon * problem.n
    parts = small_parts(neighbours, nodes, math.floor(share / 2), clock)  # line 3
    part_of = {v: i for i, part in enumerate(parts) for v in part}
    chosen = [v for part in parts for v in best_independent_set(neighbours, weights, part, clock)]  # 4-6
    inner = {v for v in chosen if all(part_of.get(u) in (None, part_of[v]) for u in neighbours[v])}  # 7-9
    padding = costliest((v for v in nodes if v not in inner), weights, math.floor(share))  # line 10
    is_cut = any(part_of.get(u, part_of[v]) != part_of[v] for v in nodes for u in neighbours[v])
    steps = ("cut",) * is_cut + ("padding",) * bool(padding)
    return Round(sorted([*inner, *padding]), max(map(len, parts), default=0), steps)


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Propositions E.7 and E.8: Algorithm 1, or Algorithm 4, with Algorithm 5 in each round."""
    epsilon = settings.epsilon
    assert epsilon is not None
    # Nothing bounds the rounds by 1/ε here, so the stated condition alone does not keep the vectors light.
    conditions = f"m > 2 log(1/ε) = {2 * log(1 / epsilon)}, and m > 2 log(classes)"
    outcome.promise = peeling_promise(
        METHODS["hyperfinite"].source,
        problem,
        _allowance(problem, epsilon),
        conditions,
        met=False,
        departures=(_NO_ORACLE, _HALVING),
    )
    rounds: list[Round] = []

    def next_class(left: list[int], weights: Sequence[int]) -> list[int]:
        rounds.append(near_mis_by_parts(problem, left, weights, epsilon / 2 ** (len(rounds) + 1), clock))
        return rounds[-1].members

    classes = peel(problem, next_class, clock)
    met = has_light_vectors(problem.m, max(len(classes), math.ceil(1 / epsilon)))
    outcome.promise = replace(outcome.promise, conditions_met=met, departures=(_no_oracle(rounds), _HALVING))
    for number, found in enumerate(rounds):
        # After the first round little holds the graph together, so a later cut says less.
        record_steps(outcome, ("later cut" if number and step == "cut" else step for step in found.steps))
    assign(problem, classes, clock, outcome)
    if settings.verify_peeling and outcome.rows is not None:
        verify_peeling(problem, nodes_with_edges(problem), classes, clock, outcome)


def node_set(problem: Problem, settings: Settings, clock: Clock, outcome: BestSet) -> None:
    """Algorithm 5 alone, on the whole graph (Theorem E.6)."""
    assert settings.epsilon is not None
    outcome.promise = Promise(
        SET_METHODS["hyperfinite"].source,
        ratio=1,
        allowance=_allowance(problem, settings.epsilon),
        conditions="none",
        conditions_met=True,
        departures=(_NO_ORACLE,),
        peeled_sets="not checked",
    )
    nodes = list(range(problem.n))
    found = near_mis_by_parts(problem, nodes, problem.weights, settings.epsilon, clock)
    outcome.promise = replace(outcome.promise, departures=(_no_oracle([found]),))
    record_steps(outcome, found.steps)
    outcome.members = found.members
    if settings.verify_peeling:
        verify_peeling(problem, nodes, [found.members], clock, outcome)


def _no_oracle(rounds: list[Round]) -> str:
    """With a part as large as the graph, Algorithm 5 is an exact solver, which its reader should know."""
    largest = max((found.largest_part for found in rounds), default=0)
    return f"{_NO_ORACLE} The largest has {counted(largest, 'node')}."


def _allowance(problem: Problem, epsilon: Fraction) -> int:
    return math.floor(epsilon * problem.n * max(map(len, problem.neighbours), default=0))
