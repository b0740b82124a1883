"""Write a graph, with its costs and marks, in the format that the file's ending names."""

import csv
import html
import io
import json
import math
from collections.abc import Callable, Iterator
from decimal import Context, Decimal
from functools import partial
from pathlib import Path

from sepopt.core.amounts import exact, is_infinite
from sepopt.core.errors import InputError
from sepopt.core.marks import ARC, LINE, links_of
from sepopt.core.terms import Graph, Node, adjacent_pairs
from sepopt.io.atomic import write_atomically
from sepopt.io.source import FilePath, quoted

# Each node with its cost as text, which is empty if it has none.
Priced = dict[Node, str]


def write_graph(path: FilePath, graph: Graph) -> None:
    """`read_graph` gives back the same names, costs and marks; from DIMACS, a numbered skeleton."""
    name = Path(path).name.lower()
    writer = _WRITERS.get(Path(name.removesuffix(".gz")).suffix)
    if writer is None:
        raise InputError(
            f"{path}: a graph cannot be written in this form. End the name with {', '.join(_WRITERS)}."
        )
    costs = {
        node: amount_text(data["cost"]) if "cost" in data else "" for node, data in graph.nodes(data=True)
    }
    if len(set(map(str, costs))) < len(costs):
        raise InputError(f"{path}: two nodes are spelled alike. Give each its own name.")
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


def _table(graph: Graph, costs: Priced, delimiter: str) -> Iterator[str]:
    text = io.StringIO()
    # Quotes keep a name that starts with # from being a comment.
    is_plain = not any(str(node).startswith(("#", "%", "//")) for node in costs)
    writer = csv.writer(
        text,
        delimiter=delimiter,
        lineterminator="\n",
        quoting=csv.QUOTE_MINIMAL if is_plain else csv.QUOTE_ALL,
    )
    writer.writerow(["source", "target", "node_cost", "edge"])
    writer.writerows([node, "", cost, ""] for node, cost in costs.items())
    kinds = {ARC: "directed", LINE: "undirected"}
    writer.writerows([u, v, "", kinds.get(mark, mark)] for u, v, mark in links_of(graph))
    yield text.getvalue()


def _special(graph: Graph, mark: str) -> bool:
    return graph.is_directed() and mark != ARC


def _graphml(graph: Graph, costs: Priced) -> Iterator[str]:
    from xml.sax.saxutils import quoteattr

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    kind = "long" if all(cost.isdigit() and len(cost) < 19 for cost in costs.values()) else "double"
    yield f'<key id="cost" for="node" attr.name="cost" attr.type="{kind}"/>\n'
    yield '<key id="mark" for="edge" attr.name="mark" attr.type="string"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.is_directed() else "undirected"}">\n'
    for node, cost in costs.items():
        data = f'<data key="cost">{cost}</data>' if cost else ""
        yield f"<node id={quoteattr(str(node))}>{data}</node>\n"
    for u, v, mark in links_of(graph):
        data = f'<data key="mark">{html.escape(mark)}</data>' if _special(graph, mark) else ""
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


def _dot(graph: Graph, costs: Priced) -> Iterator[str]:
    names = {node: '"' + str(node).replace("\\", "\\\\").replace('"', '\\"') + '"' for node in costs}
    shapes = {"-": "none", "o": "odot", "<": "normal", ">": "normal"}
    yield "digraph {\n" if graph.is_directed() else "graph {\n"
    for node, cost in costs.items():
        yield f"  {names[node]}{f' [cost={cost}]' if cost else ''};\n"
    for u, v, mark in links_of(graph):
        data = f" [dir=both, arrowtail={shapes[mark[0]]}, arrowhead={shapes[mark[2]]}]" * _special(
            graph, mark
        )
        yield f"  {names[u]} {'->' if graph.is_directed() else '--'} {names[v]}{data};\n"
    yield "}\n"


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
    ".col": _dimacs,
    ".clq": _dimacs,
}
