"""The published algorithms as functions on the caller's own graph.

Designs come from `solve` and sets from `max_weight_independent_set`, so they are verified alike.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from sepopt.api.mis import max_weight_independent_set
from sepopt.api.solve import solve
from sepopt.approx.adjacency import Adjacency
from sepopt.approx.independent_set import Sampling, Search
from sepopt.core.amounts import Amount, Number, exact, plain, whole_number
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, VerificationError
from sepopt.core.problem import Problem
from sepopt.core.result import Result, Stop
from sepopt.core.settings import Settings
from sepopt.core.terms import Node, adjacent_pairs, read_epsilon, read_terms
from sepopt.independent.result import IndependentSetResult
from sepopt.io.reading import ReadingKeywords, graph_from

__all__ = [
    "NodeSet",
    "coloring_design",
    "greedy_design",
    "hyperfinite_design",
    "hyperfinite_set",
    "log_n_design",
    "near_independent_set",
    "near_mis_design",
    "near_mis_set",
    "partition_design",
    "ssmatrix_design",
]


def log_n_design(graph: object, m: int | None = None, strong: bool = False, **options: Any) -> Result:
    """Separate every edge within 2 log n of the optimum (strong: log n), for m ≥ 2 log n.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        strong: Whether the design must separate each edge from both ends.
        **options: Keywords of `solve`, such as `costs`.

    Examples:
        >>> log_n_design([("a", "b"), ("b", "c")], m=4).design.interventions
        [['b'], ['b'], [], []]
    """
    return solve(graph, m, strong, method="log-n", **options)


def partition_design(
    graph: object, m: int | None = None, strong: bool = False, *, epsilon: Amount, **options: Any
) -> Result:
    """Leave at most εn² edges, within 2 of the optimum that leaves none (strong: 1), for m ≥ 1/ε.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        strong: Whether the design must separate each edge from both ends.
        epsilon: ε, between 0 and 1. The nodes are split into 1/ε groups.
        **options: Keywords of `solve`, such as `costs`.

    Examples:
        >>> partition_design([("a", "b"), ("b", "c"), ("a", "c")], 2, strong=True, epsilon=0.5).unseparated
        [('a', 'c')]
    """
    return solve(graph, m, strong, method="partition", epsilon=epsilon, **options)


def near_mis_design(
    graph: object, m: int | None = None, strong: bool = False, *, epsilon: Amount, **options: Any
) -> Result:
    """Algorithm 1 (strong: Algorithm 4). Leave at most εn² edges.

    The cost is within about 2 (strong: 4) of the optimum that leaves none, if m > 2 log(1/ε) and
    Algorithm 3 runs in exhaustive mode. `promise` in the result says whether that held.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        strong: Whether the design must separate each edge from both ends.
        epsilon: ε, between 0 and 1. Below 1/n, the method is `greedy`.
        **options: Keywords of `solve`, such as `costs`. `mode`, `trials`, `delta` and `seed`
            steer Algorithm 3.

    Examples:
        >>> result = near_mis_design([("a", "b"), ("b", "c"), ("a", "c")], 3, epsilon=0.5)
        >>> result.cost, result.promise.route
        (1, ('exhaustive', 'costliest nodes', 'unit vectors'))
    """
    return solve(graph, m, strong, method="near-mis", epsilon=epsilon, **options)


def hyperfinite_design(
    graph: object, m: int | None = None, strong: bool = False, *, epsilon: Amount, **options: Any
) -> Result:
    """Peel with Algorithm 5. Leave at most εnΔ edges, where Δ is the largest degree.

    The cost is within about 2 (strong: 4) of the optimum that leaves none, for large m.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        strong: Whether the design must separate each edge from both ends.
        epsilon: ε, between 0 and 1. Below 4/n, no edge is cut.
        **options: Keywords of `solve`, such as `costs`.

    Examples:
        >>> import sepopt
        >>> hyperfinite_design(sepopt.generate("grid", 900), 5, epsilon=0.25).promise.route
        ('cut', 'padding', 'later cut', 'unit vectors')
    """
    return solve(graph, m, strong, method="hyperfinite", epsilon=epsilon, **options)


def greedy_design(graph: object, m: int | None = None, strong: bool = False, **options: Any) -> Result:
    """Peel exact independent sets. Separate every edge, within about 2 (strong: 4) for large m.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        strong: Whether the design must separate each edge from both ends.
        **options: Keywords of `solve`, such as `costs`.

    Examples:
        >>> greedy_design([("a", "b"), ("b", "c"), ("a", "c")], 2, costs={"a": 5, "b": 1, "c": 2}).cost
        3
    """
    return solve(graph, m, strong, method="greedy", **options)


def coloring_design(graph: object, m: int | None = None, strong: bool = False, **options: Any) -> Result:
    """Separate every edge by one exact independent set and a colouring of the rest. No ratio is promised.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        strong: Whether the design must separate each edge from both ends.
        **options: Keywords of `solve`, such as `costs`.

    Examples:
        >>> coloring_design([("a", "b"), ("b", "c"), ("a", "c")], strong=True).m
        3
    """
    return solve(graph, m, strong, method="coloring", **options)


def ssmatrix_design(graph: object, m: int | None = None, **options: Any) -> Result:
    """Strongly separate every pair of nodes with an edge. Within 2 on complete graphs, for large m.

    Args:
        graph: A graph as `solve` takes it.
        m: The number of interventions. The default is the least at which the method gives a design.
        **options: Keywords of `solve`, such as `costs`.

    Examples:
        >>> ssmatrix_design([("a", "b"), ("b", "c"), ("a", "c")], 3).cost
        3
    """
    options.setdefault("strong", True)
    return solve(graph, m, method="ssmatrix", **options)


def near_mis_set(
    graph: object, epsilon: Amount, cost: object = "cost", **options: Any
) -> IndependentSetResult:
    """Algorithm 2: a set with at most εn² edges. In exhaustive mode no independent set costs more.

    Args:
        graph: A graph as `solve` takes it.
        epsilon: ε, between 0 and 1. It sets the number of inner edges.
        cost: The costs of the nodes, as `costs` of `read_graph`. None is 1 each.
        **options: Keywords of `max_weight_independent_set`, such as `costs` and `mode`.

    Examples:
        >>> found = near_mis_set([("a", "b"), ("b", "c"), ("a", "c")], 0.25)
        >>> found.weight, found.inner_edges
        (2, 1)
    """
    return max_weight_independent_set(graph, cost, method="near-mis", epsilon=epsilon, **options)


def hyperfinite_set(
    graph: object, epsilon: Amount, cost: object = "cost", **options: Any
) -> IndependentSetResult:
    """Algorithm 5: a set with at most εnΔ edges. No independent set costs more.

    Args:
        graph: A graph as `solve` takes it.
        epsilon: ε, between 0 and 1. The εn costliest other nodes join the set.
        cost: The costs of the nodes, as `costs` of `read_graph`. None is 1 each.
        **options: Keywords of `max_weight_independent_set`, such as `costs`.

    Examples:
        >>> hyperfinite_set([("a", "b"), ("b", "c"), ("a", "c")], 0.4).weight
        2
    """
    return max_weight_independent_set(graph, cost, method="hyperfinite", epsilon=epsilon, **options)


@dataclass(frozen=True)
class NodeSet:
    """The answer of Algorithm 3. Its set has been checked against `target` and `allowance`.

    Attributes:
        members: The set, or None if it found none.
        cost: The cost of the set.
        inner_edges: The number of edges inside it.
        target: The least that a set must cost: ρ(1 − 3γ) of the total.
        allowance: The most edges that it may hold.
        mode: "exhaustive" or "sampled". None if time ran out before the choice.
        stop: Why the search ended.

    Examples:
        >>> found = near_independent_set([("a", "b")], rho=1, gamma=0.01, epsilon=0.01)
        >>> found.members, found.target, found.mode
        (None, 1.94, 'exhaustive')
    """

    members: list[Node] | None
    cost: Number | None
    inner_edges: int | None
    target: Number
    allowance: int
    mode: str | None
    stop: Stop


def near_independent_set(
    graph: object,
    rho: Amount,
    gamma: Amount,
    epsilon: Amount,
    cost: object = "cost",
    *,
    costs: object = None,
    delta: float = 0.05,
    mode: str = "auto",
    trials: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    **reading: Unpack[ReadingKeywords],
) -> NodeSet:
    """Algorithm 3: a set with at most εn² edges that costs ρ(1 − 3γ) of the total or more.

    If the exhaustive mode finishes without one, no independent set costs ρ of the total (Lemma C.6).
    A failure of the sampled mode proves nothing.

    Args:
        graph: A graph as `solve` takes it.
        rho: ρ, the share of the total cost that is sought, above 0 and at most 1.
        gamma: γ, the slack and the width of the cost buckets, above 0 and at most 1/3.
        epsilon: ε, between 0 and 1. It sets the number of inner edges.
        cost: Another name for `costs`. None is 1 each.
        costs: The costs of the nodes, as for `read_graph`.
        delta: δ, which sets the size of the sample.
        mode: "exhaustive", "sampled", or "auto" for exhaustive where independent sets are few.
        trials: The number of guesses in sampled mode (100).
        seed: The seed of the sample and the guesses.
        time_limit: Seconds for the whole call.
        **reading: Keywords of `read_graph`.

    Examples:
        >>> near_independent_set([(0, 1), (1, 2), (2, 3), (3, 0)], rho=0.5, gamma=0.01, epsilon=0.01).members
        [0, 2]
    """
    known, clock = graph_from(graph, costs, cost, **reading), Clock(time_limit)
    share, slack, error = (
        _share(rho, "rho", Fraction(1)),
        _share(gamma, "gamma", Fraction(1, 3)),
        read_epsilon(epsilon),
    )
    seed = whole_number(seed, "The seed")
    sampling = Sampling.from_settings(Settings(seed=seed, delta=delta, trials=trials, mode=mode))
    terms = read_terms(known)
    if terms.forbidden:
        raise InputError("Algorithm 3 compares costs with their total. Give every node a finite cost.")
    problem = Problem.from_graph(known, terms)
    modes: list[str] = []
    answers: list[list[int] | None] = []

    def work() -> None:
        adjacency, nodes = Adjacency(problem.neighbours), list(range(problem.n))
        search = Search(adjacency, nodes, problem.weights, slack, error, sampling, clock)
        modes.append("exhaustive" if search.exhaustive else "sampled")
        answers.append(search.first_reaching(share))

    clock.run(work)
    target, allowance = share * (1 - 3 * slack) * sum(terms.costs.values()), math.floor(error * problem.n**2)
    ran = modes[0] if modes else None
    if not answers or answers[0] is None:
        return NodeSet(None, None, None, plain(target), allowance, ran, clock.stop)

    members = [problem.names[v] for v in answers[0]]
    inside = set(members)
    inner_edges = sum(u in inside and v in inside for u, v in adjacent_pairs(known))
    total = sum(terms.costs[node] for node in members)
    if inner_edges > allowance or total < target:
        raise VerificationError(
            f"Algorithm 3 returned a set of cost {plain(total)} with {inner_edges} edges."
        )
    return NodeSet(members, plain(total), inner_edges, plain(target), allowance, ran, clock.stop)


def _share(value: Amount, name: str, most: Fraction) -> Fraction:
    share = Fraction(exact(value, name))
    if not 0 < share <= most:
        raise InputError(f"{name} is {value}. Give a number above 0 and at most {most}.")
    return share
