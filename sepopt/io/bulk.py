"""Build a large networkx graph a node at a time.

`add_edges_from` jumps between the dictionaries of random nodes and mostly waits for memory. Sorting the
edges first fills each dictionary in one go. The result is the same, down to the order of neighbours.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from sepopt.core.terms import Graph, Node
from sepopt.io import limits

Numbers = NDArray[np.int64]


def number_ends(
    nodes: Iterable[Node], links: Sequence[tuple[Node, Node, str]], place: str
) -> tuple[list[Node], Numbers]:
    """All nodes in order of appearance, and the positions of the ends of each link that is no loop."""
    positions: defaultdict[Node, int] = defaultdict(count().__next__)
    names = chain.from_iterable(map(itemgetter(0, 1), links))
    ends = np.fromiter(map(positions.__getitem__, chain(nodes, names)), np.int64)[-2 * len(links) :].reshape(
        -1, 2
    )
    ends = ends[ends[:, 0] != ends[:, 1]]
    limits.check_limit(place, len(positions), limits.MOST_NODES, "nodes")
    return list(positions), ends


def fill(graph: Graph, nodes: list[Node], ends: Numbers) -> None:
    """Give edges to a Graph or DiGraph that has these nodes and no edges."""
    names = np.fromiter(nodes, object, len(nodes))
    data = np.fromiter(({} for _ in range(len(ends))), object, len(ends))
    # networkx has no public way to set a node's neighbours at once.
    if graph.is_directed():
        sides = [(graph._succ, ends[:, 0], ends[:, 1]), (graph._pred, ends[:, 1], ends[:, 0])]
    else:
        sides, data = [(graph._adj, ends.ravel(), ends[:, ::-1].ravel())], data.repeat(2)
    for adjacency, own, other in sides:
        order = np.argsort(own, kind="stable")
        entries = zip(names[other[order]].tolist(), data[order].tolist(), strict=True)
        degrees = np.bincount(own, minlength=len(nodes)).tolist()
        for neighbours, degree in zip(adjacency.values(), degrees, strict=True):
            neighbours.update(islice(entries, degree))
