"""The sample sheet, as a table, a picture and a file."""

import csv
import io
from typing import TYPE_CHECKING

from sepopt.core.errors import counted
from sepopt.core.terms import Node
from sepopt.io.source import printable
from sepopt.io.spreadsheet_names import csv_names
from sepopt.io.writing import csv_text, for_excel
from sepopt.lab.sheet import HEADER, SampleSheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 80


def headline(sheet: SampleSheet) -> str:
    experiments, untreated = counted(len(set(sheet.experiments)), "experiment"), sheet.targets.count([])
    return (
        f"{counted(len(sheet.targets), 'sample')} in {experiments}, {untreated} of them untreated.\n"
        "Treat each sample's targets, in this order, and add a column of measurements for each node."
    )


def table(sheet: SampleSheet) -> list[dict[str, object]]:
    rows = _rows(sheet, {node: str(node) for node in _nodes(sheet)})
    return [dict(zip(HEADER, row, strict=True)) for row in rows]


def figure(sheet: SampleSheet) -> "Figure":
    from matplotlib.figure import Figure

    nodes = _nodes(sheet)
    picture = Figure(figsize=(9, 1.2 + 0.2 * min(len(nodes), _MOST_LABELS)), layout="constrained")
    axes = picture.add_subplot(xlabel="sample", title="Treated targets", yticks=[])
    if nodes:
        treated = list(map(set, sheet.targets))
        marks = [[node in each for each in treated] for node in nodes]
        extent = (0.5, len(treated) + 0.5, len(nodes) - 0.5, -0.5)
        axes.imshow(marks, cmap="Blues", vmin=0, aspect="auto", interpolation="nearest", extent=extent)
    if len(nodes) <= _MOST_LABELS:
        axes.set_yticks(range(len(nodes)), map(str, nodes), parse_math=False)
    return picture


def as_csv(sheet: SampleSheet) -> str:
    # Quotes keep a spreadsheet that splits at semicolons from splitting the targets.
    body = csv_text(
        _rows(sheet, csv_names(_nodes(sheet))), quoting=csv.QUOTE_NONNUMERIC, lineterminator="\r\n"
    )
    return for_excel(",".join(HEADER) + "\r\n" + body)


def as_xlsx(sheet: SampleSheet) -> bytes:
    from openpyxl import Workbook

    from sepopt.views.plan_workbook import add_sheet, append_row

    book, file = Workbook(write_only=True), io.BytesIO()
    rows = _rows(sheet, {node: printable(str(node)) for node in _nodes(sheet)})
    page = add_sheet(book, "Samples", HEADER, [9, 12, min(100, max([12, *(len(row[2]) for row in rows)]))])
    for row in rows:
        append_row(page, row)
    book.save(file)
    return file.getvalue()


def _nodes(sheet: SampleSheet) -> list[Node]:
    return list(dict.fromkeys(node for targets in sheet.targets for node in targets))


def _rows(sheet: SampleSheet, names: dict[Node, str]) -> list[tuple[int, int, str]]:
    cells = (";".join(names[node] for node in targets) for targets in sheet.targets)
    return list(zip(range(1, len(sheet.targets) + 1), sheet.experiments, cells, strict=True))
