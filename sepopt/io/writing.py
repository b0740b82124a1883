"""Write a graph, with its costs and marks, in the format that the file's ending names."""

import csv
import html
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Context, Decimal
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from sepopt.core.amounts import exact, is_infinite
from sepopt.core.errors import InputError
from sepopt.core.marks import ARC, BOTH, LINE, REVERSED, links_of
from sepopt.core.terms import Graph, Node, adjacent_pairs
from sepopt.io.atomic import write_atomically
from sepopt.io.source import FilePath, quoted

# Each node with its cost as text, which is empty if it has none.
Priced = dict[Node, str]

# Where an arrow comes from, and whether it is a direct cause or an ancestor.
_EDGE_ATTRIBUTES = ("basis", "relation")
_NOT_FOR_TETRAD = re.compile(r"[;\n\r]|^\(.*\)$|^\s|\s$|^$|\s[-o<]-[-o>]\s")


def write_graph(path: FilePath, graph: Graph, as_tetrad: bool = False) -> None:
    """`read_graph` gives back the same names, marks and costs.

    Tetrad's text has no costs, and DIMACS only a numbered skeleton. DOT and GraphML also keep an arrow's
    attributes "basis" and "relation", and dagitty and Tetrad's text its "basis".
    """
    name = Path(path).name.lower()
    writer = _tetrad if as_tetrad else _WRITERS.get(Path(name.removesuffix(".gz")).suffix)
    if writer is None:
        raise InputError(
            f"{path}: a graph cannot be written in this form. End the name with {', '.join(_WRITERS)}."
        )
    costs = {
        node: amount_text(data["cost"]) if "cost" in data else "" for node, data in graph.nodes(data=True)
    }
    if len(set(map(str, costs))) < len(costs):
        raise InputError(f"{path}: two nodes are spelled alike. Give each its own name.")
    if as_tetrad and (odd := [node for node in costs if _NOT_FOR_TETRAD.search(str(node))]):
        raise InputError(
            f"{path}: Tetrad's text cannot hold the name {quoted(odd[0])}. Write .dot or .graphml."
        )
    data = "".join(writer(graph, costs)).encode("utf-8", "backslashreplace")
    if name.endswith(".gz"):
        import gzip

        data = gzip.compress(data, mtime=0)
    write_atomically(path, data)


def amount_text(value: object) -> str:
    """An amount with all its decimals, or with 17 digits if they never end."""
    if is_infinite(value):
        return "inf"
    amount = exact(value, f"The cost {quoted(value)}")
    ends = pow(10, 1000, amount.denominator) == 0
    return f"{Context(prec=1000 if ends else 17).divide(Decimal(amount.numerator), amount.denominator):f}"


def csv_text(rows: Iterable[Iterable[object]], lineterminator: str = "\n", **dialect: Any) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=lineterminator, **dialect).writerows(rows)
    return text.getvalue()


def for_excel(text: str) -> str:
    """Excel needs a byte-order mark to see UTF-8. Other programs trip over it, so plain text has none."""
    return text if text.isascii() else "\ufeff" + text


def _table(graph: Graph, costs: Priced, delimiter: str) -> Iterator[str]:
    # Quotes keep a name that starts with # from being a comment.
    is_plain = not any(str(node).startswith(("#", "%", "//")) for node in costs)
    kinds = {ARC: "directed", LINE: "undirected"}
    rows = chain(
        [("source", "target", "node_cost", "edge")],
        ((node, "", cost, "") for node, cost in costs.items()),
        ((u, v, "", kinds.get(mark, mark)) for u, v, mark in links_of(graph)),
    )
    yield csv_text(rows, delimiter=delimiter, quoting=csv.QUOTE_MINIMAL if is_plain else csv.QUOTE_ALL)


def _special(graph: Graph, mark: str) -> bool:
    return graph.is_directed() and mark != ARC


def _attributes(graph: Graph, u: Node, v: Node) -> dict[str, str]:
    data = graph.get_edge_data(u, v, {})
    return {key: str(data[key]) for key in _EDGE_ATTRIBUTES if key in data} if data else {}


def _graphml(graph: Graph, costs: Priced) -> Iterator[str]:
    from xml.sax.saxutils import quoteattr

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    kind = "long" if all(cost.isdigit() and len(cost) < 19 for cost in costs.values()) else "double"
    yield f'<key id="cost" for="node" attr.name="cost" attr.type="{kind}"/>\n'
    for key in dict.fromkeys(["mark", *(key for u, v in graph.edges() for key in _attributes(graph, u, v))]):
        yield f'<key id="{key}" for="edge" attr.name="{key}" attr.type="string"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.is_directed() else "undirected"}">\n'
    for node, cost in costs.items():
        data = f'<data key="cost">{cost}</data>' if cost else ""
        yield f"<node id={quoteattr(str(node))}>{data}</node>\n"
    for u, v, mark in links_of(graph):
        values = ({"mark": mark} if _special(graph, mark) else {}) | _attributes(graph, u, v)
        data = "".join(f'<data key="{key}">{html.escape(value)}</data>' for key, value in values.items())
        yield f"<edge source={quoteattr(str(u))} target={quoteattr(str(v))}>{data}</edge>\n"
    yield "</graph>\n</graphml>\n"


