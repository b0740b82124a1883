"""Edge lists, among them DREAM gold standards."""

import re
from dataclasses import dataclass

from sepopt.core.errors import counted, listing
from sepopt.core.marks import ARC, BACK, BOTH, LINE
from sepopt.io.costs import has_cost_header
from sepopt.io.formats.sif import RELATIONS, from_rows
from sepopt.io.sketch import SPELLINGS, Sketch
from sepopt.io.source import quoted
from sepopt.io.tables import Row, Table, cell, counts_rows, filled, heading, is_number, number, width
from sepopt.io.tables.columns import TOTALS, find_ends, is_certain_header, is_weak_header
from sepopt.io.tables.decimals import as_attribute, read_amounts

_KINDS = SPELLINGS | {"directed": ARC, "undirected": LINE, "bidirected": BOTH, "mutual": BOTH}
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai"), ARC)
_FLAGS |= dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux"), LINE)
_SAMPLE = 1000


@dataclass
class _Layout:
    """The rows that hold edges, and the columns of the two ends. Without a header, `header` is empty."""

    table: Table
    header: Row
    u: int
    v: int


def read_edges(table: Table, format: str | None) -> Sketch:
    """`format` is "edges", "dream", or None if the user named none."""
    source = table.source
    layout = _named_layout(table) if source.choices.header is not False else None
    if layout is None:
        if format is None and has_cost_header(table):
            raise source.error("this is a table of costs. Give the graph first, and this file with --costs.")
        table = table.below_title(_title_rows(table))
        if format is None and _is_sif(table.rows[:_SAMPLE]):
            return from_rows(source, zip(table.lines, table.rows, strict=True))
        layout = _unnamed_layout(table)
    _check_rows(layout, lenient=format is not None)
    u, v, sketch = layout.u, layout.v, Sketch("edges")
    used: set[int | None] = {u, v}
    if not all(row[u] and row[v] for row in layout.table.rows):
        used.add(_add_lone_nodes(layout, sketch))
        layout.table = layout.table.keeping(lambda row: row[v])
    if not (rows := layout.table.rows):
        return sketch
    if _zero_means_no_edge(layout, format):
        sketch.format, sketch.feedback = "dream", True
        sketch.nodes |= {node: None for row in rows for node in (row[u], row[v])}
        sketch.links = [(row[u], row[v], ARC) for row in rows if number(row[v + 1])]
        source.note(f"{counted(len(rows) - len(sketch.links), 'row')} with 0 read as no edge.")
        return sketch
    mark_column, marks = _marks(layout)
    sketch.links = [(row[u], row[v], mark) for row, mark in zip(rows, marks, strict=True)]
    used.add(mark_column)
    columns = range(width(layout.header or rows[0]))
    unused = [c for c in columns if c not in used and any(cell(row, c) for row in rows[:_SAMPLE])]
    if unused:
        names = [quoted(layout.header[c]) if cell(layout.header, c) else str(c + 1) for c in unused]
        source.note(f"column{'s' * (len(names) > 1)} {listing(names, 6)} ignored; every row is an edge.")
    return sketch


def _named_layout(table: Table) -> _Layout | None:
    start = table.find(find_ends)
    ends = None if start is None else find_ends(table.rows[start])
    if start is None or ends is None:
        return None
    header, body = table.rows[start], table.without(start + 1)
    u, v = ends
    above = [row for row in table.rows[:start] if filled(row) >= filled(header)]
    # cause,effect is an edge if it stands among edges, and gene1,gene2 also if either name comes again.
    is_edge = bool(above) and (not body.rows or any(_recurs(body, row, u, v) for row in above))
    if not is_certain_header(header[u], header[v]):
        is_edge = is_edge or _recurs(body, header, u, v)
    if is_edge and not table.source.choices.header:
        return None
    table.below_title(start)
    if header in body.rows:  # Files that were joined end to end.
        body = body.keeping(lambda row: row != header)
    if body.has_row_names(header):
        return _Layout(body, ["", *header], u + 1, v + 1)
    return _Layout(body, header, u, v)


