"""Rows of text cells, from delimited text or a workbook, as people save them."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from sepopt.core.errors import counted
from sepopt.io import limits
from sepopt.io.source import Source

Row = list[str]

BLANKS = " "
_SAMPLE = 200
# How far down a header is looked for.
_TITLE_ROWS = 30
_COMMENT = re.compile(r"\s*(?:#(?:[\s#]|[^,;\t]*$)|%(?:%|[^,;\t]*$)|//)")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_NUMBER = re.compile(r"[+\-−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")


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


def read_table(source: Source, *preferences: Callable[[Table], object]) -> Table:
    """The table of a text file. Of a workbook's sheets, those that meet the earliest preference compete."""
    if not source.is_workbook:
        return _text_table(source)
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


def sheet_tables(source: Source) -> list[Table]:
    """The sheets that are not empty."""
    sheets = (Table(source, *_tidy(rows), "", name) for name, rows in source.sheets)
    return [sheet for sheet in sheets if sheet.rows]


def _text_table(source: Source) -> Table:
    # Counted before any is parsed, so that a refusal is quick. One may be a header.
    written = source.text.count("\n") - source.text.count("\n\n")
    limits.check_limit(source.name, written - 1, limits.MOST_EDGES, "rows")
    lines = source.text.split("\n")
    stated = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    if stated and stated[1] != '"':
        lines[0] = ""
    if any(sign in source.text for sign in ("#", "%", "//")):
        _blank_comments(source, lines)
    delimiter = stated[1] if stated and not lines[0] else _delimiter(lines)
    limits.check_limit(source.name, source.text.count(delimiter), limits.MOST_CELLS, "cells")
    if delimiter == BLANKS:
        rows, numbers = _tidy(enumerate(map(_words, lines), 1))
    elif source.text.isascii() and not any(sign in source.text for sign in set('" \t\v\f') - {delimiter}):
        # With nothing to unquote or trim, as in most large files, splitting is twice as fast.
        numbers = [number for number, line in enumerate(lines, 1) if line.strip(delimiter)]
        rows = [lines[number - 1].split(delimiter) for number in numbers]
    else:
        rows, numbers = _tidy(_records(source, lines, delimiter))
    if not rows:
        raise source.error("the file has no rows. Check that it was saved.")
    return Table(source, rows, numbers, delimiter)


def _blank_comments(source: Source, lines: list[str]) -> None:
    comments = [i for i, line in enumerate(lines) if _COMMENT.match(line)]
    for i in comments:
        # A header is often written as a comment: "# source target".
        header = re.match(r"\W*((?:source|from|node|gene)\s*[,;\t].*)", lines[i], re.IGNORECASE)
        lines[i] = header[1] if header else ""
    if skipped := [i for i in comments if not lines[i]]:
        source.note(f"{counted(len(skipped), 'comment line')} skipped.", skipped[0] + 1)


def _delimiter(lines: list[str]) -> str:
    sample = list(islice((line[:100_000] for line in lines if line.strip()), _SAMPLE))

    def agreement(rows: Iterable[Row]) -> int:
        sizes = Counter(len(row) for row in rows if len(row) > 1)
        return sizes.total() + max(sizes.values(), default=0)

    def score(delimiter: str) -> int:
        lines = map(_without_data, sample)
        return agreement(
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines
        )

    # On a tie the earlier wins: "a;1,5" has a decimal comma.
    best = max("\t;,|", key=score)
    return best if 2 * score(best) > agreement(map(_words, sample)) or score(best) > len(sample) else BLANKS


def _without_data(line: str) -> str:
    """networkx ends each line of an edge list with a dictionary."""
    return re.split(r"\s\{(?=['}])", line, maxsplit=1)[0] if line.rstrip().endswith("}") else line


def _words(line: str) -> Row:
    if '"' not in line and "{" not in line:
        return line.split()
    return [text.replace('""', '"') or word for text, word in _WORD.findall(_without_data(line))]


def _records(source: Source, lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    unclosed = "a quotation mark is not closed on this line. Close or remove it."
    try:
        for row in reader:
            if reader.line_num > start or (start == len(lines) and row and row[-1].endswith("\n")):
                # A cell may span lines, but only if it is properly closed.
                list(csv.reader(lines[start - 1 : reader.line_num], delimiter=delimiter, strict=True))
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        too_long = "a cell is too long to be a name or a number. Check the file's format."
        raise source.error(unclosed if '"' in lines[start - 1] else too_long, start) from None


def _tidy(records: Iterable[tuple[int, Row]]) -> tuple[list[Row], list[int]]:
    rows, lines = [], []
    for line, record in records:
        if any(row := [text.strip() for text in record]):
            rows.append(row)
            lines.append(line)
    return rows, lines
