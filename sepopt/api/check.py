"""`check`: verify a design that came from anywhere."""

from collections.abc import Iterable

from sepopt.checking.designs import Verdict, intervention_sets, verify
from sepopt.core.amounts import Amount
from sepopt.core.terms import Costs, Importance, Node, read_terms
from sepopt.io.objects import to_graph


def check(
    graph: object,
    interventions: object,
    strong: bool = False,
    cost: Costs = "cost",
    *,
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: Importance = None,
) -> Verdict:
    """Check a design: collections of nodes, a `Design` or a `Result`. The keywords are those of `solve`.

    >>> check([("a", "b"), ("b", "c")], [["b"]]).valid
    True
    """
    known = to_graph(graph)
    terms = read_terms(
        known,
        cost,
        epsilon=epsilon,
        miss=miss,
        forbid=forbid,
        max_size=max_size,
        budget=budget,
        importance=importance,
    )
    return verify(known, intervention_sets(known, interventions), strong, terms)
