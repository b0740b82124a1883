"""Tetrad's JSON, and its text format, which causal-learn prints too."""

import re
from typing import Any

from sepopt.core.marks import MARKS, mark_of
from sepopt.io.sketch import FREQUENCY, Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import BASES, ENDPOINTS, bootstrap_frequency
from sepopt.io.syntax import parse_json

_NODES = re.compile(r"^[ \t]*Graph Nodes:", re.IGNORECASE | re.MULTILINE)
_EDGES = re.compile(r"^[ \t]*Graph Edges:", re.IGNORECASE | re.MULTILINE)
_BASIS = re.compile(rf"^({'|'.join(BASES)}) edges:([ \d]+)$", re.MULTILINE)
_EDGE = re.compile(rf"(?:\d+\.\s+)?(\S.*?)\s({'|'.join(MARKS)})\s+(\S.*)")


def read(source: Source, format: str) -> Sketch:
    if source.text.lstrip().startswith("{"):
        return from_json(parse_json(source), source)
    text = source.text
    starts = list(_NODES.finditer(text)) or list(_EDGES.finditer(text))
    chosen = source.pick([""] * len(starts)) if starts else 0
    start, end = [*([found.start() for found in starts] or [0]), len(text)][chosen : chosen + 2]
    nodes, edges = _NODES.match(text, start), _EDGES.search(text, start, end)
    if nodes and not edges:
        raise source.error('there is no line "Graph Edges:". Check that the file is complete.')
    sketch = Sketch("tetrad", feedback=True, strength_name=FREQUENCY)
    listed = text[nodes.end() : edges.start()] if nodes and edges else ""
    start = edges.end() if edges else 0
    separator = ";|\n" if ";" in listed else ",|\n" if "," in listed else r"\s"
    for name in filter(None, map(str.strip, re.split(separator, listed))):
        is_latent = name[0] == "(" and name[-1] == ")"
        sketch.add_node(name[1:-1] if is_latent else name, {"latent": is_latent})
    bases = {f"{n}.": basis for basis, numbers in _BASIS.findall(text, start, end) for n in numbers.split()}
    for number, line in enumerate(map(str.strip, text[start:end].split("\n")), source.line_at(start)):
        if edge := _EDGE.fullmatch(line):
            u, v = edge[1].strip(), edge[3]
            if nodes:
                u, v = (_declared(source, sketch, name, number) for name in (u, v))
            else:  # The edges were copied without the list of nodes.
                v = re.split(r" (?:\[|nil:|[dp]d\b|[np]l\b)", v)[0]
            if (frequency := bootstrap_frequency(edge[3])) is not None:
                sketch.strengths[len(sketch.links)] = frequency
            sketch.links.append((u, v, edge[2]))
            sketch.add_basis(sketch.links[-1], bases.get(line.partition(" ")[0]))
        elif re.match(r"\d+\.\s+\S+ \.\.\. ", line):  # A pair of which most bootstrap runs had no edge.
            continue
        elif re.match(r"\d+\.", line) or (line.strip("=-") and ":" not in line):
            raise source.error(f'{quoted(line)} is not an edge. Write it as "1. a --> b".', number)
        elif line.strip("=-"):  # Attributes and triples follow, under headings.
            break
    if not sketch.links and not nodes:
        raise source.error('there is no line "Graph Nodes:". Check the file, or name another --format.')
    return sketch


def from_json(stored: Any, source: Source) -> Sketch:
    sketch = Sketch("tetrad", feedback=True, strength_name=FREQUENCY)
    try:
        stored = stored.get("graph", stored)
        for node in stored["nodes"]:
            kind = _constant(node.get("nodeType", "measured"), ("measured", "latent"))
            sketch.add_node(node["name"], {"latent": kind in ("latent", "selection", "error", "other")})
        for edge in stored["edgesSet"]:
            ends = [
                _constant(edge[f"endpoint{i}"], ("tail", "arrow", "circle", "star", "null")) for i in "12"
            ]
            if ends == ["null", "null"]:
                continue
            shares = edge.get("edgeTypeProbabilities")
            if shares or float(edge.get("probability", 0)):
                present = (
                    float(share["probability"])
                    for share in shares or ()
                    if _constant(share["edgeType"], ("nil",)) != "nil"
                )
                sketch.strengths[len(sketch.links)] = (
                    round(sum(present), 12) if shares else float(edge["probability"])
                )
            u, v = (str(edge[f"node{i}"]["name"]) for i in "12")
            sketch.links.append((u, v, mark_of(*(ENDPOINTS[end] for end in ends))))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise source.error(
            f"this is not a graph as Tetrad writes it, at {quoted(error.args[0])}. Save it as text."
        ) from None
    sketch.check_ends(source)
    return sketch


def _constant(value: Any, names: tuple[str, ...]) -> str:
    """Older versions give a constant by its position."""
    if isinstance(value, dict):
        return dict(enumerate(names)).get(int(value["ordinal"]), "other")
    return str(value).lower()


def _declared(source: Source, sketch: Sketch, text: str, line: int) -> str:
    """The longest declared name with which the text starts. Properties such as "dd nl" may follow it."""
    if text in sketch.nodes:
        return text
    for gap in reversed(list(re.finditer(r"\s|\[|$", text[:1000]))):
        for name in (text[: gap.start()], text[: gap.start()].removeprefix("(").removesuffix(")")):
            if name in sketch.nodes:
                return name
    raise source.error(f'{quoted(text)} is not under "Graph Nodes:". Add it there, or correct it.', line)