def _unnamed_layout(table: Table) -> _Layout:
    top, body = table.rows[0], table.without(1)
    if table.source.choices.header is not False and body.has_row_names(top):
        return _Layout(body, ["", *top], 1, 2)
    u = min(next(c for c, text in enumerate(row) if text) for row in table.rows[:_SAMPLE])
    is_index = heading(cell(top, u)) in ("", "id", "no", "nr", "index", "row", "edge", "unnamed 0")
    if (
        width(top) > u + 2
        and body.rows
        and is_index
        and all(row[u].isdigit() for row in body.rows if row[u:])
    ):
        return _Layout(body, top, u + 1, u + 2)
    numbered = _is_numbered(table, u)
    u += numbered
    has_marks = all(cell(row, u + 1) in SPELLINGS for row in body.rows[:_SAMPLE] or [top])
    v = u + 2 if has_marks and width(top) > u + 2 else u + 1
    if not numbered and _is_header(table, u, v):
        return _Layout(body, top, u, v)
    return _Layout(table, [], u, v)


def _title_rows(table: Table) -> int:
    """Above a list without a header, "a," is a node without edges, and a lone word may be a broken line."""
    count = table.title_rows()
    names = {text for row in table.rows[count:_SAMPLE] for text in row} if count else set()
    for i, row in enumerate(table.rows[:count]):
        text = "".join(row)
        if text in names or (len(row) > 1 and " " not in text and table.delimiter):
            return i
    return count


def _is_numbered(table: Table, column: int) -> bool:
    rows = table.rows
    if width(rows[0]) < column + 3 or not counts_rows(cell(row, column) for row in rows):
        return False
    if not any(all(is_number(cell(row, column + c)) for row in rows[:_SAMPLE]) for c in (1, 2)):
        return True
    if len(rows) > 3 and all(cell(row, column + 2).isdigit() for row in rows):
        table.source.note(
            "its first column was read as nodes. If it numbers the rows, add a header: id,from,to."
        )
    return False


def _recurs(body: Table, top: Row, u: int, v: int) -> bool:
    names = {cell(top, u), cell(top, v)} - {""}
    return any(not names.isdisjoint(row) and row != top for row in body.rows)


def _is_header(table: Table, u: int, v: int) -> bool:
    """Whether a first row that no usual name gives away is a header. A guess is announced."""
    source, top, body = table.source, table.rows[0], table.without(1)
    if source.choices.header is not None or not body.rows:
        return bool(source.choices.header)
    first, second, sample = cell(top, u), cell(top, v), body.rows[:_SAMPLE]
    is_weak, recurs = is_weak_header(first, second), _recurs(body, top, u, v)
    heads_numbers = any(
        text and not is_number(text) and heading(text) not in ("na", "nan") and len(sample) > 1 - (c > v)
        for c, text in enumerate(top)
        if all(is_number(cell(row, c)) for row in sample)
    )
    shapes = [_shape(cell(row, c)) for row in sample for c in (u, v)]
    is_unusual = 2 * shapes.count(_shape(first)) < len(shapes)
    is_header = not recurs and (heads_numbers or (is_weak and is_unusual))
    # Some files open with the numbers of nodes and of edges.
    is_size = first.isdigit() and second == str(len(body.rows)) and first not in ("0", "1")
    pair = f"{quoted(first)}, {quoted(second)}"
    if is_header:
        source.note(f"{pair} was read as a header. If it is an edge, pass --header no.", table.lines[0])
    elif (is_weak and first[:1] == "V") or is_size or not (recurs or _shape(first) in shapes):
        source.note(f"{pair} was read as an edge. If it is a header, pass --header yes.", table.lines[0])
    return is_header


def _shape(name: str) -> str:
    """The same for X1 and X27, and for a and b."""
    return "a" if len(name) == 1 and name.isalpha() else re.sub(r"\d+", "0", name)


def _is_sif(rows: list[Row]) -> bool:
    """Whether the second cell of each row is a relation, with nodes after it."""
    full = [row for row in rows if filled(row) > 1]
    if not full or any(width(row) < 3 or not row[0] for row in full):
        return False
    firsts, middles, thirds = ({row[c] for row in full} for c in range(3))
    if middles <= SPELLINGS.keys() or any(map(is_number, thirds | firsts)) or middles & (firsts | thirds):
        return False
    return {text.lower() for text in middles} <= RELATIONS or bool(firsts & thirds)


