"""Where the edges of a table are: below which header, and in which two columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

from sepopt.core.errors import did_you_mean, listing
from sepopt.io.source import quoted
from sepopt.io.spellings import MARK_WORDS, SYMBOLS, is_verb, looks_like_mark, role_of
from sepopt.io.tables.columns import Ends, find_ends, is_certain_header, is_weak_header, likely_ends
from sepopt.io.tables.table import Row, Table, cell, counts_rows, filled, heading, is_number, number, width

SAMPLE = 1000
_INDEX_NAMES = ("", "id", "no", "nr", "index", "row", "edge", "unnamed 0")
_CYTOSCAPE_NAME = re.compile(r"(.+?)\s\(([^()]*)\)\s(.+)")


@dataclass
class Layout:
    """The rows that hold edges, and the columns of the two ends. Without a header, `header` is empty."""

    table: Table
    header: Row
    u: int
    v: int

    def name(self, column: int) -> str:
        """A column as a message calls it."""
        return quoted(self.header[column]) if cell(self.header, column) else str(column + 1)

    def values(self, column: int) -> set[str]:
        return {row[column] for row in self.table.rows if column < len(row)} - {""}

    def sample(self, column: int) -> set[str]:
        return {cell(row, column) for row in self.table.rows[:SAMPLE]} - {""}

    def other_columns(self) -> list[int]:
        return [
            c
            for c in range(width(self.header or next(iter(self.table.rows), [])))
            if c not in (self.u, self.v)
        ]


def named_layout(table: Table) -> Layout | None:
    """The layout that --columns or a header states."""
    source = table.source
    if source.choices.columns:
        return _chosen_layout(table, *source.choices.columns)
    if source.choices.header is False:
        return None
    start = table.find(find_ends)
    is_frames_row = bool(start) and not source.data
    if start is None or is_frames_row or not (ends := find_ends(table.rows[start])):
        return _cytoscape_layout(table)
    header, body = table.rows[start], table.without(start + 1)
    u, v = ends
    above = [row for row in table.rows[:start] if filled(row) >= filled(header)]
    # cause,effect is an edge if it stands among edges, and gene1,gene2 also if such names come again.
    is_edge = bool(above) and (not body.rows or any(_recurs(body, row, u, v) for row in above))
    is_certain = is_certain_header(header[u], header[v])
    if not is_certain and "strength" not in map(role_of, header[v + 1 :]):
        is_edge = is_edge or _recurs(body, header, u, v) or _is_series(body, header, u, v)
    if is_edge and not source.choices.header:
        return None
    layout = _below(table, start, u, v)
    if is_certain:
        return layout
    if any(_are_attributes(layout.sample(end)) for end in (layout.u, layout.v)):
        return _guessed_ends(layout, 0 if layout.header[0] else 1)  # Such as regulator,gene,effect.
    if ends != (0, 1):
        _note_ends(layout)
    return layout


def unnamed_layout(table: Table) -> Layout:
    """The layout that the cells suggest. What is guessed is said."""
    top, body = table.rows[0], table.without(1)
    if table.source.choices.header is not False and body.has_row_names(top):
        return _guessed_ends(Layout(body, ["", *top], 1, 2), 1)
    u = min(next(c for c, text in enumerate(row) if text) for row in table.rows[:SAMPLE])
    is_index = heading(cell(top, u)) in _INDEX_NAMES and width(top) > u + 2
    if is_index and body.rows and all(row[u].isdigit() for row in body.rows if row[u:]):
        return _guessed_ends(Layout(body, top, u + 1, u + 2), u + 1)
    if _is_numbered(table, u):
        return _guessed_ends(Layout(table, [], u + 1, u + 2), u + 1)
    layout = Layout(table, [], u, u + 1)
    if table.source.choices.header is None and body.rows:
        layout.u, layout.v = _likeliest_ends(Layout(body, [], u, u + 1), u)[0]
    if _is_header(table, layout.u, layout.v):
        layout = Layout(body, top, u, u + 1)
    return _guessed_ends(layout, u)


def title_rows(table: Table) -> int:
    """Above a list without a header, "a," is a node without edges, and a lone word may be a broken line."""
    count = table.title_rows()
    names = {text for row in table.rows[count:SAMPLE] for text in row} if count else set()
    for i, row in enumerate(table.rows[:count]):
        text = "".join(row)
        if text in names or (len(row) > 1 and " " not in text and table.delimiter):
            return i
    return count


def _below(table: Table, start: int, u: int, v: int) -> Layout:
    header, body = table.rows[start], table.below_title(start).without(1)
    if header in body.rows:  # Files that were joined end to end.
        body = body.keeping(lambda row: row != header)
    return (
        Layout(body, ["", *header], u + 1, v + 1)
        if body.has_row_names(header)
        else Layout(body, header, u, v)
    )


def _chosen_layout(table: Table, *wanted: str | int) -> Layout:
    source, names = table.source, list(map(str, wanted))

    def position(name: str, row: Row) -> int | None:
        if name.isdecimal():
            return int(name) - 1 if len(name) < 9 and 0 < int(name) <= len(row) else None
        folded = [text.casefold().lstrip("# ") for text in row]
        if name in row or name.casefold() not in folded:
            return row.index(name) if name in row else None
        return folded.index(name.casefold())

    start = table.find(lambda row: filled(row) > 1 and all(position(name, row) is not None for name in names))
    top = table.rows[table.title_rows() if start is None else start]
    u, v = (position(name, top) for name in names)
    if u is None or v is None:
        name = names[u is not None]
        way_out = did_you_mean(name, top) or f" Its first row is {listing(list(map(quoted, top)), 8)}."
        raise source.error(f"--columns asks for {quoted(name)}, which is none of its columns.{way_out}")
    if u == v:
        raise source.error("--columns names one column twice. Name the two ends.")
    start = start or 0
    if all(map(str.isdecimal, names)):
        rest = table.without(start)
        is_named = find_ends(top) and not _recurs(rest.without(1), top, u, v)
        is_header = source.choices.header is not False and (is_named or rest.without(1).has_row_names(top))
        if not is_header and not _is_header(rest, u, v):
            return Layout(table.below_title(start), [], u, v)
    return _below(table, start, u, v)


def _cytoscape_layout(table: Table) -> Layout | None:
    """Cytoscape exports an edge's ends only inside its name: "a (interacts with) b"."""
    start = table.find(lambda row: not {"name", "shared name"}.isdisjoint(map(heading, row[:100])))
    if start is None:
        return None
    header, body = table.rows[start], table.without(start + 1)
    for column in (c for c, name in enumerate(header) if heading(name) in ("name", "shared name")):
        found = [_CYTOSCAPE_NAME.fullmatch(cell(row, column)) for row in body.rows]
        if found and all(found):
            table.below_title(start)
            table.source.note(f"the ends of each edge were taken from its {quoted(header[column])}.")
            rows = [[*parts.groups(), *row] for parts, row in zip(found, body.rows, strict=True) if parts]
            return Layout(replace(body, rows=rows), ["source", "interaction", "target", *header], 0, 2)
    if "suid" in map(heading, header):
        raise table.source.error(
            "this Cytoscape table does not name the ends of each edge. Export the network as SIF or GraphML, "
            "or pass --columns."
        )
    return None


