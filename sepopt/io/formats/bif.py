"""The structure of a Bayesian network in BIF. Its probabilities are skipped."""

import re

from sepopt.core.marks import ARC
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted

_NOISE = re.compile(r'("[^"\n]*")|//.*|/\*(?s:.*?)(?:\*/|\Z)')
_PIECE = re.compile(r'"[^"\n]*"|[{}]')
_HEAD = re.compile(r"\s*(network|variable|probability)\b(.*)", re.DOTALL | re.IGNORECASE)
_NAME = re.compile(r'"([^"]*)"|([^\s,|()"]+)')


def read(source: Source, format: str) -> Sketch:
    networks: list[tuple[str, Sketch]] = []
    for keyword, rest in _blocks(source):
        names = [in_quotes or bare for in_quotes, bare in _NAME.findall(rest)]
        if keyword == "network" or not networks:
            networks.append((" ".join(names), Sketch("bif", feedback=True)))
        sketch = networks[-1][1]
        if keyword == "variable":
            sketch.add_node(" ".join(names))
        elif keyword == "probability":
            # Parents are set off by a bar and commas, or in the older style by spaces alone.
            separated = [name.strip().strip('"') for name in re.split("[|,]", rest.strip()[1:-1])]
            family = separated if all(name in sketch.nodes for name in separated) else names
            sketch.links += [(parent, family[0], ARC) for parent in family[1:]]
    if not networks:
        raise source.error("there is no BIF variable in it. Check the file, or name another --format.")
    sketch = networks[source.pick([name for name, _ in networks])][1]
    sketch.check_ends(source)
    return sketch


def _blocks(source: Source) -> list[tuple[str, str]]:
    """The keyword of each outermost block, and the text between it and the brace."""
    text = _NOISE.sub(lambda found: found[1] or "\n" * found[0].count("\n"), source.text)
    blocks, depth, start = [], 0, 0
    for piece in _PIECE.finditer(text):
        if piece[0] == "{" and depth == 0:
            head = _HEAD.fullmatch(text[start : piece.start()].lstrip("; \n\t"))
            if not head:
                stray = quoted(text[start : piece.start()].strip())
                line = text.count("\n", 0, piece.start()) + 1
                raise source.error(f"{stray} is not a network, variable or probability. Correct it.", line)
            blocks.append((head[1].lower(), head[2]))
        depth += (piece[0] == "{") - (piece[0] == "}")
        if piece[0] == "}":
            start = piece.end()
    if blocks and (depth or text[start:].strip("; \n\t")):
        raise source.error("its last block is not closed. Check that the file is complete.")
    return blocks
