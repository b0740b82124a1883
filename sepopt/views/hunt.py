"""The find of a hunt: the method's design beside the optimum."""

from typing import TYPE_CHECKING

import networkx as nx

from sepopt.auditing.hunting import Hunt
from sepopt.core.errors import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHADES = "#ffffff", "#cfe6f5", "#8cc4e8", "#E69F00"


def headline(found: Hunt) -> str:
    steps = counted(found.steps, "step")
    if found.graph is None:
        lines = [f"No instance gave a ratio in {steps}. {found.error or ''}".strip()]
    else:
        size = f"{counted(len(found.graph), 'node')} and {counted(found.graph.number_of_edges(), 'edge')}"
        ratio = found.error if found.ratio is None else f"{found.ratio:.4f}"
        lines = [
            f"Worst ratio of {found.method} ({found.kind}) in {steps}: {ratio}",
            f"It reaches {found.cost} where the proved optimum is {found.optimum}, on {size}.",
        ]
        if found.promised_ratio is not None or found.promise == "broken":
            promised = f" of {found.promised_ratio:g}" if found.promised_ratio else ""
            lines.append(f"Its promise{promised}: {found.promise}.")
    if found.traceback:
        lines += ["The method's last crash:", found.traceback]
    return "\n".join(lines)


def table(found: Hunt) -> list[dict[str, object]]:
    """For each node, the experiments that hold it in either design."""
    designs = {"method": found.interventions, "optimum": found.optimal_interventions}
    return [
        {"node": node, "cost": cost} | {name: _holding(node, design) for name, design in designs.items()}
        for node, cost in (() if found.graph is None else found.graph.nodes(data="cost"))
    ]


def figure(found: Hunt) -> "Figure":
    """The graph twice. A node shows how many experiments hold it, times its cost."""
    from matplotlib.figure import Figure

    picture, graph = Figure(figsize=(8, 4), layout="constrained"), found.graph or nx.Graph()
    for axes, title, design in zip(
        picture.subplots(1, 2),
        (f"{found.method}: {found.cost}", f"optimum: {found.optimum}"),
        (found.interventions, found.optimal_interventions),
        strict=True,
    ):
        axes.set_title(title if graph else "no find", parse_math=False)
        axes.set_axis_off()
        places = nx.circular_layout(graph)
        for u, v in graph.edges:
            axes.plot(*zip(places[u], places[v], strict=True), color="#bbbbbb", zorder=0)
        for node, cost in graph.nodes(data="cost"):
            times = len(_holding(node, design))
            disc = {"boxstyle": "circle", "facecolor": _SHADES[min(times, len(_SHADES) - 1)]}
            axes.text(*places[node], f"{times} × {cost}", ha="center", va="center", fontsize=8, bbox=disc)
        axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    return picture


def _holding(node: int, design: list[list[int]] | None) -> list[int]:
    return [number for number, members in enumerate(design or (), 1) if node in members]
