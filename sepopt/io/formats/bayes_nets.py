"""The structure of a Bayesian network: BIF, XMLBIF, DSC, Hugin, GeNIe and Netica."""

import re
from collections.abc import Iterable

from sepopt.core.marks import ARC
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.syntax import parse_xml

# A node's name, its kind, and its parents.
Family = tuple[str, str, list[str]]

_NOISE = r'("[^"\n]*")|//.*|/\*(?s:.*?)(?:\*/|\Z)|\A\s*belief network.*'
_HUGIN_NOISE = r'("(?:[^"\\]|\\(?s:.))*+")|%.*'
_PIECE = re.compile(r'"(?:[^"\\\n]|\\.)*+"|[{}]')
_HEAD = re.compile(
    r"\s*(?:(?:discrete|continuous|temporal)\s+)*"
    r"(network|net|properties|variable|node|decision|utility|function|probability|potential)\b(.*)",
    re.DOTALL | re.IGNORECASE,
)
_NAME = re.compile(r'"([^"]*)"|([^\s,|()"]+)')
# Netica keeps titles and notes as constants.
_NO_VARIABLES = ("utility", "mau", "table", "constant", "assume")


def read(source: Source, format: str) -> Sketch:
    if source.text.lstrip().startswith("<"):
        networks = _xml_networks(source)
    else:
        networks = [("", _nested_families(source))] if format == "genie" else _block_networks(source, format)
    if not any(families for _, families in networks):
        raise source.error("it declares no variable. Check the file, or name another --format.")
    families = networks[source.pick([name for name, _ in networks])][1]
    sketch = Sketch(format, dict.fromkeys(name for name, kind, _ in families if kind), feedback=True)
    sketch.links = [(parent, name, ARC) for name, _, parents in families for parent in parents]
    sketch.check_ends(source)
    others = {name: None for name, kind, _ in families if kind.lower() in _NO_VARIABLES}
    sketch.leave_out(others, "as a utility or a constant is no variable", source)
    return sketch


def _xml_networks(source: Source) -> list[tuple[str, list[Family]]]:
    root = parse_xml(source, source.text)
    if root.tag == "smile":
        nodes = [*root.iterfind("nodes/*[@id]"), *root.iterfind("dynamic/*[@id]")]
        return [
            ("", [(node.get("id", ""), node.tag, node.findtext("parents", "").split()) for node in nodes])
        ]
    networks = []
    for network in root.iter("NETWORK"):
        families: list[Family] = [
            (variable.findtext("NAME", "").strip(), variable.get("TYPE", "nature"), [])
            for variable in network.iter("VARIABLE")
        ]
        for table in (*network.iter("DEFINITION"), *network.iter("PROBABILITY")):
            parents = [(given.text or "").strip() for given in table.iter("GIVEN")]
            families.append((table.findtext("FOR", "").strip(), "", parents))
        networks.append((network.findtext("NAME", "").strip(), families))
    return networks


def _nested_families(source: Source) -> list[Family]:
    """GeNIe's older format and Netica's list the parents inside each node."""
    text = re.sub(r'"(?:[^"\\]|\\(?s:.))*+"|//.*', "", source.text)
    if text.count("{") != text.count("}"):
        raise source.error("its last block is not closed. Check that the file is complete.")
    families = []
    _, *pieces = re.split(r"\bnode\s+(\w+)\s*\{", text)
    for name, body in zip(pieces[::2], pieces[1::2], strict=True):
        kind = re.search(r"\b(?:type|kind)\s*=\s*(\w+)", body, re.IGNORECASE)
        parents = re.search(r"\bparents\s*=\s*\(([^)]*)", body, re.IGNORECASE)
        families.append(
            (name, kind[1] if kind else "node", re.findall(r"\w+", parents[1] if parents else ""))
        )
    return families


def _block_networks(source: Source, format: str) -> list[tuple[str, list[Family]]]:
    networks: list[tuple[str, list[Family]]] = []
    declared: set[str] = set()
    for keyword, rest in _blocks(source, format):
        names = [in_quotes or bare for in_quotes, bare in _NAME.findall(rest)]
        if keyword in ("network", "net") or not networks:
            networks.append((" ".join(names), []))
        if keyword in ("probability", "potential"):
            # Parents are set off by a bar and commas, or by spaces alone.
            separated = [name.strip().strip('"') for name in re.split("[|,]", rest.strip()[1:-1])]
            family = separated if declared.issuperset(separated) else names
            networks[-1][1].append(("".join(family[:1]), "", family[1:]))
        elif keyword not in ("network", "net", "properties"):
            declared.add(" ".join(names))
            networks[-1][1].append((" ".join(names), keyword, []))
    return networks


def _blocks(source: Source, format: str) -> Iterable[tuple[str, str]]:
    """The keyword of each outermost block, and the text between it and the brace."""

    def blanked(found: re.Match[str]) -> str:
        is_kept = found[1] and format != "hugin"  # Hugin's names have no quotes, and its texts span lines.
        return found[1] if is_kept else "\n" * found[0].count("\n")

    text = re.sub(_HUGIN_NOISE if format == "hugin" else _NOISE, blanked, source.text)
    # Hugin may wrap a network in a class, and its own attributes then stand bare.
    if wrapped := re.fullmatch(r"(\s*)class\s+\w+(\s*)\{(.*)\}\s*", text, re.DOTALL):
        text = "".join(wrapped.groups())
    blocks, depth, start = [], 0, 0
    for piece in _PIECE.finditer(text):
        if piece[0] == "{" and depth == 0:
            before = text[start : piece.start()]
            head = _HEAD.fullmatch(before.rpartition(";")[2] if wrapped else before.lstrip("; \n\t"))
            if not head:
                line = text.count("\n", 0, piece.start()) + 1
                raise source.error(
                    f"{quoted(before.strip())} is not a network, variable or probability. Correct it.", line
                )
            blocks.append((head[1].lower(), head[2]))
        depth += (piece[0] == "{") - (piece[0] == "}")
        if piece[0] == "}":
            start = piece.end()
    if blocks and (depth or text[start:].strip("; \n\t")):
        raise source.error("its last block is not closed. Check that the file is complete.")
    return blocks
