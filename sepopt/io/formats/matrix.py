"""Adjacency matrices in tables: where the names are, and where the numbers."""

import re
from dataclasses import dataclass
from itertools import chain
from math import nan

from sepopt.core.errors import counted
from sepopt.io.formats.codings import Entries, from_entries
from sepopt.io.sketch import Sketch
from sepopt.io.source import quoted
from sepopt.io.tables import Row, Table, cell, counts_rows, filled, is_number, number, width

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0, "x": 1.0, "-": 0.0, ".": 0.0}
_MISSING = ("na", "nan")
_ZEROS = {"0", "0.0", ""}


@dataclass
class _Frame:
    """n rows of n cells each, from column `left` on. Either list of names may be empty."""

    body: Table
    left: int
    columns: Row
    row_names: Row


def read_matrix(table: Table, coding: str | None) -> Sketch | None:
    """The matrix in a table. Without a `coding`, None if the table is better read as an edge list."""
    titles = _title_rows(table)
    below = table.without(titles) if titles else table
    for frame in _frames(below):
        if coding is None and not _looks_like_matrix(frame):
            continue
        table.below_title(titles)
        names = _names(frame)
        entries = _entries(frame, coding)
        sketch = from_entries(names, entries, coding, table.source)
        if coding is None and _is_half_blank(frame):
            sketch.doubt = "one half of it is blank, as if symmetric. Fill it in, or pass --format matrix."
        return sketch
    if coding is not None or _is_broken_matrix(below):
        sizes = [len(row) for row in below.rows]
        usual = max(set(sizes), key=sizes.count)
        odd = next((i for i, size in enumerate(sizes) if i and size != usual and below.delimiter), None)
        cause = (
            f"{len(sizes)} rows of {usual} cells" if odd is None else f"a row of {sizes[odd]}, not {usual}"
        )
        raise table.source.error(
            f"a matrix must be a square of numbers; this has {cause}. Correct it, or pass --format edges.",
            None if odd is None else below.lines[odd],
        )
    return None


def _title_rows(table: Table) -> int:
    """Where zeros are left blank, a row of the matrix can hold a single cell too."""
    return table.find(lambda row: filled(row) > 1 or is_number("".join(row))) or 0


def _frames(table: Table) -> list[_Frame]:
    """Each way in which the table is a square of numbers."""
    top, size = table.rows[0], len(table.rows)
    if size > len(top) + 1 and table.delimiter:
        return []
    margin = min(next(c for c, text in enumerate(row) if text) for row in table.rows)
    margin = (
        margin if all(not any(row[:margin]) for row in table.rows) and width(top) - margin >= size - 1 else 0
    )
    span = max(map(width, table.rows)) - margin
    names, body = top[margin : width(top)], table.without(1)
    row_names = [cell(row, margin) for row in table.rows]
    frames = []
    if table.source.choices.header is not False and size > 1:
        n = size - 1
        is_corner = not names[0] or set(row_names[1:]) == set(names[1:]) or not is_number(row_names[1])
        if (
            len(names) == n + 1 == span
            and not is_number(names[0])
            and (is_corner or counts_rows(row_names[1:]))
        ):
            frames.append(_Frame(body, margin + 1, names[1:], row_names[1:]))
        if len(names) == n and n + 1 in (span, len(body.rows[0]) - margin) and span > n:
            frames.append(_Frame(body, margin + 1, names, row_names[1:]))
        if len(names) == n == span and len(set(names)) == n:
            frames.append(_Frame(body, margin, names, []))
    if not table.source.choices.header:
        if size in (span, len(top) - margin) and span <= size:
            frames.append(_Frame(table, margin, [], []))
        if span == size + 1 and (not is_number(row_names[0]) or (size > 2 and counts_rows(row_names))):
            frames.append(_Frame(table, margin + 1, [], row_names))
    return [frame for frame in frames if _is_square(frame)]


def _is_square(frame: _Frame) -> bool:
    rows = frame.body.rows
    if frame.body.delimiter and any(len(row) < frame.left + len(rows) for row in rows):
        return False
    # One stray cell in a large matrix is an error to report, not a sign of another format.
    cells = [text for row in rows[:30] for text in row[frame.left : frame.left + 30]]
    return sum(_value(text) is None and text.lower() not in _MISSING for text in cells) <= len(cells) // 16


def _value(text: str) -> float | None:
    return number(text) if is_number(text) else _WORDS.get(text.lower())


def _looks_like_matrix(frame: _Frame) -> bool:
    """A few numbered edges, with or without weights, make a square of numbers too."""
    rows = [row[frame.left :] for row in frame.body.rows[:6]]
    n = len(frame.body.rows)
    if frame.columns and set(frame.columns) == set(frame.row_names):
        return True
    if n > 4:
        return n > 12 or any(not _value(text) for row in rows for text in row) or not rows[0][0].isdigit()
    if n == 1 or any(text.lower() in ("x", "-", ".") for row in rows for text in row):
        return False
    values = [[_value(cell(row, c)) or 0 for c in range(n)] for row in rows]
    has_zero_diagonal = not any(values[i][i] for i in range(n))
    pairs = {(row[0], row[1]) for row in values}
    could_be_edges = len(pairs) == n and all(u != v and min(u, v) >= 0 == u % 1 == v % 1 for u, v in pairs)
    is_mirrored = n > 2 and all(bool(values[i][j]) == bool(values[j][i]) for i in range(n) for j in range(i))
    if frame.row_names or is_mirrored or not could_be_edges:
        return has_zero_diagonal or (
            n > 2 and (not frame.row_names or bool(frame.columns)) and _is_binary(values)
        )
    if has_zero_diagonal and not _is_binary(values) and all(map(is_number, frame.columns)):
        raise frame.body.source.error(
            "these numbers could be a matrix or an edge list. Pass --format matrix or --format edges."
        )
    return has_zero_diagonal


