"""Tables of node costs and of edge importances."""

import math
from collections.abc import Collection, Hashable, Mapping

from sepopt.core.amounts import Exact
from sepopt.core.errors import counted, did_you_mean, listing
from sepopt.core.terms import Graph, Node, Pair
from sepopt.io import limits
from sepopt.io.source import Source, quoted
from sepopt.io.syntax import parse_json
from sepopt.io.tables import Row, Table, cell, counts_rows, filled, heading, read_table, width
from sepopt.io.tables.columns import TOTALS, find_ends, first_column
from sepopt.io.tables.decimals import as_attribute, is_amount, read_amounts
from sepopt.io.tables.frames import columns_of, frame_table, index_of, is_numbering
from sepopt.io.tables.table import value_of
from sepopt.io.tables.workbooks import sheet_tables

# In order of preference.
_NODE = ("node", "variable", "vertex", "gene", "protein", "target", "name", "var", "label", "symbol", "id")
_COST = ("cost", "costs", "price", "kosten", "preis", "coût", "prix", "costo", "coste", "weight", "value")
_IMPORTANCE = ("importance", "priority", "weight", "value", "score", "strength")


def has_cost_header(table: Table) -> bool:
    """Amounts must follow, since "size,weight" may as well be an edge."""
    start = table.find(lambda row: _is_cost_header(row) and not find_ends(row))
    below = [] if start is None else table.rows[start + 1 : start + 30]
    return 2 * sum(any(map(is_amount, row)) for row in below) > len(below)


def cost_table(source: Source) -> Table:
    if not source.is_workbook and source.text.lstrip().startswith("{"):
        return _json_table(source)
    return read_table(source, has_cost_header, lambda sheet: sheet.find(find_ends) is None)


def frame_costs(
    frame: object, nodes: Collection[Node], notices: list[str], exempt: Collection[Node] = ()
) -> dict[Node, object]:
    """As `read_costs`, from a frame. The names may be in the index."""
    columns, index = columns_of(frame), index_of(frame)
    header = [str(label) for label, _ in columns]
    if len(header) > 1 and is_numbering(index):
        has_names = first_column(header, _NODE) is not None or first_column(header, _COST) != 0
        index = [] if has_names else index
    return read_costs(frame_table(index + columns, Source("the costs", b"", notices=notices)), nodes, exempt)


def frame_importances(frame: object, graph: Graph, is_whole: bool, notices: list[str]) -> dict[Pair, Exact]:
    """As `read_importances`, from a frame. The pairs may be in the index."""
    columns, index = columns_of(frame), index_of(frame)
    pairs = index[0][1]
    if len(index) == 1 and all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        index = [(None, [pair[end] for pair in pairs]) for end in (0, 1)]
    columns = columns if is_numbering(index) else index + columns
    return _importances(
        frame_table(columns, Source("the importances", b"", notices=notices)), graph, is_whole
    )


def own_cost_sheet(source: Source, nodes: Collection[Node]) -> Table | None:
    """The one sheet of a graph's workbook that has a column "cost" and names its nodes."""
    tables = sheet_tables(source) if source.is_workbook else []
    sheets = [
        sheet
        for sheet in tables
        if len(tables) > 1
        and has_cost_header(sheet)
        and sheet.find(lambda row: first_column(row, ["cost", "costs"]) is not None) is not None
        and any(text in nodes for row in sheet.rows for text in row)
    ]
    if len(sheets) > 1:
        raise source.error("several of its sheets hold costs. Save the right one, and pass it with --costs.")
    return sheets[0] if sheets else None


