"""The one door: from a file or a Python object to a networkx graph with costs."""

import gc
import math
import os
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypedDict, Unpack, cast

import networkx as nx

from sepopt.core.amounts import Exact, exact, is_infinite
from sepopt.core.errors import InputError, counted, listing
from sepopt.core.terms import CostedNodes, Graph, Importance, Node, Pair, costs_in_order, given_costs
from sepopt.graphs.knowledge import Knowledge
from sepopt.io.costs import (
    cost_table,
    frame_costs,
    frame_importances,
    own_cost_sheet,
    read_costs,
    read_importances,
    require_costs,
)
from sepopt.io.formats import read_sketch
from sepopt.io.knowledge import read_knowledge
from sepopt.io.objects import sketch_object
from sepopt.io.objects.libraries import has_hidden_nodes
from sepopt.io.selection import SELECTIONS, Census, select_edges
from sepopt.io.sketch import Sketch, unknown_choice
from sepopt.io.source import Choices, FilePath, Source, open_source, quoted
from sepopt.io.tables.decimals import DECIMAL_MARKS, as_attribute
from sepopt.io.tables.frames import columns_of, frame_table, is_frame


class KeywordOnlyReading(TypedDict, total=False):
    header: bool | None
    decimal: str | None
    encoding: str | None
    pick: str | int | None
    columns: str | Sequence[str | int] | None
    threshold: float | None
    two_way: str | None
    knowledge: object
    meek: bool


class ReadingKeywords(KeywordOnlyReading, total=False):
    """The keywords of `read_graph`, which every function that takes a graph passes on."""

    format: str | None
    edges: str


@dataclass(frozen=True)
class Reading:
    """`census` counts the chosen edges with the `latent` nodes, which `graph` no longer has."""

    graph: Graph
    format: str
    census: Census
    latent: list[Node]


def read_graph(
    path: object,
    costs: object = None,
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
    knowledge: object = None,
    meek: bool = False,
) -> Graph:
    """Read a graph and its costs as a networkx graph. Input that does not decide is refused, never guessed.

    Args:
        path: A file, or an object: a networkx graph, a list of pairs, a matrix, a data frame, or the result
            of a causal-discovery library.
        costs: A table of node and cost (a path or a data frame), a mapping or Series, or the name of a node
            attribute. The default is the graph's own costs, else 1 each. The cost `inf` forbids a node.
        format: The file's format, or a matrix's coding, where it is not detected. "cdnod" drops the index
            node that causal-learn's function of that name adds.
        edges: The edges to plan for. "all"; "unoriented", those that a CPDAG or PAG leaves open; or, for a
            DAG, "essential", "covered", "moral" or "ancestral".
        header: Whether the first row is a header.
        decimal: "point" or "comma", the decimal mark of costs and importances.
        encoding: The code page of files that are not Unicode.
        pick: Which of a file's graphs or sheets to read, by name or by number from 1.
        columns: The two end columns of an edge list, by name or by number from 1.
        threshold: Keep the edges whose strength or frequency is at least this.
        two_way: What two opposite arcs mean: "open" or "feedback".
        knowledge: Tiers and required or forbidden arrows: a Tetrad knowledge file, a table, or a mapping
            with the keys "tiers", "required" and "forbidden".
        meek: Assume that no cause is hidden and every collider is shown, and orient what follows.

    Returns:
        A `Graph` if no edge has a direction, else a `DiGraph`, where u → v is the arc (u, v) alone. Any other
        edge is two opposite arcs with the attribute "marks", such as `("o->",)`, read from each arc's first
        node. A file's nodes are strings. Costs are in the node attribute "cost", and
        `graph.graph["notices"]` says what was read and dropped.

    Examples:
        >>> chain = [("a", "b", "-->"), ("b", "c", "---"), ("d", "e", "---")]
        >>> list(read_graph(chain, edges="unoriented", meek=True).edges)
        [('d', 'e')]
    """
    choices = {"header": header, "decimal": decimal, "encoding": encoding, "pick": pick}
    edge_choices = {"columns": columns, "threshold": threshold, "two_way": two_way}
    return read(path, costs, format, edges, knowledge, meek, **choices, **edge_choices).graph


