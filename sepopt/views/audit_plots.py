"""The report's figures. Each has a panel for each kind, and draws only ratios that are known exactly."""

import io
import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, geometric_mean
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from sepopt.auditing.instances import KINDS, SETS
from sepopt.auditing.rows import Row
from sepopt.auditing.summary import grouped, settled, summarise, worst_rows

# Okabe and Ito's colours, which readers with colour blindness can tell apart, and two more.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888", "#7B3294")
_MARKERS = "osD^vP*X<>"
_MOST_TICKS, _MOST_POINTS = 10, 400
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
    known = [row for row in settled(rows) if math.isfinite(row["ratio_low"])]
    methods = dict.fromkeys(row["method"] for row in rows)
    styles = {
        method: {"color": _COLOURS[i % len(_COLOURS)], "marker": _MARKERS[i % len(_MARKERS)], "markersize": 4}
        for i, method in enumerate(methods)
    }
    plots: list[tuple[str, str, str, Panel, list[Row]]] = [
        (
            "ratios",
            "Measured ratios and proved bounds",
            "The dot is the mean with its 95% interval, and the cross is the worst run. The grey bar is the "
            "theorem's ratio for that run, which binds only under its conditions. The ring is the worst run "
            "that meets them.",
            _ratios,
            known,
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
            caption = "The mean ratio. Other settings vary along the axis too, as the suite has them."
            panel = partial(_trend, column, label)
            plots.append((f"ratio-by-{name}", f"Ratio against {label}", caption, panel, given))
    timed = [row for row in rows if row["outcome"] == "ok"]
    plots += [
        (
            "edges-left",
            "Cost against edges left",
            "A point for each run. A ratio below 1 is paid for with edges that stay unseparated.",
            _edges_left,
            [row for row in known if row["edges"]],
        ),
        (
            "profile",
            "Performance profile",
            "The share of a method's runs whose matched ratio is at most x. Runs in which it failed "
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


def _figure(draw: Panel, rows: list[Row], styles: Styles, legend: bool) -> Figure:
    order = list(styles)
    rows = sorted(rows, key=lambda row: order.index(row["method"]))
    kinds = sorted(grouped(rows, lambda row: row["kind"]).items(), key=lambda item: KINDS.index(item[0]))
    figure = Figure(figsize=(max(6.0, 3.6 * len(kinds)), 3.5), layout="constrained")
    for number, (kind, runs) in enumerate(kinds, 1):
        axes = figure.add_subplot(1, len(kinds), number)
        axes.set_title(kind)
        draw(axes, runs, styles)
    if legend:
        methods = list(_methods(rows))
        handles = [Line2D([], [], **styles[method]) for method in methods]
        columns = 4 if len(kinds) < 3 else 8
        figure.legend(
            handles, [*map(_short, methods)], loc="outside lower center", ncols=columns, frameon=False
        )
    return figure


def _render(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=form, dpi=200, metadata=_UNDATED[form])
    return image.getvalue()


def _methods(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row["method"])


def _short(name: str) -> str:
    name = "".join(filter(str.isprintable, name))
    return name if len(name) <= 24 else f"…{name[-23:]}"


def _ratio_label(rows: Sequence[Row]) -> str:
    return "optimum / weight" if rows[0]["kind"] == SETS else "cost / full optimum"


def _logarithmic(axes: Any, side: str) -> None:
    # The default labels of a log axis are mathtext, which is switched off.
    getattr(axes, f"set_{side}scale")("log")
    axis = getattr(axes, f"{side}axis")
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}".replace("e+0", "e")))
    axis.set_minor_formatter(NullFormatter())


def _ratio_axis(axes: Any, rows: Sequence[Row]) -> None:
    """Logarithmic if one method's large ratios would press the others flat."""
    axes.set_ylabel(_ratio_label(rows))
    low, high = axes.dataLim.intervaly
    if low > 0 and high > 2.5:
        _logarithmic(axes, "y")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if high < 50 * low else (1,)))


def _list_methods(axes: Any, methods: Sequence[str]) -> None:
    axes.set_yticks(range(len(methods)), [_short(method) for method in methods])
    axes.set_ylim(len(methods) - 0.5, -0.5)


def _ratios(axes: Any, rows: list[Row], styles: Styles) -> None:
    entries = summarise(rows)
    right = 1.25 * max(3.5, *(entry["worst"] for entry in entries))
    for y, (entry, worst) in enumerate(zip(entries, worst_rows(rows), strict=True)):
        colour, bound = styles[entry["method"]]["color"], worst["promised_ratio"]
        if bound is not None:
            axes.barh(y, min(bound, right), height=0.6, color="#e4e4e4", zorder=0)
            if bound > right:
                axes.text(right, y, f"{bound:.3g} →", ha="right", va="center", fontsize=8)
        axes.plot([entry["mean"], entry["worst"]], [y, y], color=colour, linewidth=0.6, linestyle=":")
        axes.errorbar(
            entry["mean"], y, xerr=entry["margin"], color=colour, marker="o", markersize=4, capsize=3
        )
        axes.plot(entry["worst"], y, color=colour, marker="x")
        if (covered := entry["covered_worst"]) is not None:
            axes.plot(covered, y, color=colour, marker="o", markersize=9, fillstyle="none")
    axes.axvline(1, color="black", linewidth=0.7)
    axes.set(xlim=(0, right if rows[0]["kind"] != SETS else None), xlabel=_ratio_label(rows))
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
        axes.plot(
            x, [fmean(row["ratio_low"] for row in group) for group in bins], linewidth=1, **styles[method]
        )
    if span >= 20:
        _logarithmic(axes, "x")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=column in ("n", "m")))
    axes.set_xlabel(label)
    _ratio_axis(axes, rows)


def _edges_left(axes: Any, rows: list[Row], styles: Styles) -> None:
    for method, runs in _methods(rows).items():
        points = {(round(row["unseparated"] / row["edges"], 3), round(row["ratio_low"], 2)) for row in runs}
        axes.plot(
            *zip(*sorted(points), strict=True), linestyle="", alpha=0.5, **styles[method] | {"markersize": 3}
        )
    axes.axhline(1, color="black", linewidth=0.7)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlabel("edges left")
    _ratio_axis(axes, rows)


def _profile_value(row: Row) -> float | None:
    if row["outcome"] != "ok":
        return math.inf if row["optimum"] in ("proved", "zero") else None
    return float(row["matched_ratio_low"]) if row["matched"] == "proved" else None


def _profile(axes: Any, rows: list[Row], styles: Styles) -> None:
    finite = sorted(filter(math.isfinite, (_profile_value(row) or 1 for row in rows)))
    # The last few percent would squeeze everything else against the axis.
    right = max([1.1, *finite[: math.ceil(0.98 * len(finite))]]) * 1.02
    x = [1 + (right - 1) * i / _MOST_POINTS for i in range(_MOST_POINTS + 1)]
    for method, runs in _methods(rows).items():
        ratios = sorted(_profile_value(row) or 1 for row in runs)
        shares = [bisect_right(ratios, limit) / len(ratios) for limit in x]
        axes.step(x, shares, where="post", linewidth=1, markevery=_MOST_POINTS // 5, **styles[method])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="matched ratio x", ylabel="runs within x", ylim=(0, 1.03))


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
