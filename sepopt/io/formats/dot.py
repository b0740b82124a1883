"""Graphviz's DOT, and dagitty, which is DOT with more kinds of edges.

pydot reads neither dagitty nor the scope of default attributes, so the grammar is written out here.
"""

import html
import re
from itertools import pairwise, product

from sepopt.core.errors import counted, listing
from sepopt.core.marks import ARC, LINE, mark_of
from sepopt.core.terms import Node
from sepopt.io import limits
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import BASES, SYMBOLS
from sepopt.io.syntax import Tokens

Attributes = dict[str, str]

_TOKEN = re.compile(
    r"""(?:\s|/\*(?s:.*?)\*/|//.*|\#.*)*+
    (?: (?P<edge><->|<-@|@->|@-@|@--|--@|->|<-|--)
      | (?P<word>-?(?:[\w.]|[^\x00-\x7f\s]|-(?=\w)|(?<=\d[eE])\+)++)
      | "(?P<string>(?:[^"\\]|\\(?s:.))*+)"
      | <(?P<html>(?:[^<>]|<[^<>]*>)*+)>
      | (?P<sign>.) | (?P<end>\Z) )""",
    re.VERBOSE,
)
_KEYWORDS = ("strict", "graph", "digraph", "dag", "pdag", "mag", "pag")
_DAGITTY_START = re.compile(r"\b(?:dag|pdag|mag|pag)(?:[ \t]+\w+)?\s*\{", re.IGNORECASE)
# dagitty's variables may be called "node" or "edge".
_DAGITTY_LAYOUT = re.compile(r"graph\s*\[|(?:node|edge)\s*\[\s*(?!pos|cost|label|latent|observed)\w+\s*=")
_NAMES = ("word", "string", "html")


def read(source: Source, format: str) -> Sketch:
    # dagitty code is often saved with a link above it, or inside an R call.
    start = _DAGITTY_START.search(source.text) if format == "dagitty" else None
    tokens = Tokens(source, _TOKEN, start.start() if start else 0)
    graphs = [_Parser(tokens)]
    while tokens.kind != "end":
        if tokens.kind == "word" and tokens.value.lower() in _KEYWORDS:
            graphs.append(_Parser(tokens))
        elif start and (another := _DAGITTY_START.search(source.text, tokens.start)):
            tokens = Tokens(source, _TOKEN, another.start())
        elif start:
            source.note("the text after the graph was ignored.", source.line_at(tokens.start))
            break
        elif not tokens.accept(";"):
            raise tokens.unexpected("the end of the file")
    return graphs[source.pick([graph.name for graph in graphs])].finish()


