"""Tell apart the formats that are tables: an edge list, a matrix and SIF."""

from itertools import chain

from sepopt.io.costs import has_cost_header
from sepopt.io.formats import recovery
from sepopt.io.formats.arrays import from_marks
from sepopt.io.formats.codings import MATRIX_CODINGS
from sepopt.io.formats.edge_layout import SAMPLE, title_rows
from sepopt.io.formats.edges import read_edges
from sepopt.io.formats.matrix import read_matrix
from sepopt.io.formats.neighbours import is_sif, read_sif, sif_table
from sepopt.io.formats.printed import pcalg_coding, printed_table, unwrapped
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source
from sepopt.io.spellings import SYMBOLS, role_of
from sepopt.io.tables import read_table
from sepopt.io.tables.columns import find_ends
from sepopt.io.tables.table import Table, cell, filled, is_number


def read(source: Source, format: str) -> Sketch:
    if format == "sif":
        table = sif_table(source)
        relations = [cell(row, 1) for row in table.rows[:SAMPLE]]
        is_headed = relations[1:] and role_of(relations[0]) and relations[0] not in relations[1:]
        is_headed = is_headed and all(len(row) == 3 for row in table.rows)
        is_list = source.choices.columns or is_headed or _has_edge_header(table) or _has_strengths(table)
        return read_edges(table, None) if is_list else read_sif(table)
    stated = None if format == "table" else format
    printed = None if source.is_workbook else printed_table(source)
    table = printed or unwrapped(read_table(source, _has_edge_header, _could_be_graph))
    if recovered := recovery.from_table(table):
        return recovered
    if printed and not stated:
        stated = pcalg_coding(source)
    is_unknown = stated is None and not source.choices.columns and not _has_edge_header(table)
    if (is_unknown or stated in MATRIX_CODINGS) and (matrix := read_matrix(table, stated)):
        if printed and matrix.format == "matrix" and not stated and "Adjacency Matrix" in source.text:
            matrix.doubt = "pcalg's arcs may run from column to row. Pass --format pcalg or --format matrix."
        return matrix
    if is_unknown and (marks := _matrix_of_marks(table)):
        return marks
    titles = title_rows(table) if is_unknown else 0
    if is_unknown and not source.choices.header and is_sif(table.rows[titles:SAMPLE]):
        return read_sif(table.below_title(titles))
    return read_edges(table, stated)


def _matrix_of_marks(table: Table) -> Sketch | None:
    """tigramite's graph at lag 0, saved as a frame."""
    names = table.rows[0][1:]
    rows = table.rows[1 : len(names) + 2]
    if names != [row[0] for row in rows] or "" not in chain(*rows) or SYMBOLS.keys().isdisjoint(chain(*rows)):
        return None
    import numpy as np

    marks = [[cell(row, column) for column in range(1, len(names) + 1)] for row in rows]
    return from_marks(np.array(marks), names, table.source)


def _has_strengths(table: Table) -> bool:
    return bool(table.rows) and all(
        len(row) == 4 and is_number(row[3]) and not is_number(row[2]) for row in table.rows
    )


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
