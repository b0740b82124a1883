"""How the rows of an edge list point."""

import re

from sepopt.core.marks import ARC, BACK, BOTH, LINE, mark_of
from sepopt.io.formats.edge_layout import Layout
from sepopt.io.sketch import Sketch
from sepopt.io.source import quoted
from sepopt.io.spellings import (
    CORRELATION,
    ENDPOINTS,
    IS_DIRECTED,
    MARK_WORDS,
    is_verb,
    looks_like_mark,
    relation_mark,
    role_of,
)
from sepopt.io.tables.columns import is_twin_header
from sepopt.io.tables.table import cell, heading, is_number, number

# These words are marks only where a column is known to hold marks. Elsewhere "unknown" may be a sign.
_DIRECTIONS = {"forward": ARC, "backward": BACK, "reverse": BACK, "reversed": BACK}
_DIRECTIONS |= dict.fromkeys(("unknown", "?", "both", "none"), LINE) | {"oo": "o-o"}
_RELATION_NAMES = ("interaction", "interaction type", "relation", "relationship")
_RELATION_HINT = re.compile(r"^(?:effect|mode|predicate|beziehung)$|(?:relation|interaction) (?:name|class)")
_FLAGS = {"undirected": LINE, "bidirectional": LINE, "symmetric": LINE, "bidirected": BOTH}
_SYMMETRIC_COMMENT = re.compile(rb"^(?:# Undirected graph|% sym)\b", re.MULTILINE | re.IGNORECASE)
_SYMMETRIC_HEADING = re.compile(rf"protein [12ab]$|interactor|string id|combined score|{CORRELATION.pattern}")


def row_marks(layout: Layout, sketch: Sketch, default: str, reads_words: bool) -> tuple[list[int], list[str]]:
    """The columns that say how edges point, and the mark of each row.

    Unless it `reads_words`, only marks count, and not what a heading or a relation suggests.
    """
    rows = layout.table.rows
    # A column of marks says more than one of true and false, so it comes first.
    columns = sorted(layout.other_columns(), key=lambda c: role_of(cell(layout.header, c)) == "flag")
    columns = [c for c in columns if role_of(cell(layout.header, c)) != "strength"]
    values = {column: texts for column in columns if (texts := layout.values(column))}
    symmetry = _symmetry(layout) if reads_words else None
    default = LINE if symmetry else default
    ends = [c for c, texts in values.items() if all(text.lower() in ENDPOINTS for text in texts)]
    if len(ends) == 2 and all(cell(row, c) for row in rows for c in ends):
        ends = ends if layout.u < layout.v else ends[::-1]
        return ends, [mark_of(*(ENDPOINTS[row[c].lower()] for c in ends)) for row in rows]
    for find in (_stated_marks, _direction_shares, _relations) if reads_words else (_stated_marks,):
        for column, texts in values.items():
            if marks := find(layout, column, texts, default):
                if find is _relations and default == ARC:
                    sketch.relations = dict.fromkeys(texts)
                elif find is _stated_marks and not all(cell(row, column) for row in rows):
                    layout.table.source.note(
                        f"a blank in column {layout.name(column)} was read as {default}."
                    )
                return [column], [marks.get(cell(row, column), default) for row in rows]
    if symmetry:
        layout.table.source.note(
            f"its pairs were read as undirected, because of {symmetry}. If each row is an arrow, pass "
            "--format edges."
        )
    elif reads_words and (
        _is_twin(layout) or any(CORRELATION.search(heading(text)) for text in layout.header)
    ):
        sketch.unstated = "no column says which end is the cause"
    return [], [default] * len(rows)


def _is_twin(layout: Layout) -> bool:
    return is_twin_header(cell(layout.header, layout.u), cell(layout.header, layout.v))


def _symmetry(layout: Layout) -> str | None:
    """What shows that the order of a row's two ends means nothing."""
    # STRING's R package heads its pairs "from" and "to".
    is_pair = _is_twin(layout) or heading(cell(layout.header, layout.u)) in ("from", "bait")
    pattern = _SYMMETRIC_HEADING if _is_twin(layout) else re.compile("^(?:combined score|bait)$")
    for text in layout.header if is_pair else ():
        if pattern.search(heading(text)):
            return f"the heading {quoted(text)}"
    comment = _SYMMETRIC_COMMENT.search(layout.table.source.data[:1000])
    return f"the comment {quoted(comment[0].decode())}" if comment else None


def _stated_marks(layout: Layout, column: int, texts: set[str], default: str) -> dict[str, str] | None:
    """A column of marks is read whole or refused, since one unknown mark must not make arrows of all."""
    name = cell(layout.header, column)
    role, words = role_of(name), MARK_WORDS | _DIRECTIONS
    if if_true := ARC if role == "flag" else _FLAGS.get(heading(name).removeprefix("is ")):
        if_false = LINE if role == "flag" else ARC
        words |= {word: if_true if is_true else if_false for word, is_true in IS_DIRECTED.items()}
    else:
        lowered = set(map(str.lower, texts))
        drawn = {text for text in texts if text.lower() in MARK_WORDS or looks_like_mark(text)}
        if not (role in ("mark", "relation") or _is_between(layout, column) or drawn == texts):
            drawn -= {"--", "---"}  # Often a blank in a column of remarks.
            drawn = drawn if 2 * len(drawn) >= len(texts) or lowered & {"undirected", "o-o", "o->"} else set()
        is_worded = role == "mark" and (
            lowered <= words.keys() or lowered & {"forward", "reverse", "backward"}
        )
        if not (drawn or is_worded or (texts == {"-"} and _is_between(layout, column))):
            return None
        if "+" not in texts:  # Beside a plus, it is a sign.
            words["-"] = LINE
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
    shares = {text: number(text) for text in texts if is_number(text)}
    if not shares or not all(0 <= share <= 1 for share in shares.values()):
        return None
    layout.table.source.note(
        'each pair points the way that has a "direction" over 0.5, and a tie both ways. To leave every pair '
        "open, pass --format edges."
    )
    return {text: ARC if share >= 0.5 else BACK for text, share in shares.items()}


def _relations(layout: Layout, column: int, texts: set[str], default: str) -> dict[str, str] | None:
    """Words such as "activates" or "binds". Unknown ones count only where nothing else could stand."""
    name = heading(cell(layout.header, column))
    # Which of two interactors is "A" says nothing, even of a phosphorylation.
    if all(map(is_number, texts)) or "interactor" in heading(cell(layout.header, layout.u)):
        return None
    is_certain = _is_between(layout, column) or (name in _RELATION_NAMES and not _is_twin(layout))
    is_likely = not layout.header or role_of(name) == "relation" or _RELATION_HINT.search(name)
    if not (is_certain or is_likely or all(map(is_verb, texts))):
        return None
    marks = {text: relation_mark(text) for text in texts}
    is_directed = re.search("from|cause|parent|regulator", heading(cell(layout.header, layout.u)))
    if any(marks.values()) or (is_certain and not is_directed):
        return {text: mark or default for text, mark in marks.items()}
    return None


def _is_between(layout: Layout, column: int) -> bool:
    return min(layout.u, layout.v) < column < max(layout.u, layout.v)