def _gml(graph: Graph, costs: Priced) -> Iterator[str]:
    ids = {node: i for i, node in enumerate(costs)}
    yield f"graph [\n  directed {int(graph.is_directed())}\n"
    for node, cost in costs.items():
        label = html.escape(str(node)).encode("ascii", "xmlcharrefreplace").decode()
        yield f'  node [ id {ids[node]} label "{label}"{f" cost {cost.upper()}" if cost else ""} ]\n'
    for u, v, mark in links_of(graph):
        data = f' mark "{mark}"' if _special(graph, mark) else ""
        yield f"  edge [ source {ids[u]} target {ids[v]}{data} ]\n"
    yield "]\n"


def _json(graph: Graph, costs: Priced) -> Iterator[str]:
    def stored(cost: str) -> int | float | str:
        if cost.isdigit():
            return int(cost)
        return (
            float(cost)
            if math.isfinite(float(cost)) and Decimal(repr(float(cost))) == Decimal(cost)
            else cost
        )

    nodes = [{"id": str(node)} | ({"cost": stored(cost)} if cost else {}) for node, cost in costs.items()]
    edges = [
        {"source": str(u), "target": str(v)} | ({"mark": mark} if _special(graph, mark) else {})
        for u, v, mark in links_of(graph)
    ]
    yield json.dumps(
        {"directed": graph.is_directed(), "multigraph": False, "graph": {}, "nodes": nodes, "edges": edges}
    )
    yield "\n"


def _in_quotes(text: object) -> str:
    return '"' + str(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _dot(graph: Graph, costs: Priced) -> Iterator[str]:
    names = {node: _in_quotes(node) for node in costs}
    shapes = {"-": "none", "o": "odot", "<": "normal", ">": "normal"}
    yield "digraph {\n" if graph.is_directed() else "graph {\n"
    for node, cost in costs.items():
        yield f"  {names[node]}{f' [cost={cost}]' if cost else ''};\n"
    for u, v, mark in links_of(graph):
        settings = [f"{key}={_in_quotes(value)}" for key, value in _attributes(graph, u, v).items()]
        if _special(graph, mark):
            settings.append(f"dir=both, arrowtail={shapes[mark[0]]}, arrowhead={shapes[mark[2]]}")
        elif 'relation="ancestor"' in settings:
            settings.append("style=dashed")
        data = f" [{', '.join(settings)}]" if settings else ""
        yield f"  {names[u]} {'->' if graph.is_directed() else '--'} {names[v]}{data};\n"
    yield "}\n"


def _dagitty(graph: Graph, costs: Priced) -> Iterator[str]:
    links = list(links_of(graph))
    marks = {mark for _, _, mark in links}
    # In a "mag" or "pag", an arrow means an ancestor.
    is_ancestral = any(relation == "ancestor" for _, _, relation in graph.edges(data="relation"))
    kind = "pag" if "o" in "".join(marks) else "mag" if is_ancestral else "pdag" if LINE in marks else "dag"
    yield f"{kind} {{\n"
    # pgmpy refuses an attribute on an edge, so each node names its parents by their basis.
    parents: dict[Node, dict[str, list[str]]] = {node: {} for node in costs}
    for u, v, mark in links:
        if mark == ARC and (basis := _attributes(graph, u, v).get("basis")):
            parents[v].setdefault(f"{basis}_parents", []).append(str(u))
    for node, cost in costs.items():
        values = ({"cost": [cost]} if cost else {}) | parents[node]
        settings = ",".join(f"{key}={_in_quotes(';'.join(words))}" for key, words in values.items())
        yield f"{_in_quotes(node)}{f' [{settings}]' if settings else ''}\n"
    for u, v, mark in links:
        sign = {ARC: "->", LINE: "--", BOTH: BOTH}.get(mark, mark.replace("o", "@"))
        yield f"{_in_quotes(u)} {sign} {_in_quotes(v)}\n"
    yield "}\n"


def _tetrad(graph: Graph, costs: Priced) -> Iterator[str]:
    # After a lone name, the semicolon shows that a space in it parts nothing.
    yield f"Graph Nodes:\n{';'.join(map(str, costs))}{';' * (len(costs) == 1)}\n\nGraph Edges:\n"
    numbers: dict[str, list[str]] = {}
    for number, (u, v, mark) in enumerate(links_of(graph), 1):
        if mark == ARC and (basis := _attributes(graph, u, v).get("basis")):
            numbers.setdefault(basis, []).append(str(number))
        # Tetrad writes each edge with its arrowhead on the right.
        yield f"{number}. {v} {REVERSED[mark]} {u}\n" if mark == "<-o" else f"{number}. {u} {mark} {v}\n"
    if numbers:  # Tetrad and causal-learn read past this section.
        yield "\nGraph Attributes:\n"
        yield from (f"{basis} edges: {' '.join(own)}\n" for basis, own in numbers.items())


def _dimacs(graph: Graph, costs: Priced) -> Iterator[str]:
    numbers, pairs = {node: i for i, node in enumerate(costs, 1)}, adjacent_pairs(graph)
    yield f"p edge {len(numbers)} {len(pairs)}\n"
    yield from (f"n {numbers[node]} {cost}\n" for node, cost in costs.items() if cost)
    yield from (f"e {numbers[u]} {numbers[v]}\n" for u, v in pairs)


_WRITERS: dict[str, Callable[[Graph, Priced], Iterator[str]]] = {
    ".csv": partial(_table, delimiter=","),
    ".tsv": partial(_table, delimiter="\t"),
    ".txt": partial(_table, delimiter="\t"),
    ".graphml": _graphml,
    ".gml": _gml,
    ".json": _json,
    ".dot": _dot,
    ".dagitty": _dagitty,
    ".col": _dimacs,
    ".clq": _dimacs,
}
