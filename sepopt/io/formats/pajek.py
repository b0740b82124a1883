"""Pajek's .net. networkx reads its arcs and its edges as one kind."""

import re

from sepopt.core.marks import ARC, LINE
from sepopt.core.terms import Node
from sepopt.io import limits
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted

_MARKS = {"*arcs": ARC, "*edges": LINE, "*arcslist": ARC, "*edgeslist": LINE}


def read(source: Source, format: str) -> Sketch:
    sketch, section = Sketch("pajek"), ""
    labels: dict[Node, str] = {}
    for line, text in enumerate(source.text.split("\n"), 1):
        words = [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', text)]
        if not words or words[0].startswith("%") or words[0].lower() == "*network":
            continue
        if words[0].lower() == "*vertices" and not section and "".join(words[1:2]).isdecimal():
            section, count = "*vertices", int(words[1][:20])
            limits.check_limit(source.place(line), count, limits.MOST_NODES, "nodes")
            sketch.nodes = dict.fromkeys(map(str, range(1, count + 1)))
        elif words[0].lower() in _MARKS:
            section = words[0].lower()
        elif words[0] not in sketch.nodes or (len(words) < 2 and section in ("*arcs", "*edges")):
            raise source.error(f"{quoted(text)} is not a vertex, an arc or an edge. Correct it.", line)
        elif section == "*vertices":
            labels[words[0]] = "".join(words[1:2])
        elif section.endswith("list"):
            sketch.links += [(words[0], other, _MARKS[section]) for other in words[1:]]
        else:
            sketch.add_edge(words[0], words[1], _MARKS[section], {"weight": "".join(words[2:3])})
    sketch.check_ends(source)
    sketch.rename(labels, source)
    return sketch
