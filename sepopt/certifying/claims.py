"""The first line of a certificate: the user's own problem, in whole numbers."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from sepopt.core.amounts import Exact, exact
from sepopt.core.errors import InputError
from sepopt.core.problem import BACKWARD, FORWARD, Problem
from sepopt.core.result import json_name
from sepopt.core.terms import Graph, Node, Terms, adjacent_pairs

Claim = dict[str, Any]
FORMAT = 1


def describe(graph: Graph, terms: Terms, kind: str, m: int | None = None) -> Claim:
    """The fields that state the problem. An independent set or a clique has no m."""
    place = {node: v for v, node in enumerate(graph)}
    pairs = sorted((sorted((place[u], place[v])), frozenset((u, v))) for u, v in adjacent_pairs(graph))
    costs, scale = _whole(
        _given_cost(graph, node) if node in terms.forbidden else terms.costs[node] for node in graph
    )
    claim: Claim = {"format": FORMAT, "kind": kind} | ({} if m is None else {"m": m})
    claim |= {"nodes": list(map(json_name, graph)), "costs": costs, "edges": [edge for edge, _ in pairs]}
    importance, importance_scale = None, 1
    if terms.importance is not None:
        importance, importance_scale = _whole(terms.importance.get(ends, 0) for _, ends in pairs)
    optional = {
        "scale": scale if scale > 1 else None,
        "alone": sorted([place[u], place[v]] for u, v in terms.circles) if kind == "mixed" else None,
        "importance": importance,
        "importance_scale": importance_scale if importance_scale > 1 else None,
        "allowance": None if terms.allowance is None else math.floor(terms.allowance * importance_scale),
        "forbidden": sorted(place[node] for node in terms.forbidden) or None,
        "max_size": terms.max_size,
        "budget": None if terms.budget is None else math.floor(terms.budget * scale),
    }
    return claim | {name: value for name, value in optional.items() if value is not None}


def _given_cost(graph: Graph, node: Node) -> Exact:
    """A forbidden node's cost is never paid, and stands as 0 if it is not finite."""
    try:
        return exact(graph.nodes[node].get("cost", 1), "")
    except InputError:
        return 0


def _whole(amounts: Iterable[Exact]) -> tuple[list[int], int]:
    amounts = list(amounts)
    scale = math.lcm(*{amount.denominator for amount in amounts})
    return [amount.numerator * (scale // amount.denominator) for amount in amounts], scale


def problem_of(claim: Claim, tolerance: Fraction) -> Problem:
    """The claim's problem as searches see it, without its budget."""
    worths = claim.get("importance", [1] * len(claim["edges"]))
    edges = [(u, v) for (u, v), worth in zip(claim["edges"], worths, strict=True) if worth]
    alone = set(map(tuple, claim.get("alone", ())))
    return Problem(
        range(len(claim["nodes"])),
        claim["costs"],
        edges,
        [worth for worth in worths if worth],
        claim.get("m", len(claim["nodes"])),
        claim["kind"] == "strong",
        claim.get("allowance", sum(worths) if "budget" in claim else 0),
        frozenset(claim.get("forbidden", ())),
        claim.get("max_size"),
        tolerance=tolerance,
    ).with_needs(
        [FORWARD * ((u, v) in alone) + BACKWARD * ((v, u) in alone) for u, v in edges] if alone else None
    )
