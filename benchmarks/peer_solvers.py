"""Other solvers on one problem, each in a process of its own: `python peer_solvers.py NAME SECONDS < JSON`.

It prints the proved optimum and the CPU seconds of the solving alone. The system ends it at the limit.
The `textbook` models have a row for each edge. The others get sepopt's `vector` model, with clique rows.
"""

import json
import math
import resource
import sys
import time

MOST_BUILDING_SECONDS = 30


def scip(given):
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    y = [model.addVar(vtype="B", obj=cost) for cost in given["objective"]]
    for group in given["exactly_one"]:
        model.addCons(quicksum(y[i] for i in group) == 1)
    for group in given["at_most_one"]:
        model.addCons(quicksum(y[i] for i in group) <= 1)
    yield
    model.optimize()
    yield round(model.getObjVal()) if model.getStatus() == "optimal" else None


def toulbar2(given):
    """A node is one variable. Clashes are also stated pair by pair, which its arc consistency needs."""
    from itertools import permutations

    from pytoulbar2 import CFN

    network, top, place, clashes = CFN(vac=1), 1 + sum(given["objective"]), {}, {}
    nodes = given["exactly_one"]
    for v, group in enumerate(nodes):
        network.AddVariable(f"v{v}", range(len(group)))
        network.AddFunction([v], [given["objective"][i] for i in group])
        place |= {i: (v, value) for value, i in enumerate(group)}
    for group in given["at_most_one"]:
        for (u, a), (v, b) in permutations(map(place.get, group), 2):
            if u < v:
                clashes.setdefault((u, v), set()).add(a * len(nodes[v]) + b)
        if len({place[i][0] for i in group}) > 2:
            network.AddGeneralizedLinearConstraint([(*place[i], 1) for i in group], "<=", 1)
    for (u, v), banned in clashes.items():
        network.AddFunction([u, v], [top * (i in banned) for i in range(len(nodes[u]) * len(nodes[v]))])
    network.SetUB(top)
    yield
    found = network.Solve()
    yield found and round(found[1])


def uwrmaxsat(given):
    from hermax.incremental import UWrMaxSATCompetition
    from pysat.card import CardEnc, EncType

    solver, top = UWrMaxSATCompetition(), len(given["objective"])
    for group in given["exactly_one"]:
        solver.add_clause([i + 1 for i in group])
    for group in given["at_most_one"]:
        encoding = EncType.pairwise if len(group) <= 12 else EncType.seqcounter
        formula = CardEnc.atmost([i + 1 for i in group], 1, top, encoding=encoding)
        top = max(top, formula.nv)
        for clause in formula.clauses:
            solver.add_clause(clause)
    for i, cost in enumerate(given["objective"]):
        if cost:
            solver.add_soft_unit(-i - 1, cost)
    yield
    yield solver.get_cost() if solver.solve() and solver.get_status().name == "OPTIMUM" else None


def cpsat(given):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    y = [model.new_bool_var("") for _ in given["objective"]]
    for group in given["exactly_one"]:
        model.add_exactly_one(y[i] for i in group)
    for group in given["at_most_one"]:
        model.add_at_most_one(y[i] for i in group)
    model.minimize(cp_model.LinearExpr.weighted_sum(y, given["objective"]))
    yield
    yield _on_eight_workers(model)


def textbook_bit(given):
    """The definition as clauses, on CP-SAT."""
    from ortools.sat.python import cp_model

    model, m = cp_model.CpModel(), given["m"]
    x = [[model.new_bool_var("") for _ in range(m)] for _ in given["costs"]]
    for u, v in given["edges"]:
        sides = [[model.new_bool_var("") for _ in range(m)] for _ in range(2)]
        for witnesses, (inside, outside) in zip(sides, ((u, v), (v, u)), strict=True):
            for witness, a, b in zip(witnesses, x[inside], x[outside], strict=True):
                model.add_bool_and([a, ~b]).only_enforce_if(witness)
        for witnesses in sides if given["strong"] else [sides[0] + sides[1]]:
            model.add_bool_or(witnesses)
    model.minimize(sum(cost * entry for cost, row in zip(given["costs"], x, strict=True) for entry in row))
    yield
    yield _on_eight_workers(model)


def textbook_vector(given):
    """Lindgren et al.'s model, on HiGHS."""
    import highspy

    highs, size = highspy.Highs(), 2 ** given["m"]
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    for v, cost in enumerate(given["costs"]):
        for s in range(size):
            highs.addBinary(obj=cost * s.bit_count())
        highs.addRow(1, 1, size, range(v * size, (v + 1) * size), [1] * size)
    for s in range(size):
        clashing = [t for t in range(size) if (s & t in (s, t) if given["strong"] else s == t)]
        for u, v in given["edges"]:
            row = [u * size + s, *(v * size + t for t in clashing)]
            highs.addRow(0, 1, len(row), row, [1] * len(row))
    yield
    highs.run()
    yield round(highs.getObjectiveValue()) if highs.getModelStatus().name == "kOptimal" else None


def _on_eight_workers(model):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


# Each with the most cores that it can use.
PEERS = {
    "CP-SAT": (cpsat, 8),
    "SCIP": (scip, 1),
    "UWrMaxSat": (uwrmaxsat, 1),
    "toulbar2": (toulbar2, 1),
    "textbook-vector": (textbook_vector, 1),
    "textbook-bit": (textbook_bit, 8),
}

if __name__ == "__main__":
    # Building a model is not timed, but must end too.
    most = math.ceil(float(sys.argv[2])) + MOST_BUILDING_SECONDS
    resource.setrlimit(resource.RLIMIT_CPU, [most] * 2)
    stages = PEERS[sys.argv[1]][0](json.load(sys.stdin))
    next(stages)
    started = time.process_time()
    resource.setrlimit(resource.RLIMIT_CPU, [min(most, math.ceil(started + float(sys.argv[2])))] * 2)
    optimum = next(stages)
    print(f"\n{json.dumps([optimum, time.process_time() - started])}")
