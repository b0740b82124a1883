"""The finished graph, as a person reads it."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sepopt.core.errors import counted, listing
from sepopt.core.terms import Pair
from sepopt.io.formats.recovery import marks_text
from sepopt.io.source import printable
from sepopt.io.spellings import BASES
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
    parts = [f"{sources[source]} {source}" for source in BASES if sources[source]]
    total = counted(found.total, "edge" if found.kind == "separating" else "pair")
    return f"Decided {found.decided} of {total}{f': {listing(parts)}' * bool(sources.keys() - {'tested'})}."


def remarks(found: Recovery) -> list[str]:
    lines = [*found.notes, *(f"Contradiction: {sentence}" for sentence in found.contradictions)]
    return list(map(printable, lines))


def lost_costs(found: Recovery, paths: Sequence[str]) -> list[str]:
    """For the graphs among the written files from which a next round would be planned at the wrong costs."""
    bare = (".csv", ".txt")
    has_costs = any(cost is not None for cost in found.nodes.values())
    endings = bare if has_costs else (*bare, ".dot", ".dagitty", ".graphml", ".json")
    if not found.why_unknown or not (names := [path for path in paths if path.lower().endswith(endings)]):
        return []
    commands = "`solve` or `next`" if has_costs else "`recover`, or to `solve` or `next`"
    return [
        f"There are open edges but no costs in {printable(listing(names))}, so a plan for them would take "
        f"every node to cost 1 and none to be forbidden. If that is wrong, pass --costs to {commands}."
    ]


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
        return "tested in an earlier round" if support.source == "tested" else support.source
    u, v = arc
    where = f"experiment {support.experiment}" if str(support.experiment)[0].isdigit() else support.experiment
    figures = [f"effect {support.effect:.2f}"] if support.effect is not None else []
    if support.p_value is not None:
        p_value = f"p = {support.p_value:.1g}" if support.p_value > 1e-99 else "p < 1e-99"
        # A test of the user's own may give a bare p-value, which is that of no effect either way.
        rejected = " against no effect" if support.moved else f" against {v} -> {u}" * bool(figures)
        figures.append(p_value + rejected)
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