def graph_from(
    graph: object, costs: object = None, cost: object = "cost", **reading: Unpack[ReadingKeywords]
) -> Graph:
    """A public function's graph, with its costs in the attribute "cost". `cost` is the older name.

    A networkx graph that needs no reading is not copied, and is never changed.
    """
    if costs is None or (_is_path(costs) and not (isinstance(cost, str) and cost == "cost")):
        costs = cost
    elif isinstance(costs, str | os.PathLike) and not _is_attribute(graph, costs):
        return read_graph(graph, costs, **reading)
    is_default = isinstance(costs, str) and costs == "cost"
    is_plain = all(
        key in ReadingKeywords.__annotations__
        and (value is None or (key, value) == ("edges", "all") or (key == "meek" and not value))
        for key, value in reading.items()
    )
    if not (is_plain and _is_ready(graph)) or _is_table(graph, costs):
        graph = read_graph(graph, None if is_default else costs, **reading)
        return graph if costs is not None else _with_costs(graph, None, keep_notices=True)
    return graph if is_default else _with_costs(graph, costs)


def to_graph(graph: object) -> Graph:
    """A graph whose costs play no part."""
    return graph if _is_ready(graph) else read_graph(graph)


def notices_of(known: Graph, given: object) -> list[str]:
    """What reading `given` dropped or assumed. The first notice only counts what was read."""
    return [] if known is given else list(known.graph["notices"][1:])


def importance_from(importance: object, graph: Graph) -> Importance:
    """A public function's `importance`: a table becomes a mapping, less the edges that --edges set aside."""
    if _is_frame(importance):
        return frame_importances(importance, graph, _is_whole(graph), [])
    if isinstance(importance, os.PathLike) or (
        isinstance(importance, str)
        and not any(importance in data for _, _, data in graph.edges(data=True))
        and _is_path(importance)
    ):
        return read_importance(importance, graph)
    if hasattr(importance, "items") and (known := graph.graph.get("known")):
        aside = {pair for u, v, *_ in known for pair in ((u, v), (v, u), frozenset((u, v)))}
        return {pair: value for pair, value in importance.items() if pair not in aside}
    return cast(Importance, importance)


def read_importance(path: FilePath, graph: Graph) -> dict[Pair, Exact]:
    """Read a table of from, to, importance. The graph's `decimal` and `encoding` apply to it."""
    choices = Choices(decimal=graph.graph.get("decimal"), encoding=graph.graph.get("encoding"))
    return read_importances(open_source(path, choices), graph, _is_whole(graph))


def read(
    given: object, costs: object, format: str | None, edges: str, knowledge: object, meek: bool, **stated: Any
) -> Reading:
    choices = _checked(Choices(**stated))
    if edges not in SELECTIONS:
        raise unknown_choice("--edges", edges, SELECTIONS)
    if sum(isinstance(value, str) and value == "-" for value in (given, costs, knowledge)) > 1:
        raise InputError("Standard input can hold the graph or one table, not both. Put one in a file.")
    if _is_attribute(given, costs):
        costs = given_costs(given, costs)
    with _collector_paused():
        source, sketch = _sketch(given, format, edges, choices)
        if choices.two_way:
            sketch.feedback = choices.two_way == "feedback"
        if edges == "unoriented":
            sketch.open_unstated(source)
        graph = sketch.to_networkx(source)
        sketch.links.clear()
        census = Census.of(graph)
        source.notices.insert(0, f"Read {source.name} as {sketch.format}: {census}.")
        _note_lookalikes(graph, source)
        for node, cost in _costs(graph, sketch, source, costs).items():
            graph.add_node(node, cost=cost)
        chosen = select_edges(
            graph, census, edges, _knowledge(knowledge, graph, source), bool(meek), sketch, source
        )
        census = replace(census, nodes=len(graph)) if chosen is graph else Census.of(chosen)
    if latent := list(sketch.latent):
        chosen.remove_nodes_from(latent)
        source.note(
            f"{counted(len(latent), 'latent node')} left out, as no experiment can set one: "
            f"{listing(list(map(quoted, latent)), 5)}. That leaves {Census.of(chosen)}."
        )
    chosen.graph.update({"notices": source.notices, "edges": edges} | ({"latent": latent} if latent else {}))
    if sketch.unmarked:
        chosen.graph["unmarked"] = True
    if isinstance(given, nx.Graph) and edges == "all":  # Reading it again must not change the question.
        chosen.graph.update(
            {key: given.graph[key] for key in ("edges", "known", "latent") if key in given.graph}
        )
    chosen.graph.update({key: value for key in ("decimal", "encoding") if (value := getattr(choices, key))})
    return Reading(chosen, sketch.format, census, latent)


