"""One experiment's file: a header of node names, then a row for each sample."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from sepopt.errors import InputError, counted
from sepopt.recovery.columns import as_column, require_columns
from sepopt.recovery.experiments import Column
from sepopt.terms import Node

_DELIMITERS = ",\t; "

Row = tuple[int, list[str]]


def read_measurements(path: Path, nodes: Sequence[Node]) -> dict[Node, Column]:
    """The column of each node. Other columns, such as a sample's name, are not read."""
    names = {str(node) for node in nodes}
    rows = _rows(path, names)
    if len(rows) < 2:
        raise InputError(f"{path}: there are no samples. Give a header of node names, then a row for each.")
    header, body = [cell.strip() for cell in rows[0][1]], rows[1:]
    count = Counter(header)
    require_columns(str(path), [node for node in nodes if str(node) not in count], set(header) - names)
    if twice := [name for name in header if name in names and count[name] > 1]:
        raise InputError(f'{path}: {count[twice[0]]} columns are headed "{twice[0]}". Keep one.')
    for line, cells in body:
        if len(cells) != len(header):
            raise InputError(
                f"{path}, line {line}: it has {counted(len(cells), 'cell')} and the header has {len(header)}. "
                "Give every row a cell for each column."
            )
    columns = dict(zip(header, zip(*(cells for _, cells in body), strict=True), strict=True))
    return {
        node: as_column(columns[str(node)], lambda row, node=node: f'{path}, line {body[row][0]}, "{node}"')
        for node in nodes
    }


def _rows(path: Path, names: set[str]) -> list[Row]:
    data = path.read_bytes()
    text = data.decode("utf-16" if data.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig")
    first = text.lstrip().partition("\n")[0]
    delimiter = max(_DELIMITERS, key=lambda d: len(names & set(next(csv.reader([first], delimiter=d)))))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    return [(reader.line_num, cells) for cells in reader if any(cells)]
