"""Edge lists, among them DREAM gold standards and tables of strengths."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sepopt.core.errors import counted, listing
from sepopt.core.marks import ARC
from sepopt.io.costs import has_cost_header
from sepopt.io.formats.edge_layout import SAMPLE, Layout, named_layout, title_rows, unnamed_layout
from sepopt.io.formats.edge_marks import row_marks
from sepopt.io.sketch import Sketch
from sepopt.io.source import IS_KNOWLEDGE, Source, quoted
from sepopt.io.spellings import CORRELATION, IS_DIRECTED, STRENGTHS, SYMBOLS, is_verb, looks_like_mark
from sepopt.io.tables.columns import TOTALS, first_column
from sepopt.io.tables.decimals import as_attribute, read_amounts
from sepopt.io.tables.frames import frame_cells
from sepopt.io.tables.table import Table, cell, counts_rows, heading, is_number, number, value_of, width

_RULE = re.compile(r"forbid(?:den|direct)?|require(?:d|direct)?|(?:black|white) ?list(?:ed)?")
_MISSING = ("", "NA", "NaN", "nan", "-")
_PRESENCE = re.compile(r"(?:is |has )?(?:edge|arc|link|present|adjacent|connected)|(?:edge )?exists")


def read_edges(table: Table, format: str | None, default: str = ARC) -> Sketch:
    """`format` is "edges", "dream", or None if the user named none. Unmarked rows get the `default`."""
    layout = named_layout(table)
    if layout is None:
        if format is None:
            _refuse_lab_table(table)
            _refuse_node_table(table)
        layout = unnamed_layout(table.below_title(title_rows(table)))
        if format is None and table.source.data:
            _refuse_code(layout)
    _check_rows(layout, lenient=format is not None)
    u, v, sketch = layout.u, layout.v, Sketch("edges", has_columns=True)
    used: list[int | None] = []
    if not all(row[u] and row[v] for row in layout.table.rows):
        used.append(_add_lone_nodes(layout, sketch))
        layout.table = layout.table.keeping(lambda row: row[v])
    if format is None:
        used.append(_drop_absent(layout, sketch))
    if not (rows := layout.table.rows):
        return sketch
    if format is None:
        _refuse_rules(layout)
    columns, marks = row_marks(layout, sketch, default, reads_words=format is None)
    sketch.links = [(row[u], row[v], mark) for row, mark in zip(rows, marks, strict=True)]
    sketch.unmarked = not columns
    used += [*columns, _read_lags(layout, sketch)]
    others = [c for c in layout.other_columns() if c not in used and layout.sample(c)]
    strengths = _read_strengths(layout, sketch, others, format)
    is_labelled = bool(layout.header) and not layout.header[0]  # The rows' numbers need no mention.
    if names := [layout.name(c) for c in others if c != strengths and (c or not is_labelled)]:
        table.source.note(f"column{'s' * (len(names) > 1)} {listing(names, 6)} ignored.")
    return sketch


def read_tuples(edges: Sequence[Sequence[Any]], default: str, source: Source) -> Sketch:
    """Edges such as (a, b), (a, "-->", b), (a, b, "o-o") or (a, b, 0.7), of the caller's own nodes."""
    if not source.choices.columns:
        edges = [_mark_last(edge) for edge in edges]
        if not any(isinstance(item, str) and not is_number(item) for edge in edges for item in edge[2:]):
            # A third item may as well be a multigraph's key, so 0 is an edge too.
            sketch = Sketch("edges", links=[(edge[0], edge[1], default) for edge in edges])
            thirds = ((i, str(edge[2])) for i, edge in enumerate(edges) if len(edge) > 2)
            sketch.strengths = {i: number(text) for i, text in thirds if is_number(text)}
            return sketch
        if not all(isinstance(edge[1], str) and is_verb(edge[1]) for edge in edges):
            source = replace(source, choices=replace(source.choices, columns=(1, 2)))
    size = max(map(len, edges))
    rows = [frame_cells([*edge, *[None] * (size - len(edge))]) for edge in edges]
    source = replace(source, choices=replace(source.choices, header=False))
    return with_own_nodes(
        read_edges(Table(source, rows, list(range(1, len(rows) + 1)), ""), None, default), source
    )


