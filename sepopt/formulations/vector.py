"""The `vector` program: each node picks one 0/1 vector (docs/programs.md)."""

from collections.abc import Sequence
from itertools import combinations
from math import comb

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.core.vectors import of_weight
from sepopt.formulations.limits import add_allowance, add_size_cap, one_way_needs, weight_ranges
from sepopt.formulations.model import Model, Program, Values, refuse_beyond_limit, summed
from sepopt.graphs.cliques import useful_cliques

# For each node: vector -> the variable that gives it to the node.
Choices = list[dict[int, int]]


def build(problem: Problem, clock: Clock) -> Program:
    """One row for each clique and set of clashing vectors. Row weights are limited to `weight_ranges`."""
    model = Model()
    missed = add_allowance(model, problem)
    return extend(model, missed, add_choices(model, problem, clock, problem.weights), problem, clock)


def add_choices(model: Model, problem: Problem, clock: Clock, weights: Sequence[int]) -> Choices:
    ranges = weight_ranges(problem)
    sizes = {span: sum(comb(problem.m, k) for k in span) for span in set(ranges)}
    refuse_beyond_limit(sum(sizes[span] * (4 + len(problem.neighbours[v])) for v, span in enumerate(ranges)))
    choices = []
    for v, span in enumerate(ranges):
        clock.check()
        choices.append(
            {
                vector: model.variable(f"y_{v}_{vector}", weights[v] * k)
                for k in span
                for vector in of_weight(problem.m, k)
            }
        )
        model.add(summed(choices[v].values()), 1, 1)
    return choices


def extend(model: Model, missed: list[int], choices: Choices, problem: Problem, clock: Clock) -> Program:
    """Add the rows that make the chosen vectors a design."""
    vectors = {vector for options in choices for vector in options}
    clashes = _chains(vectors, problem) if problem.strong else [[vector] for vector in sorted(vectors)]
    cliques = useful_cliques(problem.neighbours, clock.check, most=2 * len(problem.edges))
    if missed:
        cliques = [[u, v] for u, v in problem.edges] + [clique for clique in cliques if len(clique) > 2]
    refuse_beyond_limit(sum(map(len, cliques)) * sum(map(len, clashes)) // 2)
    for clique in cliques:
        excuses = [missed[problem.edge_index(u, v)] for u, v in combinations(clique, 2)] if missed else []
        for clash in clashes:
            clock.check()
            taken = [choices[v][vector] for v in clique for vector in clash if vector in choices[v]]
            # s nodes of a clique on clashing vectors lose at least s − 1 of its edges.
            if len(taken) > 1:
                model.add(summed(taken) + summed(excuses, -1), high=1)
    if problem.needs:
        _add_one_way_rows(model, missed, choices, problem, clock)

    def entry(v: int, j: int) -> list[int]:
        return [variable for vector, variable in choices[v].items() if vector >> j & 1]

    def decode(values: Values) -> list[int]:
        return [sum(vector * values[variable] for vector, variable in options.items()) for options in choices]

    def start(rows: Sequence[int]) -> dict[int, int]:
        return {
            variable: int(vector == row)
            for row, options in zip(rows, choices, strict=True)
            if row in options
            for vector, variable in options.items()
        }

    add_size_cap(model, problem, entry)
    return Program(model, entry, decode, start, missed)


def _add_one_way_rows(
    model: Model, missed: list[int], choices: Choices, problem: Problem, clock: Clock
) -> None:
    """Where u is needed without v, no vector lies both above u's and below v's."""
    pairs = list(one_way_needs(problem))
    refuse_beyond_limit(sum(len(choices[u]) * (len(choices[u]) + len(choices[v])) for u, v in pairs) // 8)
    for u, v in pairs:
        excuse = [(missed[problem.edge_index(u, v)], -1)] if missed else []
        for between in choices[u]:
            clock.check()
            if above := [y for vector, y in choices[v].items() if vector & between == between]:
                below = [y for vector, y in choices[u].items() if vector & between == vector]
                model.add(summed(below + above) + excuse, high=1)


def _chains(vectors: set[int], problem: Problem) -> list[list[int]]:
    """Chains of nested vectors, such that every nested pair lies on one."""
    heaviest = max((vector.bit_count() for vector in vectors), default=0)
    refuse_beyond_limit(len(vectors) << heaviest)
    chains = []
    covered: set[tuple[int, int]] = set()
    for top in sorted(vector for vector in vectors if vector.bit_count() == heaviest):
        columns = [1 << j for j in range(problem.m) if top >> j & 1]
        subsets = [part for k in range(heaviest + 1) for part in combinations(columns, k)]
        for outer in subsets:
            for inner in (part for k in range(len(outer) + 1) for part in combinations(outer, k)):
                if (sum(inner), sum(outer)) not in covered:
                    order = list(dict.fromkeys([*inner, *outer, *columns]))
                    chain = [sum(order[:k]) for k in range(heaviest + 1)]
                    covered.update((a, b) for i, a in enumerate(chain) for b in chain[i:])
                    chains.append([vector for vector in chain if vector in vectors])
    return chains
