"""GML. networkx refuses files that igraph, yEd and Cytoscape write: repeated edges, no labels, UTF-8."""

import html
import re

from sepopt.core.marks import ARC, LINE, mark_of
from sepopt.core.terms import Node
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.syntax import Tokens

Items = list[tuple[str, "str | Items"]]

_TOKEN = re.compile(r'(?:\s|#.*)*+(?:"(?P<string>[^"]*)"|(?P<word>[^\s\[\]"]+)|(?P<sign>.)|(?P<end>\Z))')


def read(source: Source, format: str) -> Sketch:
    graphs = _lists(_items(Tokens(source, _TOKEN), 0), "graph")
    if not graphs:
        raise source.error('there is no "graph [" in it. Check the file, or name another --format.')
    graph = graphs[source.pick([_values(items).get("name", "") for items in graphs])]
    default = ARC if _values(graph).get("directed") == "1" else LINE
    sketch = Sketch("gml")
    labels: dict[Node, str] = {}
    for node in map(_values, _lists(graph, "node")):
        name = node.get("id", node.get("label"))
        if name is None or name in sketch.nodes:
            raise source.error(
                f"a node has {'no id' if name is None else f'the used id {quoted(name)}'}. Give each its own."
            )
        if node.get("isGroup") != "1":
            sketch.add_node(name, node)
            labels[name] = node.get("label") or node.get("name", "")
    for items in _lists(graph, "edge"):
        edge = _values(items)
        mark = default
        for graphics in map(_values, _lists(items, "graphics")):
            if "sourceArrow" in graphics or "targetArrow" in graphics:
                mark = yed_mark(graphics.get("sourceArrow", "none"), graphics.get("targetArrow", "none"))
        sketch.add_edge(edge.get("source", ""), edge.get("target", ""), mark, edge)
    sketch.check_ends(source)
    sketch.rename(labels, source)
    return sketch


def yed_mark(at_source: str, at_target: str) -> str:
    """The mark that yEd draws with these two arrow shapes."""
    left, right = (
        "-" if end == "none" else "o" if "circle" in end else ">" for end in (at_source, at_target)
    )
    return mark_of(left, right)


def _items(tokens: Tokens, depth: int) -> Items:
    tokens.check_depth(depth)
    items: Items = []
    while not (tokens.accept("]") if depth else tokens.kind == "end"):
        if tokens.kind != "word":
            raise tokens.unexpected('a key or "]"')
        key = tokens.take()
        if tokens.accept("["):
            items.append((key, _items(tokens, depth + 1)))
        elif tokens.kind in ("word", "string"):
            items.append((key, _unescaped(tokens.take())))
        else:
            raise tokens.unexpected(f"the value of {quoted(key)}")
    return items


def _unescaped(text: str) -> str:
    """Only an entity with its semicolon counts, so that "R&D&notes" stays as it is."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def _lists(items: Items, name: str) -> list[Items]:
    return [value for key, value in items if key == name and isinstance(value, list)]


def _values(items: Items) -> dict[str, str]:
    return {key: value for key, value in items if isinstance(value, str)}
