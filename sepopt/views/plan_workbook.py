"""A plan as a workbook: the run sheet, the matrix and a summary."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from sepopt.core.amounts import Exact, plain
from sepopt.core.errors import InputError
from sepopt.io.source import printable
from sepopt.views.plan_contents import RUN_SHEET_COLUMNS, PlanContents
from sepopt.views.protocol import protocol

_MOST_ROWS = 1_048_576
_MOST_MATRIX_CELLS = 1_000_000
_MOST_COLUMNS = 16_000
_BOLD = Font(bold=True)
_SHADE = PatternFill("solid", fgColor="E8EEF4")


def as_xlsx(view: PlanContents) -> bytes:
    if sum(len(members) or 1 for members in view.interventions) >= _MOST_ROWS:
        raise InputError(
            f"The run sheet has more than the {_MOST_ROWS:,} rows of a workbook. Write it as .csv."
        )
    names = {node: printable(str(node)) for node in view.graph}
    name_width = min(60, max([10, *map(len, names.values())]) + 2)
    book = Workbook(write_only=True)

    sheet = add_sheet(book, "Run sheet", RUN_SHEET_COLUMNS, [12, name_width, 12, 17, 8, 12, 8])
    for row in view.run_sheet(names):
        append_row(sheet, row, fill=_SHADE if isinstance(row[0], int) and row[0] % 2 == 0 else None)

    if len(view.used) * len(names) <= _MOST_MATRIX_CELLS and len(view.used) <= _MOST_COLUMNS:
        header = ["node", *(f"experiment {number}" for number in view.used)]
        sheet = add_sheet(book, "Matrix", header, [name_width] + [14] * len(view.used))
        for node, numbers in view.held.items():
            append_row(sheet, [names[node], *(int(number in numbers) for number in view.used)])

    sheet = add_sheet(book, "Summary", [view.title], [100])
    append_row(sheet, [view.verdict])
    for heading, paragraph in protocol(view.separated):
        append_row(sheet, [])
        append_row(sheet, [heading], font=_BOLD)
        for line in textwrap.wrap(paragraph.replace("`", ""), 110):
            append_row(sheet, [line])
    append_row(sheet, [])
    for u, v in view.unseparated[: _MOST_ROWS - 100]:
        append_row(sheet, [f"Unseparated: {names[u]} - {names[v]}"])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def add_sheet(book: Any, title: str, header: Sequence[str], widths: Sequence[int]) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    append_row(sheet, header, font=_BOLD)
    return sheet


def append_row(sheet: Any, values: Iterable[str | Exact], font: Any = None, fill: Any = None) -> None:
    cells = []
    for value in values:
        cell = WriteOnlyCell(sheet, (value or None) if isinstance(value, str) else plain(value))
        if isinstance(value, str) and value:
            # Text, even if it starts with "=", and still text after someone has edited it.
            cell.data_type, cell.number_format = "s", "@"
        if font:
            cell.font = font
        if fill:
            cell.fill = fill
        cells.append(cell)
    sheet.append(cells)
