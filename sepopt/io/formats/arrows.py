"""Edges as people type them, such as "a -> b" or "a o-o b <- c", with no frame around them."""

import re

from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import SYMBOLS, looks_like_mark
from sepopt.io.tables.columns import find_ends

# A mark that could be part of a name, as "o-o" or "--" could, needs spaces around it.
_MARK = re.compile(r"((?<=\s)(?:[<ox@-]-[>ox@-]|--|—|=>|--?\|)(?=\s)|<--?>|--?>|<--?|[→←↔])")
# A number in front, and Tetrad's properties behind.
_TRIMMINGS = re.compile(r"^\d+\.\s+|(?: (?:dd|pd|nl|pl)){1,2}$")


def is_arrows(text: str) -> bool:
    """Whether most lines hold a mark, and are not rows of a table."""
    lines = [line for line in map(str.strip, text.split("\n", 200)[:200]) if line and line[0] != "#"]
    plain = [line for line in lines if not re.search(r'[,\t"|]|;\s*[-<o]', line)]
    is_weighted = all(re.search(r"\S+\s\S+\s\S+\s[-+]?\d*\.\d+$", line) for line in lines[1:] or lines)
    if not lines or is_weighted or (not _MARK.search(lines[0]) and find_ends(lines[0].split())):
        return False
    return 2 * sum(_MARK.search(line) is not None for line in plain) > len(lines)


def read(source: Source, format: str) -> Sketch:
    sketch = Sketch("arrows")
    lone = []
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        for statement in filter(str.strip, line.split(";")) if line[:1] != "#" else ():
            parts = [part.strip() for part in _MARK.split(_TRIMMINGS.sub("", statement.strip()))]
            if len(parts) == 1:  # Beside an arrow, a dash may be part of a name.
                parts = re.split(r"\s+(--)\s+", parts[0].replace(" - ", " -- "))
            names, marks = parts[::2], [SYMBOLS[mark] for mark in parts[1::2]]
            if "" in names or any(map(_is_no_name, names)):
                raise source.error(
                    f'{quoted(statement)} is not an edge. Write "a -> b", or pass --format edges.', number
                )
            is_title = not marks and not sketch.nodes and (" " in names[0] or names[0].endswith(":"))
            if is_title and source.text.count(names[0]) == 1:
                source.note(f"{quoted(names[0])} was skipped as a title.", number)
                continue
            sketch.nodes.update(dict.fromkeys(names))
            sketch.links += zip(names, names[1:], marks, strict=False)
            lone += [] if marks else [(names[0], number)]
    if lone:
        source.note(f"a line without an arrow, such as {quoted(lone[0][0])}, was read as a node.", lone[0][1])
    return sketch


def _is_no_name(text: str) -> bool:
    """It has a strength in it, or a mark that is not known."""
    return bool(re.search(r"\s[-+]?\d*\.\d+$|\]:|\s[<=-]+$", text)) or any(map(looks_like_mark, text.split()))
