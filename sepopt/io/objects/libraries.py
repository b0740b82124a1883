"""The graphs and fitted models of other libraries."""

from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx

from sepopt.core.marks import ARC, BOTH, LINE, MARKS, REVERSED, Link, mark_of
from sepopt.core.terms import Graph, Node
from sepopt.io.formats.arrays import from_marks, from_matrix
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import hiding_values, is_hidden
from sepopt.io.tables.frames import is_frame


def learned_graph(given: Any) -> Any:
    """The graph inside a fitted model or a tuple of results, or else the object itself."""
    if isinstance(given, dict):  # causal-learn's ges, and the Python package bnlearn.
        inner = given.get("G", given.get("adjmat"))
        return inner if hasattr(inner, "get_node_names") or is_frame(inner) else given
    if isinstance(given, tuple) and len(given) == 2:  # causal-learn's fci, and pgmpy's skeleton.
        return (
            given[0]
            if hasattr(given[0], "get_node_names")
            or (isinstance(given[0], nx.Graph) and isinstance(given[1], dict))
            else given
        )
    if isinstance(given, nx.Graph):
        return given
    if hasattr(type(given), "support_of"):  # Our own `Recovery`.
        return given.graph
    dowhy = getattr(given, "_graph", None) if _is_from(given, "dowhy") else None
    for inner in (
        getattr(given, "causal_graph_", None),  # pgmpy
        getattr(given, "causal_matrix", None),  # gCastle
        getattr(given, "graph", None)
        if hasattr(given, "causal_mechanism")
        else getattr(dowhy, "_graph", dowhy),
    ):
        if inner is not None:
            return inner
    matrix = getattr(given, "adjacency_matrix_", None)
    return matrix if is_frame(matrix) else given


def has_hidden_nodes(graph: Graph) -> bool:
    attributes = graph._node.values()  # The public view is several times slower.
    may_hide = any(map(hiding_values, set().union(*attributes)))
    return bool(getattr(graph, "latents", None)) or (may_hide and any(map(is_hidden, attributes)))


def from_networkx(graph: Graph, source: Source) -> Sketch:
    latents = getattr(graph, "latents", None) or ()  # pgmpy's
    sketch = Sketch("networkx", latent={node: None for node in graph if node in latents})
    for node, data in graph.nodes(data=True):
        sketch.add_node(node, data)
    seen: set[Link] = set()
    is_pdag = hasattr(graph, "undirected_edges")
    for u, v, data in graph.edges(data=True):
        others = {key: value for key, value in data.items() if key != "marks"}
        marks = (LINE,) if is_pdag and graph.has_edge(v, u) else _own_marks(u, v, data)
        for mark in marks or [ARC if graph.is_directed() else LINE]:
            sketch.add_edge(u, v, mark, others)
            mark = mark if marks else sketch.links[-1][2]
            if not (marks or graph.is_directed() or mark == REVERSED[mark]):
                sketch.doubt = (
                    f"an undirected graph forgets which end of {quoted(mark)} is which. Use a DiGraph."
                )
            sketch.links[-1] = (u, v, mark)
            # Of an edge that is held as two opposite arcs, the second is no repeat.
            if (u, v, mark) in seen or (v, u, REVERSED[mark]) in seen:
                sketch.strengths.pop(len(sketch.links) - 1, None)
                sketch.links.pop()
            seen.add((u, v, mark))
        if others:
            sketch.attributes[u, v] = others
    _note_lags(graph, source)
    return sketch


def _own_marks(u: Node, v: Node, data: Mapping[Any, Any]) -> tuple[str, ...]:
    """Our own marks, or those of pgmpy, which gives an end for each node."""
    marks = data.get("marks", data if u in data and v in data else None)
    if isinstance(marks, Mapping):
        marks = (mark_of(str(marks.get(u)), str(marks.get(v))),)
    return marks if isinstance(marks, tuple) and all(mark in MARKS for mark in marks) else ()


def _note_lags(graph: Any, source: Source) -> None:
    if hasattr(graph, "max_lag"):
        source.note("a node is a variable at one lag, so the plan may set a variable at some times only.")


