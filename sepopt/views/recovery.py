"""The finished graph, as a person reads it."""

from collections import Counter
from typing import TYPE_CHECKING

from sepopt.core.errors import counted, listing
from sepopt.core.terms import Pair
from sepopt.io.formats.recovery import marks_text
from sepopt.io.source import printable
from sepopt.lab.result import Recovery, Support

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WHY_UNKNOWN = {
    "design": "these experiments cannot tell",
    "pending": "their experiments have no data yet",
    "together": "targets were always treated together",
    "data": "the data is not decisive",
    "contradiction": "the tests contradict each other or the graph",
}
_WIDEST_COLUMN = 40


def summary(found: Recovery) -> str:
    sources = Counter(found.support_of(pair).source for pair in (*found.arcs, *found.absent))
    parts = [f"{sources[source]} {source}" for source in ("given", "tested", "implied") if sources[source]]
    total = counted(found.total, "edge" if found.kind == "separating" else "pair")
    return f"Decided {found.decided} of {total}{f': {listing(parts)}' * bool(sources.keys() - {'tested'})}."


def remarks(found: Recovery) -> list[str]:
    lines = [*found.notes, *(f"Contradiction: {sentence}" for sentence in found.contradictions)]
    return list(map(printable, lines))


def headline(found: Recovery) -> str:
    return "\n".join([summary(found), *remarks(found)])


def text(found: Recovery) -> str:
    groups: dict[str, list[str]] = {"Cause -> effect": [], "Ancestor -> descendant": []}
    arrows = {(u, v): f"{u} -> {v}" for u, v in found.arcs}
    width = min(_WIDEST_COLUMN, max(map(len, arrows.values()), default=0))
    for arc, arrow in arrows.items():
        support = found.support_of(arc)
        heading = "Cause -> effect" if support.is_direct else "Ancestor -> descendant"
        groups[heading].append(f"{arrow:{width}}  {_evidence(arc, support)}")
    groups["Neither is an ancestor of the other"] = [f"{u}, {v}" for u, v in found.absent]
    for (u, v), why in found.why_unknown.items():
        groups.setdefault(f"Unknown, since {_WHY_UNKNOWN[why]}", []).append(f"{u} ? {v}")
    lines = []
    for heading, pairs in groups.items():
        if pairs:
            lines += [f"{heading}:", *(f"  {printable(pair)}" for pair in pairs)]
    return "\n".join([*lines, summary(found)])


def _evidence(arc: Pair, support: Support) -> str:
    if support.experiment is None:
        return support.source
    u, v = arc
    where = f"experiment {support.experiment}" if str(support.experiment)[0].isdigit() else support.experiment
    figures = [f"effect {support.effect:.2f}"] if support.effect is not None else []
    if support.p_value is not None:
        figures.append(f"p = {support.p_value:.1g}" if support.p_value > 1e-99 else "p < 1e-99")
    return ", ".join(
        [f"{where}: {f'{u} moves {v}' if support.moved else f'{v} leaves {u} unmoved'}", *figures]
    )


def table(found: Recovery) -> list[dict[str, object]]:
    rows, marks = [], found.marked()
    for relation, pairs in {"arc": found.arcs, "absent": found.absent, "unknown": found.unknown}.items():
        for pair in pairs:
            support = Support("") if relation == "unknown" else found.support_of(pair)
            rows.append(
                {
                    "from": pair[0],
                    "to": pair[1],
                    "relation": relation,
                    "why_unknown": found.why_unknown.get(pair, ""),
                    "mark": marks_text(marks[pair]),
                    "meaning": ("cause" if support.is_direct else "ancestor") * (relation == "arc"),
                    "source": support.source,
                    "experiment": support.experiment,
                    "moved": support.moved,
                    "effect": support.effect,
                    "p_value": support.p_value,
                }
            )
    return rows


def figure(found: Recovery) -> "Figure":
    from sepopt.views.recovery_picture import draw

    return draw(found)
