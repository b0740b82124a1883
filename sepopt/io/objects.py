"""Python objects as graphs. Other libraries are recognised by what their objects have, and never imported."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import networkx as nx

from sepopt.core.marks import ARC, BOTH, LINE, MARKS, REVERSED, Link, mark_of
from sepopt.core.terms import Graph, Node
from sepopt.io import limits
from sepopt.io.formats import MATRIX_CODINGS
from sepopt.io.formats.codings import from_entries
from sepopt.io.reading import read_graph
from sepopt.io.sketch import SPELLINGS, Sketch, stated_mark, unknown_choice
from sepopt.io.source import Source, quoted
from sepopt.io.tables.columns import find_ends

_WAY_OUT = "Give a networkx graph, a list of pairs, a square matrix or the path of a file."


def to_graph(source: object) -> Graph:
    """A networkx graph without latent nodes is returned as it is; anything else goes through `read_graph`."""
    if isinstance(source, nx.Graph) and not _latent_nodes(source):
        return source
    return read_graph(source)


def sketch_object(given: Any, source: Source, format: str | None, needs_arcs: bool) -> Sketch:
    """A bare list of pairs is undirected, unless the caller `needs_arcs`."""
    if format not in (None, "edges", *MATRIX_CODINGS):
        raise unknown_choice("format", format, ["edges", *MATRIX_CODINGS])
    given = _learned_graph(given)
    if isinstance(given, nx.Graph):
        return _from_networkx(given)
    if hasattr(given, "get_node_names") and hasattr(given, "graph"):
        return _from_causal_learn(given, source)
    if hasattr(given, "adjacency_matrix_"):  # LiNGAM has each effect in a row.
        return _from_matrix(given.adjacency_matrix_.T, None, source, "matrix")
    if hasattr(given, "columns") and hasattr(given, "iloc"):
        return _from_frame(given, source, format)
    if hasattr(given, "tocoo"):
        return _from_matrix(given, None, source, format)
    mark = ARC if needs_arcs else LINE
    if isinstance(given, Mapping):
        return _from_neighbours(given, source, mark)
    if isinstance(given, bytes) or not isinstance(given, Iterable) or getattr(given, "ndim", 2) != 2:
        raise source.error(f"this is not a graph. {_WAY_OUT}")
    if not hasattr(given, "shape"):
        given = list(given)
    if format in MATRIX_CODINGS or (format is None and _is_matrix(given)):
        return _from_matrix(given, None, source, format)
    if hasattr(given, "shape") and format is None and not _holds_pairs(given):
        raise source.error(f"its shape is {given.shape}, and its rows are not edges. {_WAY_OUT}")
    return _from_pairs(given.tolist() if hasattr(given, "tolist") else given, source, mark)


def _learned_graph(given: Any) -> Any:
    """causal-learn's pc returns an object with G, its ges a dict with "G", and its fci a graph and a list."""
    inner = getattr(given, "G", None) if not hasattr(given, "iloc") else None
    if isinstance(given, dict):
        inner = given.get("G")
    elif isinstance(given, tuple) and len(given) == 2:
        inner = given[0]
    return inner if hasattr(inner, "get_node_names") else given


def _latent_nodes(graph: Graph) -> list[Node]:
    """Those that pgmpy marks."""
    latents = getattr(graph, "latents", None)
    return [node for node in graph if node in latents] if latents else []


def _from_networkx(graph: Graph) -> Sketch:
    sketch = Sketch("networkx", dict.fromkeys(graph), latent=dict.fromkeys(_latent_nodes(graph)))
    sketch.costs = {node: data["cost"] for node, data in graph.nodes(data=True) if "cost" in data}
    for u, v, data in graph.edges(data=True):
        sketch.links += [(u, v, mark) for mark in _edge_marks(u, v, data, graph.is_directed())]
        if others := {key: value for key, value in data.items() if key != "marks"}:
            sketch.attributes[u, v] = others
    # Of an edge that is held as two opposite arcs, the second is no repeat.
    distinct: dict[Link, None] = {}
    for u, v, mark in sketch.links:
        if (v, u, REVERSED[mark]) not in distinct:
            distinct[u, v, mark] = None
    sketch.links = list(distinct)
    return sketch


def _edge_marks(u: Node, v: Node, data: Mapping[str, Any], directed: bool) -> Sequence[str]:
    """Our own marks, or those of pgmpy's MAG (an end for each node) and ADMG (a type)."""
    marks = data.get("marks")
    if isinstance(marks, Mapping):
        marks = (mark_of(str(marks.get(u)), str(marks.get(v))),)
    if isinstance(marks, tuple) and marks and all(mark in MARKS for mark in marks):
        return marks
    return [BOTH if data.get("type") == "bidirected" else ARC if directed else LINE]


def _from_causal_learn(graph: Any, source: Source) -> Sketch:
    sketch = _from_matrix(graph.graph, graph.get_node_names(), source, "causal-learn")
    for node in graph.get_nodes():
        sketch.add_node(node.get_name(), {"latent": str(node.get_node_type()).endswith("LATENT")})
    return sketch


