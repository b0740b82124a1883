"""How the rows of an edge list point."""

import re

from sepopt.core.marks import ARC, BACK, LINE, mark_of
from sepopt.io.formats.edge_layout import Layout
from sepopt.io.sketch import Sketch, note_relations
from sepopt.io.source import quoted
from sepopt.io.spellings import (
    CORRELATION,
    ENDPOINTS,
    IS_DIRECTED,
    MARK_WORDS,
    looks_like_mark,
    relation_mark,
    role_of,
)
from sepopt.io.tables.columns import is_twin_header
from sepopt.io.tables.table import cell, heading, is_number, number

# These words are marks only where a column is known to hold marks. Elsewhere "unknown" may be a sign.
_DIRECTIONS = {"forward": ARC, "backward": BACK, "reverse": BACK, "reversed": BACK}
_DIRECTIONS |= dict.fromkeys(("unknown", "?", "both"), LINE)
_SYMMETRIC_HEADING = re.compile(rf"protein [12ab]$|interactor|string id|combined score|{CORRELATION.pattern}")


def row_marks(layout: Layout, sketch: Sketch, default: str, reads_words: bool) -> tuple[list[int], list[str]]:
    """The columns that say how edges point, and the mark of each row.

    Unless it `reads_words`, only marks count, and not what a heading or a relation suggests.
    """
    rows, header = layout.table.rows, layout.header
    values = {column: layout.values(column) for column in layout.other_columns()}
    values = {column: texts for column, texts in values.items() if texts}
    is_twin = is_twin_header(cell(header, layout.u), cell(header, layout.v))
    symmetric = next((text for text in header if _SYMMETRIC_HEADING.search(heading(text))), None)
    default = LINE if is_twin and symmetric and reads_words else default
    ends = [c for c, texts in values.items() if all(text.lower() in ENDPOINTS for text in texts)]
    if len(ends) == 2 and all(cell(row, c) for row in rows for c in ends):
        ends = ends if layout.u < layout.v else ends[::-1]
        return ends, [mark_of(*(ENDPOINTS[row[c].lower()] for c in ends)) for row in rows]
    for find in (_stated_marks, _direction_shares, _relations) if reads_words else (_stated_marks,):
        for column, texts in values.items():
            if marks := find(layout, column, texts, default):
                return [column], [marks.get(cell(row, column), default) for row in rows]
    if is_twin and reads_words and symmetric:
        layout.table.source.note(
            f"its pairs were read as undirected, because of the heading {quoted(symmetric)}. If each row "
            "is an arrow, pass --format edges."
        )
    elif is_twin and reads_words:
        sketch.unstated = (
            f"{layout.name(layout.u)} and {layout.name(layout.v)} do not say which end is the cause"
        )
    return [], [default] * len(rows)


def _stated_marks(layout: Layout, column: int, texts: set[str], default: str) -> dict[str, str] | None:
    """A column of marks is read whole or refused, since one unknown mark must not make arrows of all."""
    name = cell(layout.header, column)
    role, words = role_of(name), MARK_WORDS | _DIRECTIONS
    is_negated = heading(name) in ("undirected", "is undirected", "bidirectional", "symmetric")
    if role == "flag" or is_negated:
        words |= {word: ARC if is_true != is_negated else LINE for word, is_true in IS_DIRECTED.items()}
    else:
        is_between = min(layout.u, layout.v) < column < max(layout.u, layout.v)
        drawn = {text for text in texts if text.lower() in MARK_WORDS or looks_like_mark(text)}
        if not (role in ("mark", "relation") or is_between or drawn == texts):
            drawn -= {"--", "---"}  # Often a blank in a column of remarks.
            drawn = drawn if 2 * len(drawn) >= len(texts) else set()
        if not drawn and not (
            role == "mark" and {"forward", "reverse", "backward"} & {*map(str.lower, texts)}
        ):
            return None
    marks = {text: words.get(text.lower()) or relation_mark(text) or "" for text in texts}
    for row, line in zip(layout.table.rows, layout.table.lines, strict=True) if "" in marks.values() else ():
        if marks.get(cell(row, column)) == "":
            raise layout.table.source.error(
                f"{quoted(row[column])} does not say how the edge points. Use {ARC}, {BACK}, {LINE} or o->.",
                line,
            )
    return marks


def _direction_shares(layout: Layout, column: int, texts: set[str], default: str) -> dict[str, str] | None:
    """bnlearn's bootstrap lists a pair both ways, each with the share of its arcs that pointed so."""
    headings = list(map(heading, layout.header))
    if cell(headings, column) != "direction" or "strength" not in headings:
        return None
    if not all(is_number(text) and 0 <= number(text) <= 1 for text in texts):
        return None
    layout.table.source.note(
        'each pair points the way that has a "direction" over 0.5, and a tie both ways. To leave every pair '
        "open, pass --format edges."
    )
    return {text: ARC if number(text) >= 0.5 else BACK for text in texts}


def _relations(layout: Layout, column: int, texts: set[str], default: str) -> dict[str, str] | None:
    header = layout.header
    if any(heading(cell(header, end)).count("interactor") for end in (layout.u, layout.v)):
        return None  # Which of the two is "A" says nothing, even of a phosphorylation.
    marks = {text: relation_mark(text) for text in texts}
    is_named = role_of(cell(header, column)) == "relation" or heading(cell(header, column)) in (
        "effect",
        "mode",
    )
    is_between = min(layout.u, layout.v) < column < max(layout.u, layout.v)
    if all(map(is_number, texts)) or not (is_named or is_between or (not header and any(marks.values()))):
        return None
    note_relations(layout.table.source, texts, default)
    return {text: mark or default for text, mark in marks.items()}
