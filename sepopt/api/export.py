"""Integer programs for other tools: a Pyomo model to extend, and .lp or .mps files."""

import os
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Unpack

from sepopt.api.arguments import terms_of
from sepopt.api.solve import read_m
from sepopt.checking.designs import verify
from sepopt.core.amounts import Amount, plain
from sepopt.core.clock import Clock
from sepopt.core.design import Design
from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.problem import Problem
from sepopt.core.terms import Graph, Node, Terms
from sepopt.exact.programs import BUILDERS
from sepopt.formulations import independent_set, level
from sepopt.formulations.limits import allowance_grain
from sepopt.formulations.model import Model
from sepopt.formulations.writing import as_lp, as_mps
from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.reading import ReadingKeywords, graph_from

EXPORTS = ("bit", "vector", "level", "stable-set", "independent-set")
# Solvers take differences under about 1e-6 for none, and costs from 1e20 on for infinite.
_SMALLEST_COST, _LARGEST_COST = Fraction(1, 1000), 10**15


def to_pyomo(
    graph: object,
    m: int,
    strong: bool = False,
    cost: object = "cost",
    formulation: str = "bit",
    *,
    costs: object = None,
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    importance: object = None,
    **reading: Unpack[ReadingKeywords],
) -> Any:
    """A Pyomo model whose solutions are exactly the designs, to which you can add constraints.

    No reduction is applied, so a constraint of your own cannot make it miss an optimum.

    Args:
        graph: A path or an object, as for `read_graph`.
        m: The number of experiments.
        strong: Whether each edge needs both of its ends alone, each in some experiment.
        cost: The older name of `costs`.
        formulation: "bit", or "vector", which is tighter but has 2^m variables for each node.
        costs: A path, a data frame, a mapping, a Series or the name of a node attribute.
        epsilon: Leave at most epsilon × n² edges unseparated.
        miss: Leave at most this many edges unseparated, or a share such as "5%".
        forbid: Nodes that no experiment may hold.
        max_size: The most nodes in one experiment.
        importance: What each edge counts towards the allowance, given in the same ways as the costs.
        **reading: Keywords of `read_graph`, such as `edges`.

    Returns:
        A `ConcreteModel`. `model.x[node, j]` says that experiment j holds the node. The objective
        `model.cost` is the cost times `model.cost_scale`, a power of ten that is 1 unless the costs are
        too small or too large for a solver. Solve the model, then call `from_pyomo`.

    Examples:
        >>> import pyomo.environ as pyo
        >>> model = to_pyomo([("a", "b"), ("b", "c")], m=1)
        >>> model.spare_b = pyo.Constraint(expr=model.x["b", 0] == 0)
        >>> _ = pyo.SolverFactory("highs").solve(model)
        >>> pyo.value(model.cost)
        2.0
    """
    import pyomo.environ as pyo

    from sepopt.solvers.pyomo import concrete

    if formulation not in ("bit", "vector"):
        raise InputError(f'The formulation "{formulation}" has no matrix to offer. Use bit or vector.')
    known = graph_from(graph, costs, cost, **reading)
    terms = terms_of(known, epsilon, miss, forbid, max_size, None, importance)
    problem = _posed(known, terms, m, strong)
    program = BUILDERS[formulation](problem.changed(limit_weights=False), Clock())
    assert program.entry
    power = _power_of_ten(problem)
    model = concrete(program.model, _objective(program.model, problem, power)[0])
    model.cost_scale = 10**power if power >= 0 else Fraction(10) ** power
    # Pyomo flattens a node that is a tuple into its index, so the indices may differ in length.
    cells = [(name, j) for name in problem.names for j in range(problem.m)]
    model.cells = pyo.Set(initialize=cells, dimen=None)
    model.x = pyo.Var(model.cells, domain=pyo.Binary)
    model.matrix = pyo.ConstraintList()
    for v, name in enumerate(problem.names):
        for j in range(problem.m):
            parts = (model.z[program.model.names[x]] for x in program.entry(v, j))
            model.matrix.add(model.x[name, j] == pyo.quicksum(parts))
    model.sepopt_source = (known.copy(), terms, problem, bool(strong))
    return model


def from_pyomo(model: Any) -> Design:
    """The design in a solved model, verified on its graph. Nothing here proves it optimal.

    Args:
        model: A model from `to_pyomo`, with a solution loaded.

    Examples:
        >>> import pyomo.environ as pyo
        >>> model = to_pyomo([("a", "b"), ("b", "c")], m=1)
        >>> _ = pyo.SolverFactory("highs").solve(model)
        >>> from_pyomo(model).interventions
        [['b']]
    """
    if not hasattr(model, "sepopt_source"):
        raise InputError("This model did not come from sepopt.to_pyomo. Pass one that did.")
    graph, terms, problem, strong = model.sepopt_source
    if any(entry.value is None for entry in model.x.values()):
        raise InputError("The model holds no solution. Solve it and load the solution first.")
    members = [[v for v in problem.names if model.x[v, j].value > 0.5] for j in range(problem.m)]
    if faults := verify(graph, members, strong, terms).violations:
        raise InputError(
            f"The model's values are not a design. {' '.join(faults)} Check how its solver ended."
        )
    return Design(list(problem.names), members)