def with_own_nodes(sketch: Sketch, source: Source) -> Sketch:
    """Put a Python caller's objects back in place of their cells."""
    sketch.links = [(value_of(u), value_of(v), mark) for u, v, mark in sketch.links]
    try:
        sketch.nodes = dict.fromkeys(map(value_of, sketch.nodes))
        hash(tuple(sketch.links))
    except TypeError:
        raise source.error("a list or the like stands where a node should. Give each node a name.") from None
    sketch.costs = {value_of(node): cost for node, cost in sketch.costs.items()}
    return sketch


def _mark_last(edge: Sequence[Any]) -> Sequence[Any]:
    is_between = (
        len(edge) > 2 and isinstance(edge[1], str) and (edge[1] in SYMBOLS or looks_like_mark(edge[1]))
    )
    return (edge[0], edge[2], edge[1], *edge[3:]) if is_between else edge


def _refuse_lab_table(table: Table) -> None:
    top, *rows = table.rows[table.title_rows() :][:SAMPLE]
    names = [heading(text).removeprefix("simulated ") for text in top]
    way_out = "Give the graph first. If these are edges, name their ends with --columns."
    if names[:2] == ["experiment", "node"]:
        raise table.source.error(f"this is a plan. {way_out}")
    measured = [c for c in range(len(top)) if rows and all(is_number(cell(row, c) or "0") for row in rows)]
    has_label = not {"sample", "sample id", "experiment", "condition", "targets"}.isdisjoint(names[:2])
    if has_label and ("targets" in names[1:] or len(measured) >= max(3, len(top) - 2)):
        raise table.source.error(f"this is a table of samples. {way_out}")


def _refuse_node_table(table: Table) -> None:
    if has_cost_header(table):
        raise table.source.error(
            "this is a table of costs. Give the graph first, and this file with --costs."
        )
    top, *rows = table.rows[table.title_rows() :][:SAMPLE]
    tiers = first_column(top, ["tier"])
    if tiers is not None and rows and all(is_number(cell(row, tiers)) for row in rows) and width(top) == 2:
        raise table.source.error(IS_KNOWLEDGE)


def _refuse_code(layout: Layout) -> None:
    """Cut into cells, a list or a call gives names such as "('a'" and "[1]"."""
    for row, line in zip(layout.table.rows[:3], layout.table.lines, strict=False):
        name = cell(row, layout.u)
        is_cut = sum(map(name.count, "([{")) > sum(map(name.count, ")]}")) and re.search(
            r"[)\]}]", "".join(row)
        )
        is_key = name.endswith(":") and all(text.endswith(":") for text in layout.sample(layout.u))
        if is_cut or is_key or re.search(r"^\[1\]$|\S --?> \S", name):
            raise layout.table.source.error(
                f"{quoted(name)} looks like code or a print-out, and no node. Write each edge as a row of "
                "CSV, or pass --format edges.",
                line,
            )


def _refuse_rules(layout: Layout) -> None:
    if all(re.match("forbid|blacklist", heading(cell(layout.header, c))) for c in (layout.u, layout.v)):
        raise layout.table.source.error(IS_KNOWLEDGE)
    for column in layout.other_columns():
        words = set(map(str.lower, layout.sample(column)))
        is_headed = heading(cell(layout.header, column)) in ("forbidden", "blacklist", "blacklisted")
        if words and (is_headed or all(map(_RULE.fullmatch, words)) or "forbidden" in words):
            raise layout.table.source.error(IS_KNOWLEDGE)
    if re.search(r"(?:black.?list|forbidden.?(?:edge|arc))[^/\\]*$", layout.table.source.name.lower()):
        layout.table.source.note(
            "its rows were read as edges. If they are forbidden, it belongs to --knowledge."
        )


def _check_rows(layout: Layout, lenient: bool) -> None:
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


