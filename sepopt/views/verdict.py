"""The answer of `check`, as a person reads it."""

from typing import TYPE_CHECKING

from sepopt.checking.designs import Verdict
from sepopt.core.errors import counted
from sepopt.core.shown import context_of
from sepopt.core.terms import adjacent_pairs
from sepopt.io.source import printable
from sepopt.views.common import KINDS, kept_context
from sepopt.views.plan_contents import PlanContents
from sepopt.views.plan_text import edges_left

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def headline(verdict: Verdict) -> str:
    start = "A valid" if verdict.valid else "NOT a valid"
    lines = [f"{start} design: total cost {verdict.cost}.", *verdict.violations]
    if context := context_of(verdict):
        graph, sets, kind = context
        lines[0] = (
            f"{start} {KINDS[kind]} design: {counted(len(sets), 'experiment')}, total cost {verdict.cost}."
        )
        lines.append(edges_left(verdict.unseparated, len(adjacent_pairs(graph)), kind))
    return "\n".join(map(printable, lines))


def table(verdict: Verdict) -> list[dict[str, object]]:
    return [{"from": u, "to": v, "separated": False} for u, v in verdict.unseparated]


def figure(verdict: Verdict) -> "Figure":
    from sepopt.views.plan_picture import draw

    graph, sets, kind = kept_context(verdict, "Check the design again.")
    summary = " ".join(headline(verdict).splitlines())
    return draw(PlanContents(graph, list(map(list, sets)), kind, verdict.unseparated, summary))
