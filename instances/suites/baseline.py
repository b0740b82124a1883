"""A method from outside sepopt: `coloring` with the node order of Lindgren et al. (2018)."""

from itertools import count

import sepopt


def lex_bfs_coloring(graph, m, strong):
    """The costliest independent set is free. The rest is coloured first-fit in lexicographic BFS order."""
    free = set(sepopt.max_weight_independent_set(graph).members)
    colours, classes = {}, {}
    for node in lex_bfs(graph, [node for node in graph if node not in free]):
        taken = {colours.get(other) for other in graph[node]}
        colours[node] = next(colour for colour in count() if colour not in taken)
        classes.setdefault(colours[node], []).append(node)
    costliest = sorted(classes.values(), key=lambda nodes: -sum(graph.nodes[v]["cost"] for v in nodes))
    if strong or len(costliest) >= 2**m:
        return None
    vectors = sorted(range(1, 2**m), key=int.bit_count)
    rows = {node: vector for nodes, vector in zip(costliest, vectors, strict=False) for node in nodes}
    return [[node for node, row in rows.items() if row >> j & 1] for j in range(m)]


def lex_bfs(graph, nodes):
    """Next is always the node whose visited neighbours came earliest."""
    labels = {node: [] for node in nodes}
    while labels:
        node = max(labels, key=labels.get)
        del labels[node]
        for other in labels.keys() & graph[node]:
            labels[other].append(len(labels))
        yield node
