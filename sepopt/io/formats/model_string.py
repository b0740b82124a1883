"""bnlearn's model strings: [a][b|a][c|a:b]."""

import re

from sepopt.core.marks import ARC
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source

_FAMILY = re.compile(r"\[([^\[\]|]+)(?:\|([^\[\]|]+))?\]")


def read(source: Source, format: str) -> Sketch:
    if re.search(r"\[(?:partially directed|undirected) graph\]", source.text):
        raise source.error("this summary lists no edges. In R, save write.csv(arcs(fit)).")
    # R prints the string in quotes, and wraps it over lines in the summary of a network.
    printed = re.findall(
        r"^ +model:\s+((?:\[[^\]]*\]\s*)+)|[\"'](\[[^\"']*\])[\"']", source.text, re.MULTILINE
    )
    models = [re.sub(r"\s*\n\s*", "", a or b) for a, b in printed] or [
        source.text.strip().removeprefix("[1] ")
    ]
    text = models[source.pick([""] * len(models))]
    if _FAMILY.sub("", text).strip('" \t\n'):
        raise source.error("this is not a model string such as [a][b|a][c|a:b]. Correct it.")
    sketch = Sketch("bnlearn", feedback=True)
    for node, parents in _FAMILY.findall(text):
        sketch.add_node(node.strip())
        sketch.links += [(parent.strip(), node.strip(), ARC) for parent in parents.split(":") if parent]
    sketch.check_ends(source)
    return sketch
