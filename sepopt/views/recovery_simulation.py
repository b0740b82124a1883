"""A simulation, as a person reads it: the model that it was drawn from."""

from typing import TYPE_CHECKING

from sepopt.core.errors import counted, listing
from sepopt.io.source import printable
from sepopt.lab.result import Recovery, Support
from sepopt.lab.simulation import Simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def size(drawn: Simulation) -> str:
    samples = max(map(len, drawn.treated), default=0)
    text = f"{counted(len(drawn.data), 'experiment')} of {counted(samples, 'sample')}"
    controls = max(map(len, drawn.control.values()), default=0)
    return text + f" and {counted(controls, 'control')}" * bool(controls)


def hidden_causes(drawn: Simulation) -> str:
    return printable(f"Hidden causes: {listing([f'{u} <-> {v}' for u, v in drawn.latents]) or 'none'}.")


def headline(drawn: Simulation) -> str:
    return f"Simulated {size(drawn)}, with the treatment {drawn.treatment}.\n{hidden_causes(drawn)}"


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
