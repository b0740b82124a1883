"""Graphs held in lists, dictionaries, arrays and data frames."""

from collections.abc import Iterable, Iterator, Mapping, MappingView, Sequence, Set
from numbers import Real
from typing import Any

from sepopt.core.marks import LINE
from sepopt.io.formats import node_link
from sepopt.io.formats.arrays import from_array, from_marks, from_matrix, holds_pairs, is_matrix
from sepopt.io.formats.codings import MATRIX_CODINGS
from sepopt.io.formats.edges import read_edges, read_tuples, with_own_nodes
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, in_order, quoted
from sepopt.io.spellings import SYMBOLS
from sepopt.io.tables.columns import find_ends, is_certain_header
from sepopt.io.tables.frames import Column, columns_of, frame_table, index_of


def is_listing(given: object) -> bool:
    """Not all that can be iterated: many graph classes yield their nodes, and some nodes are pairs."""
    if type(given).__module__.startswith("networkx"):
        return "Edge" in type(given).__name__
    is_plain = isinstance(given, Sequence | Set | Iterator | MappingView)
    return is_plain and not isinstance(given, str | bytes | bytearray)


def from_listing(items: list[Any], source: Source, format: str | None, mark: str) -> Sketch:
    if format in MATRIX_CODINGS or (format is None and not source.choices.columns and is_matrix(items)):
        return from_matrix(items, None, source, format)
    if items and all(isinstance(item, dict) for item in items):
        return node_link.from_data(items, source)
    if any(isinstance(item, set | frozenset) for item in items):  # Such a pair has no first node.
        mark = LINE
    edges, attributes = [], []
    for number, item in enumerate(items, 1):
        is_row = _is_row(item) and not isinstance(item, Mapping)
        edge = in_order(item.tolist() if hasattr(item, "tolist") else item) if is_row else []
        attributes.append(edge.pop() if len(edge) > 2 and isinstance(edge[-1], Mapping) else {})
        if len(edge) < 2 or not all(map(_is_node, edge[:2])) or (len(edge) > 2 and isinstance(item, Set)):
            raise source.error(f"edge {number} is {quoted(repr(item))}. Give each edge as a pair of nodes.")
        edges.append(edge)
    if source.choices.columns or any(len(edge) > 2 for edge in edges):
        sketch = read_tuples(edges, mark, source) if edges else Sketch("edges")
    else:
        sketch = Sketch("edges")
        for (u, v), data in zip(edges, attributes, strict=True):
            sketch.add_edge(u, v, mark, data)
    sketch.attributes = {
        (u, v): dict(data) for (u, v, *_), data in zip(edges, attributes, strict=True) if data
    }
    return sketch


def from_mapping(given: Mapping[Any, Any], source: Source, mark: str) -> Sketch:
    """Node-link data, the two columns of an edge list, or each node with its neighbours."""
    lists = [given[key] for key in node_link.EDGE_LISTS if isinstance(given.get(key), list)]
    if any(isinstance(edge, dict | list | tuple) for edges in lists for edge in edges[:1]) or (
        lists and "nodes" in given
    ):
        return node_link.from_data(dict(given), source)
    keys = [key for key in given if isinstance(key, str)]
    ends = find_ends(keys)
    if ends and is_certain_header(keys[ends[0]], keys[ends[1]]) and all(map(is_listing, given.values())):
        columns = [(key, list(values)) for key, values in given.items()]
        is_even = len({len(values) for _, values in columns}) == 1
        if is_even and not any(name in keys for _, values in columns for name in values):
            return with_own_nodes(read_edges(frame_table(columns, source), None), source)
    sketch = Sketch("edges", dict.fromkeys(given))
    kinds = {isinstance(node, tuple) for node in given}
    for node, others in given.items():
        listed = in_order(others) if _is_row(others) else [None]
        # A pair beside plain nodes is tigramite's (parent, lag), a (neighbour, weight) or an edge.
        if not all(_is_node(other) and isinstance(other, tuple) in kinds for other in listed):
            raise source.error(
                f"{quoted(node)} maps to {quoted(others)}. Map each node to a list of neighbours."
            )
        for other in listed:
            sketch.add_node(other)
            data = others[other] if isinstance(others, Mapping) else {}
            if isinstance(data, Mapping):
                sketch.add_edge(node, other, mark, data)
            elif not (isinstance(data, Real) and data == 0):
                sketch.add_edge(node, other, mark, {"mark" if isinstance(data, str) else "weight": data})
    return sketch


