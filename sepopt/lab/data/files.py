"""A file of measurements: a header of node names, then a row for each sample."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat

import numpy as np

from sepopt.core.errors import counted, listing
from sepopt.core.terms import Node
from sepopt.io.source import FilePath, Source, open_source
from sepopt.io.spreadsheet_names import csv_names
from sepopt.io.tables import Row, Table, cell, counts_rows, is_number, read_table, width
from sepopt.lab.data.columns import Measured, as_column, label_headings, require_columns, spare_columns
from sepopt.lab.experiments import Column

# By decimal mark. The other mark may group thousands.
_NUMBERS = {
    mark: re.compile(rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for mark, other in (".,", ",.")
}


class _DataFile(Source):
    def pick(self, names: Sequence[str], things: str = "sheets") -> int:
        if len(names) > 1:
            raise self.error(f"the data could be in any of the sheets {listing(names)}. Keep one.")
        return 0


def read_measurements(
    path: FilePath, needed: Sequence[Node], optional: Sequence[Node], notes: list[str]
) -> Measured:
    """The column of each node, and those that say what was done. Others, such as remarks, are not read."""
    nodes, opened = [*needed, *optional], open_source(path)
    names, source = {str(node) for node in needed}, _DataFile(opened.name, opened.data)
    guarded = {text.strip(): str(node) for node, text in csv_names(nodes).items() if text not in names}

    def unguarded(row: Row) -> Row:
        return [guarded.get(text, text) for text in row]

    def header_row(table: Table) -> int | None:
        return table.find(lambda row: names.issubset(unguarded(row)))

    table = read_table(source, lambda sheet: header_row(sheet) is not None)
    # A code page in which every name is found needs no notice.
    source.notices[:] = [notice for notice in source.notices if "--encoding" not in notice]
    table = table.below_title(header_row(table) or table.title_rows())
    body = table.without(1)
    header = _header(unguarded(table.rows[0]), body)
    count = Counter(header)
    require_columns(
        source.name,
        [node for node in needed if str(node) not in count],
        (text for text in header if text not in names),
    )
    labels = label_headings(header, nodes)
    names |= {*map(str, optional), *map(str, labels.values())}
    if twice := [name for name in header if name in names and count[name] > 1]:
        raise source.error(f'{count[twice[0]]} columns are headed "{twice[0]}". Keep one.')
    if not body.rows:
        raise source.error("there are no samples. Add a row for each below the header.")
    _check_lengths(body, header)
    notes += source.notices
    place = {name: i for i, name in enumerate(header)}
    unread = [] if "targets" in labels else sorted(place.keys() - set(map(str, nodes)))
    return Measured(
        source,
        {node: _column(body, place[str(node)], node) for node in nodes if str(node) in place},
        {label: [cell(row, place[str(name)]) for row in body.rows] for label, name in labels.items()},
        set(header),
        body.lines,
        spare_columns((name, map(cell, body.rows, repeat(place[name]))) for name in unread),
    )


def _header(first: Row, body: Table) -> Row:
    """R's write.table gives the column of row names no heading."""
    if body.rows and all(len(row) == len(first) + 1 and row[-1] for row in body.rows):
        labels = [row[0] for row in body.rows]
        if counts_rows(labels) or (len(set(labels)) == len(labels) and not any(map(is_number, labels))):
            return ["", *first]
    return first


def _check_lengths(body: Table, header: Row) -> None:
    """In text, a lost or extra delimiter would shift values into another node's column."""
    if body.source.is_workbook:
        return
    least = width(header)
    for line, row in zip(body.lines, body.rows, strict=True):
        if len(row) < least or width(row) > len(header):
            raise body.source.error(
                f"it has {counted(len(row), 'cell')} and the header has {len(header)}. "
                "Give each column one cell, with NA for a missing value.",
                line,
            )


def _column(body: Table, position: int, node: Node) -> Column:
    cells = [cell(row, position).replace("−", "-") for row in body.rows]
    number = _number_reader(body, cells, node)
    values: object = cells
    with suppress(ValueError):  # Most columns hold numbers alone.
        values = np.fromiter(map(number, cells), np.float64)
    return as_column(values, lambda row: f'{body.source.place(body.lines[row])}, "{node}"', number)


def _number_reader(body: Table, cells: Sequence[str], node: Node) -> Callable[[str], float]:
    """One decimal mark for the whole column: the one with which most of its cells are numbers."""
    if body.delimiter != ";" and "," not in "".join(cells):
        return float
    marked = [text for text in cells if "," in text or "." in text]
    point, comma = (sum(bool(_NUMBERS[mark].fullmatch(text)) for text in marked) for mark in ".,")
    if point != comma or not point:
        return partial(_number, "." if point >= comma else ",")
    if body.delimiter in (",", ";") and "," in marked[0]:
        return partial(_number, "." if body.delimiter == "," else ",")
    # Both readings keep the order of the values, unless some have no mark.
    if any(text.lstrip("+-").isdecimal() for text in cells):
        raise body.source.error(
            f'in the column "{node}", {marked[0]} could have decimals or thousands. Save it with commas '
            "between cells, a decimal point and no mark for thousands."
        )
    return partial(_number, "." if "." in marked[0] else ",")


def _number(mark: str, text: str) -> float:
    if _NUMBERS[mark].fullmatch(text):
        return float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    if "," in text or "." in text:
        raise ValueError(text)
    return float(text)