def _causal_learn(given: Any, source: Source) -> Sketch:
    graph = getattr(given, "G", given)
    sketch = from_matrix(graph.graph, graph.get_node_names(), source, "causal-learn")
    for node in graph.get_nodes():
        sketch.add_node(node.get_name(), {"latent": str(node.get_node_type()).endswith("LATENT")})
    return sketch


def leave_out_index(result: Any, sketch: Sketch, source: Source, is_stated: bool) -> None:
    """cdnod returns just what pc does, with its index as the last node and each edge there an arrow from it.

    Rows may be sorted by a real variable too. So that node goes only if it counts the rows, or is sorted
    and has an arrow that no collider explains.
    """
    *_, last = names = list(sketch.nodes)
    why = "as the index of time or domain that cdnod adds"
    data = getattr(getattr(result, "test", None), "data", None)
    if is_stated:
        sketch.leave_out([last], why, source)
    elif data is not None and names == [f"X{i}" for i in range(1, len(names) + 1)]:
        samples, marks = data[:, -1], result.G.graph
        steps, children = samples[1:] - samples[:-1], marks[:, -1] == 1
        is_root = (marks[-1] == -1 * children).all()
        is_forced = is_root and ((marks[children] == 1).sum(axis=1) == 1).any()
        is_sorted = (steps >= 0).all()
        if (samples[0] in (0, 1) and (steps == 1).all()) or (is_sorted and is_forced):
            sketch.leave_out([last], f"{why}. If it is a variable, give the result's G", source)
        elif is_sorted or is_forced:
            source.note(f'{quoted(last)} was read as a variable. If it is an index, pass format="cdnod".')


def _lingam(model: Any, source: Source) -> Sketch:
    matrix = getattr(model, "adjacency_matrix_", None)
    if hasattr(model, "measurement_matrix_"):
        raise source.error("its graph is one of hidden factors, which no experiment can set. Give another.")
    if getattr(matrix, "ndim", 0) != 2:
        raise source.error(
            'it holds no single matrix. Fit it, or give one of its adjacency_matrices_ with format="lingam".'
        )
    return from_matrix(matrix, None, source, "lingam")


def _tigramite(results: Mapping[str, Any], source: Source) -> Sketch:
    graph = results["graph"]
    if graph.ndim not in (2, 3) or graph.shape[0] != graph.shape[1]:
        raise source.error(f'its "graph" has the shape {graph.shape}. Give one of shape (N, N, lags).')
    return from_marks(graph, results.get("var_names", range(len(graph))), source, results.get("val_matrix"))


def _pywhy(graph: Any, source: Source) -> Sketch:
    """It has a networkx graph for each kind of edge. In that of circles, (u, v) is a circle at v."""
    layers = dict(graph.get_graphs())
    arcs, lines, bidirected, circles = (
        layers.pop(getattr(graph, f"{kind}_edge_name", kind), nx.DiGraph())
        for kind in ("directed", "undirected", "bidirected", "circle")
    )
    if unknown := [kind for kind, layer in layers.items() if layer.number_of_edges()]:
        raise source.error(f"what its edges of type {quoted(unknown[0])} mean is not known. Remove them.")
    sketch = Sketch("pywhy-graphs", feedback=True)
    for node, data in graph.nodes(data=True):
        sketch.add_node(node, data)
    sketch.links = [(u, v, "o->" if circles.has_edge(v, u) else ARC) for u, v in arcs.edges()]
    sketch.links += [(u, v, LINE) for u, v in lines.edges()] + [(u, v, BOTH) for u, v in bidirected.edges()]
    sketch.links += [(u, v, "o-o") for u, v in circles.to_undirected(reciprocal=True).edges()]
    sketch.links += [
        (u, v, "--o") for u, v in circles.edges() if not (circles.has_edge(v, u) or arcs.has_edge(v, u))
    ]
    contexts = [*getattr(graph, "f_nodes", ()), *getattr(graph, "s_nodes", ())]
    sketch.leave_out(contexts, "as marks of interventions or domains", source)
    _note_lags(graph, source)
    return sketch


