"""Tables, whether delimited text, a workbook or a frame, as rows of text cells."""

from collections.abc import Callable

from sepopt.io.source import Source
from sepopt.io.tables.delimited import text_table
from sepopt.io.tables.table import Row, Table, cell, counts_rows, filled, heading, is_number, number, width
from sepopt.io.tables.workbooks import sheet_tables

__all__ = [
    "Row",
    "Table",
    "cell",
    "counts_rows",
    "filled",
    "heading",
    "is_number",
    "number",
    "read_table",
    "width",
]


def read_table(source: Source, *preferences: Callable[[Table], object]) -> Table:
    """The table of a text file. Of a workbook's sheets, those that meet the earliest preference compete."""
    if not source.is_workbook:
        return text_table(source)
    sheets = sheet_tables(source)
    if not sheets:
        raise source.error("the workbook is empty. Check that it was saved.")
    for preference in preferences if source.choices.pick is None and len(sheets) > 1 else ():
        if suitable := list(filter(preference, sheets)):
            if len(suitable) == 1:
                source.note(f'of its {len(sheets)} sheets, "{suitable[0].sheet}" was read.')
                return suitable[0]
            break
    return sheets[source.pick([sheet.sheet for sheet in sheets], "sheets")]
