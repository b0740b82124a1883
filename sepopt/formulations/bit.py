"""The `bit` program: the matrix itself, with a witness for each edge and column (docs/programs.md)."""

from collections.abc import Sequence

from sepopt.core.clock import Clock
from sepopt.core.problem import BACKWARD, EITHER, Problem
from sepopt.formulations.limits import add_allowance, add_size_cap
from sepopt.formulations.model import Model, Program, Values, refuse_beyond_limit, summed


def build(problem: Problem, clock: Clock) -> Program:
    """Every design is a solution, so any further constraint can be added to it."""
    columns = range(problem.m)
    refuse_beyond_limit(problem.m * (problem.n + 10 * len(problem.edges)))
    model = Model()
    x = [[model.variable(f"x_{v}_{j}", weight) for j in columns] for v, weight in enumerate(problem.weights)]
    missed = add_allowance(model, problem)

    def require_witness(u: int, v: int, excuse: list[int], is_one_way: bool) -> None:
        witnesses = [model.variable(f"w_{u}_{v}_{j}") for j in columns]
        model.add(summed(witnesses + excuse), low=1)
        for w, at_u, at_v in zip(witnesses, x[u], x[v], strict=True):
            if is_one_way:  # The column holds u and not v.
                model.add([(w, 1), (at_u, -1)], high=0)
                model.add([(w, 1), (at_v, 1)], high=1)
            else:  # The column holds exactly one of them.
                model.add([(w, 1), (at_u, -1), (at_v, -1)], high=0)
                model.add([(w, 1), (at_u, 1), (at_v, 1)], high=2)

    for e, ((u, v), need) in enumerate(zip(problem.edges, problem.edge_needs, strict=True)):
        clock.check()
        if need != BACKWARD:
            require_witness(u, v, missed[e : e + 1], need != EITHER)
        if need & BACKWARD:
            require_witness(v, u, missed[e : e + 1], True)
    for v in sorted(problem.forbidden):
        model.add(summed(x[v]), high=0)

    def entry(v: int, j: int) -> list[int]:
        return [x[v][j]]

    def decode(values: Values) -> list[int]:
        return [sum(values[variable] << j for j, variable in enumerate(row)) for row in x]

    def start(rows: Sequence[int]) -> dict[int, int]:
        return {x[v][j]: row >> j & 1 for v, row in enumerate(rows) for j in columns}

    add_size_cap(model, problem, entry)
    return Program(model, entry, decode, start, missed)
