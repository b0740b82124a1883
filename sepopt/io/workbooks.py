"""The cells of an .xlsx workbook, as text."""

import io
import re
import unicodedata
import warnings
import zipfile
from typing import Any

from sepopt.core.errors import InputError
from sepopt.io import limits
from sepopt.io.source import Source

Records = list[tuple[int, list[str]]]


class Stored(str):
    """A cell that the workbook holds as a number, so that its point is certainly a decimal point."""

    def strip(self, chars: str | None = None) -> "Stored":
        return self


def read_sheets(source: Source) -> list[tuple[str, Records]]:
    """The name and the numbered rows of each visible sheet. A formula gives its last computed value."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.check_limit(source.name, size, limits.MOST_BYTES, "bytes when unpacked")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [(sheet.title, _records(source, sheet)) for sheet in visible]
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged workbook.
        raise source.error(
            "this is not an .xlsx workbook, or it is damaged. Save it as .xlsx or CSV."
        ) from None


def _records(source: Source, sheet: Any) -> Records:
    sheet.reset_dimensions()  # Some programs state a wrong size.
    records, cells = [], 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        limits.check_limit(source.name, number, limits.MOST_LINES, "rows")
        limits.check_limit(source.name, cells, limits.MOST_CELLS, "cells")
        if row:
            records.append((number, [_text(cell) for cell in row]))
    return records


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return str(value).upper() if isinstance(value, bool) else unicodedata.normalize("NFC", value or "")
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return Stored(f"{value:0{len(cell.number_format)}}")
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits; the rest is the noise of its formulas.
        return Stored(value if isinstance(value, int) else f"{value:.15g}")
    return str(value).removesuffix(" 00:00:00")
