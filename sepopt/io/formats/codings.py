"""What the numbers of an adjacency matrix mean to each tool."""

from collections.abc import Sequence
from math import inf, isnan

from sepopt.core.errors import counted
from sepopt.core.marks import ARC, BOTH, LINE, Link, mark_of
from sepopt.core.terms import Node
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted

MATRIX_CODINGS = ("matrix", "causal-learn", "pcalg", "pcalg-cpdag", "pcalg-pag", "lingam")
# The entries that are not 0, by row and column. A missing one is NaN.
Entries = dict[tuple[int, int], float]

# Entry (i, j) is the end at i. With 4 and 5, the pair has a bidirected edge as well.
_CAUSAL_LEARN: dict[float, str] = {-1: "-", 1: ">", 2: "o", 4: "-", 5: ">"}
# Entry (i, j) is the end at j.
_PCALG_PAG: dict[float, str] = {1: "o", 2: ">", 3: "-"}


def from_entries(names: Sequence[Node], entries: Entries, coding: str | None, source: Source) -> Sketch:
    """Read a matrix in the given coding, or in the one that its values show."""
    missing = {pair: None for pair, value in entries.items() if isnan(value)}
    entries = {pair: value for pair, value in entries.items() if pair not in missing} if missing else entries
    values = {value for (i, j), value in entries.items() if i != j}
    doubt = None
    if confounded := [(i, j) for i, j in missing if i != j]:
        doubt = _check_confounded(confounded, names, values, coding, source)
        coding = "lingam"
    elif coding is None:
        coding, doubt = _detect(entries, values)
        if doubt and source.choices.threshold is not None:
            coding, doubt = "matrix", None
    elif coding == "pcalg":
        coding = "pcalg-cpdag" if values <= {1} else "pcalg-pag"
    sketch = Sketch(coding, dict.fromkeys(names), doubt=doubt)
    ends = {"causal-learn": _CAUSAL_LEARN, "pcalg-pag": _PCALG_PAG}.get(coding)
    sketch.feedback = ends is not None or not values <= {1}
    for (i, j), value in entries.items():
        u, v, back = names[i], names[j], entries.get((j, i))
        if i == j or (ends is None and back != value):
            sketch.links.append((v, u, ARC) if coding in ("pcalg-cpdag", "lingam") else (u, v, ARC))
        elif ends is not None and (value not in ends or back not in ends):
            raise source.error(
                f'the entries {value:g} and {back or 0:g} between "{u}" and "{v}" are no edge of {coding}. '
                "Pass --format matrix for weights."
            )
        elif i < j and back is not None:
            sketch.links += [(u, v, LINE)] if ends is None else _marked(u, v, value, back, ends)
        if i != j and coding in ("matrix", "lingam") and (back != value or i < j):
            sketch.strengths[len(sketch.links) - 1] = value
    if pairs := [(names[i], names[j], BOTH) for i, j in confounded if i < j]:
        if source.choices.threshold is not None:  # They have no weight, and no threshold drops them.
            sketch.strengths |= dict.fromkeys(range(len(sketch.links), len(sketch.links) + len(pairs)), inf)
        sketch.links += pairs
        source.note(
            f"{counted(len(pairs), 'pair')} with NaN or blanks read as {BOTH}, LiNGAM's hidden common cause. "
            "Whether one also affects the other is not known; --edges all with --strong tests it."
        )
    return sketch


def _check_confounded(
    missing: list[tuple[int, int]],
    names: Sequence[Node],
    values: set[float],
    coding: str | None,
    source: Source,
) -> str | None:
    """Missing entries must be those of LiNGAM's RCD. Returns the doubt that remains."""
    is_mirrored = {(j, i) for i, j in missing} == set(missing)
    if is_mirrored and coding == "lingam":
        return None
    if is_mirrored and coding is None and any(value % 1 for value in values):
        return (
            "its missing entries suggest LiNGAM, which has each effect in a row. If so, pass --format lingam."
        )
    u, v = (quoted(names[i]) for i in missing[0])
    hint = "If that marks a hidden common cause, as in LiNGAM's RCD, pass --format lingam. " * is_mirrored
    raise source.error(f"the entry of {u} and {v} is missing. {hint}If there is no edge, write 0.")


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
