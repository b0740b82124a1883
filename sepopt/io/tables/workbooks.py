"""The sheets of an .xlsx or .ods workbook, as tables."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from typing import Any

from sepopt.core.errors import InputError
from sepopt.io import limits
from sepopt.io.source import Source
from sepopt.io.tables.table import Records, Row, Stored, Table, tidy

Sheets = Iterator[tuple[str, Records]]


def sheet_tables(source: Source) -> list[Table]:
    """The visible sheets that are not empty. A formula gives its last computed value."""
    if source.sheets is None:
        source.sheets = [(name, *tidy(records)) for name, records in _sheets(source)]
    return [Table(source, rows, lines, "", name) for name, rows, lines in source.sheets if rows]


def _sheets(source: Source) -> list[tuple[str, Records]]:
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive, warnings.catch_warnings(action="ignore"):
            size = sum(member.file_size for member in archive.infolist())
            limits.check_limit(source.name, size, limits.MOST_BYTES, "bytes when unpacked")
            is_ods = "content.xml" in archive.namelist()
            sheets = _ods_sheets(source, archive.read("content.xml")) if is_ods else _xlsx_sheets(source)
            return [(name, list(_bounded(source, records))) for name, records in sheets]
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged workbook.
        raise source.error(
            "this is not an .xlsx workbook or an .ods one, or it is damaged. Save it as .xlsx or CSV."
        ) from None


def _bounded(source: Source, records: Records) -> Records:
    cells = 0
    for number, row in records:
        cells += len(row)
        limits.check_limit(source.name, number, limits.MOST_LINES, "rows")
        limits.check_limit(source.name, cells, limits.MOST_CELLS, "cells")
        if row:
            yield number, row


def _number(value: float) -> Stored:
    """A spreadsheet shows 15 digits; the rest is the noise of its formulas."""
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    return Stored(text, text)


def _xlsx_sheets(source: Source) -> Sheets:
    from openpyxl import load_workbook

    for sheet in load_workbook(io.BytesIO(source.data), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Some programs state a wrong size.
            yield sheet.title, enumerate((list(map(_xlsx_cell, row)) for row in sheet.iter_rows()), 1)


def _xlsx_cell(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return str(value).upper() if isinstance(value, bool) else unicodedata.normalize("NFC", value or "")
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}}"
    return _number(value) if isinstance(value, int | float) else str(value).removesuffix(" 00:00:00")


def _ods_sheets(source: Source, content: bytes) -> Sheets:
    """odfpy would be a dependency for these few lines, and builds every repeated cell."""
    from sepopt.io.syntax import parse_xml

    root = parse_xml(source, content.decode())
    hidden = {
        style.get("name")
        for style in root.iter("style")
        if style.find("table-properties[@display='false']") is not None
    }
    for sheet in root.iterfind("body/spreadsheet/table"):
        if sheet.get("style-name", "") not in hidden:
            yield sheet.get("name", ""), _ods_records(source, sheet)


def _ods_records(source: Source, sheet: Any) -> Records:
    """A sheet is padded with blank cells and rows, each written once with a count of up to a million."""
    number = 1
    for element in sheet.iter("table-row"):
        row: Row = []
        column = 0
        for cell in element:
            count = int(cell.get("number-columns-repeated", 1))
            if text := _ods_cell(cell):
                limits.check_limit(source.name, column + count, limits.MOST_NODES, "columns")
                row += [""] * (column - len(row)) + [text] * count
            column += count
        count = int(element.get("number-rows-repeated", 1))
        if row:
            limits.check_limit(source.name, number + count - 1, limits.MOST_LINES, "rows")
            limits.check_limit(source.name, count * len(row), limits.MOST_CELLS, "cells")
            yield from ((number + i, row) for i in range(count))
        number += count


def _ods_cell(cell: Any) -> str:
    for gap in cell.iter("s"):
        gap.text = " " * min(int(gap.get("c", 1)), 100)
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.iterfind("p"))
    if (truth := cell.get("boolean-value")) is not None:
        return str(truth).upper()
    if (value := cell.get("value")) is None or re.fullmatch(r"0\d+", shown):
        return unicodedata.normalize("NFC", shown)
    return _number(int(value) if value.isdecimal() else float(value))
