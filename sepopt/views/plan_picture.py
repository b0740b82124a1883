"""A plan as a picture: the graph, coloured by who is set together, beside the matrix."""

import io
import math
import textwrap
import warnings
from collections.abc import Collection
from typing import Any

import matplotlib
import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text
from numpy.typing import NDArray

from sepopt.core.errors import counted
from sepopt.core.marks import ARC, BOTH, LINE, circled_ends
from sepopt.core.terms import Graph, Node, Pair, adjacent_pairs
from sepopt.io.source import in_order, printable
from sepopt.io.writing import amount_text
from sepopt.views.plan_contents import PlanContents

MOST_DRAWN = 2000
_MOST_NAMED = 80
_MOST_ROWS = 45
_MOST_COLUMNS = 30
# Okabe and Ito's colours, which colour-blind readers can tell apart, then paler ones.
_COLOURS = ["#56B4E9", "#E69F00", "#009E73", "#F0E442", "#CC79A7", "#0072B2", "#D55E00"]
_COLOURS += ["#B2DF8A", "#CAB2D6", "#FDBF6F", "#8C6D31", "#FB9A99"]
_GREY, _RED, _INK = "#9AA3AB", "#C1121F", "#22303C"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "sepopt",
    "text.usetex": False,
}

Colours = dict[Node, str]
Point = NDArray[np.float64]


def as_svg(view: PlanContents, with_title: bool = True) -> bytes:
    return _render(view, with_title, format="svg", metadata={"Date": None, "Creator": None})


def as_png(view: PlanContents) -> bytes:
    return _render(view, True, format="png", dpi=150)


def _render(view: PlanContents, with_title: bool, **how: Any) -> bytes:
    # A font may lack a letter of a name, and matplotlib would warn of each.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        file = io.BytesIO()
        draw(view, with_title).savefig(file, **how)
    return file.getvalue()


def draw(view: PlanContents, with_title: bool = True) -> Figure:
    height = 6 if len(view.graph) <= 25 else 9
    matrix_width = 2.2 + 0.42 * min(len(view.used), _MOST_COLUMNS)
    figure = Figure(figsize=(height + 1 + matrix_width, height + 0.6), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[height + 1, matrix_width - 1.3])
    if with_title:
        verdict = textwrap.fill(printable(view.verdict), 110, max_lines=3)
        figure.suptitle(f"{view.title}\n{verdict}", color=_INK)
    colours = _colours(view)
    key = "Same colour: set in the same experiments. White: only observed."
    _draw_graph(left, view.graph, colours, view.unseparated, key)
    _draw_matrix(right, view, colours)
    return _as_plain_text(figure)


def draw_members(graph: Graph, members: Collection[Node], title: str) -> Figure:
    """The graph alone, with these nodes filled."""
    figure = Figure(figsize=(7, 6.5) if len(graph) <= 25 else (10, 9.5), layout="constrained")
    figure.suptitle(textwrap.fill(printable(title), 70, max_lines=3), color=_INK)
    colours = dict.fromkeys(graph, "white") | dict.fromkeys(members, _COLOURS[0])
    _draw_graph(figure.add_subplot(), graph, colours, [], "Blue: chosen.")
    return _as_plain_text(figure)


def _as_plain_text(figure: Figure) -> Figure:
    # A name between two dollar signs is no formula.
    for text in figure.findobj(Text):
        text.set(parse_math=False, usetex=False)
    return figure


def _colours(view: PlanContents) -> Colours:
    """One for each set of experiments; grey once they run out, so that a colour never means two things."""
    rows = dict.fromkeys(tuple(numbers) for numbers in view.held.values() if numbers)
    palette = dict(zip(rows, _COLOURS, strict=False))
    return {
        node: palette.get(tuple(numbers), _GREY) if numbers else "white"
        for node, numbers in view.held.items()
    }


def _label(node: Node) -> str:
    name = printable(str(node))
    return name if len(name) <= 24 else f"{name[:11]}…{name[-12:]}"


