"""What the user asked for, validated and still in the user's own node names."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import itemgetter
from typing import Any

from sepopt.core.amounts import Amount, Exact, are_exact, exact, is_infinite, is_rounded, whole_number
from sepopt.core.errors import InputError, counted, did_you_mean, listing
from sepopt.core.marks import Graph as Graph
from sepopt.core.marks import Node as Node
from sepopt.core.marks import Pair as Pair
from sepopt.core.marks import circled_ends

Costs = str | Mapping[Any, Any] | None
Importance = str | Mapping[Any, Any] | None


@dataclass(frozen=True)
class Terms:
    """Costs and limits. `allowance` is None if the user gave none.

    For each (u, v) in `circles`, some experiment must hold u and not v.
    """

    costs: dict[Node, Exact]
    importance: dict[frozenset[Node], Exact] | None
    allowance: Exact | None
    epsilon: Fraction | None
    forbidden: frozenset[Node]
    max_size: int | None
    budget: Exact | None
    costs_are_rounded: bool
    circles: frozenset[Pair] = frozenset()


def read_terms(
    graph: Graph,
    cost: Costs = "cost",
    *,
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: Importance = None,
) -> Terms:
    """Validate costs and limits against a networkx graph. Forbidden nodes get the cost 0."""
    given = given_costs(graph, cost)
    forbidden = _forbidden(graph, forbid)
    if are_whole := are_exact(given.values()):
        costs: dict[Node, Exact] = given | dict.fromkeys(forbidden, 0)
    else:
        forbidden |= {node for node, value in given.items() if is_infinite(value)}
        costs = {
            node: 0 if node in forbidden else exact(value, f'The cost of "{node}"')
            for node, value in given.items()
        }
    importances = _importances(graph, importance)
    if epsilon is not None and miss is not None:
        raise InputError("Both epsilon and miss set the allowance. Give one of them.")
    share = None if epsilon is None else read_epsilon(epsilon)
    allowance: Exact | None = None
    if share is not None:
        allowance = math.floor(share * len(costs) ** 2)
    elif miss is not None:
        allowance = _missable(graph, miss, importances)
    return Terms(
        costs,
        importances,
        allowance,
        share,
        frozenset(forbidden),
        None if max_size is None else whole_number(max_size, "max_size"),
        None if budget is None else exact(budget, "The budget"),
        not are_whole
        and any(type(value) is not int and is_rounded(given[node], value) for node, value in costs.items()),
        circled_ends(graph),
    )


def read_epsilon(epsilon: Amount) -> Fraction:
    """ε as an exact fraction strictly between 0 and 1."""
    try:
        share = Fraction(exact(epsilon, "epsilon"))
    except InputError:
        share = Fraction(0)
    if not 0 < share < 1:
        raise InputError(f"epsilon is {epsilon}. Give a number between 0 and 1, both excluded.")
    return share


def adjacent_pairs(graph: Graph) -> list[Pair]:
    """The skeleton: each pair of different adjacent nodes once, in the graph's own order."""
    pairs: list[Pair] = []
    passed: dict[Node, Any] = {}
    is_directed = graph.is_directed()
    for u, others in graph.adjacency():
        passed[u] = others
        for v in others:
            if v not in passed or (is_directed and u not in passed[v]):
                pairs.append((u, v))
    return pairs


class CostedNodes(Mapping[Node, dict[str, Any]]):
    """A graph's node attributes with other `costs`, in its order. Each node's are copied when asked for."""

    def __init__(self, attributes: Mapping[Node, dict[str, Any]], costs: list[Any]) -> None:
        self.costs, self._attributes = costs, dict(attributes)

    @cached_property
    def _cost_of(self) -> dict[Node, Any]:
        return dict(zip(self._attributes, self.costs, strict=True))

    def __getitem__(self, node: Node) -> dict[str, Any]:
        return self._attributes[node] | {"cost": self._cost_of[node]}

    def __contains__(self, node: object) -> bool:
        return node in self._attributes

    def __iter__(self) -> Iterator[Node]:
        return iter(self._attributes)

    def __len__(self) -> int:
        return len(self._attributes)


