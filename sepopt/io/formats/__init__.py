"""One reader for each format, and the choice between them."""

import re
from importlib import import_module

from sepopt.io.formats.arrows import is_arrows
from sepopt.io.sketch import Sketch, unknown_choice
from sepopt.io.source import Source

MATRIX_CODINGS = ("matrix", "causal-learn", "pcalg", "pcalg-cpdag", "pcalg-pag")
# Formats, with the modules that read them. "table" is any of the formats that `tabular` tells apart.
READERS = {
    **dict.fromkeys(("edges", *MATRIX_CODINGS, "dream", "table"), "tabular"),
    **{name: name for name in ("tetrad", "bif", "dot", "gml", "graphml", "sif", "dimacs", "arrows")},
    "dagitty": "dot",
    "bnlearn": "model_string",
    "adjlist": "sif",
    "json": "node_link",
}
_ALIASES = {
    **dict.fromkeys(("csv", "tsv", "txt", "xlsx"), "table"),
    **dict.fromkeys(("edgelist", "edge-list", "arcs"), "edges"),
    **dict.fromkeys(("col", "clq"), "dimacs"),
    **{
        "adjacency": "matrix",
        "causallearn": "causal-learn",
        "dream4": "dream",
        "gv": "dot",
        "node-link": "json",
    },
}
_COMMENTS = r"(?:\s|/\*(?s:.*?)\*/|(?://|#).*)*+"
_SIGNATURES = {
    "graphml": r"\A\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)",
    "json": r'\A\s*(?:\{\s*["}]|\[\s*[\[{\]])',
    "tetrad": r"^[ \t]*Graph Nodes:",
    "dot": rf'\A{_COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|[^\s{{",;]+)?{_COMMENTS}\{{',
    "dagitty": r"(?:^|['\"(])[ \t]*(?:dag|pdag|mag|pag)(?:[ \t]+\w+)?\s*\{(?!'|\}[ \t]*\n.)",
    "bif": r'^[ \t]*(?:network|variable)\s+(?:"[^"]*"|[^\s{]+)\s*\{(?!\'|\}\n[^vp\n])',
    "gml": r"^[ \t]*graph\s*\[\s*(?:\w+\s|\]|#)",
    "dimacs": r"\A(?:\s*c\b.*\n)*+\s*p[ \t]+(?:edges?|col|clq|graph)[ \t]+\S+[ \t]+\S",
    "bnlearn": r'\A\s*"?(?:\[[^\[\]\n]+\]\s*){2,}"?\s*\Z',
}
_ENDINGS = ("bif", "dot", "gml", "graphml", "sif", "dimacs", "dagitty", "json", "adjlist")


def read_sketch(source: Source, format: str | None) -> Sketch:
    """Read in the given format; else by content, else by the file's ending."""
    name = _detect(source) if format is None else _ALIASES.get(str(format).lower(), str(format).lower())
    if name not in READERS:
        raise unknown_choice("--format", format, [known for known in READERS if known != "table"])
    sketch: Sketch = import_module(f"{__name__}.{READERS[name]}").read(source, name)
    return sketch


def _detect(source: Source) -> str:
    if source.is_workbook:
        return "table"
    start = source.text[:200_000]
    for name, signature in _SIGNATURES.items():
        if re.search(signature, start, re.IGNORECASE | re.MULTILINE):
            return name
    ending = _ALIASES.get(source.ending[1:], source.ending[1:])
    return ending if ending in _ENDINGS else "arrows" if is_arrows(start) else "table"
