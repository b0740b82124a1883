"""What the columns of a table are called."""

import re
from collections.abc import Sequence

from sepopt.io.tables.table import Row, heading

TOTALS = ("total", "totals", "sum", "grand total")

_FROM = {"from", "source", "src", "cause", "parent", "regulator", "tail", "tf", "origin", "start", "upstream"}
_FROM |= {"von", "quelle", "transcription factor", "predictor", "sender"}
_TO = {"to", "target", "tgt", "dst", "dest", "destination", "effect", "child", "head", "end", "downstream"}
_TO |= {"nach", "ziel", "regulated", "sink", "response", "receiver"}
_THINGS = r"node|gene|vertex|variable|protein|interactor|item"
_FILLER = re.compile(rf"(?:{_THINGS}|var|name|id|symbol|label|genesymbol)s?")
_NUMBERED = re.compile(rf"(?:{_THINGS}) ?([12ab])")
# Headings that could as well be the names of two nodes.
_WEAK = re.compile(
    r"(v|x|n|var|col|column|id|field) [01]\|\1 [12]|u\|v|i\|j|x\|y|0\|1|row\|col(umn)?|exposure\|outcome"
)
_STRONGEST = {("from", "to"), ("source", "target"), ("cause", "effect")}


def find_ends(row: Row) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if this row names them."""
    found: dict[bool, tuple[int, int]] = {}
    for column, text in enumerate(row[:100]):
        name = heading(text)
        numbered = _NUMBERED.fullmatch(name)
        core = " ".join(word for word in name.split() if not _FILLER.fullmatch(word))
        if core in _FROM or core in _TO or numbered:
            is_first = numbered[1] in "1a" if numbered else core in _FROM
            # "source" may also be a column of citations, beside "from" and "to".
            rank = 0 if core in ("from", "to") else 2 if core in ("source", "effect", "start", "end") else 1
            found[is_first] = min(found.get(is_first, (rank, column)), (rank, column))
    if len(found) < 2:
        return None
    return (0, 1) if is_certain_header(row[0], row[1]) else (found[True][1], found[False][1])


def is_certain_header(first: str, second: str) -> bool:
    """Whether no graph would have an edge between nodes of these names."""
    return (heading(first), heading(second)) in _STRONGEST


def is_weak_header(first: str, second: str) -> bool:
    is_half_known = heading(first) in _FROM or heading(second) in _TO
    return is_half_known or _WEAK.fullmatch(f"{heading(first)}|{heading(second)}") is not None


def first_column(row: Row, words: Sequence[str]) -> int | None:
    """The column headed by the earliest of the words, alone or among a few others."""
    names = [heading(text) for text in row[:100]]
    for word in words:
        if word in names:
            return names.index(word)
        for column, name in enumerate(names):
            if word in name.split() and len(name.split()) <= 5:
                return column
    return None