def given_costs(graph: Graph, cost: object) -> dict[Node, Any]:
    return dict(zip(graph, costs_in_order(graph, cost), strict=True))


def costs_in_order(graph: Graph, cost: object = "cost") -> list[Any]:
    """Each node's cost as it was given, from an attribute or a mapping. None is 1 each."""
    if cost is None:
        return [1] * len(graph)
    if isinstance(cost, str):
        attributes = graph._node  # The public view is several times slower.
        if cost == "cost" and isinstance(attributes, CostedNodes):
            return attributes.costs
        with suppress(KeyError):
            return list(map(itemgetter(cost), attributes.values()))
        given = {node: data[cost] for node, data in attributes.items() if cost in data}
        if not given and cost == "cost":
            return [1] * len(graph)
        if not given:
            raise InputError(f'No node has the attribute "{cost}". Name another, or pass None for 1 each.')
    elif hasattr(cost, "items"):
        given = cost if type(cost) is dict else dict(cost.items())
    else:
        raise InputError(
            "Costs must be a file, a data frame, a mapping from node to cost, or an attribute name."
        )
    with suppress(KeyError):
        return list(map(given.__getitem__, graph))
    missing = [node for node in graph if node not in given]
    hint = did_you_mean(missing[0], [node for node in given if node not in graph])
    without = f"{counted(len(missing), 'node')}: {listing(missing, 5)}"
    raise InputError(f"No cost for {without}. Give every node a cost.{hint}")


def _forbidden(graph: Graph, forbid: Iterable[Node] | None) -> set[Node]:
    if forbid is None:
        return set()
    nodes = [forbid] if isinstance(forbid, str) or not isinstance(forbid, Iterable) else list(forbid)
    for node in nodes:
        if node not in graph:
            raise InputError(f'The forbidden node "{node}" is not in the graph.{did_you_mean(node, graph)}')
    return set(nodes)


def _importances(graph: Graph, importance: Importance) -> dict[frozenset[Node], Exact] | None:
    if importance is None:
        return None
    if isinstance(importance, str):
        given = [((u, v), data[importance]) for u, v, data in graph.edges(data=True) if importance in data]
        if not given:
            raise InputError(f'No edge has the attribute "{importance}". Pass a mapping from pair to number.')
    elif hasattr(importance, "items"):
        given = list(importance.items())
    else:
        raise InputError(
            "importance must be a file, a data frame, a mapping from pair to number, or an attribute name."
        )
    found: dict[frozenset[Node], Exact] = {}
    for pair, value in given:
        if not isinstance(pair, tuple | frozenset) or len(pair) != 2:
            raise InputError(f"The importance key {pair!r} is not a pair of nodes. Use (from, to).")
        u, v = pair
        if not graph.has_edge(u, v) and not graph.has_edge(v, u):
            raise InputError(f'"{u}" and "{v}" have an importance but no edge. Remove it, or add the edge.')
        amount = exact(value, f'The importance of "{u}", "{v}"')
        if u != v and found.setdefault(frozenset(pair), amount) != amount:
            raise InputError(f'The edge "{u}", "{v}" has two different importances. Keep one.')
    return found


def _missable(graph: Graph, miss: Amount, importances: dict[frozenset[Node], Exact] | None) -> Exact:
    if isinstance(miss, str) and miss.strip().endswith("%"):
        percent = exact(miss.strip()[:-1], "The percentage to miss")
        if percent > 100:
            raise InputError(f"miss is {miss}. Give a percentage from 0% to 100%.")
        if importances is None:
            return percent * len(adjacent_pairs(graph)) // 100
        return Fraction(percent * sum(importances.values()), 100)
    amount = exact(miss, "miss")
    if importances is None and amount.denominator != 1:
        raise InputError(f'miss is {miss}. Give a whole number of edges, or a percentage such as "5%".')
    return amount
