"""A true causal graph, and the test that reads its answers from one."""

from functools import lru_cache
from typing import Unpack

import networkx as nx

from sepopt.core.errors import InputError, did_you_mean
from sepopt.core.terms import Graph, Node, Pair
from sepopt.io.reading import ReadingKeywords, graph_from
from sepopt.lab.experiments import Experiment, Test


def split_edges(dag: object, **reading: Unpack[ReadingKeywords]) -> tuple[Graph, list[Pair]]:
    """The acyclic graph of arcs, and the pairs that a bidirected edge gives a hidden common cause."""
    is_pairs = isinstance(dag, list | tuple | set) and all(
        isinstance(edge, str | tuple | list) and (len(edge) == 2 or isinstance(edge[-1], dict))
        for edge in dag
    )
    graph = graph_from(nx.DiGraph(dag) if is_pairs else dag, **(reading | {"edges": "all"}))
    arcs = nx.DiGraph()
    arcs.add_nodes_from(graph)
    confounded: list[Pair] = []
    seen: set[Pair] = set()
    for u, v, marks in graph.edges(data="marks", default=("-->" if graph.is_directed() else "---",)):
        if not set(marks) <= {"-->", "<--", "<->"}:
            raise InputError(
                f'The edge between "{u}" and "{v}" has no direction, and the true graph needs one for each. '
                "Give a directed acyclic graph."
            )
        if "-->" in marks:
            arcs.add_edge(u, v)
        if "<->" in marks and (v, u) not in seen:
            confounded.append((u, v))
        seen.add((u, v))
    if not nx.is_directed_acyclic_graph(arcs):
        cycle = [u for u, _ in nx.find_cycle(arcs)]
        raise InputError(
            f"The true graph has a cycle: {' -> '.join(map(str, [*cycle, cycle[0]]))}. Remove one arc."
        )
    return arcs, confounded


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