def read_costs(table: Table, nodes: Collection[Node], exempt: Collection[Node]) -> dict[Node, object]:
    """A cost for each of `nodes` but the `exempt`, and for any other node that the table names."""
    source, by_text = table.source, {str(node): node for node in nodes}
    table, name_column, cost_column = _cost_columns(table, by_text)
    names = [cell(row, name_column) for row in table.rows]
    if "" in names:
        raise source.error("a cost has no node. Name it, or remove the row.", table.lines[names.index("")])
    if names and names[-1] not in by_text and heading(names[-1]) in TOTALS:
        source.note(f"the row {quoted(names.pop())} was skipped.", table.lines.pop())
        table.rows.pop()
    amounts = read_amounts(table, cost_column, lambda row: f"the cost of {quoted(row[name_column])}")
    costs: dict[Node, object] = {}
    strays: dict[str, int] = {}
    for name, amount, line in zip(names, map(as_attribute, amounts), table.lines, strict=True):
        node = _node(name, nodes, by_text)
        if costs.setdefault(node, amount) != amount:
            raise source.error(f"{quoted(name)} has a second, different cost. Keep one.", line)
        if node not in nodes:
            strays[name] = line
    limits.check_limit(source.name, len(nodes) + len(strays), limits.MOST_NODES, "nodes")
    missing = [node for node in nodes if node not in costs and node not in exempt]
    # Comparing names is slow, and a few are enough to show what is wrong.
    for name, line in list(strays.items())[:20] if missing else ():
        if hint := did_you_mean(name, missing[:2000]) or _same_number(name, missing):
            raise source.error(f"{quoted(name)} is not in the graph.{hint}", line)
    require_costs(source, missing)
    if strays:
        added = f"{counted(len(strays), 'node')} not in the graph file"
        source.note(f"{added} added without edges: {listing(list(map(quoted, strays)), 5)}.")
    return costs


def require_costs(source: Source, missing: list[Node]) -> None:
    if missing:
        without = f"{counted(len(missing), 'node')}: {listing(list(map(quoted, missing)), 5)}"
        raise source.error(f"no cost for {without}. Give every node a cost, or inf to forbid it.")


def read_importances(source: Source, graph: Graph, is_whole: bool) -> dict[Pair, Exact]:
    """Unless the graph `is_whole`, a listed pair may be an edge that --edges left out."""
    table = read_table(
        source, lambda sheet: sheet.find(lambda row: "importance" in map(heading, row)) is not None
    )
    return _importances(table, graph, is_whole)


def _importances(table: Table, graph: Graph, is_whole: bool) -> dict[Pair, Exact]:
    source, by_text = table.source, {str(node): node for node in graph}
    start = table.find(find_ends)
    table = table.below_title(table.title_rows() if start is None else start)
    top = table.rows[0]
    column = None
    if (
        start is not None
        or source.choices.header
        or not (any(map(is_amount, top[2:])) or set(top) & by_text.keys())
    ):
        table = table.keeping(lambda row: row != top)
        top = _aligned(top, table)
        column = first_column(top, _IMPORTANCE)
    skip = _leading_columns(table, 3)
    u, v = find_ends(top) or (skip, skip + 1)
    column = max(u, v) + 1 if column is None else column
    _check_widths(table, width(top), column)
    _note_column(table, top, column, {u, v}, "importances")
    amounts = read_amounts(table, column, lambda _: "the importance", may_guess=False)
    found: dict[Pair, Exact] = {}
    for row, amount, line in zip(table.rows, amounts, table.lines, strict=True):
        a, b = (_node(cell(row, end), graph, by_text) for end in (u, v))
        for name in (a, b):
            if name not in graph:
                raise source.error(f"{quoted(name)} is not in the graph.{did_you_mean(name, by_text)}", line)
        if isinstance(amount, float):
            raise source.error(f"the importance is {math.inf}. Give a finite number.", line)
        if graph.has_edge(a, b) or graph.has_edge(b, a):
            if found.setdefault((b, a) if (b, a) in found else (a, b), amount) != amount:
                raise source.error("this edge has a second, different importance. Keep one.", line)
        elif is_whole and a != b:
            raise source.error(f"{quoted(a)} and {quoted(b)} have no edge. Remove the row.", line)
    return found


def _node(name: str, nodes: Collection[Node], by_text: Mapping[str, Node]) -> Node:
    """A frame holds the caller's own objects, and a file their spellings."""
    value = value_of(name)
    value = value if isinstance(value, Hashable) else name
    return value if value in nodes else by_text.get(name, str(name) if isinstance(value, str) else value)


def _is_cost_header(row: Row) -> bool:
    named = first_column(row, _COST) is not None
    return named and (filled(row) > 1 or not row[0]) and not any(is_amount(text) for text in row)


