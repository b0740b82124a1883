"""GraphML with yEd's labels and arrowheads, which networkx does not read; GEXF; and XGMML."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from sepopt.core.marks import ARC, LINE
from sepopt.core.terms import Node
from sepopt.io.formats.gml import yed_mark
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.syntax import parse_xml


def read(source: Source, format: str) -> Sketch:
    root = parse_xml(source, source.text)
    if root.tag in ("gexf", "graph"):
        return _labelled_graph(source, root)
    graphs = root.findall("graph")
    if root.tag != "graphml" or not graphs:
        raise source.error(
            f"this XML is {quoted(root.tag)}, and holds no GraphML graph. Export it as GraphML."
        )
    top = graphs[source.pick([graph.get("id", "") for graph in graphs])]
    if top.find(".//hyperedge") is not None:
        raise source.error("it has a hyperedge. Replace it with edges between two nodes each.")
    keys = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in root.findall("key")}
    defaults = {
        keys[key.get("id")]: text.strip()
        for key in root.findall("key")
        if key.get("for", "all") in ("node", "all") and (text := key.findtext("default"))
    }

    def data(element: Element) -> dict[str, str]:
        return {keys.get(item.get("key"), item.get("key", "")): (item.text or "").strip() for item in element}

    sketch = Sketch("graphml")
    for graph in top.iter("graph"):
        default = LINE if graph.get("edgedefault") == "undirected" else ARC
        for edge in graph.findall("edge"):
            mark = default
            for arrows in edge.iter("Arrows"):
                mark = yed_mark(arrows.get("source", "none"), arrows.get("target", "none"))
            sketch.add_edge(edge.get("source", ""), edge.get("target", ""), mark, edge.attrib | data(edge))
    ends = {node for link in sketch.links for node in link[:2]}
    labels: dict[Node, str] = {}
    for node in top.iter("node"):
        name = node.get("id")
        if name is None:
            raise source.error("a node has no id. Give each its own.")
        if node.find("graph") is None or name in ends:  # Otherwise it only groups other nodes.
            attributes = defaults | data(node)
            sketch.add_node(name, attributes)
            labels[name] = (
                next(_drawn_labels(node), "") or attributes.get("name") or attributes.get("label", "")
            )
    sketch.check_ends(source)
    # Ids such as n0 are a program's own. networkx puts the user's names there.
    if all(re.fullmatch(r"n?\d+(?:::n\d+)*", str(name)) for name in sketch.nodes):
        sketch.rename(labels, source)
    return sketch


def _labelled_graph(source: Source, root: Element) -> Sketch:
    """GEXF and XGMML differ only in where they keep attributes."""
    titles = {
        (group.get("class"), item.get("id")): item.get("title", "")
        for group in root.iter("attributes")
        for item in group
    }

    def data(element: Element) -> dict[str, str]:
        items = (*element.iterfind("att"), *element.iterfind("attvalues/attvalue"))
        return element.attrib | {
            item.get("name") or titles.get((element.tag, item.get("for")), ""): item.get("value", "")
            for item in items
        }

    sketch = Sketch("gexf" if root.tag == "gexf" else "xgmml")
    is_directed = root.get("directed") == "1" or root.find("graph[@defaultedgetype='directed']") is not None
    labels: dict[Node, str] = {}
    for node in root.iter("node"):
        if name := node.get("id"):
            sketch.add_node(name, data(node))
            labels[name] = node.get("label", "")
    for edge in root.iter("edge"):
        sketch.add_edge(
            edge.get("source", ""), edge.get("target", ""), ARC if is_directed else LINE, data(edge)
        )
    sketch.check_ends(source)
    sketch.rename(labels, source)
    return sketch


def _drawn_labels(node: Element) -> Iterator[str]:
    for label in node.iterfind("data//NodeLabel"):
        text = (label.text or "").strip()
        if text.lower().startswith("<html>"):
            text = html.unescape(re.sub(r"<[^<>]*>", "", text))
        if text.strip():
            yield " ".join(text.split())
