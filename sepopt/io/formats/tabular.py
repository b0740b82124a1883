"""Tell an edge list from a matrix."""

from sepopt.io.columns import find_ends
from sepopt.io.costs import has_cost_header
from sepopt.io.formats import MATRIX_CODINGS
from sepopt.io.formats.edges import read_edges
from sepopt.io.formats.matrix import read_matrix
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source
from sepopt.io.tables import Table, filled, read_table


def read(source: Source, format: str) -> Sketch:
    table = read_table(source, _has_edge_header, _could_be_graph)
    if format in MATRIX_CODINGS or (format == "table" and not _has_edge_header(table)):
        if sketch := read_matrix(table, None if format == "table" else format):
            return sketch
    return read_edges(table, None if format == "table" else format)


def _has_edge_header(table: Table) -> bool:
    """A matrix too can have nodes called "cause" and "effect", but then they head its rows or its zeros."""
    start = table.find(find_ends)
    if start is None:
        return False
    header, *rows = table.rows[start : start + 101]
    names = set(header)
    is_square = filled(header) == len(table.rows) - start - 1 > 2
    return not (is_square and all(row[0] in names or set(row) <= {"0", "1"} for row in rows))


def _could_be_graph(table: Table) -> bool:
    return not has_cost_header(table) and any(filled(row) > 1 for row in table.rows)