def _draw_graph(axes: Axes, whole: Graph, colours: Colours, unseparated: list[Pair], legend: str) -> None:
    axes.set_axis_off()
    pairs, known = (
        adjacent_pairs(whole),
        [link for link in whole.graph.get("known", ()) if link[0] in whole and link[1] in whole],
    )
    graph = nx.Graph([*pairs, *(link[:2] for link in known)])
    lone = len(whole) - len(graph)
    if not 0 < len(graph) <= MOST_DRAWN:
        reason = f"{len(graph):,} nodes are too many to draw." if graph else "The graph has no edges."
        axes.text(0.5, 0.5, reason, ha="center", color=_INK, transform=axes.transAxes)
        return
    place = layout(graph)
    missed = set(map(frozenset, unseparated))
    is_named = len(graph) <= _MOST_NAMED
    for is_missed, colour, style in ((False, _INK if known else _GREY, "solid"), (True, _RED, "dashed")):
        lines = [(place[u], place[v]) for u, v in pairs if (frozenset((u, v)) in missed) == is_missed]
        width = (1.1 if is_named else 0.4) * (1 + 0.6 * (is_missed or bool(known)))
        axes.add_collection(
            LineCollection(lines, colors=colour, linestyles=style, linewidths=width, zorder=1)
        )
    x, y = np.array([place[node] for node in graph]).T
    size = float(np.clip(7000 / len(graph), 10, 420))
    _draw_known(axes, [(place[u], place[v], mark) for u, v, mark, _ in known], size, is_named)
    if circles := [0.78 * place[u] + 0.22 * place[v] for u, v in in_order(circled_ends(whole))]:
        ring_x, ring_y = np.array(circles).T
        axes.scatter(ring_x, ring_y, s=size / 9, c="white", edgecolors=_INK, linewidths=0.7, zorder=4)
    fills = [colours[node] for node in graph]
    axes.scatter(x, y, s=size, c=fills, edgecolors=_INK, linewidths=0.8 if is_named else 0.3, zorder=2)
    backing = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.6}
    for node in graph if is_named else ():
        below = (0, -math.sqrt(size) / 2 - 3)
        axes.annotate(
            _label(node), tuple(place[node]), below, textcoords="offset points", ha="center", va="top",
            size=10 if len(graph) <= 25 else 7, color=_INK, bbox=backing,
        )  # fmt: skip
    axes.margins(0.08)
    key = [legend]
    key += ["Grey: any other combination."] * (_GREY in fills) + ["Dashed red: left unseparated."] * bool(
        missed
    )
    key += ["Dark lines: the edges to separate. Grey arrows: already known."] * bool(known)
    key += ["A ring marks an end to test."] * bool(circles)
    key += [f"Not drawn: {counted(lone, 'node')} without edges."] * bool(lone)
    axes.set_title(textwrap.fill(" ".join(key), 100), y=0, pad=-6, va="top", size=9, color=_INK)


def _draw_known(axes: Axes, links: list[tuple[Point, Point, str]], size: float, is_named: bool) -> None:
    """A large graph gets its arrows in one stroke, since a patch for each would take minutes."""
    if is_named:
        gap = math.sqrt(size) / 2 + 1
        for start, end, mark in links:
            style = {ARC: "-|>", BOTH: "<|-|>", LINE: "-"}[mark]
            how: Any = {"shrinkA": gap, "shrinkB": gap, "mutation_scale": 11, "linewidth": 0.8, "zorder": 4}
            axes.add_patch(FancyArrowPatch(tuple(start), tuple(end), arrowstyle=style, color=_GREY, **how))
        return
    axes.add_collection(LineCollection([link[:2] for link in links], colors=_GREY, linewidths=0.4, zorder=0))
    heads = [(a, b) for a, b, mark in links if mark != LINE] + [
        (b, a) for a, b, mark in links if mark == BOTH
    ]
    if heads:
        steps = np.array([(*(a + 0.5 * (b - a)), *(0.3 * (b - a))) for a, b in heads]).T
        axes.quiver(*steps, angles="xy", scale_units="xy", scale=1, width=0.001, headwidth=7, color=_GREY)


