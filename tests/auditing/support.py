import networkx as nx


def path(*costs):
    """A path a - b - c … with these costs."""
    graph = nx.path_graph("abcdefghij"[: len(costs)])
    nx.set_node_attributes(graph, dict(zip(graph, costs, strict=True)), "cost")
    return graph


def net():
    """A triangle with a pendant at each corner.

    At m = 2 the pendants (12) are the best independent set, so greedy pays 3 + 3 + 2 × 3 = 12 for the
    corners. The optimum leaves one corner out and pays 3 + 3 + 4 = 10.
    """
    graph = nx.Graph(["ab", "bc", "ac", "ax", "by", "cz"])
    nx.set_node_attributes(graph, {v: 3 if v in "abc" else 4 for v in graph}, "cost")
    return graph


def untimed(rows):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in rows]


def binary(graph, m, strong):
    """A user's method: node number i gets the digits of i."""
    return [[node for i, node in enumerate(graph) if i >> j & 1] for j in range(m)]