def from_tensor(given: Any, source: Source, format: str | None, mark: str) -> Sketch:
    """A numpy array, or what turns into one. gCastle's has the names of its columns."""
    import numpy as np

    try:
        array = np.asarray(given.detach().cpu() if hasattr(given, "detach") else given)
    except (TypeError, ValueError, RuntimeError):
        raise source.error("this cannot be made a numpy array. Give one, or a list of pairs.") from None
    names = list(getattr(given, "columns", ()))
    if names and array.shape == (len(names), len(names)) and format != "edges":
        return from_matrix(array, names, source, format)
    return from_array(array, source, format, mark)


def from_frame(frame: Any, source: Source, format: str | None) -> Sketch:
    columns, index = columns_of(frame), index_of(frame)
    if not columns:
        return Sketch("edges")
    if (
        format != "edges"
        and not source.choices.columns
        and (matrix := _matrix(columns, index, source, format))
    ):
        return matrix
    may_hold_ends = (
        len(columns) < 2 or source.choices.columns or find_ends([str(c[0]) for c in index + columns])
    )
    if len(index) > 1 or (index[0][0] is not None and may_hold_ends):
        columns = index + columns
    table = frame_table(columns, source) if len(columns) > 1 and format not in MATRIX_CODINGS else None
    is_named = table is not None and bool(format or source.choices.columns or find_ends(table.rows[0]))
    if table is None or (not is_named and _is_data(columns)):
        raise source.error(
            'it is not a square matrix, and has no columns "from" and "to". Give one or the other.'
        )
    return with_own_nodes(read_edges(table, format), source)


def _matrix(columns: list[Column], index: list[Column], source: Source, coding: str | None) -> Sketch | None:
    """The matrix in a frame, whose rows are named by its index, by its first column or not at all."""
    import numpy as np

    labels, rows = [label for label, _ in columns], index[0][1]
    if len(index) > 1 or not rows:
        return None
    if len(labels) == len(rows) + 1 and {*map(str, columns[0][1])} == {*map(str, labels[1:])}:
        labels, rows, columns = labels[1:], columns[0][1], columns[1:]
    if len(labels) != len(rows):
        return None
    is_numbered = labels == list(range(len(labels)))
    is_labelled = {*map(str, labels)} == {*map(str, rows)} and not (is_numbered and rows == labels)
    place = {str(name): i for i, name in enumerate(rows)}
    order = [place[str(label)] for label in labels] if is_labelled else list(range(len(rows)))
    array = np.array([values for _, values in columns], object).T[order]
    if is_labelled and any(isinstance(text, str) and text in SYMBOLS for text in array.flat):
        return from_marks(np.where(array.astype(bool), array, "").astype(str), labels, source)
    if not is_labelled and not coding:
        is_numeric = all(value is None or isinstance(value, Real) for value in array.flat)
        if find_ends(list(map(str, labels))) or not (is_numeric and is_matrix(array.astype(float))):
            return None
    return from_matrix(array, rows if is_numbered and not is_labelled else labels, source, coding)


def _is_data(columns: list[Column]) -> bool:
    """Whether the frame holds measurements, and no edges."""
    import numpy as np

    sample = [values[:1000] for _, values in columns]
    is_numeric = all(value is None or isinstance(value, int | float) for values in sample for value in values)
    return is_numeric and not holds_pairs(np.array(sample, float).T)


def _is_row(value: object) -> bool:
    is_text_or_graph = isinstance(value, str | bytes) or hasattr(type(value), "nodes")
    return isinstance(value, Iterable) and not is_text_or_graph and getattr(value, "ndim", 1) == 1


def _is_node(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return value is not None and value == value
