"""Python objects as graphs. Other libraries are recognised by what their objects have, and never imported."""

from collections.abc import Mapping, Set
from typing import Any

import networkx as nx

from sepopt.core.marks import ARC, LINE
from sepopt.io.formats.arrays import from_array
from sepopt.io.formats.codings import MATRIX_CODINGS
from sepopt.io.objects import containers, libraries
from sepopt.io.sketch import Sketch, unknown_choice
from sepopt.io.source import Source, in_order
from sepopt.io.tables.frames import is_frame


def sketch_object(given: Any, source: Source, format: str | None, needs_arcs: bool) -> Sketch:
    """A bare list of pairs is undirected, unless the caller `needs_arcs`."""
    formats = ["edges", *MATRIX_CODINGS, "cdnod"]
    if format not in (None, *formats):
        raise unknown_choice("format", format, formats)
    is_cdnod = format == "cdnod"
    sketch = _recognised(given, source, None if is_cdnod else format, ARC if needs_arcs else LINE)
    if sketch.format == "causal-learn" and sketch.nodes:
        libraries.leave_out_index(given, sketch, source, is_cdnod)
    elif is_cdnod:
        raise source.error('format="cdnod" is for a result of causal-learn. Leave it out.')
    return sketch.apply_choices(source)


def _recognised(given: Any, source: Source, format: str | None, mark: str) -> Sketch:
    given = given if is_frame(given) else libraries.learned_graph(given)
    if isinstance(given, nx.Graph):
        return libraries.from_networkx(given, source)
    if is_frame(given):
        return containers.from_frame(given, source, format)
    for is_theirs, read in libraries.READERS:
        if is_theirs(given):
            return read(given, source)
    if containers.is_listing(given):
        return containers.from_listing(in_order(given), source, format, mark)
    if isinstance(given, Mapping) and not isinstance(given, Set):  # networkx's view of nodes is both.
        return containers.from_mapping(given, source, mark)
    if hasattr(given, "tocoo"):
        return from_array(given, source, format, mark)
    if hasattr(given, "__array__") and hasattr(given, "shape"):
        return containers.from_tensor(given, source, format, mark)
    is_learner = hasattr(given, "fit") or hasattr(given, "learn") or hasattr(given, "estimate")
    raise source.error(
        "this is a learner with no graph. Run it, and give the graph that it finds."
        if is_learner
        else "this is not a graph that sepopt knows. Give a networkx graph, a list of edges, a square "
        "matrix, a data frame or the path of a file. If it yields edges, put it in list()."
    )