def _guessed_ends(layout: Layout, first: int) -> Layout:
    """Choose the ends among the columns from `first` on."""
    named = likely_ends(layout.header)
    if named and not any(_are_attributes(layout.sample(end)) for end in named):
        layout.u, layout.v = named
    elif layout.table.rows:
        (layout.u, layout.v), *rivals = _likeliest_ends(layout, first)
        if rivals:
            raise layout.table.source.error(
                "it is not clear which two columns hold the ends. Name them with --columns, such as "
                f"--columns {rivals[0][0] + 1},{rivals[0][1] + 1}."
            )
    ends = [layout.sample(layout.u), layout.sample(layout.v)]
    amounts = [all(map(is_number, texts)) and any(number(text) % 1 for text in texts) for texts in ends]
    if amounts[0] != amounts[1] and ends[0].isdisjoint(ends[1]) and not named:
        raise layout.table.source.error(
            f"column {layout.name((layout.u, layout.v)[amounts[1]])} seems to hold amounts, and no nodes. "
            "Name the two ends with --columns."
        )
    between = layout.sample(first + 1) if layout.v == first + 2 else set()
    if (layout.u, layout.v) != (first, first + 1) and not (between and between <= SYMBOLS.keys()):
        _note_ends(layout)
    return layout


def _likeliest_ends(layout: Layout, first: int) -> list[Ends]:
    """The first two columns that can hold nodes, unless they share no name and others do. Rivals follow."""
    size = max(map(width, layout.table.rows[:9]))
    columns = {c: layout.sample(c) for c in range(first, min(size, first + 40))}
    if len(columns) < 3 or columns[first] & columns[first + 1]:
        return [(first, first + 1)]
    possible = [c for c, values in columns.items() if values and not _are_attributes(values)]
    if len(possible) < 2:
        return [(first, first + 1)]
    words = {c for c in possible if not all(map(is_number, columns[c]))}
    usual = (possible[0], possible[1])
    if not words & {*usual} and len(words) < 2:  # Numbered nodes, and then weights that may be whole too.
        return [usual]
    linked = [
        (a, b)
        for a, b in combinations(possible, 2)
        if columns[a] & columns[b] and len(columns[a] | columns[b]) > 2 and (a in usual or a in words)
    ]
    if usual in linked or not linked:
        is_mixed = len(words & {*usual}) == 1 and len(words) == 2 and not linked
        return [(min(words), max(words))] if is_mixed and min(words) == usual[0] else [usual]
    is_clear = len(linked) == 1 and linked[0][1] <= possible[2]
    return linked if is_clear else [usual, *linked]