def _is_matrix(rows: Any) -> bool:
    """Two pairs of numbers, or three weighted edges, are square too. A matrix has zeros on its diagonal."""
    size = len(rows)
    if hasattr(rows, "shape"):
        if rows.shape != (size, size) or rows.dtype.kind not in "biuf":
            return False
        if size > 3:
            return True
        rows = rows.tolist()
    elif size < 3 or not all(isinstance(row, list) and len(row) == size for row in rows):
        return False
    if not all(isinstance(value, Real) for row in rows for value in row):
        return False
    is_binary = all(value in (0, 1) for row in rows for value in row)
    return size > 3 or (size == 3 and is_binary) or not any(rows[i][i] for i in range(size))


def _holds_pairs(array: Any) -> bool:
    """Fractions in the first two columns are measurements, not nodes."""
    return array.shape[1] in (2, 3) and not (array.dtype.kind == "f" and (array[:, :2] % 1).any())


def _from_matrix(matrix: Any, names: Sequence[Node] | None, source: Source, coding: str | None) -> Sketch:
    import numpy as np

    try:
        if hasattr(matrix, "tocoo"):
            sparse = matrix.tocsr().tocoo()  # Through CSR, which adds up repeated entries.
            (rows, columns), values = (sparse.row, sparse.col), sparse.data.astype(float)
        else:
            matrix = np.asarray(matrix)
            matrix = matrix if matrix.dtype.kind in "biuf" else matrix.astype(float)
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns].astype(float)
    except (TypeError, ValueError):
        raise source.error(f"this is not a matrix of numbers. {_WAY_OUT}") from None
    if matrix.shape[0] != matrix.shape[1]:
        raise source.error(f"a matrix must be square, and its shape is {matrix.shape}. {_WAY_OUT}")
    if np.isnan(values[rows != columns]).any():
        raise source.error("the matrix holds NaN. Write 0 for no edge.")
    names = range(matrix.shape[0]) if names is None else names
    limits.check_limit(source.name, len(names), limits.MOST_NODES, "nodes")
    if len(set(names)) < len(names):
        raise source.error("two nodes have the same name. Give each its own.")
    cells = zip(rows.tolist(), columns.tolist(), np.nan_to_num(values).tolist(), strict=True)
    return from_entries(names, {(i, j): value for i, j, value in cells if value}, coding, source)


def _from_frame(frame: Any, source: Source, format: str | None) -> Sketch:
    columns, index = frame.columns.tolist(), frame.index.tolist()
    headings = [str(name) for name in columns]
    ends = find_ends(headings)
    if format != "edges" and len(columns) == len(index):
        is_labelled = set(columns) == set(index) and not index == columns == list(range(len(index)))
        if is_labelled:
            return _from_matrix(frame.loc[columns].to_numpy(), columns, source, format)
        if format or (ends is None and _is_matrix(frame.to_numpy())):
            is_numbered = columns == list(range(len(columns)))
            return _from_matrix(frame.to_numpy(), index if is_numbered else columns, source, format)
    if format != "edges" and len(columns) == len(index) + 1 and set(frame.iloc[:, 0]) == set(columns[1:]):
        return _from_frame(frame.set_index(columns[0]), source, format)
    is_data = all(kind.kind in "biuf" for kind in frame.dtypes) and not _holds_pairs(frame.to_numpy())
    if len(columns) < 2 or format in MATRIX_CODINGS or (is_data and not (ends or format)):
        raise source.error(
            'it is not a square matrix, and has no columns "from" and "to". Give one or the other.'
        )
    u, v = ends or (0, 1)
    if frame.iloc[:, [u, v]].isna().to_numpy().any():
        raise source.error(
            "an edge has a missing end. If NA is a name, read the table with keep_default_na=False."
        )
    extras = {
        name.lower(): frame.iloc[:, c].tolist()
        for c, name in enumerate(headings)
        if name.lower() in ("mark", "directed")
    }
    marks = (
        stated_mark({name: values[i] for name, values in extras.items()}, ARC) for i in range(len(index))
    )
    return Sketch(
        "edges", links=list(zip(frame.iloc[:, u].tolist(), frame.iloc[:, v].tolist(), marks, strict=True))
    )


def _from_neighbours(given: Mapping[Any, Any], source: Source, mark: str) -> Sketch:
    for node, others in given.items():
        if isinstance(others, str) or not isinstance(others, Iterable):
            raise source.error(
                f"{quoted(node)} maps to {quoted(others)}. Map each node to a list of neighbours."
            )
    sketch = _from_pairs([(node, other) for node, others in given.items() for other in others], source, mark)
    sketch.nodes = dict.fromkeys(given)
    return sketch


def _from_pairs(pairs: Iterable[Any], source: Source, mark: str) -> Sketch:
    sketch = Sketch("edges")
    for number, pair in enumerate(pairs, 1):
        items = () if isinstance(pair, str | bytes) or not isinstance(pair, Iterable) else tuple(pair)
        try:
            u, v, *rest = items
            hash((u, v))
            if u is None or v is None:
                raise ValueError
        except (TypeError, ValueError):
            raise source.error(
                f"edge {number} is {quoted(repr(pair))}. Give each edge as a pair of nodes."
            ) from None
        if rest and isinstance(rest[-1], Mapping):
            sketch.attributes[u, v] = dict(rest[-1])
        stated = SPELLINGS.get(rest[0]) if rest and isinstance(rest[0], str) else None
        sketch.links.append((u, v, stated or mark))
    return sketch
