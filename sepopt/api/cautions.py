"""Warnings that a plan, although right, may not answer the question that the caller has."""

from collections.abc import Iterator

from sepopt.core.amounts import Exact, plain
from sepopt.core.design import Design
from sepopt.core.errors import counted, listing
from sepopt.core.marks import BOTH, Graph, count_marks
from sepopt.core.terms import Terms

_WHY_NO_EDGES = {
    "unoriented": "every edge is already oriented. To test the arrows all the same, pass --edges all",
    "essential": "observation alone orients every edge of this DAG",
    "covered": "observation alone confirms this DAG",
}


def cautions(graph: Graph, terms: Terms, kind: str, total: Exact, design: Design | None) -> Iterator[str]:
    """`total` is the importance of all edges."""
    if kind == "separating" and total:
        yield from _hidden_causes(graph)
    if terms.allowance is not None and terms.allowance >= total > 0 and terms.budget is None:
        unit = "edges" if terms.importance is None else "in importance"
        yield (
            f"The allowance of {plain(terms.allowance)} excuses every edge ({plain(total)} {unit}), so doing "
            "nothing is a design. Lower it"
            + (": epsilon is a share of n², not of the edges." if terms.epsilon else ".")
        )
    elif design is not None and not any(design.interventions):
        yield f"The plan sets nothing, as {_why_nothing(graph, total)}."


def _hidden_causes(graph: Graph) -> Iterator[str]:
    kinds = count_marks(graph) if graph.is_directed() else {}
    circled = sum(count for marks, count in kinds.items() if "o" in "".join(marks))
    confounded = sum(count for marks, count in kinds.items() if BOTH in marks)
    if circled and graph.graph.get("edges") != "unoriented":
        yield (
            f"The graph has {counted(circled, 'edge')} with a circle, which a separating plan cannot settle. "
            "Pass --edges unoriented to test every circle, or --strong to test every edge from both ends."
        )
    elif confounded or graph.graph.get("latent"):
        sign = (
            f"{counted(confounded, 'edge')} marked <->" if confounded else listing(graph.graph["latent"], 5)
        )
        yield (
            f"The graph has hidden causes ({sign}). A separating plan cannot tell them from arrows. "
            "Pass --strong to test every edge from both ends."
        )


def _why_nothing(graph: Graph, total: Exact) -> str:
    if total:
        return "the budget, the limits and the number of experiments let no edge be separated"
    if graph.number_of_edges() > sum(graph.has_edge(node, node) for node in graph):
        return "no edge has an importance above 0"
    if graph.graph.get("known") and graph.graph.get("edges") in _WHY_NO_EDGES:
        return _WHY_NO_EDGES[graph.graph["edges"]]
    return "the graph has no edges between nodes that can be measured"