def _are_attributes(values: set[str]) -> bool:
    """Whether a column holds marks, relations, signs or measurements, and so no nodes."""
    if all(map(is_number, values)):
        numbers = set(map(number, values))
        return any(0 < abs(value) < 1 for value in numbers) or {-1} <= numbers <= {-1, 0, 1}
    return all(
        text.lower() in MARK_WORDS or looks_like_mark(text) or text in ("+", "-", "+-", "?") or is_verb(text)
        for text in values
    )


def _note_ends(layout: Layout) -> None:
    layout.table.source.note(
        f"edges join columns {layout.name(layout.u)} and {layout.name(layout.v)}. For others, pass --columns."
    )


def _is_numbered(table: Table, column: int) -> bool:
    rows = table.rows
    if width(rows[0]) < column + 3 or not counts_rows(cell(row, column) for row in rows):
        return False
    if _are_attributes({cell(row, column + 1) for row in rows[:SAMPLE]}):
        return False
    if not any(all(is_number(cell(row, column + c)) for row in rows[:SAMPLE]) for c in (1, 2)):
        return not _are_attributes({cell(row, column + 2) for row in rows[:SAMPLE]})
    if len(rows) > 3 and all(cell(row, column + 2).isdigit() for row in rows):
        table.source.note("its first column was read as nodes. If it numbers the rows, pass --columns 2,3.")
    return False


def _recurs(body: Table, top: Row, u: int, v: int) -> bool:
    names = {cell(top, u), cell(top, v)} - {""}
    return any(not names.isdisjoint(row) and row != top for row in body.rows)


def _is_series(body: Table, top: Row, u: int, v: int) -> bool:
    """Whether gene1,gene2 goes on as gene3,gene4."""
    stems = {
        re.sub(r"\d+|(?<![a-z])[a-z]$|[A-Z]$", "#", text)
        for row in (top, *body.rows[:9])
        for text in row[u : v + 1]
    }
    return bool(body.rows) and len(stems) == 1


def _is_header(table: Table, u: int, v: int) -> bool:
    """Whether a first row that no usual name gives away is a header. A guess is announced."""
    source, top, body = table.source, table.rows[0], table.without(1)
    if source.choices.header is not None or not body.rows:
        return bool(source.choices.header)
    first, second, sample = cell(top, u), cell(top, v), body.rows[:SAMPLE]
    is_weak, recurs = is_weak_header(first, second), _recurs(body, top, u, v)

    def heads_other_cells(column: int, text: str) -> bool:
        below = {cell(row, column) for row in sample}
        if not text or is_number(text) or heading(text) in ("na", "nan"):
            return False
        if all(map(is_number, below)):
            return len(sample) > 1 - (column > v)
        is_word = text.lower() not in MARK_WORDS and not looks_like_mark(text) and not is_verb(text)
        return column not in (u, v) and is_word and len(text) > 2 and _are_attributes(below - {""})

    shapes = [_shape(cell(row, c)) for row in sample for c in (u, v)]
    is_unusual = 2 * shapes.count(_shape(first)) < len(shapes) and not _is_series(body, top, u, v)
    is_weak = is_weak or _stands_out(first, second, [cell(row, c) for row in sample for c in (u, v)])
    is_header = not recurs and (any(map(heads_other_cells, range(100), top)) or (is_weak and is_unusual))
    # Some files open with the numbers of nodes and of edges.
    is_size = first.isdigit() and second == str(len(body.rows)) and first not in ("0", "1")
    pair = f"{quoted(first)}, {quoted(second)}"
    if is_header:
        source.note(f"{pair} was read as a header. If it is an edge, pass --header no.", table.lines[0])
    elif (is_weak and first[:1] == "V") or is_size or not (recurs or _shape(first) in shapes):
        source.note(f"{pair} was read as an edge. If it is a header, pass --header yes.", table.lines[0])
    return is_header


def _stands_out(first: str, second: str, names: Row) -> bool:
    """Whether both are written in a way that none of several names is, or they break a run like G1, G2, …"""
    if len(names) < 6:
        return False
    shared = set(heading(first).split()) & set(heading(second).split())
    styles: list[Callable[[str], object]] = [
        lambda text: text[:1].isupper(),
        lambda text: text.islower(),
        lambda text: len(text) == 1 and text.isalpha(),
        lambda text: not re.search(r"[ -~]", text),
        lambda text: re.search(r"[^\W\d_][ ._][^\W\d_]", text),
        lambda text: shared.intersection(heading(text).split()),
        lambda text: not re.search(r"\d", text),
    ]
    return any(style(first) and style(second) and not any(map(style, names)) for style in styles)


def _shape(name: str) -> str:
    """The same for X1 and X27, and for a and b."""
    return "a" if len(name) == 1 and name.isalpha() else re.sub(r"\d+", "0", name)