def _add_lone_nodes(layout: Layout, sketch: Sketch) -> int | None:
    """A row with one end is a node, and may give its cost in a column "node_cost", which is returned."""
    source, u = layout.table.source, layout.u
    headings = [heading(text) for text in layout.header]
    lone = layout.table.keeping(lambda row: not (row[u] and row[layout.v]))
    for row, line in zip(lone.rows, lone.lines, strict=True):
        if not source.data and "node cost" not in headings:
            raise source.error(
                "an edge has a missing end. If NA is a name, read the table with keep_default_na=False.", line
            )
        if not row[u]:
            raise source.error("this edge has no first node. Name it, or remove the row.", line)
        if line == layout.table.lines[-1] and heading(row[u]) in TOTALS:
            source.note(f"the row {quoted(row[u])} was skipped.", line)
        else:
            sketch.add_node(row[u])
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


def _drop_absent(layout: Layout, sketch: Sketch) -> int | None:
    """A column of yes and no may say which rows are edges. Returns it."""
    column = next((c for c in layout.other_columns() if c > layout.u and _holds_answers(layout, c)), None)
    if column is not None:
        rows = layout.table.rows
        sketch.nodes |= {row[end]: None for row in rows for end in (layout.u, layout.v)}
        layout.table = layout.table.keeping(lambda row: IS_DIRECTED.get(cell(row, column).lower(), True))
        layout.table.source.note(
            f"{counted(len(rows) - len(layout.table.rows), 'row')} read as no edge, because of column "
            f"{layout.name(column)}. To keep every row, pass --format edges."
        )
    return column


def _holds_answers(layout: Layout, column: int) -> bool:
    name = heading(cell(layout.header, column))
    is_strength = name in STRENGTHS and not any(map(is_number, layout.sample(column)))
    is_presence = _PRESENCE.fullmatch(name) and not counts_rows(
        cell(row, column) for row in layout.table.rows
    )
    texts = layout.values(column) if is_strength or is_presence else ()
    return {IS_DIRECTED.get(text.lower()) for text in texts} == {True, False}


def _read_lags(layout: Layout, sketch: Sketch) -> int | None:
    """The nodes of a time series are its variables. There a → b beside b → a is feedback."""
    column = first_column(layout.header, ["lag", "tau"])
    if column is None or column in (layout.u, layout.v) or not all(map(is_number, layout.values(column))):
        return None
    if any(map(number, layout.values(column))):
        sketch.merge_lags(layout.table.source)
    return column


def _read_strengths(layout: Layout, sketch: Sketch, others: list[int], format: str | None) -> int | None:
    """Returns the column that was used."""
    source, rows = layout.table.source, layout.table.rows
    column, is_named = _strength_column(layout, others)
    if format == "dream" and (column is None or not all(is_number(cell(row, column)) for row in rows)):
        lines = zip(rows, layout.table.lines, strict=True)
        line = next((line for row, line in lines if not is_number(cell(row, layout.v + 1))), None)
        raise source.error("a DREAM row is two nodes and then 0 or 1. Correct it.", line)
    if column is None:
        return None
    numbers = {text: number(text) for text in layout.values(column) if is_number(text)}
    values = set(numbers.values())
    is_absent = (
        format != "edges" and 0 in values and _zero_is_no_edge(layout, column, values, is_named, format)
    )
    is_used = is_named or is_absent or format == "dream" or source.choices.threshold is not None
    if not is_used and (layout.header or not any(value % 1 for value in values)):
        return None
    if format == "dream" or (is_absent and values <= {0, 1} and not layout.header):
        sketch.format, sketch.feedback = "dream", True
    sketch.strength_name = f"column {layout.name(column)}"
    sketch.strengths = {
        i: numbers[text] for i, row in enumerate(rows) if (text := cell(row, column)) in numbers
    }
    if source.choices.threshold is not None:
        return column
    if is_absent:
        count = sketch.drop_links(lambda strength: strength == 0)
        source.note(
            f"{counted(count, 'row')} with 0 read as no edge. To keep every row, pass --format edges."
        )
    elif len(values) > 1 and _lists_all_pairs(layout):
        source.note("it lists every pair, so without --threshold the graph is complete.")
    return column