class _Parser:
    """Reads one graph on construction."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.labels: dict[Node, str] = {}
        self.parents: dict[tuple[Node, str], str] = {}
        self.invisible = 0
        self.dashed: dict[Node, None] = {}
        if tokens.value.lower() == "strict":
            tokens.take()
        if tokens.value.lower() not in _KEYWORDS:
            raise tokens.unexpected('"digraph", "graph" or "dag"')
        self.is_dot = tokens.take().lower().endswith("graph")
        self.sketch = Sketch("dot" if self.is_dot else "dagitty", feedback=not self.is_dot)
        self.name = self._name() if tokens.kind in _NAMES else ""
        self._block({}, {}, 1)

    def finish(self) -> Sketch:
        source = self.tokens.source
        if self.invisible:
            source.note(f"{counted(self.invisible, 'invisible edge')} dropped, as layout only.")
        if dashed := [quoted(node) for node in self.dashed if node not in self.sketch.latent]:
            source.note(f"{listing(dashed, 5)} drawn dashed, and read as measured. If not, add latent=true.")
        for (u, v, mark), basis in product(self.sketch.links, BASES) if self.parents else ():
            if f";{u};" in self.parents.get((v, basis), ""):
                self.sketch.add_basis((u, v, mark), basis)
        # causal-learn and others number the nodes, and put the names in labels.
        if all(re.fullmatch(r"(?:n|node)?\d+", str(node)) for node in self.sketch.nodes):
            self.sketch.rename(self.labels, source)
        return self.sketch

    def _block(self, of_nodes: Attributes, of_edges: Attributes, depth: int) -> list[str]:
        """Read { statements } under the given defaults, and return the nodes that they name."""
        tokens = self.tokens
        tokens.check_depth(depth)
        tokens.expect("{")
        defaults = {"node": dict(of_nodes), "edge": dict(of_edges), "graph": {}}
        members: dict[str, None] = {}
        while not tokens.accept("}"):
            if tokens.accept(";") or tokens.accept(","):
                continue
            if self.is_dot and tokens.kind == "word" and tokens.value.lower() in defaults:
                defaults[tokens.take().lower()].update(self._attributes())
            elif not self.is_dot and tokens.kind == "word" and tokens.is_next(_DAGITTY_LAYOUT):
                tokens.take()
                self._attributes()
            else:
                members.update(dict.fromkeys(self._statement(defaults["node"], defaults["edge"], depth)))
        return list(members)

    def _statement(self, of_nodes: Attributes, of_edges: Attributes, depth: int) -> list[str]:
        tokens, sketch = self.tokens, self.sketch
        groups, operators = [self._operand(of_nodes, of_edges, depth)], []
        while tokens.kind == "edge":
            operators.append(SYMBOLS[tokens.take()])
            groups.append(self._operand(of_nodes, of_edges, depth))
        attributes = self._attributes()
        if not operators and attributes:
            for node in groups[0]:
                self._describe(node, attributes)
        attributes = of_edges | attributes
        for operator, (tails, heads) in zip(operators, pairwise(groups), strict=True):
            listed = len(sketch.links) + len(tails) * len(heads)
            limits.check_limit(tokens.source.name, listed, limits.MOST_EDGES, "edges")
            if "invis" in attributes.get("style", ""):
                self.invisible += len(tails) * len(heads)
            else:
                mark = _drawn_mark(operator, attributes) if self.is_dot and attributes else operator
                for u, v in product(tails, heads):
                    sketch.add_edge(u, v, mark, attributes)
        return [node for group in groups for node in group]

    def _operand(self, of_nodes: Attributes, of_edges: Attributes, depth: int) -> list[str]:
        tokens = self.tokens
        if self.is_dot and tokens.kind == "word" and tokens.value.lower() == "subgraph":
            tokens.take()
            if tokens.kind in _NAMES:
                self._name()
        if tokens.kind == "sign" and tokens.value == "{":
            return self._block(of_nodes, of_edges, depth + 1)
        nodes: list[str] = []
        while not nodes or (self.is_dot and tokens.accept(",")):
            name = self._name()
            if tokens.accept("="):  # An attribute of the graph.
                self._name()
                break
            while tokens.accept(":"):  # A port.
                self._name()
            if name not in self.sketch.nodes:
                self._describe(name, of_nodes)
            nodes.append(name)
        return nodes

    def _describe(self, node: str, attributes: Attributes) -> None:
        self.sketch.add_node(node, attributes)
        if not self.is_dot and attributes.keys() & {"l", "u"}:
            self.sketch.latent[node] = None
        for basis in () if self.is_dot else BASES:
            if names := attributes.get(f"{basis}_parents"):
                self.parents[node, basis] = f";{names};"
        if re.search("dashed|dotted", attributes.get("style", "")):
            self.dashed[node] = None
        if "label" in attributes:
            self.labels[node] = " ".join(
                re.sub(r"\\[nlr]", " ", attributes["label"]).replace("\\N", node).split()
            )

    def _attributes(self) -> Attributes:
        tokens, attributes = self.tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                if not tokens.accept(",") and not tokens.accept(";"):
                    key = self._name()
                    attributes[key] = self._name() if tokens.accept("=") else "true"
        return attributes

    def _name(self) -> str:
        tokens = self.tokens
        if tokens.kind not in _NAMES:
            raise tokens.unexpected("a name")
        if tokens.kind == "word":
            return tokens.take()
        if tokens.kind == "html":
            return html.unescape(re.sub(r"<[^<>]*>", "", tokens.take())).strip()
        text = tokens.take()
        while tokens.accept("+"):
            text += tokens.take()
        return re.sub(r'\\(["\\])|\\\n', r"\1", text) if "\\" in text else text


def _drawn_mark(operator: str, attributes: Attributes) -> str:
    """The mark that Graphviz would draw. A circle counts even where `dir` would hide it."""
    if operator not in (ARC, LINE):
        return operator
    direction = attributes.get("dir", "forward" if operator == ARC else "none")

    def end(name: str, drawn_with: str) -> str:
        shape = attributes.get(name, "normal")
        if shape == "odot":
            return "o"
        return ">" if shape != "none" and direction in (drawn_with, "both") else "-"

    return mark_of(end("arrowtail", "back"), end("arrowhead", "forward"))