def _check_rows(layout: _Layout, lenient: bool) -> None:
    table, last = layout.table, max(layout.u, layout.v)
    expected = len(layout.header or table.rows[0])
    for row, line in zip(table.rows, table.lines, strict=True):
        if row[0] in ("node", "Node") and heading(cell(row, 1)) == "cost" and not lenient:
            raise table.source.error(
                "a table of costs starts here. Save it apart, and pass it with --costs.", line
            )
        if len(row) == expected > last:
            continue
        if len(row) <= last and (table.delimiter == "" or cell(layout.header, last + 1) == "node_cost"):
            row += [""] * (last + 1 - len(row))  # A sheet does not store the empty cells at a row's end.
        elif len(row) <= last:
            raise table.source.error(
                f"{quoted(' '.join(row))} is not an edge. Give two nodes on each line, or pass --format.",
                line,
            )
        elif width(row) > expected and not lenient and table.delimiter and not is_number(row[expected]):
            raise table.source.error(
                f"this row has {width(row)} cells, and the first has {expected}. Quote a name with a "
                "separator in it, or pass --format edges to ignore extra cells.",
                line,
            )
        elif width(row) > expected and not lenient and is_number(row[last]) and not layout.header:
            raise table.source.error(
                "the rows differ in length. Pass --format edges for two nodes a row, or --format adjlist.",
                line,
            )


def _marks(layout: _Layout) -> tuple[int | None, list[str]]:
    """The column that says how edges point, if there is one, and the mark of each row."""
    table = layout.table
    for column in sorted(set(range(width(layout.header or table.rows[0]))) - {layout.u, layout.v}):
        is_flag = heading(cell(layout.header, column)) in ("directed", "is directed", "oriented")
        known = _KINDS | _FLAGS if is_flag else _KINDS
        values = {cell(row, column).lower() for row in table.rows[:_SAMPLE]} - {""}
        if values and (is_flag or values <= known.keys()):
            for row, line in zip(table.rows, table.lines, strict=True):
                if (cell(row, column).lower() or ARC) not in known:
                    cause = f"{quoted(row[column])} does not say how the edge points"
                    raise table.source.error(f"{cause}. Use {ARC}, {BACK} or {LINE}.", line)
            return column, [known[cell(row, column).lower() or ARC] for row in table.rows]
    return None, [ARC] * len(table.rows)


def _add_lone_nodes(layout: _Layout, sketch: Sketch) -> int | None:
    """A row with one end is a node, and may give its cost in a column "node_cost", which is returned."""
    source, u = layout.table.source, layout.u
    lone = layout.table.keeping(lambda row: not (row[u] and row[layout.v]))
    for row, line in zip(lone.rows, lone.lines, strict=True):
        if not row[u]:
            raise source.error("this edge has no first node. Name it, or remove the row.", line)
        if line == layout.table.lines[-1] and heading(row[u]) in TOTALS:
            source.note(f"the row {quoted(row[u])} was skipped.", line)
        else:
            sketch.add_node(row[u])
    headings = [heading(text) for text in layout.header]
    if "node cost" not in headings:
        if names := listing(list(map(quoted, sketch.nodes)), 5):
            source.note(
                f"{counted(len(sketch.nodes), 'row')} with one node and no edge: {names}.", lone.lines[0]
            )
        return None
    column = headings.index("node cost")
    priced = lone.keeping(lambda row: cell(row, column) and row[u] in sketch.nodes)
    amounts = read_amounts(priced, column, lambda row: f"the cost of {quoted(row[u])}")
    sketch.costs = {row[u]: as_attribute(amount) for row, amount in zip(priced.rows, amounts, strict=True)}
    return column


def _zero_means_no_edge(layout: _Layout, format: str | None) -> bool:
    """A list of every candidate pair marks the absent ones with 0; elsewhere 0 may be a weight."""
    table, u, v = layout.table, layout.u, layout.v
    if format == "edges":
        return False
    for row, line in zip(table.rows, table.lines, strict=True):
        if not is_number(cell(row, v + 1)):
            if format == "dream":
                raise table.source.error("a DREAM row is two nodes and then 0 or 1. Correct it.", line)
            return False
    values = {number(text) for text in {row[v + 1] for row in table.rows}}
    if format == "dream" or 0 not in values:
        return format == "dream"
    firsts, seconds = {row[u] for row in table.rows}, {row[v] for row in table.rows}
    listed = len({(row[u], row[v]) for row in table.rows if row[u] != row[v]})
    nodes = len(firsts | seconds)
    if nodes > 2 and listed == nodes * (nodes - 1):
        return True
    if layout.header or not values <= {0, 1}:
        return False
    is_grid = len(firsts) > 1 and listed == len(firsts) * len(seconds) - len(firsts & seconds)
    if is_grid or all(re.fullmatch(r"G\d+", name) for name in firsts | seconds):
        return True
    raise table.source.error(
        "its third column holds 0 and 1. If 0 means no edge, pass --format dream; if every row is an edge, "
        "pass --format edges."
    )