def _is_binary(values: list[list[float]]) -> bool:
    return all(value in (0, 1) for row in values for value in row)


def _is_broken_matrix(table: Table) -> bool:
    """Mostly numbers, in no square, and with first columns that cannot be the ends of edges either."""
    rows = [row[:200] for row in table.rows[1:200]]
    cells = [text for row in rows for text in row[1:] if text]
    if not rows or max(map(len, rows)) < 3 or 3 * sum(map(is_number, cells)) <= 2 * len(cells):
        return False
    headings = {text for row in table.rows[:2] for text in row[1:] if text and not is_number(text)}
    if len(headings & {row[0] for row in rows}) > max(1, len(rows) // 2):
        return True
    ends = [(number(row[0]), number(row[1])) for row in rows if len(row) > 2 and all(map(is_number, row[:2]))]
    is_coded = all(abs(end) <= 3 for pair in ends for end in pair)
    is_measured = len(rows[0]) > 3 and any(end % 1 or end < 0 for pair in ends for end in pair)
    return ends.count((0, 0)) > (0 if is_coded else 1) or is_measured


def _names(frame: _Frame) -> Row:
    """The node of each column. Rows that are named in another order are put in this one."""
    body, columns, rows = frame.body, frame.columns, frame.row_names
    names = columns or rows or [str(i) for i in range(len(body.rows))]
    if columns and rows and columns != rows:
        if sorted(columns) == sorted(rows):
            place = {name: i for i, name in enumerate(rows)}
            order = [place[name] for name in columns]
            body.rows, body.lines = [body.rows[i] for i in order], [body.lines[i] for i in order]
        elif counts_rows(rows):
            names = columns
        elif counts_rows(name.lstrip("VX") for name in columns) or list(map(_bare, columns)) == list(
            map(_bare, rows)
        ):
            names = rows
        else:
            i = next((i for i, name in enumerate(rows) if name not in columns), 0)
            raise body.source.error(
                f"the row {quoted(rows[i])} has no column of its own. Correct it.", body.lines[i]
            )
    if len(set(names)) < len(names) or "" in names:
        stray = next(name for name in names if not name or names.count(name) > 1)
        raise body.source.error(f"the name {quoted(stray)} is empty or repeated. Give each node its own.")
    if not columns and not rows:
        body.source.note(f"the matrix has no names, so its nodes are called 0 to {len(names) - 1}.")
    return names


def _bare(name: str) -> str:
    """A name as it is after R has made it a valid column name."""
    return re.sub(r"[\W_]", "", name).casefold().lstrip("x")


def _is_half_blank(frame: _Frame) -> bool:
    """A DAG in causal order fills one half too, but then writes its zeros in both or in neither."""
    n, rows = len(frame.body.rows), frame.body.rows
    upper = (cell(row, frame.left + j) for i, row in enumerate(rows) for j in range(i + 1, n))
    lower = (cell(row, frame.left + j) for i, row in enumerate(rows) for j in range(i))
    if n < 3 or bool(cell(rows[0], frame.left + 1)) == bool(cell(rows[1], frame.left)):
        return False
    return {*map(bool, upper)} ^ {*map(bool, lower)} == {True, False} and "0" in {*chain(*rows)}


def _blanks(frame: _Frame, coding: str | None) -> list[tuple[int, int]]:
    """pandas saves NaN as a blank. People leave blanks for zeros, but hardly in pairs among written zeros."""
    n, left, rows = len(frame.body.rows), frame.left, frame.body.rows
    if coding not in (None, "lingam") or not any("" in row[left:] or len(row) < left + n for row in rows):
        return []
    cells = ((i, j) for i in range(n) for j in range(n) if i != j)
    if coding is None and not any(cell(rows[i], left + j) in ("0", "0.0") for i, j in cells):
        return []
    blanks = [(i, j) for i, row in enumerate(rows) for j in range(n) if i != j and not cell(row, left + j)]
    if not any(cell(rows[j], left + i) for i, j in blanks):
        return blanks
    frame.body.source.note(f"{counted(len(blanks), 'blank cell')} among zeros read as no edge.")
    return []


def _entries(frame: _Frame, coding: str | None) -> Entries:
    body, entries = frame.body, dict.fromkeys(_blanks(frame, coding), nan)
    values: dict[str, float | None] = {}
    for i, row in enumerate(body.rows):
        for j, text in [(j, text) for j, text in enumerate(row[frame.left :]) if text not in _ZEROS]:
            value = values[text] if text in values else values.setdefault(text, _value(text))
            if value is None and i != j and text.lower() in _MISSING and j < len(body.rows):
                value = nan if cell(body.rows[j], frame.left + i).lower() in _MISSING else None
            if value is None and i != j:
                raise body.source.error(
                    f"{quoted(text)} is not a number. Write 0 for no edge.", body.lines[i]
                )
            if value:
                entries[i, j] = value
    return entries
