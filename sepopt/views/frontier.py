"""A frontier as text, a table and a picture."""

from typing import TYPE_CHECKING

from sepopt.api.frontier.curve import Frontier
from sepopt.core.errors import counted
from sepopt.core.result import Status
from sepopt.views.common import KINDS, Table, why_stopped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROVED, _OPEN = "#0b5394", "#c55a11"


def text(found: Frontier) -> str:
    return "\n".join([str(_text_table(found)), "", *_summary(found)]) if found.points else headline(found)


def headline(found: Frontier) -> str:
    return "\n".join(_summary(found)) if found.points else found.reason or ""


def table(found: Frontier) -> list[dict[str, object]]:
    rows = (
        {
            "m": point.m,
            "allowance": point.allowance,
            "learned": point.learned,
            "learnable": point.learnable,
            "cost": point.cost,
            "lower_bound": point.lower_bound,
            "unseparated": len(point.unseparated),
            "status": str(point.status),
        }
        for point in found.points
    )
    return [{key: value for key, value in row.items() if value is not None} for row in rows]


def _text_table(found: Frontier) -> Table:
    rows = table(found)
    for row in rows:
        row["proved"] = "yes" if row.pop("status") == "optimal" else "no"
    titles = {"learned": "separated", "learnable": "at most"}
    header = [titles.get(key, key.replace("_", " ")) for key in rows[0]]
    return Table(header, [list(map(str, row.values())) for row in rows], labels=0)


def _summary(found: Frontier) -> list[str]:
    first, last = found.points[0], found.points[-1]
    lines = []
    if found.over == "m":
        if not found.first_is_least:
            lines.append(f"Whether fewer than {counted(first.m, 'experiment')} can do is not known.")
        elif first.m > 1:
            lines.append(f"Fewer than {first.m} experiments cannot do: proved.")
        if found.last_is_floor:
            lines.append(f"More than {counted(last.m, 'experiment')} cannot help: proved.")
        else:
            lines.append(f"More than {counted(last.m, 'experiment')} may still help.")
    elif first.allowance:
        verdict = (
            "have no design: proved" if found.first_is_least else "may have a design, but none was found"
        )
        lines.append(f"The allowances tried below {first.allowance} {verdict}.")
    proved = sum(point.status == "optimal" for point in found.points)
    count = f"{proved} of {counted(len(found.points), 'point')} proved optimal."
    return [*lines, " ".join([count, *why_stopped(found.stop)])]


def figure(frontier: Frontier) -> "Figure":
    """A filled point is proved; a hollow one hangs over the range of the optimum."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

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
    title = f"{'Best' if budgeted else 'Cheapest'} {KINDS[frontier.kind]} design"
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
