"""A frontier as a picture. A filled point is proved; a hollow one hangs over the range of the optimum."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sepopt.core.errors import counted
from sepopt.core.result import Status

if TYPE_CHECKING:
    from sepopt.api.frontier.curve import Frontier

_PROVED, _OPEN = "#0b5394", "#c55a11"


def draw(frontier: "Frontier") -> Figure:
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.add_subplot()
    points = frontier.points
    budgeted = any(point.learned is not None for point in points)
    x = [float(point.m if frontier.over == "m" else point.allowance or 0) for point in points]
    found = [float((point.learned if budgeted else point.cost) or 0) for point in points]
    bound = [float((point.learnable if budgeted else point.lower_bound) or 0) for point in points]

    axes.plot(x, found, color="#b0b0b0", linewidth=1, zorder=1)
    size = 42 if len(points) <= 30 else 16
    for proved, label in ((True, "proved optimal"), (False, "best found, with its bound")):
        chosen = [i for i, point in enumerate(points) if (point.status == Status.OPTIMAL) == proved]
        if chosen:
            xs, ys, bounds = ([values[i] for i in chosen] for values in (x, found, bound))
            colour = _PROVED if proved else _OPEN
            axes.vlines(xs, bounds, ys, color=colour, linewidth=1, zorder=2)
            axes.scatter(
                xs, ys, size, colour if proved else "white", edgecolors=colour, label=label, zorder=3
            )
    if frontier.over == "m" and frontier.last_is_floor:
        label = "best with any number of experiments"
        axes.axhline(found[-1], color=_PROVED, linestyle=":", linewidth=1, label=label, zorder=0)

    amount = "importance" if frontier.weighted else "edges"
    kind = "strongly separating" if frontier.kind == "strong" else "separating"
    title = f"{'Best' if budgeted else 'Cheapest'} {kind} design"
    if frontier.over == "miss" and points:
        title += f" with {counted(points[0].m, 'experiment')}"
    axes.set_title(title, loc="left")
    axes.set_xlabel("experiments" if frontier.over == "m" else f"{amount} that may stay unseparated")
    axes.set_ylabel(f"{amount} separated within the budget" if budgeted else "cost")
    if frontier.over == "m" or not frontier.weighted:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if all(value.is_integer() for value in found):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(useOffset=False)
    axes.margins(0.06, 0.1)
    axes.spines[["top", "right"]].set_visible(False)
    if points:
        axes.legend(frameon=False, loc="lower right" if budgeted else "upper right")
    return figure
