"""The baseline: the two plain integer programs, with a row for each edge and no help."""

from ortools.sat.python import cp_model

from sepopt.core.clock import Clock
from sepopt.core.problem import separates
from sepopt.core.settings import Settings
from sepopt.formulations.model import Model, summed
from sepopt.solvers.minimise import minimise


def vector_on_highs(graph, m, strong, seconds):
    """Lindgren et al.'s model. The proved optimum, or None."""
    clock, proved, vectors = Clock(seconds), [], range(2**m)

    def work():
        model = Model()
        takes = {
            v: [model.variable("", cost * s.bit_count()) for s in vectors]
            for v, cost in graph.nodes(data="cost")
        }
        for variables in takes.values():
            model.add(summed(variables), 1, 1)
        clashing = [[t for t in vectors if not separates(s, t, strong)] for s in vectors]
        for u, v in graph.edges:
            clock.check()
            for s in vectors:
                model.add(summed([takes[u][s], *(takes[v][t] for t in clashing[s])]), high=1)
        proved.append(minimise(model, Settings(solver="highs"), clock).bound)

    clock.run(work)
    return proved[0] if proved else None


def bit_on_cpsat(graph, m, strong, seconds, miss=0):
    """The definition as clauses, on CP-SAT with 8 free-running workers. The proved optimum, or None."""
    model = cp_model.CpModel()
    x = {v: [model.new_bool_var("") for _ in range(m)] for v in graph}
    excuses = []
    for u, v in graph.edges:
        excuse = [model.new_bool_var("")] if miss else []
        excuses += excuse
        sides = [[model.new_bool_var("") for _ in range(m)] for _ in range(2)]
        for witnesses, (inside, outside) in zip(sides, ((u, v), (v, u)), strict=True):
            for witness, a, b in zip(witnesses, x[inside], x[outside], strict=True):
                model.add_bool_and([a, ~b]).only_enforce_if(witness)
        for witnesses in sides if strong else [sides[0] + sides[1]]:
            model.add_bool_or(witnesses + excuse)
    model.add(sum(excuses) <= miss)
    model.minimize(sum(cost * entry for v, cost in graph.nodes(data="cost") for entry in x[v]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solver.parameters.max_time_in_seconds = seconds
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None
