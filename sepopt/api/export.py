"""Integer programs for other tools: a Pyomo model to extend, and .lp or .mps text."""

from collections.abc import Iterable
from typing import Any

from sepopt.api.solve import read_m
from sepopt.core.amounts import Amount, plain
from sepopt.core.clock import Clock
from sepopt.core.design import Design
from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.problem import Problem
from sepopt.core.terms import Costs, Importance, Node, read_terms
from sepopt.exact.programs import BUILDERS
from sepopt.formulations import independent_set, level
from sepopt.formulations.limits import allowance_grain
from sepopt.formulations.model import Model
from sepopt.formulations.writing import as_lp, as_mps
from sepopt.io.objects import to_graph

EXPORTS = ("bit", "vector", "level", "stable-set", "independent-set")


def to_pyomo(
    graph: object,
    m: int,
    strong: bool = False,
    cost: Costs = "cost",
    formulation: str = "bit",
    *,
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    importance: Importance = None,
) -> Any:
    """A Pyomo `ConcreteModel` whose solutions are all the designs. `model.x[node, j]` is the matrix.

    No reduction is applied, so constraints of your own cannot make it miss an optimum. The objective
    is `model.cost`. Solve it, then call `from_pyomo`.
    """
    import pyomo.environ as pyo

    from sepopt.solvers.pyomo import concrete

    if formulation not in ("bit", "vector"):
        raise InputError(f'The formulation "{formulation}" has no matrix to offer. Use bit or vector.')
    known = to_graph(graph)
    terms = read_terms(
        known, cost, epsilon=epsilon, miss=miss, forbid=forbid, max_size=max_size, importance=importance
    )
    problem = Problem.from_graph(known, terms, read_m(m), bool(strong)).changed(limit_weights=False)
    program = BUILDERS[formulation](problem, Clock())
    _refuse_rounded_allowance(problem)
    assert program.entry
    model = concrete(program.model, _costs(program.model, problem))
    # Pyomo flattens a node that is a tuple into its index, so the indices may differ in length.
    cells = [(name, j) for name in problem.names for j in range(problem.m)]
    model.cells = pyo.Set(initialize=cells, dimen=None)
    model.x = pyo.Var(model.cells, domain=pyo.Binary)
    model.matrix = pyo.ConstraintList()
    for v, name in enumerate(problem.names):
        for j in range(problem.m):
            parts = (model.z[program.model.names[x]] for x in program.entry(v, j))
            model.matrix.add(model.x[name, j] == pyo.quicksum(parts))
    model.sepopt_source = (known.copy(), terms, problem)
    return model


def from_pyomo(model: Any) -> Design:
    """The design in a solved model from `to_pyomo`, verified on its graph. Nothing here proves it optimal."""
    from sepopt.checking.designs import verify

    if not hasattr(model, "sepopt_source"):
        raise InputError("This model did not come from sepopt.to_pyomo. Pass one that did.")
    graph, terms, problem = model.sepopt_source
    if any(entry.value is None for entry in model.x.values()):
        raise InputError("The model holds no solution. Solve it and load the solution first.")
    members = [[v for v in problem.names if model.x[v, j].value > 0.5] for j in range(problem.m)]
    if faults := verify(graph, members, problem.strong, terms).violations:
        raise InputError(
            f"The model's values are not a design. {' '.join(faults)} Check how its solver ended."
        )
    return Design(list(problem.names), members)


def model_text(problem: Problem, formulation: str, ending: str) -> str:
    """The program as the text of an .lp or .mps file. Users' names appear only in comments, escaped."""
    if formulation not in EXPORTS:
        raise InputError(
            f'There is no formulation "{formulation}".{did_you_mean(formulation, EXPORTS)} '
            f"There are {listing(EXPORTS)}."
        )
    if problem.budget is not None:
        raise InputError("A budget takes several programs, so it cannot be exported. Use --miss.")
    _refuse_rounded_allowance(problem)
    kind = "strong" if problem.strong else "separating"
    title = [f"sepopt: the {formulation} formulation, {kind}, m = {problem.m}."]
    if formulation == "independent-set":
        if not problem.is_plain:
            raise InputError("The independent-set formulation takes no allowance or limit. Leave them out.")
        model = independent_set.build(problem, Clock())
        title = ["sepopt: the least cost left out of an independent set."]
    elif formulation == "level":
        model = level.build(problem, Clock()).model
        title.append("Its optimum is a lower bound. It holds row weights, not a design.")
    else:
        model = BUILDERS[formulation](problem, Clock()).model
    comments = title + [f"node {v} is {ascii(str(name))[:200]}" for v, name in enumerate(problem.names)]
    write = as_mps if ending == ".mps" else as_lp
    return write(model, _costs(model, problem), plain(model.offset * problem.unit), comments)


def _costs(model: Model, problem: Problem) -> list[float]:
    return [plain(cost * problem.unit) for cost in model.objective]


def _refuse_rounded_allowance(problem: Problem) -> None:
    if allowance_grain(problem) > 1:
        raise InputError(
            "These importances have more digits than a solver can tell apart. Round them, or use solve."
        )