def _cost_columns(table: Table, known: Collection[str]) -> tuple[Table, int, int]:
    """The rows below any title and header, and the columns of the names and of the costs."""
    titles = table.find(lambda row: filled(row) > 1 or row[0] in known) or 0
    first_cost = table.find(lambda row: filled(row) > 1 and any(map(is_amount, row)))
    headers = [i for i, row in enumerate(table.rows[: first_cost or 30]) if _is_cost_header(row)]
    start = headers[-1] if headers else table.find(lambda row: {"node", "cost"} <= set(map(heading, row)))
    table = table.below_title(titles if start is None else start)
    top = table.rows[0]
    is_data = any(text in known for text in top) or (any(map(is_amount, top[1:])) and top[0] != "")
    # pandas calls unnamed columns 0 and 1.
    is_data &= not (top == ["0", "1"] and "0" not in known) and not table.source.choices.header
    if start is None and is_data:
        top = [""] * width(top)
    else:
        table = table.keeping(lambda row: row != top)
        top = _aligned(top, table)
    columns = range(max(2, width(top), width(table.rows[0]) if table.rows and not any(top) else 0))
    named_cost = first_column(top, _COST)
    sample = table.rows[:1000]

    def as_names(column: int) -> tuple[bool, int, bool, bool]:
        cells = [cell(row, column) for row in sample]
        is_named = first_column([cell(top, column)], _NODE) is not None
        hits = len(set(cells) & set(known)) if len(known) < 1000 else sum(text in known for text in cells)
        return is_named and hits > 0, hits, is_named, not counts_rows(cells) and any(cells)

    # With numbered nodes, a column of costs can look like one of names, so the last is not a candidate.
    candidates = [c for c in columns if c != named_cost]
    if named_cost is None and all(is_amount(cell(row, columns[-1])) for row in sample):
        candidates.pop()
    names = max(candidates, key=as_names)
    costs = _cost_column(table, top, names, named_cost)
    _check_widths(table, width(top) or len(columns), costs)
    _note_column(table, top, costs, {names}, "costs")
    return table, names, costs


def _cost_column(table: Table, top: Row, names: int, named: int | None) -> int:
    if named is not None:
        rivals = [
            text for text in top if set(heading(text).split()) & set(heading(top[named]).split()) & {*_COST}
        ]
        if len(rivals) > 1 and [heading(text) for text in top].count("cost") != 1:
            raise table.source.error(
                f'{listing(list(map(quoted, rivals)))} could each be the cost. Call one "cost".'
            )
        return named
    numeric = [
        column
        for column in range(len(top))
        if column != names and any(is_amount(cell(row, column)) for row in table.rows[:50])
    ]
    numeric = [column for column in numeric if column > names] or numeric
    if len(numeric) > 1:
        raise table.source.error(
            'several columns hold numbers. Head the costs "cost", and quote any number with a comma.'
        )
    return numeric[0] if numeric else names + 1


def _note_column(table: Table, top: Row, chosen: int, names: set[int], what: str) -> None:
    """Say which column was used, if others hold amounts too."""
    sample = table.rows[:50]
    others = [
        quoted(top[c]) if top[c] else f"column {c + 1}"
        for c in range(len(top))
        if c != chosen
        and c not in names
        and (top[c] or c > min(names))
        and 2 * sum(is_amount(cell(row, c)) for row in sample) > len(sample)
    ]
    if others:
        used = quoted(top[chosen]) if cell(top, chosen) else f"column {chosen + 1}"
        table.source.note(f"the {what} are those of {used}, and not of {' or '.join(others[:5])}.")


def _aligned(header: Row, body: Table) -> Row:
    """With numbered nodes, "1,2,5" is more likely a node and an unquoted 2,5 than a numbered row."""
    may_be_split = body.delimiter == "," and all(text.isdigit() for row in body.rows for text in row)
    return ["", *header] if body.has_row_names(header) and not may_be_split else header


def _leading_columns(table: Table, needed: int) -> int:
    """1 if the first column only numbers the rows."""
    is_wide = all(width(row) > needed for row in table.rows)
    return int(is_wide and counts_rows(row[0] for row in table.rows))


def _check_widths(table: Table, expected: int, amounts: int) -> None:
    """An unquoted 1,5 or 1,200 falls into two cells, and must not be read as 1."""
    for row, line in zip(table.rows, table.lines, strict=True):
        if width(row) > max(expected, amounts + 1) and cell(row, amounts + 1)[:1].isdigit():
            raise table.source.error(
                "this row has more cells than the first. Put quotes around a number with a comma in it.",
                line,
            )


def _same_number(name: str, missing: list[Node]) -> str:
    """A spreadsheet turns 007 into 7."""
    same = [node for node in missing if str(node).lstrip("0") == name.lstrip("0")]
    return f' Did you mean "{same[0]}"?' if same else ""


def _json_table(source: Source) -> Table:
    stored = parse_json(source)
    rows = [["node", "cost"], *([name, str(cost)] for name, cost in stored.items())]
    return Table(source, rows, [1] * len(rows), ",")
