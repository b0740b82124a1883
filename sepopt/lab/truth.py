"""A true causal graph, and the test that reads its answers from one."""

from functools import lru_cache
from itertools import combinations, product
from typing import Unpack

import networkx as nx

from sepopt.core.errors import InputError, did_you_mean
from sepopt.core.marks import ARC, BOTH, links_of
from sepopt.core.terms import Graph, Node, Pair
from sepopt.graphs.extension import directed_cycle
from sepopt.io.reading import ReadingKeywords, graph_from
from sepopt.io.source import in_order
from sepopt.lab.experiments import Experiment, Test


def split_edges(dag: object, **reading: Unpack[ReadingKeywords]) -> tuple[Graph, list[Pair]]:
    """The acyclic graph of arcs among the measured nodes, and the pairs with a hidden common cause."""
    if isinstance(dag, list | tuple | set) and all(
        isinstance(edge, str | tuple | list) and (len(edge) == 2 or isinstance(edge[-1], dict))
        for edge in dag
    ):
        dag = nx.DiGraph(in_order(dag))
    graph = graph_from(dag, **(reading | {"edges": "all"}))
    arcs = nx.DiGraph()
    arcs.add_nodes_from(graph)
    confounded: list[Pair] = []
    for u, v, mark in [*links_of(graph), *graph.graph.get("latent_links", ())]:
        if mark not in (ARC, BOTH):
            raise InputError(
                f'The edge between "{u}" and "{v}" has no direction, and the true graph needs one for each. '
                "Give a directed acyclic graph."
            )
        if mark == ARC:
            arcs.add_edge(u, v)
        else:
            confounded.append((u, v))
    if cycle := directed_cycle(arcs):
        raise InputError(f"The true graph has a cycle: {cycle}. Remove one arc.")
    for hidden in graph.graph.get("latent", ()):
        confounded = _project(arcs, confounded, hidden)
    return arcs, confounded


def _project(arcs: Graph, confounded: list[Pair], hidden: Node) -> list[Pair]:
    """Take a node out of `arcs`. Its children get its parents, and share it and its hidden causes."""
    arcs.add_node(hidden)
    children = list(arcs.succ[hidden])
    arcs.add_edges_from(list(product(arcs.pred[hidden], children)))
    arcs.remove_node(hidden)
    pairs: dict[frozenset[Node], Pair] = {}
    for pair in [*confounded, *combinations(children, 2)]:
        for u, v in product(*(children if end == hidden else [end] for end in pair)):
            if u != v:
                pairs.setdefault(frozenset((u, v)), (u, v))
    return list(pairs.values())


def exact_test(dag: object, **reading: Unpack[ReadingKeywords]) -> Test:
    """The test that never errs: d-separation in `dag`, once the edges into the experiment are cut.

    It needs no data, and shows what a plan can reveal. With its edges cut the cause has no parents, so it
    is d-connected to its descendants and to nothing else, whatever is hidden. O(edges) for each member.

    Args:
        dag: The true graph, which may hold hidden nodes: a file or an object, as for `read_graph`.
        reading: The keywords of `read_graph`.

    Examples:
        >>> from sepopt import recover
        >>> recover([("b", "a")], [["a"]], test=exact_test([("a", "b")])).arcs
        [('a', 'b')]
    """
    arcs, _ = split_edges(dag, **reading)

    @lru_cache(maxsize=1)
    def descendants(cause: Node, experiment: Experiment) -> set[Node]:
        cut, found, stack = set(experiment.members), set(), [cause]
        while stack:
            children = [child for child in arcs.succ[stack.pop()] if child not in cut and child not in found]
            found.update(children)
            stack += children
        return found

    def test(cause: Node, effect: Node, experiment: Experiment) -> bool:
        for node in (cause, effect):
            if node not in arcs:
                raise InputError(f'"{node}" is not in the true graph.{did_you_mean(node, arcs)}')
        return effect in descendants(cause, experiment)

    return test
