"""One reader for each format, and the choice between them."""

import re
from importlib import import_module

from sepopt.io.formats import printed
from sepopt.io.formats.arrows import is_arrows
from sepopt.io.formats.codings import MATRIX_CODINGS
from sepopt.io.sketch import Sketch, unknown_choice
from sepopt.io.source import IS_KNOWLEDGE, Source

# Formats, with the modules that read them. "table" is any of the formats that `tabular` tells apart.
READERS = {
    **dict.fromkeys(("edges", *MATRIX_CODINGS, "dream", "sif", "table"), "tabular"),
    **{name: name for name in ("tetrad", "dot", "gml", "dimacs", "arrows", "pajek")},
    **dict.fromkeys(("bif", "hugin", "genie"), "bayes_nets"),
    **dict.fromkeys(("graphml", "gexf", "xgmml"), "xml_graphs"),
    "dagitty": "dot",
    "bnlearn": "model_string",
    "adjlist": "neighbours",
    "json": "node_link",
}
_ALIASES = {
    **dict.fromkeys(("csv", "tsv", "txt", "xlsx", "ods", "npy", "tigramite"), "table"),
    **dict.fromkeys(("edgelist", "edge-list", "arcs"), "edges"),
    **dict.fromkeys(("col", "clq"), "dimacs"),
    **dict.fromkeys(("xdsl", "dsl", "dne", "netica"), "genie"),
    **dict.fromkeys(("xmlbif", "dsc"), "bif"),
    **{"adjacency": "matrix", "causallearn": "causal-learn", "dream4": "dream"},
    **{"gv": "dot", "node-link": "json"},
}
_COMMENTS = r"(?:\s|/\*(?s:.*?)\*/|(?://|#|%).*)*+"
_XML = r"\A(?:\s|<\?.*?\?>|<!--(?s:.*?)-->|<!DOCTYPE(?:[^>\[]|\[(?s:.*?)\]\s*(?=>))*+>)*+<(?:\w+:)?"
_SIGNATURES = {
    "genie": rf"{_XML}smile\b|\A{_COMMENTS}b?net[ \t]+\w+\s*\{{(?!'|\}})",
    "gexf": rf"{_XML}gexf\b",
    "xgmml": rf"{_XML}graph\s",
    "bif": rf"{_XML}BIF\b|\A{_COMMENTS}belief network\b"
    r'|^[ \t]*(?:network|variable)\s+(?:"[^"]*"|[^\s{]+)\s*\{(?!\'|\}\n[^vp\n])',
    "graphml": r"\A\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)",
    "bnlearn": r'\A\s*(?:\[1\] )?"?(?:\[[^\[\]\n]+\]\s*){2,}"?\s*\Z|\A\s*\[1\] "\[|model2network\(\s*["\']\['
    r"""|^ +model:\s+\[|\A[^{\[]{0,99}["'](?:\[[^\[\]\n]+\]){2,}["']\W*\Z""",
    "tetrad": r"^[ \t]*Graph Nodes:|^[ \t]*Graph Edges:\s+1\. |\A\s*1\. \S+ [<o-]-[>o-] \S+ \[.*\]:\d",
    "dot": rf'\A{_COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|[^\s{{",;]+)?{_COMMENTS}\{{',
    "dagitty": r"(?:^|['\"(])[ \t]*(?:dag|pdag|mag|pag)(?:[ \t]+\w+)?\s*\{(?!'|\}[ \t]*\n.)",
    "hugin": rf"\A{_COMMENTS}(?:net|class\s+\w+|(?:discrete\s+|continuous\s+)?node\s+\w+)\s*\{{(?!')"
    r"(?s:.*?)\b(?:states|potential)\b",
    "gml": r"^[ \t]*graph\s*\[\s*(?:\w+\s|\]|#)",
    "dimacs": r"\A(?:\s*c\b.*\n)*+\s*p[ \t]+(?:edges?|col|clq|graph)[ \t]+\S+[ \t]+\S",
    "pajek": r"^\*vertices[ \t]+\d",
}
_JSON = r'\A\s*(?:\{\s*["}]|\[\s*[\[{\]])'
_ENDINGS = ("bif", "dot", "gml", "graphml", "sif", "dimacs", "dagitty", "json", "adjlist", "genie", "gexf")
# What would pass for an edge list, and is none.
_REFUSALS = {
    r"(?i)\A\s*/knowledge\b|^(?:addtemporal|(?:forbid|require)direct|(?:forbidden|required)group)[ \t]*$"
    r"|\A[#\s]*(?:forbidden|black ?list)(?: (?:edges|arcs))?:?[ \t]*$": IS_KNOWLEDGE,
    r"\A\s*(?:flowchart|graph) (?:T[DB]|LR|RL|BT)\b[^{\[(]*\w[\[(]": (
        'this is a Mermaid chart with labels. Write each edge as "a -> b", with the names themselves.'
    ),
    r"\A\s*\S+ [1EOAU] @-?[\d.]+,": "this is dagitty's old format. Save its model code from dagitty.",
    r"\A(?:\d+ [^\d\n].*\n){2,}#\n\d+ \d": "this is the Trivial Graph Format. Export the graph as GraphML.",
    r"^(?:Object of class .(?:pcAlgo|fciAlgo)|A graphNEL graph)(?![\s\S]*Adjacency Matrix)": (
        'this summary lists no edges. In R, save write.csv(as(fit, "amat")), and pass --format pcalg.'
    ),
}
_ARRAYS = (b"\x93NUMPY", b"%%MatrixMarket")


def read_sketch(source: Source, format: str | None) -> Sketch:
    """Read in the given format; else by content, else by the file's ending."""
    name = None if format is None else _ALIASES.get(str(format).lower(), str(format).lower())
    if name is not None and name not in READERS:
        raise unknown_choice("--format", format, [known for known in READERS if known != "table"])
    if source.data.startswith(_ARRAYS) or source.is_array_archive:
        name, module = name or "table", "arrays"
    else:
        source = source if source.is_workbook else printed.without_console(source)
        name = name or _detect(source)
        module = READERS[name]
    sketch: Sketch = import_module(f"{__name__}.{module}").read(source, name)
    return sketch.apply_choices(source)


def _detect(source: Source) -> str:
    if source.is_workbook:
        return "table"
    start = source.text[:200_000]
    for signature, message in _REFUSALS.items():
        if re.search(signature, start[:10_000], re.MULTILINE):
            raise source.error(message)
    is_printed = printed.is_printed(source.text)
    if re.match(_JSON, start) and not (is_printed and source.ending != ".json"):
        return "json"
    for name, signature in _SIGNATURES.items():
        if re.search(signature, start, re.IGNORECASE | re.MULTILINE):
            return name
    ending = _ALIASES.get(source.ending[1:], source.ending[1:])
    if ending in _ENDINGS:
        return ending
    return "arrows" if not is_printed and not source.choices.columns and is_arrows(start) else "table"
