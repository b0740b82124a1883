"""Tell an edge list from a matrix."""

from sepopt.io.costs import has_cost_header
from sepopt.io.formats import MATRIX_CODINGS
from sepopt.io.formats.edges import read_edges
from sepopt.io.formats.matrix import read_matrix
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source
from sepopt.io.tables import Table, filled, read_table
from sepopt.io.tables.columns import find_ends


def read(source: Source, format: str) -> Sketch:
    table = read_table(source, _has_edge_header, _could_be_graph)
    stated = None if format == "table" else format
    may_be_matrix = stated in MATRIX_CODINGS or (stated is None and not _has_edge_header(table))
    return (read_matrix(table, stated) if may_be_matrix else None) or read_edges(table, stated)


def _has_edge_header(table: Table) -> bool:
    """A matrix too can have nodes called "cause" and "effect", but then they head its rows or its zeros."""
    start = table.find(find_ends)
    if start is None:
        return False
    header, *rows = table.rows[start : start + 101]
    size = len(table.rows) - start - 1
    is_labelled = size > 1 and [row[0] for row in rows] == header[-size:][:100]
    is_binary = filled(header) == size > 2 and all(set(row) <= {"0", "1"} for row in rows)
    return not (is_labelled or is_binary)


def _could_be_graph(table: Table) -> bool:
    return not has_cost_header(table) and any(filled(row) > 1 for row in table.rows)
