"""From a file or a Python object to a networkx graph with costs."""

import gc
import math
import os
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Real

from sepopt.core.amounts import Exact, exact, is_infinite
from sepopt.core.errors import InputError, counted, listing
from sepopt.core.terms import Graph, Node, Pair
from sepopt.io.costs import cost_table, own_cost_sheet, read_costs, read_importances, require_costs
from sepopt.io.decimals import DECIMAL_MARKS, as_attribute
from sepopt.io.formats import read_sketch
from sepopt.io.selection import SELECTIONS, Census, select_edges
from sepopt.io.sketch import Sketch, unknown_choice
from sepopt.io.source import Choices, FilePath, Source, open_source, quoted


@dataclass(frozen=True)
class Reading:
    """`census` counts the chosen edges with the `latent` nodes, which `graph` no longer has."""

    graph: Graph
    format: str
    census: Census
    latent: list[Node]


def read_graph(
    path: object,
    costs: FilePath | None = None,
    format: str | None = None,
    edges: str = "all",
    *,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    pick: str | int | None = None,
    columns: str | Sequence[str | int] | None = None,
    threshold: float | None = None,
    two_way: str | None = None,
) -> Graph:
    """Read a graph file, or any object that `solve` takes, as a networkx graph. See docs/formats.md.

    A file's nodes are strings. A file without any direction gives a `Graph`, and any other a `DiGraph`.
    There, u → v is the arc (u, v) alone, so a DAG in the file is a DAG to networkx. An edge that is
    not an arc is two opposite arcs, each with the attribute "marks": a tuple such as ("---",),
    ("<->",) or ("o->",), read from the arc's first node to its second. Costs are in the node attribute
    "cost", and `graph.graph["notices"]` has sentences on what was read and dropped.
    """
    choices = Choices(header, decimal, encoding, pick, end_columns(columns), threshold, two_way)
    return read(path, costs, format, edges, choices).graph


def end_columns(given: str | Sequence[str | int] | None) -> tuple[str | int, str | int] | None:
    if given is None:
        return None
    ends = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    if not isinstance(ends, Sequence) or len(ends) != 2 or "" in ends:
        raise InputError(f"--columns is {quoted(given)}. Give two names, or numbers from 1, such as 1,3.")
    return ends[0], ends[1]


def read(given: object, costs: FilePath | None, format: str | None, edges: str, choices: Choices) -> Reading:
    if edges not in SELECTIONS:
        raise unknown_choice("--edges", edges, SELECTIONS)
    if choices.decimal not in (None, *DECIMAL_MARKS):
        raise unknown_choice("--decimal", choices.decimal, list(DECIMAL_MARKS))
    if choices.two_way not in (None, "open", "feedback"):
        raise unknown_choice("--two-way", choices.two_way, ["open", "feedback"])
    if choices.threshold is not None and not (
        isinstance(choices.threshold, Real) and math.isfinite(choices.threshold)
    ):
        raise InputError(f"--threshold is {quoted(choices.threshold)}. Give a number, such as 0.5.")
    if choices.header not in (None, True, False):
        raise unknown_choice("header", choices.header, ["True", "False", "None"])
    if costs is not None and not isinstance(costs, str | os.PathLike):
        raise InputError("costs must be the path of a file. Pass a mapping to solve, as cost=.")
    if isinstance(given, str) and given == costs == "-":
        raise InputError("Standard input can hold the graph or the costs, not both. Put one in a file.")
    with _collector_paused():
        source, sketch = _sketch(given, format, edges, choices)
        if choices.two_way:
            sketch.feedback = choices.two_way == "feedback"
        graph = sketch.to_networkx(source)
        sketch.links.clear()
        census = Census.of(graph)
        source.notices.insert(0, f"Read {source.name} as {sketch.format}: {census}.")
        _note_lookalikes(graph, source)
        for node, cost in _costs(graph, sketch, source, costs).items():
            graph.add_node(node, cost=cost)
        chosen = select_edges(graph, edges, census, sketch, source)
        census = replace(census, nodes=len(graph)) if chosen is graph else Census.of(chosen)
    if latent := list(sketch.latent):
        chosen.remove_nodes_from(latent)
        source.note(
            f"{counted(len(latent), 'latent node')} left out, as no experiment can set one: "
            f"{listing(list(map(quoted, latent)), 5)}. That leaves {Census.of(chosen)}."
        )
    chosen.graph.update(notices=source.notices, edges=edges)
    chosen.graph.update({key: value for key in ("decimal", "encoding") if (value := getattr(choices, key))})
    return Reading(chosen, sketch.format, census, latent)


def read_importance(path: FilePath, graph: Graph) -> dict[Pair, Exact]:
    """Read a table of from, to, importance. The graph's `decimal` and `encoding` apply to it."""
    choices = Choices(decimal=graph.graph.get("decimal"), encoding=graph.graph.get("encoding"))
    is_whole = graph.graph.get("edges") not in ("unoriented", "essential")
    return read_importances(open_source(path, choices), graph, is_whole)


def _sketch(given: object, format: str | None, edges: str, choices: Choices) -> tuple[Source, Sketch]:
    if isinstance(given, str | os.PathLike):
        source = replace(open_source(given, choices), can_pick=True)
        return source, read_sketch(source, format)
    from sepopt.io.objects import sketch_object

    source = Source(f"the {type(given).__name__}", b"", choices)
    return source, sketch_object(given, source, format, needs_arcs=edges not in ("all", "unoriented"))


def _costs(graph: Graph, sketch: Sketch, source: Source, path: FilePath | None) -> dict[Node, object]:
    if path is not None:
        table = open_source(path, Choices(decimal=source.choices.decimal, encoding=source.choices.encoding))
        costs = read_costs(cost_table(table), graph, sketch.latent)
        replaced = ", in place of those in the graph file" if sketch.costs else ""
        source.notices += [f"Read {table.name}: {counted(len(costs), 'cost')}{replaced}.", *table.notices]
        return costs
    if sheet := own_cost_sheet(source, graph):
        source.note(f"the costs are those of its sheet {quoted(sheet.sheet)}.")
        return read_costs(sheet, graph, sketch.latent)
    if sketch.costs:
        require_costs(
            source, [node for node in graph if node not in sketch.costs and node not in sketch.latent]
        )
    return {
        node: math.inf
        if is_infinite(cost)
        else as_attribute(exact(cost, f"{source.name}: the cost of {quoted(node)}"))
        for node, cost in sketch.costs.items()
    }


def _note_lookalikes(graph: Graph, source: Source) -> None:
    seen: dict[str, Node] = {}
    for node in graph:
        likeness = unicodedata.normalize("NFKC", str(node)).casefold().strip("#.\u200b ")
        if (other := seen.setdefault(likeness, node)) is not node:
            source.note(f"{quoted(other)} and {quoted(node)} look alike, and were read as different nodes.")
            return


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of containers and no cycles. Scanning them would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
