"""The answer of `mis`, as a person reads it."""

import textwrap
from typing import TYPE_CHECKING

from sepopt.core.amounts import plain
from sepopt.core.errors import counted
from sepopt.core.shown import context_of
from sepopt.core.terms import read_terms
from sepopt.independent.result import IndependentSetResult
from sepopt.io.source import printable
from sepopt.views.common import kept_context, why_stopped

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: IndependentSetResult) -> str:
    names = ", ".join(printable(str(node)) for node in result.members)
    lines = textwrap.wrap(names, 98, break_long_words=False, break_on_hyphens=False)
    title = [] if result.weight is None else [f"{_title(result)}:"]
    return "\n".join([*title, *(f"  {line}" for line in lines), *_claims(result)])


def headline(result: IndependentSetResult) -> str:
    title = [] if result.weight is None else [f"{_title(result)}."]
    return "\n".join([*title, *_claims(result), *result.notes])


def _noun(result: IndependentSetResult) -> str:
    return "clique" if result.complement else "independent set"


def _title(result: IndependentSetResult) -> str:
    noun = "Set" if result.inner_edges else _noun(result).capitalize()
    return f"{noun} of {counted(len(result.members), 'node')}, weight {result.weight}"


def _claims(result: IndependentSetResult) -> list[str]:
    stop, bound = why_stopped(result.stop), f"No {_noun(result)} weighs more than {result.upper_bound}."
    if result.weight is None:
        return [" ".join([*stop, "No set was found.", bound])]
    lines = []
    if promise := result.promise:
        held = counted(result.inner_edges, "missing edge" if result.complement else "edge")
        lines += [f"It holds {held}; {result.method} allows {promise.allowance}.", *promise.departures]
    if result.status == "optimal":
        lines.append(f"Proved optimal in {result.seconds:.2f} s.")
    else:
        lines.append(" ".join([*stop, bound if result.inner_edges else f"Not proved optimal. {bound}"]))
    if result.certified:
        lines.append("Certified: the checker accepts its proof.")
    elif result.rests_on:
        lines.append(f"The proof rests on the word of {result.rests_on}.")
    return lines


def table(result: IndependentSetResult) -> list[dict[str, object]]:
    if (graph := context_of(result)) is None:
        return [{"node": node} for node in result.members]
    weights = read_terms(graph).costs
    return [{"node": node, "weight": plain(weights[node])} for node in result.members]


def figure(result: IndependentSetResult) -> "Figure":
    from sepopt.views.plan_picture import draw_members

    graph = kept_context(result, "Look for the set again.")
    return draw_members(graph, result.members, " ".join(headline(result).splitlines()))