def _pyagrum(model: Any, source: Source) -> Sketch:
    """Its nodes are numbers, which most of its classes can name."""
    graph = model.causalDAG() if hasattr(model, "causalDAG") else model

    def name(number: int) -> Node:
        if hasattr(model, "nameFromId"):
            return model.nameFromId(number) or number
        return model.variable(number).name() if hasattr(model, "variable") else number

    names = {number: name(number) for number in sorted(graph.nodes())}
    sketch = Sketch("pyagrum", dict.fromkeys(names.values()), feedback=True)
    for u, v in sorted(graph.arcs()) if hasattr(graph, "arcs") else ():
        sketch.links.append((names[u], names[v], ARC))
    for u, v in sorted(graph.edges()) if hasattr(graph, "edges") else ():
        ends = (
            "-"
            if not hasattr(graph, "isCircle")
            else "o"
            if graph.isCircle(*pair)
            else "->"[graph.isArrowhead(*pair)]
            for pair in ((v, u), (u, v))
        )
        sketch.links.append((names[u], names[v], mark_of(*ends)))
    if hasattr(model, "latentVariablesIds"):
        sketch.latent = {names[number]: None for number in sorted(model.latentVariablesIds())}
    if hasattr(model, "isUtilityNode"):
        sketch.leave_out(
            [names[n] for n in names if model.isUtilityNode(n)], "as a utility is no variable", source
        )
    return sketch


def _igraph(graph: Any, source: Source) -> Sketch:
    sketch = Sketch("igraph")
    names = [vertex.attributes().get("name", vertex.index) for vertex in graph.vs]
    if len(set(names)) < len(names) or None in names:
        raise source.error("a vertex has no name, or that of another. Give each its own.")
    for name, vertex in zip(names, graph.vs, strict=True):
        sketch.add_node(name, vertex.attributes())
    for edge in graph.es:
        u, v = names[edge.source], names[edge.target]
        sketch.add_edge(u, v, ARC if graph.is_directed() else LINE, edge.attributes())
        sketch.attributes[u, v] = edge.attributes()
    return sketch


def _causaldag(graph: Any, source: Source) -> Sketch:
    """It keeps sets, so they are sorted to make the plan repeatable."""
    sketch = Sketch("causaldag", dict.fromkeys(sorted(graph.nodes, key=str)), feedback=True)
    kinds = {"arcs": ARC, "directed": ARC, "edges": LINE, "undirected": LINE, "bidirected": BOTH}
    for kind, mark in kinds.items():
        pairs = (pair if mark == ARC else sorted(pair, key=str) for pair in getattr(graph, kind, ()))
        sketch.links += sorted(((u, v, mark) for u, v in pairs), key=str)
    return sketch


def _is_from(given: object, package: str) -> bool:
    return any(kind.__module__.lower().partition(".")[0] == package for kind in type(given).__mro__)


def _has(*names: str) -> Callable[[Any], bool]:
    return lambda given: all(hasattr(given, name) for name in names)


def _is_pyagrum(given: Any) -> bool:
    is_graph = callable(getattr(given, "nodes", None)) and any(
        hasattr(given, name) for name in ("arcs", "edges")
    )
    return hasattr(given, "causalDAG") or (
        is_graph and (hasattr(given, "idFromName") or _is_from(given, "pyagrum"))
    )


def _is_causaldag(given: Any) -> bool:
    """Not by "directed" and "undirected" alone, since y0 keeps its bidirected edges under the second."""
    kinds = ("arcs", "bidirected", "edges") if _is_from(given, "graphical_models") else ("arcs", "bidirected")
    return isinstance(getattr(given, "nodes", None), set) and any(
        isinstance(getattr(given, kind, None), set) for kind in kinds
    )


def _is_tigramite(given: Any) -> bool:
    graph = given.get("graph") if isinstance(given, dict) else None
    return getattr(getattr(graph, "dtype", None), "kind", None) == "U"


READERS: list[tuple[Callable[[Any], bool], Callable[[Any, Source], Sketch]]] = [
    (lambda given: _has("get_node_names", "graph")(getattr(given, "G", given)), _causal_learn),
    (lambda given: hasattr(given, "adjacency_matrix_") or hasattr(given, "adjacency_matrices_"), _lingam),
    (_is_tigramite, _tigramite),
    (_has("get_graphs", "edge_types"), _pywhy),
    (_is_pyagrum, _pyagrum),
    (_has("vs", "es", "is_directed"), _igraph),
    (_is_causaldag, _causaldag),
]