def export(
    graph: object,
    m: int | None = None,
    strong: bool = False,
    *,
    output: str | os.PathLike[str] | None = None,
    formulation: str = "vector",
    costs: object = None,
    cost: object = "cost",
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    importance: object = None,
    **reading: Unpack[ReadingKeywords],
) -> str:
    """An integer program as text for any solver. Its optimum is the least cost; that of "level" is a bound.

    Variables carry node numbers, and comments give the names. Costs that are too small or too large
    for a solver are multiplied by a power of ten, which a comment states.

    Args:
        graph: A path or an object, as for `read_graph`.
        m: The number of experiments. Only "independent-set" needs none.
        strong: Whether each edge needs both of its ends alone, each in some experiment.
        output: A file to write, ending in .lp (CPLEX LP) or .mps (free MPS).
        formulation: "vector", "bit", "level", "stable-set" or "independent-set".
        costs: A path, a data frame, a mapping, a Series or the name of a node attribute.
        cost: The older name of `costs`.
        epsilon: Leave at most epsilon × n² edges unseparated.
        miss: Leave at most this many edges unseparated, or a share such as "5%".
        forbid: Nodes that no experiment may hold.
        max_size: The most nodes in one experiment.
        importance: What each edge counts towards the allowance, given in the same ways as the costs.
        **reading: Keywords of `read_graph`, such as `edges`.

    Returns:
        The text: in the form of `output`, or else CPLEX LP.

    Examples:
        >>> print(export([("a", "b")], m=1, costs={"a": 2, "b": 3}).splitlines()[4])
         cost: + 0 one + 0 y_0_0 + 2 y_0_1 + 0 y_1_0 + 3 y_1_1
    """
    if formulation not in EXPORTS:
        raise InputError(
            f'There is no formulation "{formulation}".{did_you_mean(formulation, EXPORTS)} '
            f"There are {listing(EXPORTS)}."
        )
    write = as_mps if output is not None and check_model_path(output) == ".mps" else as_lp
    if m is None and formulation != "independent-set":
        raise InputError("A model needs the number of experiments. Give -m.")
    known = graph_from(graph, costs, cost, **reading)
    terms = terms_of(known, epsilon, miss, forbid, max_size, None, importance)
    problem = _posed(known, terms, m or 0, strong)
    model, comments = _described(problem, formulation)
    if power := _power_of_ten(problem):
        comments.append(f"The objective is the cost times 1e{power}.")
    comments += [f"node {v} is {ascii(str(name))[:200]}" for v, name in enumerate(problem.names)]
    text = write(model, *_objective(model, problem, power), comments)
    if output is not None:
        write_atomically(output, text)
    return text


def check_model_path(path: str | os.PathLike[str]) -> str:
    return check_writable(path, (".lp", ".mps"))


def _posed(graph: Graph, terms: Terms, m: int, strong: bool) -> Problem:
    problem = Problem.from_graph(graph, terms, read_m(m), bool(strong))
    if allowance_grain(problem) > 1:
        raise InputError(
            "These importances have more digits than a solver can tell apart. Round them, or use solve."
        )
    return problem


def _described(problem: Problem, formulation: str) -> tuple[Model, list[str]]:
    title = f"sepopt: the {formulation} formulation, {problem.kind}, m = {problem.m}."
    if formulation == "independent-set":
        if not problem.is_plain:
            raise InputError("The independent-set formulation takes no allowance or limit. Leave them out.")
        model = independent_set.build(problem, Clock())
        return model, ["sepopt: the least cost left out of an independent set."]
    if formulation == "level":
        model = level.build(problem, Clock()).model
        return model, [title, "Its optimum is a lower bound. It holds row weights, not a design."]
    return BUILDERS[formulation](problem, Clock()).model, [title]


def _power_of_ten(problem: Problem) -> int:
    """What brings the costs into a solver's range: the smallest to 1, as far as the largest allows."""
    costs = [weight * problem.unit for weight in set(problem.weights) if weight] or [Fraction(1)]
    smallest, largest, power = min(costs), max(costs), 0
    while smallest < _SMALLEST_COST and smallest * 10**power < 1:
        power += 1
    while largest * Fraction(10) ** power > _LARGEST_COST:
        power -= 1
    return power


def _objective(model: Model, problem: Problem, power: int) -> tuple[list[float], float]:
    """The costs and the constant."""
    unit = problem.unit * Fraction(10) ** power
    return [plain(cost * unit) for cost in model.objective], plain(model.offset * unit)
