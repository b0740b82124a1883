"""bnlearn's model strings: [a][b|a][c|a:b]."""

import re

from sepopt.core.marks import ARC
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source

_FAMILY = re.compile(r"\[([^\[\]|]+)(?:\|([^\[\]|]+))?\]")


def read(source: Source, format: str) -> Sketch:
    if _FAMILY.sub("", source.text).strip('" \t\n'):
        raise source.error("this is not a model string such as [a][b|a][c|a:b]. Correct it.")
    sketch = Sketch("bnlearn", feedback=True)
    for node, parents in _FAMILY.findall(source.text):
        sketch.add_node(node.strip())
        sketch.links += [(parent.strip(), node.strip(), ARC) for parent in parents.split(":") if parent]
    sketch.check_ends(source)
    return sketch
