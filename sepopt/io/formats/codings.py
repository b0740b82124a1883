"""What the numbers of an adjacency matrix mean to each tool."""

from collections.abc import Sequence

from sepopt.core.marks import ARC, BOTH, LINE, Link, mark_of
from sepopt.core.terms import Node
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source

# The entries that are not 0, by row and column.
Entries = dict[tuple[int, int], float]

# Entry (i, j) is the end at i. With 4 and 5, the pair has a bidirected edge as well.
_CAUSAL_LEARN: dict[float, str] = {-1: "-", 1: ">", 2: "o", 4: "-", 5: ">"}
# Entry (i, j) is the end at j.
_PCALG_PAG: dict[float, str] = {1: "o", 2: ">", 3: "-"}


def from_entries(names: Sequence[Node], entries: Entries, coding: str | None, source: Source) -> Sketch:
    """Read a matrix in the given coding, or in the one that its values show."""
    values = {value for (i, j), value in entries.items() if i != j}
    doubt = None
    if coding is None:
        coding, doubt = _detect(entries, values)
    elif coding == "pcalg":
        coding = "pcalg-cpdag" if values <= {1} else "pcalg-pag"
    sketch = Sketch(coding, dict.fromkeys(names), doubt=doubt)
    ends = {"causal-learn": _CAUSAL_LEARN, "pcalg-pag": _PCALG_PAG}.get(coding)
    sketch.feedback = ends is not None or not values <= {1}
    for (i, j), value in entries.items():
        u, v, back = names[i], names[j], entries.get((j, i))
        if i == j or (ends is None and back != value):
            sketch.links.append((v, u, ARC) if coding == "pcalg-cpdag" else (u, v, ARC))
        elif ends is not None and (value not in ends or back not in ends):
            raise source.error(
                f'the entries {value:g} and {back or 0:g} between "{u}" and "{v}" are no edge of {coding}. '
                "Pass --format matrix for weights."
            )
        elif i < j and back is not None:
            sketch.links += [(u, v, LINE)] if ends is None else _marked(u, v, value, back, ends)
    return sketch


def _marked(u: Node, v: Node, value: float, back: float, ends: dict[float, str]) -> list[Link]:
    if ends is _PCALG_PAG:
        return [(u, v, mark_of(ends[back], ends[value]))]
    return [(u, v, mark_of(ends[value], ends[back]))] + [(u, v, BOTH)] * (value > 3)


def _detect(entries: Entries, values: set[float]) -> tuple[str, str | None]:
    """The likeliest coding, and why another is possible. Every coding gives the same skeleton."""
    if values <= {1} or any(i == j or (j, i) not in entries for i, j in entries):
        return "matrix", None
    alike = {value for (i, j), value in entries.items() if entries[j, i] == value}
    is_symmetric = all(entries[j, i] == value for (i, j), value in entries.items())
    or_weights = "its entries could be weights or edge marks. Pass --format matrix or --format {}."
    if values <= {1, 2}:
        # 2 opposite 1 is the same edge to both tools; 1 and 1, or 2 and 2, is not.
        either = "2 is a circle to causal-learn and an arrowhead to pcalg. Name one of them with --format."
        return "causal-learn", either if alike else None
    if values <= _CAUSAL_LEARN.keys() and (-1 in values or not is_symmetric):
        return "causal-learn", or_weights.format("causal-learn") if is_symmetric and values != {-1} else None
    if values <= _PCALG_PAG.keys():
        return ("matrix", or_weights.format("pcalg")) if is_symmetric else ("pcalg-pag", None)
    return "matrix", None
