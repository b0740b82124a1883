import networkx as nx

from sepopt.core.problem import Problem
from sepopt.core.terms import read_terms


def problem_of(graph, m=0, strong=False):
    return Problem.from_graph(graph, read_terms(graph), m, strong)


def with_costs(graph, costs):
    nx.set_node_attributes(graph, dict(zip(graph, costs, strict=True)), "cost")
    return graph


def cost_of(graph, nodes):
    return sum(graph.nodes[v].get("cost", 1) for v in nodes)


def best_independent_cost(graph):
    """By networkx's maximal cliques of the complement."""
    return max((cost_of(graph, nodes) for nodes in nx.find_cliques(nx.complement(graph))), default=0)


def row_weights(result):
    return result.design.matrix.sum(axis=1).tolist()
