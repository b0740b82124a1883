"""Recovered arrows as a picture: in layers, with causes above their effects, or if large as a network."""

from collections import Counter
from itertools import pairwise
from statistics import fmean
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from scipy.optimize import isotonic_regression

from sepopt.core.errors import InputError, counted
from sepopt.core.terms import Graph, Node, Pair
from sepopt.lab.result import Recovery
from sepopt.views.plan_picture import layout

_MOST_IN_LAYERS, _MOST_NAMED, _MOST_NODES, _MOST_LINES = 150, 600, 5000, 50_000
_UNKNOWN = "#c55a11"
_COLOURS = {"given": ("grey", "#7f8890"), "tested": ("blue", "#0b5394"), "implied": ("green", "#009e73")}
# In inches.
_LAYER_HEIGHT, _LABEL_HEIGHT, _LETTER_WIDTH, _GAP = 0.75, 0.28, 0.09, 0.22


def draw(recovery: Recovery) -> Figure:
    """Arrows are coloured by their source, and unknown pairs dashed. Absent pairs have no line."""
    is_small = len(recovery.arcs) + len(recovery.unknown) <= _MOST_IN_LAYERS
    return _in_layers(recovery) if is_small else _as_network(recovery)


def _title(recovery: Recovery) -> str:
    supports = [recovery.support_of(arc) for arc in recovery.arcs]
    is_direct = recovery.kind == "separating" and all(support.is_direct for support in supports)
    title = counted(len(supports), "arrow" if is_direct else "ancestral relation")
    title += f", {len(recovery.unknown)} unknown (dashed)" * bool(recovery.unknown)
    sources = Counter(support.source for support in supports)
    parts = [
        f"{sources[source]} {source} ({name})" for source, (name, _) in _COLOURS.items() if sources[source]
    ]
    return title + f"\n{', '.join(parts)}" * (len(parts) > 1)


def _colour(recovery: Recovery, arc: Pair) -> str:
    return _COLOURS[recovery.support_of(arc).source][1]


def _as_network(recovery: Recovery) -> Figure:
    """Layers would be too wide, and a patch for each arrow too slow."""
    graph = nx.Graph([*recovery.arcs, *recovery.unknown])
    if len(graph) > _MOST_NODES or graph.size() > _MOST_LINES:
        raise InputError(
            f"A picture may have {_MOST_NODES:,} nodes and {_MOST_LINES:,} lines. Write .graphml or .dot."
        )
    place, side = layout(graph), min(24.0, max(9.0, len(graph) ** 0.5))
    figure = Figure(figsize=(side, side), layout="constrained")
    axes = figure.add_subplot(title=_title(recovery), aspect="equal")
    axes.set_axis_off()
    points = np.array(list(place.values()))
    axes.scatter(points[:, 0], points[:, 1], s=8, color="#22303c", zorder=3)
    lines = [(place[u], place[v]) for u, v in recovery.unknown]
    axes.add_collection(LineCollection(lines, colors=_UNKNOWN, linestyles="--", linewidths=0.6))
    if recovery.arcs:
        steps = np.array([(*place[u], *(place[v] - place[u])) for u, v in recovery.arcs]).T
        colours = [_colour(recovery, arc) for arc in recovery.arcs]
        shape: Any = {
            "units": "inches",
            "width": 0.009,
            "headwidth": 8,
            "headlength": 14,
            "headaxislength": 12,
        }
        axes.quiver(*steps, angles="xy", scale_units="xy", scale=1, color=colours, **shape)
    for node in graph if len(graph) <= _MOST_NAMED else ():
        axes.annotate(
            str(node), tuple(place[node]), (2, 3), textcoords="offset points", size=7, parse_math=False
        )
    return figure