def _checked(choices: Choices) -> Choices:
    if choices.decimal not in (None, *DECIMAL_MARKS):
        raise unknown_choice("--decimal", choices.decimal, list(DECIMAL_MARKS))
    if choices.two_way not in (None, "open", "feedback"):
        raise unknown_choice("--two-way", choices.two_way, ["open", "feedback"])
    if choices.header not in (None, True, False):
        raise unknown_choice("header", choices.header, ["True", "False", "None"])
    threshold: object = choices.threshold
    if threshold is not None and not (isinstance(threshold, Real) and math.isfinite(threshold)):
        raise InputError(f"--threshold is {quoted(threshold)}. Give a number, such as 0.5.")
    given: object = choices.columns
    if given is None:
        return choices
    ends = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    if not isinstance(ends, Sequence) or len(ends) != 2 or "" in ends:
        raise InputError(f"--columns is {quoted(given)}. Give two names, or numbers from 1, such as 1,3.")
    return replace(choices, columns=(ends[0], ends[1]))


def _is_whole(graph: Graph) -> bool:
    return graph.graph.get("edges") not in ("unoriented", "essential", "covered")


def _is_ready(graph: object) -> bool:
    """Another library's subclass may hold marks or hidden nodes in its own way."""
    return type(graph) in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph) and not has_hidden_nodes(
        graph
    )


def _is_path(value: object) -> bool:
    if isinstance(value, str):
        return value == "-" or bool(os.path.splitext(value)[1]) or os.path.isfile(value)
    return isinstance(value, os.PathLike)


def _is_attribute(graph: object, name: object) -> bool:
    nodes = graph.nodes(data=True) if isinstance(graph, nx.Graph) and isinstance(name, str) else ()
    return any(name in data for _, data in nodes)


def _is_frame(value: object) -> bool:
    """A Series is a mapping, with its keys as they are."""
    return is_frame(value) and hasattr(value, "columns")


def _is_table(graph: object, costs: object) -> bool:
    return _is_frame(costs) or (_is_path(costs) and not _is_attribute(graph, costs))


def _with_costs(graph: Graph, costs: object, keep_notices: bool = False) -> Graph:
    """A view that shares the graph's edges, since copying a million takes seconds."""
    view = graph.copy(as_view=True)
    view._node = CostedNodes(graph._node, costs_in_order(graph, costs))
    view.graph = graph.graph if keep_notices else graph.graph | {"notices": []}
    return view


def _sketch(given: object, format: str | None, edges: str, choices: Choices) -> tuple[Source, Sketch]:
    if isinstance(given, str | os.PathLike):
        source = replace(open_source(given, choices), can_pick=True)
        return source, read_sketch(source, format)
    source = Source(f"the {type(given).__name__}", b"", choices)
    return source, sketch_object(given, source, format, needs_arcs=edges not in ("all", "unoriented"))


def _costs(graph: Graph, sketch: Sketch, source: Source, given: Any) -> dict[Node, object]:
    if _is_frame(given):
        return frame_costs(given, graph, source.notices, sketch.latent)
    if isinstance(given, str | os.PathLike):
        table = cost_table(_side_file(given, source))
        costs = read_costs(table, graph, sketch.latent)
        replaced = ", in place of those in the graph file" if sketch.costs else ""
        source.notices.append(f"Read {table.source.name}: {counted(len(costs), 'cost')}{replaced}.")
        source.notices += table.source.notices
        return costs
    if given is not None:
        return given_costs(nx.restricted_view(graph, sketch.latent, ()) if sketch.latent else graph, given)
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


def _side_file(path: FilePath, source: Source) -> Source:
    return open_source(path, Choices(decimal=source.choices.decimal, encoding=source.choices.encoding))


def _knowledge(given: Any, graph: Graph, source: Source) -> Knowledge | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        given = _side_file(given, source)
    elif _is_frame(given):
        given = frame_table(columns_of(given), Source("the knowledge", b""))
    elif not isinstance(given, Mapping):
        raise InputError("The knowledge must be a file, a data frame or a mapping. See help(read_graph).")
    knowledge, origin = read_knowledge(given, graph)
    source.notices += origin.notices
    return knowledge


def _note_lookalikes(graph: Graph, source: Source) -> None:
    seen: dict[str, Node] = {}
    pairs = []
    for node in graph:
        likeness = unicodedata.normalize("NFKC", str(node)).casefold().strip("#.\u200b ")
        if (other := seen.setdefault(likeness, node)) is not node:
            pairs.append((other, node))
    if pairs:
        is_case = all(str(u) != str(v) and str(u).casefold() == str(v).casefold() for u, v in pairs)
        shown = "; ".join(f"{quoted(u)} and {quoted(v)}" for u, v in pairs[:5])
        source.note(
            f"{shown}{f'; and {len(pairs) - 5} more pairs' * bool(pairs[5:])} look alike"
            f"{' (they differ only in case)' * is_case}, and were read as different nodes."
        )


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
