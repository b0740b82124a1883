"""Formats with a node and its neighbours on each line: Cytoscape's SIF, and networkx adjacency lists."""

from collections.abc import Iterable

from sepopt.core.marks import ARC, LINE
from sepopt.io.sketch import SPELLINGS, Sketch
from sepopt.io.source import Source
from sepopt.io.tables import Row

_SYMMETRIC = {"pp", "in-complex-with", "interacts-with", "interacts with", "neighbor-of"}
RELATIONS = _SYMMETRIC | {"1", "-1", "+1", "+", "-", "pd", "activates", "inhibits", "regulates", "causes"}


def read(source: Source, format: str) -> Sketch:
    # Names may hold spaces only in a file that has tabs.
    tabs = format == "sif" and "\t" in source.text.replace("\t\n", "\n")
    rows = (
        (number, [text.strip() for text in line.split("\t" if tabs else None)])
        for number, line in enumerate(source.text.split("\n"), 1)
        if not line.startswith("#")
    )
    if format == "sif":
        return from_rows(source, rows)
    sketch = Sketch("adjlist")
    for _, row in rows:
        sketch.nodes.update(dict.fromkeys(row))
        sketch.links += [(row[0], other, ARC) for other in row[1:]]
    return sketch


def from_rows(source: Source, rows: Iterable[tuple[int, Row]]) -> Sketch:
    sketch = Sketch("sif", feedback=True)
    for line, cells in rows:
        row = [text for text in cells if text]
        if len(row) == 2:
            raise source.error("a SIF line is a node, a relation and its targets. Add what is missing.", line)
        if not sketch.nodes and [text.lower() for text in row[::2]] == ["source", "target"]:
            continue
        sketch.nodes.update(dict.fromkeys(row[:1] + row[2:]))
        for target in row[2:]:
            sketch.links.append(
                (row[0], target, LINE if row[1] in _SYMMETRIC else SPELLINGS.get(row[1], ARC))
            )
    return sketch