def layout(graph: Graph) -> dict[Node, Point]:
    """Each connected part is laid out alone, in a square that grows with it, and the squares are shelved."""
    order = {node: i for i, node in enumerate(graph)}
    parts = sorted((sorted(part, key=order.__getitem__) for part in nx.connected_components(graph)), key=len)
    shelf = 1.15 * math.sqrt(len(graph))
    place: dict[Node, Point] = {}
    x = y = shelf_height = 0.0
    for nodes in reversed(parts):
        part = nx.empty_graph(nodes)
        part.add_edges_from(graph.edges(nodes))
        side = math.sqrt(len(nodes))
        if x and x + side > shelf:
            x, y, shelf_height = 0.0, y - shelf_height, 0.0
        found = (
            nx.kamada_kawai_layout(part)
            if len(nodes) <= 300
            else nx.spring_layout(part, iterations=40, seed=0)
        )
        centre = np.array([x + side / 2, y - side / 2])
        place |= {node: centre + point * (side / 2 - 0.3) for node, point in found.items()}
        x, shelf_height = x + side, max(shelf_height, side)
    return place


def _matrix_rows(view: PlanContents) -> tuple[list[tuple[str, Node]], str]:
    """Labels, each with a node whose row is shown; and what the rows are. Many nodes are shown in groups."""
    if len(view.held) <= _MOST_ROWS:
        return [(_label(node), node) for node in view.held], ""
    groups: dict[tuple[int, ...], list[Node]] = {}
    for node, numbers in view.held.items():
        groups.setdefault(tuple(numbers), []).append(node)
    rows = [
        (_label(nodes[0]) if len(nodes) == 1 else f"{len(nodes)} nodes", nodes[0])
        for nodes in groups.values()
    ]
    cut = f"; first {_MOST_ROWS} of {len(rows)}" if len(rows) > _MOST_ROWS else ""
    return rows[:_MOST_ROWS], f"\n(equal rows joined{cut})"


def _draw_matrix(axes: Axes, view: PlanContents, colours: Colours) -> None:
    (rows, remark), columns = _matrix_rows(view), view.used[:_MOST_COLUMNS]
    if not rows or not columns:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "Nothing is set.", ha="center", color=_INK, transform=axes.transAxes)
        return
    cells = [
        [to_rgb(colours[node] if j in view.held[node] else "#F3F5F7") for j in columns] for _, node in rows
    ]
    axes.pcolormesh(np.array(cells), edgecolors="white", linewidth=1.5)
    ticks = [
        (j + 0.5, i + 0.5)
        for i, (_, node) in enumerate(rows)
        for j, c in enumerate(columns)
        if c in view.held[node]
    ]
    axes.scatter([x for x, _ in ticks], [y for _, y in ticks], s=12, c=_INK)
    axes.invert_yaxis()
    middles = np.arange(len(columns)) + 0.5
    axes.set_yticks(
        np.arange(len(rows)) + 0.5, [label for label, _ in rows], size=10 if len(rows) <= 25 else 8
    )
    totals = [amount_text(view.totals[number - 1]) for number in columns]
    totals = [text if len(text) <= 12 else f"{float(text):.6g}" for text in totals]
    axes.set_xticks(middles, totals, size=9, rotation=90 if max(map(len, totals)) > 4 else 0)
    axes.set_xlabel(f"cost{remark}", size=9)
    top = axes.secondary_xaxis("top")
    top.set_xticks(middles, list(map(str, columns)))
    top.set_xlabel("experiment" + f" (first {len(columns)} of {len(view.used)})" * (columns != view.used))
    for frame in (axes, top):
        frame.tick_params(length=0)
        frame.spines[:].set_visible(False)
