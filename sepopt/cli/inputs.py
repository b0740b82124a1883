"""The graph arguments that commands share."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.output import warn
from sepopt.terms import Graph


def add_graph_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="a graph file, or - for standard input")
    parser.add_argument(
        "--costs", metavar="FILE", help="a table of node,cost (default: the graph file's costs, else 1 each)"
    )
    parser.add_argument("--format", metavar="NAME", help="the graph file's format (default: detected)")
    parser.add_argument(
        "--edges",
        choices=["all", "unoriented", "essential", "moral", "ancestral"],
        default="all",
        help="the edges to separate: all (default), those that a CPDAG or PAG leaves unoriented, or for a "
        "DAG those that its essential graph leaves unoriented, its moral graph or its ancestral pairs",
    )


def load_graph(args: Namespace) -> Graph:
    """Read the graph, and say on standard error what was read."""
    from sepopt.io import read_graph

    graph = read_graph(args.graph, args.costs, args.format, args.edges)
    for notice in graph.graph["notices"]:
        warn(notice)
    return graph
