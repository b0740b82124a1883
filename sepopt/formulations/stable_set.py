"""The `stable-set` program: each vector goes to one maximal independent set (docs/programs.md)."""

from collections.abc import Sequence
from itertools import islice
from math import comb

from sepopt.core.clock import Clock
from sepopt.core.errors import InputError
from sepopt.core.problem import Problem
from sepopt.core.vectors import of_weight
from sepopt.formulations.limits import weight_ranges
from sepopt.formulations.model import Model, Program, TooLarge, Values, summed
from sepopt.graphs.cliques import maximal_cliques

MOST_SETS = 200_000
_MOST_NODES = 2000


def applies(problem: Problem) -> bool:
    return problem.kind == "separating" and not problem.allowance and problem.max_size is None


def maximal_independent_sets(problem: Problem, clock: Clock, most: int = MOST_SETS) -> list[list[int]] | None:
    """All of them, or None if there are more than `most`."""
    if problem.n > _MOST_NODES:
        return None
    everyone = set(range(problem.n))
    complement = [everyone - adjacent - {v} for v, adjacent in enumerate(problem.neighbours)]
    sets = list(islice(maximal_cliques(complement, clock.check), most + 1))
    return sets if len(sets) <= most else None


def build(problem: Problem, clock: Clock) -> Program:
    if not applies(problem):
        raise InputError(
            "The stable-set formulation is for separating designs with no circle, allowance, budget or size "
            "limit. Use the vector or bit formulation."
        )
    sets = maximal_independent_sets(problem, clock)
    if sets is None:
        raise TooLarge(
            f"This graph has more than {MOST_SETS:,} maximal independent sets or {_MOST_NODES:,} nodes. "
            "Use the default search."
        )
    return with_sets(problem, [sets] * len(weight_levels(problem)))


def weight_levels(problem: Problem) -> range:
    return range(max((span[-1] for span in weight_ranges(problem)), default=0) + 1)


def with_sets(problem: Problem, sets_by_weight: Sequence[Sequence[Sequence[int]]]) -> Program:
    """The program on the given sets. A node pays once for each k at which no set of weight ≤ k holds it."""
    model = Model()
    chosen = [
        [model.variable(f"s_{k}_{i}") for i in range(len(sets))] for k, sets in enumerate(sets_by_weight)
    ]
    unserved: list[int | None] = [None] * problem.n
    for k, sets in enumerate(sets_by_weight):
        model.add(summed(chosen[k]), high=comb(problem.m, k))
        holders: list[list[int]] = [[] for _ in range(problem.n)]
        for x, members in zip(chosen[k], sets, strict=True):
            for v in members:
                holders[v].append(x)
        for v, before in enumerate(unserved):
            if k and before is None:
                continue
            is_last = k == len(sets_by_weight) - 1 or v in problem.forbidden
            after = [] if is_last else [model.variable(f"h_{v}_{k + 1}", problem.weights[v])]
            if before is None:
                model.add(summed(holders[v] + after), low=1)
            else:
                model.add([*summed(holders[v] + after), (before, -1)], low=0)
            unserved[v] = after[0] if after else None

    def decode(values: Values) -> list[int]:
        rows: dict[int, int] = {}
        for k, sets in enumerate(sets_by_weight):
            used = (members for x, members in zip(chosen[k], sets, strict=True) if values[x])
            for members, vector in zip(used, of_weight(problem.m, k), strict=False):
                rows = dict.fromkeys(members, vector) | rows
        return [rows.get(v, 0) for v in range(problem.n)]

    return Program(model, None, decode, lambda rows: {}, [])
