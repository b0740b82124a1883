"""A simulation, as a person reads it: the model that it was drawn from."""

from typing import TYPE_CHECKING

from sepopt.core.errors import counted, listing
from sepopt.io.source import printable
from sepopt.lab.result import Recovery, Support
from sepopt.lab.simulation import Simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def headline(drawn: Simulation) -> str:
    samples = counted(max(map(len, drawn.treated), default=0), "sample")
    controls = max(map(len, drawn.control.values()), default=0)
    text = f"Drew {counted(len(drawn.data), 'experiment')} of {samples}"
    text += f", and {counted(controls, 'control')}." if controls else "."
    hidden = printable(listing([f"{u} <-> {v}" for u, v in drawn.latents]))
    return text + f"\nHidden causes: {hidden}." * bool(hidden)


def table(drawn: Simulation) -> list[dict[str, object]]:
    hidden = [
        (f"hidden cause {number}", node, weight)
        for number, (pair, weights) in enumerate(drawn.latents.items(), 1)
        for node, weight in zip(pair, weights, strict=True)
    ]
    arcs = [(u, v, weight) for (u, v), weight in drawn.weights.items()]
    return [{"from": u, "to": v, "weight": weight} for u, v, weight in (*arcs, *hidden)]


def figure(drawn: Simulation) -> "Figure":
    from sepopt.views.recovery_picture import draw

    arcs = [(row["from"], row["to"]) for row in table(drawn)]
    return draw(Recovery("separating", arcs, [], {}, [], [], dict.fromkeys(arcs, Support("given"))))
