"""The .json and .csv files that `recover` writes. What it left unknown is unoriented."""

from collections.abc import Callable, Sequence
from typing import Any

from sepopt.core.errors import counted
from sepopt.core.marks import ARC, BACK, BOTH, LINE, MARKS, Node
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.tables import Row, Table, cell, heading

RECOVERY_FORMAT = 1

# A spreadsheet would take a cell that starts with "-" for a formula.
_WORDS = {ARC: "directed", BACK: "reversed", LINE: "undirected", BOTH: "bidirected"}
_MARKS = {_WORDS.get(mark, mark): mark for mark in MARKS}
_COLUMNS = ("from", "to", "relation", "why unknown")
# The first release stated no basis, and tested every arrow.
_FIRST_BASIS = "tested"
_LISTS = {"arcs": "arc", "absent": "absent", "unknown": "unknown"}

# The two ends, the relation, the marks as text if the file has them, the basis, and the line.
_Entry = tuple[str, str, str, str | None, object, int | None]


def marks_text(marks: Sequence[str]) -> str:
    return " and ".join(_WORDS.get(mark, mark) for mark in marks) or "none"


def from_json(source: Source, stored: Any) -> Sketch | None:
    """None if this is some other JSON."""
    if not isinstance(stored, dict) or not {*_LISTS, "why_unknown"} <= stored.keys():
        return None
    if str(stored.get("format")).removesuffix(".0") != str(RECOVERY_FORMAT):
        version = quoted(stored.get("format"))
        raise source.error(
            f"its format is {version}, and this sepopt reads {RECOVERY_FORMAT}. Upgrade sepopt."
        )
    try:
        pairs = {(row["from"], row["to"]): row for row in stored.get("pairs", ())}
        marks = {pair: str(row["mark"]) for pair, row in pairs.items()}
        bases = {pair: row.get("source") for pair, row in pairs.items()}
        entries: list[_Entry] = [
            (str(u), str(v), relation, marks.get((u, v)), bases.get((u, v), _FIRST_BASIS), None)
            for key, relation in _LISTS.items()
            for u, v in stored[key]
        ]
        nodes = list(map(str, stored.get("nodes", ())))
        costs: dict[Node, object] = {
            node: cost for node, cost in zip(nodes, stored.get("costs", ()), strict=False) if cost
        }
    except (TypeError, ValueError, KeyError):
        raise source.error("this output of `recover` is damaged. Write it again.") from None
    sketch = _sketch(source, entries, stored.get("kind") != "separating")
    sketch.nodes, sketch.costs = dict.fromkeys(nodes) | sketch.nodes, costs
    return sketch


def from_table(table: Table) -> Sketch | None:
    """None if this is some other table."""
    start = table.find(lambda row: set(_COLUMNS) <= set(map(heading, row[:20])))
    if start is None:
        return None
    place = {heading(text): column for column, text in enumerate(table.rows[start])}
    body = table.without(start + 1)

    def column(name: str, read: Callable[[str], str] = str.lower) -> Row:
        return [read(cell(row, place[name])) if name in place else "" for row in body.rows]

    marks = [text or None for text in column("mark")]
    ends = column("from", _unguarded), column("to", _unguarded)
    relations = column("relation")
    # Without marks the kind is not stated, but only ancestral relations can be absent.
    is_ancestral = "ancestor" in column("meaning") or ("mark" not in place and "absent" in relations)
    bases = column("source") if "source" in place else [_FIRST_BASIS] * len(marks)
    entries = list(zip(*ends, relations, marks, bases, body.lines, strict=True))
    return _sketch(table.source, entries, is_ancestral)


def _unguarded(text: str) -> str:
    """Less the apostrophe that keeps a spreadsheet from changing a name."""
    return text.removeprefix("'")


def _sketch(source: Source, entries: Sequence[_Entry], is_ancestral: bool) -> Sketch:
    sketch = Sketch("recovery", feedback=True)
    plain = {"arc": [ARC], "absent": [], "unknown": ["o-o" if is_ancestral else LINE]}
    for u, v, relation, text, basis, line in entries:
        if relation not in plain or not u or not v:
            raise source.error(
                "a row needs two nodes, and the relation arc, absent or unknown. Correct it.", line
            )
        words = [] if text in (None, "none") else str(text).split(" and ")
        if not set(words) <= _MARKS.keys():
            raise source.error(f"{quoted(text)} is not a mark. Write one of {', '.join(_MARKS)}.", line)
        marks = [_MARKS[word] for word in words]
        # A person who decides a pair, or doubts one, changes its relation and may leave its mark.
        is_open = not {ARC, BACK, BOTH}.issuperset(marks)
        if text is None or is_open != (relation == "unknown"):
            marks = plain[relation]
        sketch.nodes.update({u: None, v: None})
        sketch.links += [(u, v, mark) for mark in marks]
        if ARC in marks:
            sketch.add_basis((u, v, ARC), basis)
    unknown = sum(entry[2] == "unknown" for entry in entries)
    source.note(
        f"`recover` left {counted(unknown, 'pair')} unknown"
        + (
            ", and --edges unoriented plans for just those."
            if unknown
            else ", so nothing is left to plan for."
        )
        + " Its arrows are ancestral relations, and need not be direct edges." * is_ancestral
    )
    return sketch
