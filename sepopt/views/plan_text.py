"""A result as a person reads it."""

import textwrap

from sepopt.core.amounts import exact, plain
from sepopt.core.errors import counted, listing
from sepopt.core.result import Promise, Result, Status
from sepopt.core.terms import Graph, Node, Pair
from sepopt.views.common import KINDS, why_stopped

_WIDTH = 100


def plan_text(result: Result, graph: Graph) -> str:
    if result.design is None:
        return " ".join([result.reason or "", *_evidence(result)])
    lines = [title(result), "", *_experiments(result.design.interventions, graph), "", *claims(result)]
    if result.cost_before_polish is not None:
        lines.append(
            f"Polished by local search: the method {result.method} gave {result.cost_before_polish}."
        )
    return "\n".join(lines + (_promise(result.promise) if result.promise else []))


def title(result: Result) -> str:
    least = {True: " (proved the fewest possible)", False: " (not proved the fewest)", None: ""}
    kind = KINDS[result.kind].capitalize()
    return f"{kind} design with {counted(result.m, 'experiment')}{least[result.m_is_least]}"


def claims(result: Result) -> list[str]:
    """The design's cost, what is proved about it, and what it leaves."""
    lines = [
        " ".join([f"Total cost {result.cost}: {_proof(result)}", *why_stopped(result.stop)]),
        edges_left(result.unseparated, result.edges, result.kind),
    ]
    if result.learned is not None:
        lines.append(
            f"It separates {result.learned}; with {counted(result.m, 'experiment')}, no design within the "
            f"budget separates over {result.learnable}."
        )
    return lines + _evidence(result)


def edges_left(unseparated: list[Pair], edges: int, kind: str) -> str:
    if unseparated:
        pairs = listing([f"{_shown(u)} - {_shown(v)}" for u, v in unseparated])
        state = "Not fully tested" if kind == "mixed" else "Left unseparated"
        return f"{state}, {len(unseparated)} of {counted(edges, 'edge')}: {pairs}."
    if kind == "mixed":
        return f"Every circle is tested ({counted(edges, 'edge')})."
    return f"Every edge is separated ({edges})." if edges else "There is no edge to separate."


def _evidence(result: Result) -> list[str]:
    sentences = (
        result.rests_on and f"The proof rests on the word of {result.rests_on}.",
        result.confirmed_by and f"Confirmed by {result.confirmed_by}.",
        "Certified: the checker accepts its proof." * result.certified,
    )
    return [sentence for sentence in sentences if sentence]


def _experiments(interventions: list[list[Node]], graph: Graph) -> list[str]:
    used = [(number, members) for number, members in enumerate(interventions, 1) if members]
    costs = [
        str(plain(sum(exact(graph.nodes[v].get("cost", 1), "A cost") for v in members)))
        for _, members in used
    ]
    width = max(map(len, ["cost", *costs]))
    lines = [f"experiment  {'cost':>{width}}  intervene on"] if used else []
    for (number, members), cost in zip(used, costs, strict=True):
        start = f"{number:>10}  {cost:>{width}}  "
        text = ", ".join(map(_shown, members))
        lines += textwrap.wrap(
            text,
            _WIDTH,
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_long_words=False,
            break_on_hyphens=False,
        ) or [start]
    if unused := len(interventions) - len(used):
        lines.append(f"{counted(unused, 'experiment')} {'is' if unused == 1 else 'are'} not needed.")
    return lines


def _shown(node: Node) -> str:
    """A name with a comma or a control character is quoted, so that it reads as one name."""
    name = str(node)
    return name if name.isprintable() and "," not in name else repr(name)


def _proof(result: Result) -> str:
    if result.status == Status.OPTIMAL:
        return "proved optimal."
    rivals = "that separates as much " if result.learned is not None else ""
    return f"not proved optimal. No design {rivals}costs less than {result.lower_bound}."


def _promise(promise: Promise) -> list[str]:
    hidden = " plus a vanishing term" if promise.ratio_is_leading_term else ""
    ratio = "no ratio" if promise.ratio is None else f"a ratio of {promise.ratio:g}{hidden}"
    held = "met" if promise.conditions_met else "NOT met, so no ratio is promised"
    lines = [
        f"Promise ({promise.source}): {ratio}, and at most {counted(promise.allowance, 'edge')} left.",
        f"Its conditions ({promise.conditions}) are {held}.",
        *(f"Departure from the paper: {departure}" for departure in promise.departures),
    ]
    return lines + ([f"Peeled sets: {promise.peeled_sets}."] if promise.peeled_sets else [])
