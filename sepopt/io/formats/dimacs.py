"""DIMACS colouring and clique files (.col, .clq). A node's weight is its cost."""

from sepopt.core.amounts import exact, is_infinite
from sepopt.core.errors import counted
from sepopt.core.marks import LINE
from sepopt.io import limits
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted


def read(source: Source, format: str) -> Sketch:
    sketch = Sketch("dimacs")
    names: dict[str, str] = {}
    claimed = None

    def node(word: str, line: int) -> str:
        if word.lstrip("0") not in names:
            raise source.error(f"{quoted(word)} is not a node from 1 to {len(names)}. Correct it.", line)
        return names[word.lstrip("0")]

    for line, words in enumerate(map(str.split, source.text.split("\n")), 1):
        kind = words[0].lower() if words else "c"
        if kind == "e" and len(words) > 2 and claimed is not None:
            sketch.links.append((node(words[1], line), node(words[2], line), LINE))
        elif kind in ("n", "v") and len(words) == 3 and claimed is not None:
            if not is_infinite(words[2]):
                exact(words[2], f"{source.place(line)}: the weight of node {words[1]}")
            sketch.costs[node(words[1], line)] = words[2]
        elif kind == "p" and claimed is not None:
            raise source.error('a second "p" line starts another graph. Keep one graph in a file.', line)
        elif kind == "p" and len(words) == 4 and all(word.isdecimal() for word in words[2:]):
            count, claimed = (int(word.lstrip("0")[:20] or 0) for word in words[2:])
            limits.check_limit(source.place(line), count, limits.MOST_NODES, "nodes")
            limits.check_limit(source.place(line), claimed, limits.MOST_EDGES, "edges")
            names = {name: name for name in map(str, range(1, count + 1))}
        elif kind[0] not in "c#%" and (kind not in ("d", "v", "x") or claimed is None):
            wanted = '"p edge NODES EDGES"' if claimed is None else '"e NODE NODE" or "n NODE WEIGHT"'
            raise source.error(f"{quoted(' '.join(words))} is not {wanted}. Correct it.", line)
    if claimed is None:
        raise source.error('there is no line "p edge NODES EDGES". Add it, or name another --format.')
    sketch.nodes = dict.fromkeys(names)
    # Some files count each edge twice, and some list it twice.
    if claimed not in (len(sketch.links), 2 * len(sketch.links), len(sketch.links) / 2):
        source.note(
            f"its header says {counted(claimed, 'edge')}, but it lists {len(sketch.links)}. Is it complete?"
        )
    if 0 < len(sketch.costs) < len(names):
        source.note(f"{counted(len(names) - len(sketch.costs), 'node')} without a weight given the weight 1.")
        sketch.costs = dict.fromkeys(sketch.nodes, 1) | sketch.costs
    return sketch
