"""The limits that several public calls take alike."""

from collections.abc import Iterable

from sepopt.core.amounts import Amount
from sepopt.core.terms import Graph, Node, Terms, read_terms
from sepopt.io.reading import importance_from


def terms_of(
    graph: Graph,
    epsilon: Amount | None,
    miss: Amount | None,
    forbid: Iterable[Node] | None,
    max_size: int | None,
    budget: Amount | None,
    importance: object,
) -> Terms:
    """`graph` is as `graph_from` gives it, and the rest as the caller gave it."""
    worths = importance_from(importance, graph)
    return read_terms(
        graph, epsilon=epsilon, miss=miss, forbid=forbid, max_size=max_size, budget=budget, importance=worths
    )
