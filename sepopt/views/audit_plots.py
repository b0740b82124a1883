"""The report's figures. Each has a panel for each kind, stacked to fit a phone, and only proved ratios."""

import io
import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, geometric_mean
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, PercentFormatter

from sepopt.auditing.instances import KINDS
from sepopt.auditing.rows import Row
from sepopt.auditing.summary import grouped, settled, summarise

# Okabe and Ito's colours, which readers with colour blindness can tell apart, and two more.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888", "#7B3294")
_MARKERS = "osD^vP*X<>"
_MOST_TICKS, _MOST_POINTS = 10, 400
# Ratios are drawn as log(ratio − 1 + this), which gives 1 to 1.25 as much room as 1.25 to 4.
_NEAR_ONE = 0.025
_RATIO_TICKS = (1, 1.05, 1.25, 2, 4, 10, 30, 100, 1000, 10**4, 10**6)
_MATCHED = "matched_ratio_low"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A method may be called $x$.
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "sepopt",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}, "png": {}}

Styles = dict[str, dict[str, Any]]
Panel = Callable[[Any, list[Row], Styles], None]


@dataclass(frozen=True)
class Plot:
    """`files` holds the image in each format."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]


def draw_plots(rows: Sequence[Row], formats: Sequence[str]) -> Iterator[Plot]:
    """Every figure for which there is something to show, always as SVG and also in `formats`."""
    known, styles = _known(rows), _styles(rows)
    plots: list[tuple[str, str, str, Panel, list[Row]]] = [
        (
            "ratios",
            "Matched ratios",
            "The dot is the mean with its 95% interval, and the cross is the worst run. "
            "A percentage is the share of runs with no design.",
            _ratios,
            list(rows) if known else [],
        )
    ]
    for name, column, label in (
        ("n", "n", "nodes n"),
        ("m", "m", "interventions m"),
        ("epsilon", "epsilon", "ε"),
        ("w", "cost_range", "cost range W (largest cost / smallest)"),
    ):
        given = [row for row in known if row[column]]
        if len({row[column] for row in given}) > 1:
            caption = "The mean matched ratio. Other settings vary along the axis too, as the suite has them."
            panel = partial(_trend, column, label)
            plots.append((f"ratio-by-{name}", f"Against {label.partition(' (')[0]}", caption, panel, given))
    timed = [row for row in rows if row["outcome"] == "ok"]
    plots += [
        (
            "edges-left",
            "Cost against edges left",
            "A point for each run. A full ratio below 1 is paid for with edges that stay unseparated.",
            _edges_left,
            [row for row in settled(rows) if row["edges"] and math.isfinite(row["ratio_low"])],
        ),
        (
            "profile",
            "Performance profile",
            "The share of a method's runs within each matched ratio. Runs in which it failed "
            "although a design exists count against it.",
            _profile,
            [row for row in rows if _profile_value(row) is not None],
        ),
        ("times", "Times", "Seconds for a run: the median, the middle half and the extremes.", _times, timed),
    ]
    with matplotlib.rc_context(_STYLE):
        for name, title, caption, draw, shown in plots:
            if shown:
                figure = _figure(draw, shown, styles, legend=draw not in (_ratios, _times))
                files = {form: _render(figure, form) for form in dict.fromkeys(["svg", *formats])}
                yield Plot(name, title, caption, files)


def ratio_figure(rows: Sequence[Row], across: bool = False) -> Figure:
    """The first figure of the report. With `across`, its panels stand side by side."""
    with matplotlib.rc_context(_STYLE):
        return _figure(_ratios, list(rows), _styles(rows), legend=False, across=across)


def as_svg(figure: Figure) -> bytes:
    with matplotlib.rc_context(_STYLE):
        return _render(figure, "svg")


def _known(rows: Sequence[Row]) -> list[Row]:
    return [row for row in settled(rows, matched=True) if math.isfinite(row[_MATCHED])]


def _styles(rows: Sequence[Row]) -> Styles:
    return {
        method: {"color": _COLOURS[i % len(_COLOURS)], "marker": _MARKERS[i % len(_MARKERS)], "markersize": 4}
        for i, method in enumerate(_methods(rows))
    }


def _figure(draw: Panel, rows: list[Row], styles: Styles, legend: bool, across: bool = False) -> Figure:
    order = list(styles)
    rows = sorted(rows, key=lambda row: order.index(row["method"]))
    kinds = sorted(grouped(rows, lambda row: row["kind"]).items(), key=lambda item: KINDS.index(item[0]))
    methods, panels = list(_methods(rows)), max(1, len(kinds))
    down, along = (1, panels) if across else (panels, 1)
    height = 2.4 * down + 0.2 * legend * math.ceil(len(methods) / 2)
    figure = Figure(figsize=(3.8 * along, height), layout=ConstrainedLayoutEngine(hspace=0.08))
    for number, (kind, runs) in enumerate(kinds, 1):
        axes = figure.add_subplot(down, along, number)
        axes.set_title(kind)
        draw(axes, runs, styles)
    if legend:
        handles = [Line2D([], [], **styles[method]) for method in methods]
        figure.legend(handles, [*map(_short, methods)], loc="outside lower center", ncols=2, frameon=False)
    return figure


def _render(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=form, dpi=200, metadata=_UNDATED[form])
    return image.getvalue()


def _methods(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row["method"])


def _short(name: str) -> str:
    name = "".join(filter(str.isprintable, name))
    return name if len(name) <= 18 else f"…{name[-17:]}"


def _logarithmic(axes: Any, side: str) -> None:
    # The default labels of a log axis are mathtext, which is switched off.
    getattr(axes, f"set_{side}scale")("log")
    axis = getattr(axes, f"{side}axis")
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}".replace("e+0", "e")))
    axis.set_minor_formatter(NullFormatter())


def _ratio_axis(axes: Any, side: str, highest: float) -> None:
    """Logarithmic in the excess over 1, so that a method at 10 does not press the others flat."""

    def stretch(ratio: Any) -> Any:
        return np.log(np.maximum(ratio - 1 + _NEAR_ONE, _NEAR_ONE / 10))

    top = 1 + 1.5 * max(0.25, highest - 1)
    ticks = [tick for tick in _RATIO_TICKS if tick <= top and (top < 50 or tick not in (1.05, 4, 30))]
    getattr(axes, f"set_{side}scale")("function", functions=(stretch, lambda x: np.exp(x) + 1 - _NEAR_ONE))
    getattr(axes, f"set_{side}ticks")(ticks, [f"{tick:g}" for tick in ticks])
    axes.set(
        **{f"{side}lim": (1 - _NEAR_ONE / 5, top), f"{side}label": "matched ratio (log scale of its excess)"}
    )


def _list_methods(axes: Any, methods: Sequence[str]) -> None:
    axes.set_yticks(range(len(methods)), [_short(method) for method in methods])
    axes.set_ylim(len(methods) - 0.5, -0.5)


def _ratios(axes: Any, rows: list[Row], styles: Styles) -> None:
    entries = summarise(rows)
    for y, entry in enumerate(entries):
        mean, worst, colour = entry["matched_mean"], entry["matched_worst"], styles[entry["method"]]["color"]
        if mean is not None and math.isfinite(mean):
            axes.plot([mean, worst], [y, y], color=colour, linewidth=0.6, linestyle=":")
            margin = entry["matched_margin"] or 0
            reach = [[min(margin, max(0, mean - 1))], [margin]]
            axes.errorbar(mean, y, xerr=reach, color=colour, marker="o", markersize=4, capsize=3)
            axes.plot(worst, y, color=colour, marker="x")
        if share := entry["without_design"]:
            axes.text(1.02, y, f"{share:.0%}", transform=axes.get_yaxis_transform(), va="center", fontsize=8)
    _ratio_axis(axes, "x", max((row[_MATCHED] for row in _known(rows)), default=1))
    _list_methods(axes, [entry["method"] for entry in entries])


def _trend(column: str, label: str, axes: Any, rows: list[Row], styles: Styles) -> None:
    values = [row[column] for row in rows]
    least, span = min(values), max(values) / min(values)
    many = len(set(values)) > _MOST_TICKS

    def bin_of(row: Row) -> float:
        return round(_MOST_TICKS * math.log(row[column] / least, span)) if many else float(row[column])

    for method, runs in _methods(rows).items():
        bins = [group for _, group in sorted(grouped(runs, bin_of).items())]
        x = [geometric_mean(row[column] for row in group) for group in bins]
        axes.plot(x, [fmean(row[_MATCHED] for row in group) for group in bins], linewidth=1, **styles[method])
    if span >= 20:
        _logarithmic(axes, "x")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=column in ("n", "m")))
    axes.set_xlabel(label)
    _ratio_axis(axes, "y", axes.dataLim.y1)


def _edges_left(axes: Any, rows: list[Row], styles: Styles) -> None:
    for method, runs in _methods(rows).items():
        points = {(round(row["unseparated"] / row["edges"], 3), round(row["ratio_low"], 2)) for row in runs}
        axes.plot(
            *zip(*sorted(points), strict=True), linestyle="", alpha=0.5, **styles[method] | {"markersize": 3}
        )
    axes.axhline(1, color="black", linewidth=0.7)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="edges left", ylabel="full ratio")
    if axes.dataLim.y0 > 0 and axes.dataLim.y1 > 2.5:
        _logarithmic(axes, "y")
        axes.set_yticks([tick for tick in (0.2, 0.5, 1, 2, 5, 10, 100) if axes.dataLim.containsy(tick)])


def _profile_value(row: Row) -> float | None:
    if row["outcome"] != "ok":
        return math.inf if row["optimum"] in ("proved", "zero") else None
    return float(row["matched_ratio_low"]) if row["matched"] == "proved" else None


def _profile(axes: Any, rows: list[Row], styles: Styles) -> None:
    highest = max([1.25, *filter(math.isfinite, (_profile_value(row) or 1 for row in rows))])
    x = [1, *(1 + np.geomspace(_NEAR_ONE / 20, 1.2 * (highest - 1), _MOST_POINTS))]
    for method, runs in _methods(rows).items():
        ratios = sorted(_profile_value(row) or 1 for row in runs)
        shares = [bisect_right(ratios, limit) / len(ratios) for limit in x]
        axes.step(x, shares, where="post", linewidth=1, markevery=_MOST_POINTS // 5, **styles[method])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylabel="runs within it", ylim=(0, 1.03))
    _ratio_axis(axes, "x", highest)


def _times(axes: Any, rows: list[Row], styles: Styles) -> None:
    methods = _methods(rows)
    for y, (method, runs) in enumerate(methods.items()):
        seconds = sorted(max(row["seconds"], 1e-5) for row in runs)
        least, low, middle, high, most = (seconds[(len(seconds) - 1) * i // 4] for i in range(5))
        colour = styles[method]["color"]
        axes.plot([least, most], [y, y], color=colour, linewidth=0.7)
        axes.plot([low, high], [y, y], color=colour, linewidth=6, alpha=0.5, solid_capstyle="butt")
        axes.plot(middle, y, color=colour, marker="o", markersize=4)
    _logarithmic(axes, "x")
    axes.set_xlabel("seconds")
    _list_methods(axes, list(methods))
