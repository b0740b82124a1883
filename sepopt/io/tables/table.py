"""Rows of text cells, and what can be asked of them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from sepopt.core.errors import counted
from sepopt.io.source import Source

Row = list[str]
Records = Iterable[tuple[int, Row]]

BLANKS = " "
# How far down a header is looked for.
_TITLE_ROWS = 30
_NUMBER = re.compile(r"[+\-−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")


class Stored(str):
    """A cell that a workbook or frame holds as other than text. Its point is certainly a decimal point."""

    value: object

    def __new__(cls, value: object, text: str) -> "Stored":
        self = super().__new__(cls, text)
        self.value = value
        return self

    def strip(self, chars: str | None = None) -> "Stored":
        return self


def value_of(text: object) -> object:
    return text.value if isinstance(text, Stored) else text


@dataclass
class Table:
    """`rows` holds no blank row, and `lines` their numbers in the file. Cells have no stray spaces.

    `delimiter` is BLANKS for any white space, and "" for a sheet, whose numbers have a decimal point.
    """

    source: Source
    rows: list[Row]
    lines: list[int]
    delimiter: str
    sheet: str = ""

    def without(self, count: int) -> "Table":
        """The table less its first rows."""
        return replace(self, rows=self.rows[count:], lines=self.lines[count:])

    def find(self, is_header: Callable[[Row], object]) -> int | None:
        """The position of the first such row near the top."""
        return next((i for i, row in enumerate(self.rows[:_TITLE_ROWS]) if is_header(row)), None)

    def keeping(self, is_kept: Callable[[Row], object]) -> "Table":
        kept = [i for i, row in enumerate(self.rows) if is_kept(row)]
        return replace(self, rows=[self.rows[i] for i in kept], lines=[self.lines[i] for i in kept])

    def has_row_names(self, header: Row) -> bool:
        """R's write.table numbers the rows in a column that has no heading."""
        size = len(header) + 1
        return (
            bool(self.rows) and size > 2 and all(width(row) == size and row[0].isdigit() for row in self.rows)
        )

    def title_rows(self) -> int:
        """How many rows at the top hold a single cell, above rows that hold more."""
        return self.find(lambda row: filled(row) > 1) or 0

    def below_title(self, count: int) -> "Table":
        if count:
            self.source.note(f"{counted(count, 'row')} above the table skipped as a title.", self.lines[0])
        return self.without(count) if count else self


def filled(row: Row) -> int:
    return len(row) - row.count("")


def width(row: Row) -> int:
    """The length of a row without the empty cells at its end."""
    size = len(row)
    while size and not row[size - 1]:
        size -= 1
    return size


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def number(text: str) -> float:
    """The value of a cell that `is_number`."""
    return float(text.replace(",", ".").replace("−", "-"))


def heading(text: str) -> str:
    """A header cell as it is compared: "Cost (€)" is "cost", and "Source_Node" is "source node"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\(.*\)|\[.*\]", "", text[:100]))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def counts_rows(cells: Iterable[str]) -> bool:
    """Whether cells are 0, 1, 2, … or 1, 2, 3, …"""
    start = 0
    for i, text in enumerate(cells):
        start = 1 if i == 0 and text.rstrip(".") == "1" else start
        if text.rstrip(".") != str(start + i):
            return False
    return True


def tidy(records: Records) -> tuple[list[Row], list[int]]:
    """The rows that are not blank, trimmed, and their numbers."""
    rows, lines = [], []
    for line, record in records:
        if any(row := [text.strip() for text in record]):
            rows.append(row)
            lines.append(line)
    return rows, lines