def _strength_column(layout: Layout, others: list[int]) -> tuple[int | None, bool]:
    """The column, and whether its heading says that it holds strengths."""
    source = layout.table.source
    numeric = {c: heading(cell(layout.header, c)) for c in others if _may_be_strengths(layout, c)}
    for name in STRENGTHS:
        for column, own in numeric.items():
            if own in (name, f"edge {name}", f"{name}s"):
                return column, True
    if len(numeric) > 1 and source.choices.threshold is not None:
        raise source.error(
            f"--threshold could mean column {' or '.join(map(layout.name, list(numeric)[:6]))}. Head the "
            'right one "strength".'
        )
    is_usable = layout.v + 1 in numeric or source.choices.threshold is not None
    return (min(numeric, key=lambda c: c != layout.v + 1) if numeric and is_usable else None), False


def _may_be_strengths(layout: Layout, column: int) -> bool:
    """One stray cell does not discard a column. Of p-values, the smallest are the strongest."""
    cells = [text for row in layout.table.rows[:SAMPLE] if (text := cell(row, column)) not in _MISSING]
    values = [number(text) for text in cells if is_number(text)]
    name = heading(cell(layout.header, column))
    if name == "strength" and any(0 < value < 1e-6 for value in values):  # bnlearn's arc.strength
        return False
    if name in STRENGTHS:
        return 2 * len(values) > len(cells)
    is_p_value = re.search(r"\b[pq] ?(val|adj|$)|fdr", name)
    return 0 < len(values) == len(cells) and column > min(layout.u, layout.v) and not is_p_value


def _zero_is_no_edge(
    layout: Layout, column: int, values: set[float], is_named: bool, format: str | None
) -> bool:
    """A strength of 0 is no edge. In a column of unknown meaning, 0 may as well be a sign or a lag."""
    source, rows = layout.table.source, layout.table.rows
    if format == "dream" or _lists_all_pairs(layout):
        return True
    if is_named:
        if heading(layout.header[column]) != "weight" or source.choices.threshold is not None:
            return True
        # A "weight" also serves as a sign, or as the weight of a direction beside measured correlations.
        zeros = [row for row in rows[:SAMPLE] if is_number(cell(row, column)) and not number(row[column])]
        measures = [c for c in layout.other_columns() if CORRELATION.search(heading(cell(layout.header, c)))]
        is_measured = any(is_number(cell(row, c)) and number(row[c]) for row in zeros for c in measures)
        if is_measured or (values == {0, 1} and source.data):
            least = min(map(abs, values - {0}), default=1)
            source.note(f'rows with the "weight" 0 were kept. If 0 is no edge, pass --threshold {least:g}.')
            return False
        return True
    if layout.header or not values <= {0, 1} or source.choices.threshold is not None:
        return False
    firsts, seconds = layout.values(layout.u), layout.values(layout.v)
    is_grid = len(firsts) > 1 and _count_pairs(layout) == len(firsts) * len(seconds) - len(firsts & seconds)
    if is_grid or all(re.fullmatch(r"G\d+", name) for name in firsts | seconds):
        return True
    raise source.error(
        "its third column holds 0 and 1. If 0 means no edge, pass --format dream; if every row is an edge, "
        "pass --format edges."
    )


def _count_pairs(layout: Layout) -> int:
    u, v = layout.u, layout.v
    return len({(row[u], row[v]) for row in layout.table.rows if row[u] != row[v]})


def _lists_all_pairs(layout: Layout) -> bool:
    if len(layout.sample(layout.v)) ** 2 > 2 * len(layout.table.rows):  # Settled without a pass over all.
        return False
    nodes = len(layout.values(layout.u) | layout.values(layout.v))
    return nodes > 2 and len(layout.table.rows) >= nodes * (nodes - 1) == _count_pairs(layout)
