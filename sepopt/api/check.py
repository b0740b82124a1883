"""`check`: verify a design that came from anywhere."""

import os
from collections.abc import Iterable
from typing import Unpack

from sepopt.api.arguments import terms_of
from sepopt.checking.designs import Verdict, intervention_sets, kind_of, verify
from sepopt.core.amounts import Amount
from sepopt.core.shown import with_context
from sepopt.core.terms import Node, adjacent_pairs
from sepopt.io.plans import read_plan
from sepopt.io.reading import ReadingKeywords, graph_from


def check(
    graph: object,
    interventions: object,
    strong: bool = False,
    cost: object = "cost",
    *,
    costs: object = None,
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: object = None,
    **reading: Unpack[ReadingKeywords],
) -> Verdict:
    """Check a design against the definitions, edge by edge, with no solver.

    Args:
        graph: A file or an object, as for `read_graph`.
        interventions: The design: collections of nodes, a `Design`, a `Result`, or the path of a plan.
        strong: Whether each edge must be separated from both ends. A plan's file may say so itself.
        cost: The older name of `costs`.
        costs: The cost of each node, as for `read_graph`.
        epsilon: At most ⌊epsilon × n²⌋ edges may stay unseparated.
        miss: At most this many edges, or a share such as "5%", may stay unseparated.
        forbid: Nodes that no experiment may set.
        max_size: The most nodes in one experiment.
        budget: The most that it may cost. By itself, it excuses any edge.
        importance: What each edge counts for, as for `solve`.
        **reading: The keywords of `read_graph`, such as `edges`.

    Examples:
        >>> check([("a", "b"), ("b", "c")], [["b"]]).valid
        True
    """
    known = graph_from(graph, costs, cost, **reading)
    if isinstance(interventions, str | os.PathLike):
        plan = read_plan(interventions, known)
        interventions, strong = plan.interventions, strong or plan.kind == "strong"
    terms = terms_of(known, epsilon, miss, forbid, max_size, budget, importance)
    sets = intervention_sets(known, interventions)
    kind = kind_of(terms, strong, adjacent_pairs(known) if terms.circles else ())
    return with_context(verify(known, sets, strong, terms), (known, sets, kind))