def _in_layers(recovery: Recovery) -> Figure:
    graph = nx.DiGraph(recovery.arcs)
    graph.add_nodes_from(node for pair in recovery.absent + recovery.unknown for node in pair)
    rank = {node: i for i, node in enumerate(nx.topological_sort(graph))}
    graph.add_edges_from(sorted(pair, key=rank.__getitem__) for pair in recovery.unknown)
    layers, routes, steps = _layers(graph)
    sizes = {stop: _GAP + (0.3 + _LETTER_WIDTH * len(str(stop)) if stop in graph else 0) for stop in steps}
    across = _straightened(layers, steps, sizes)
    place = {stop: (across[stop], -i * _LAYER_HEIGHT) for i, layer in enumerate(layers) for stop in layer}
    left = min((across[stop] - sizes[stop] / 2 for stop in steps), default=0)
    right = max((across[stop] + sizes[stop] / 2 for stop in steps), default=0)
    middle, width = (left + right) / 2, max(4.6, right - left)
    height = len(layers) * _LAYER_HEIGHT + 0.4
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes(
        (0, 0, 1, 1), xlim=(middle - width / 2, middle + width / 2), ylim=(0.7 - height, 0.7)
    )
    axes.set_axis_off()
    arcs = set(recovery.arcs)
    for pair, route in routes.items():
        known = pair in arcs
        axes.add_patch(
            FancyArrowPatch(
                path=_curve([place[stop] for stop in route]),
                arrowstyle="-|>" if known else "-",
                linestyle="-" if known else "--",
                color=_colour(recovery, pair) if known else _UNKNOWN,
                mutation_scale=11,
            )
        )
    box = {"boxstyle": "round,pad=0.4", "facecolor": "#eef3f9", "edgecolor": "#808080"}
    for node in graph:
        axes.text(*place[node], str(node), ha="center", va="center", bbox=box, parse_math=False)
    axes.text(middle, 0.45, _title(recovery), ha="center", va="center", size=12)
    return figure


def _layers(graph: Graph) -> tuple[list[list[Node]], dict[Pair, list[Node]], Graph]:
    """A line gets a stop in each layer that it crosses, so it passes between the labels."""
    depth = {node: i for i, layer in enumerate(nx.topological_generations(graph)) for node in layer}
    for node in reversed(depth):
        if graph.out_degree(node) > graph.in_degree(node):  # Sinking it shortens its lines in sum.
            depth[node] = min(depth[child] for child in graph.succ[node]) - 1
    layers = [[node for node in depth if depth[node] == i] for i in sorted(set(depth.values()))]
    routes, steps = {}, nx.DiGraph()
    steps.add_nodes_from(graph)
    for u, v in graph.edges:
        routes[u, v] = [u, *(object() for _ in range(depth[v] - depth[u] - 1)), v]
        nx.add_path(steps, routes[u, v])
        for i, stop in enumerate(routes[u, v][1:-1], depth[u] + 1):
            layers[i].append(stop)
    # Moving each stop to the middle of its neighbours undoes most crossings.
    across = {stop: i - len(layer) / 2 for layer in layers for i, stop in enumerate(layer)}
    for sweep, neighbours in [(layers, steps.pred), (layers[::-1], steps.succ)] * 4 + [(layers, steps.pred)]:
        for layer in sweep:
            layer.sort(key=lambda stop: fmean([across[other] for other in neighbours[stop] or [stop]]))
            across |= {stop: i - len(layer) / 2 for i, stop in enumerate(layer)}
    return layers, routes, steps


def _straightened(layers: list[list[Node]], steps: Graph, sizes: dict[Node, float]) -> dict[Node, float]:
    """Slide each stop towards its neighbours, as far as the order and widths in its layer allow."""
    across = dict.fromkeys(steps, 0.0)
    for layer in (layers + layers[::-1]) * 10:
        widths = np.array([sizes[stop] for stop in layer])
        packed = np.cumsum(widths) - widths / 2
        wanted = [fmean([across[v] for v in [stop, *nx.all_neighbors(steps, stop)]]) for stop in layer]
        across |= zip(layer, packed + isotonic_regression(wanted - packed).x, strict=True)
    return across


def _curve(stops: list[tuple[float, float]]) -> Path:
    """A line that bends only between the layers, so that it never runs behind a label."""
    points, codes = [], []
    last, clearance = len(stops) - 2, _LABEL_HEIGHT / 2
    for i, ((x, y), (next_x, next_y)) in enumerate(pairwise(stops)):
        # Lines fan out along the label that they share, and leave it in a straight line.
        fan = max(-0.16, min(0.16, (next_x - x) / 5))
        start = (x + fan * (i == 0), y - clearance)
        end = (next_x - fan * (i == last), next_y + clearance)
        middle = ((start[0] + end[0]) / 2, (y + next_y) / 2)
        pulls = [middle if i == 0 else (x, middle[1]), middle if i == last else (next_x, middle[1])]
        points += [start, *pulls, end]
        codes += [Path.LINETO if i else Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
    return Path(points, codes)
