"""Formats with a node and its neighbours on each line: Cytoscape's SIF, and networkx adjacency lists."""

from sepopt.core.marks import ARC
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import MARK_WORDS, looks_like_mark, relation_mark
from sepopt.io.tables.table import BLANKS, Row, Table, filled, is_number, tidy, width


def read(source: Source, format: str) -> Sketch:
    sketch = Sketch("adjlist", unmarked=True)
    for row in _table(source, None).rows:
        sketch.nodes.update(dict.fromkeys(row))
        sketch.links += [(row[0], other, ARC) for other in row[1:]]
    return sketch


def sif_table(source: Source) -> Table:
    """Names may hold spaces only in a file that has tabs."""
    return _table(source, "\t" if "\t" in source.text.replace("\t\n", "\n") else None)


def is_sif(rows: list[Row]) -> bool:
    """Whether the second cell of each row is a relation, with nothing but nodes after it."""
    full = [row for row in rows if filled(row) > 1]
    if not full or any(width(row) < 3 or not row[0] for row in full):
        return False
    firsts, middles = {row[0] for row in full}, {row[1] for row in full}
    targets = {text for row in full for text in row[2:]}
    if any(map(is_number, targets | firsts)) or middles & (firsts | targets):
        return False
    # Rows of one length are an edge list, perhaps with a header or remarks.
    is_even = len(set(map(width, full))) == 1
    if is_even and (width(full[0]) > 3 or not {*middles}.isdisjoint(MARK_WORDS) or full[0][1].istitle()):
        return False
    if middles == {"-"}:  # "a - b" is a line, where no "+" makes it a sign.
        return False
    if all(map(is_number, middles)):
        return middles <= {"1", "-1", "+1"}
    return all(map(relation_mark, middles)) or (not is_even and bool(firsts & targets))


def read_sif(table: Table) -> Sketch:
    source, sketch = table.source, Sketch("sif", feedback=True)
    for line, cells in zip(table.lines, table.rows, strict=True):
        row = [text for text in cells if text]
        if len(row) == 2:
            raise source.error("a SIF line is a node, a relation and its targets. Add what is missing.", line)
        sketch.nodes.update(dict.fromkeys(row[:1] + row[2:]))
        if row[2:]:
            mark = MARK_WORDS.get(row[1].lower())
            if not mark and looks_like_mark(row[1]):
                raise source.error(
                    f"{quoted(row[1])} does not say how the edge points. Use --> or ---.", line
                )
            sketch.relations.update({} if mark else {row[1]: None})
            sketch.links += [(row[0], target, mark or relation_mark(row[1]) or ARC) for target in row[2:]]
    sketch.unmarked = all(mark == ARC for _, _, mark in sketch.links)
    return sketch


def _table(source: Source, delimiter: str | None) -> Table:
    lines = enumerate(source.text.split("\n"), 1)
    records = ((number, line.split(delimiter)) for number, line in lines if not line.startswith("#"))
    return Table(source, *tidy(records), delimiter or BLANKS)
