"""The arguments that several commands share: the graph, the limits, and how to run."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from sepopt.cli.output import warn
from sepopt.core.terms import Graph

if TYPE_CHECKING:
    from sepopt.io.reading import Reading


def add_graph_arguments(parser: ArgumentParser, optional: bool = False) -> None:
    parser.add_argument(
        "graph",
        metavar="GRAPH",
        nargs="?" if optional else None,
        help="a graph file, or - for standard input",
    )
    parser.add_argument(
        "--costs", metavar="FILE", help="a table of node,cost (default: the graph file's costs, else 1 each)"
    )
    parser.add_argument(
        "--edges",
        choices=["all", "unoriented", "essential", "covered", "moral", "ancestral"],
        default="all",
        help="the edges to separate: all (default), those that a CPDAG or PAG leaves unoriented, or for a "
        "DAG those that its essential graph leaves unoriented, those that confirm it (covered), "
        "its moral graph or its ancestral pairs",
    )
    parser.add_argument(
        "--knowledge", metavar="FILE", help="tiers, required and forbidden arrows: Tetrad's file, or a table"
    )
    parser.add_argument(
        "--meek",
        action="store_true",
        help="no hidden causes, and every collider is shown: orient what follows",
    )
    group = parser.add_argument_group("where a file alone does not decide")
    group.add_argument(
        "--format",
        metavar="NAME",
        help="edges, matrix, causal-learn, pcalg, lingam, dream, tetrad, dagitty, bif, hugin, genie, "
        "bnlearn, dot, gml, graphml, gexf, xgmml, pajek, sif, adjlist, arrows, json or dimacs "
        "(default: detected)",
    )
    group.add_argument("--header", choices=["yes", "no"], help="whether the graph's first row is a header")
    group.add_argument(
        "--decimal", choices=["point", "comma"], help="the decimal mark of costs and importances"
    )
    group.add_argument(
        "--encoding", metavar="NAME", help="the code page of files that are not Unicode: cp1250, ..."
    )
    group.add_argument("--pick", metavar="N|NAME", help="which of a file's several graphs or sheets to read")
    group.add_argument(
        "--columns", metavar="A,B", help="the two end columns of an edge list, by name or by number from 1"
    )
    group.add_argument(
        "--threshold",
        metavar="X",
        type=float,
        help="keep edges with a strength or frequency of X or more",
    )
    group.add_argument("--two-way", choices=["open", "feedback"], help="what two opposite arcs mean")


def reading_keywords(args: Namespace) -> dict[str, Any]:
    """The flags as keywords of `read_graph`."""
    names = "format edges decimal encoding pick columns threshold two_way knowledge meek"
    return {name: getattr(args, name) for name in names.split()} | {
        "header": args.header and args.header == "yes"
    }


def load(args: Namespace) -> "Reading":
    """Read the graph, and say on standard error what was read."""
    from sepopt.io.reading import read

    reading = read(args.graph, args.costs, **reading_keywords(args))
    for notice in reading.graph.graph["notices"]:
        warn(notice)
    return reading


def load_graph(args: Namespace) -> Graph:
    return load(args).graph


def add_limit_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what counts as a design")
    group.add_argument("--strong", action="store_true", help="strongly separating, for ancestral relations")
    allowance = group.add_mutually_exclusive_group()
    allowance.add_argument("--epsilon", metavar="E", help="leave at most E n^2 edges unseparated")
    allowance.add_argument("--miss", metavar="N|P%", help="leave at most N edges, or P percent, unseparated")
    group.add_argument(
        "--forbid", metavar="NODE", action="append", help="never intervene on NODE; repeatable"
    )
    group.add_argument("--max-size", metavar="K", type=int, help="at most K nodes in one experiment")
    group.add_argument("--budget", metavar="B", help="learn as much as possible for at most B")
    group.add_argument("--importance", metavar="FILE", help="from,to,importance; unlisted edges count 0")


def limit_keywords(args: Namespace, graph: Graph) -> dict[str, Any]:
    """The limits as keywords of `solve` and `check`."""
    importance = None
    if args.importance is not None:
        from sepopt.io import read_importance

        importance = read_importance(args.importance, graph)
    return {
        "epsilon": args.epsilon,
        "miss": args.miss,
        "forbid": args.forbid,
        "max_size": args.max_size,
        "budget": args.budget,
        "importance": importance,
    }


def add_run_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to run")
    group.add_argument("--solver", default="auto", help="auto (default), highs, cpsat or pyomo:NAME")
    group.add_argument("--time-limit", metavar="S", type=float, help="seconds for the whole call")
    group.add_argument("--threads", metavar="N", type=int, help="threads for HiGHS or CP-SAT")
    group.add_argument("--seed", metavar="N", type=int, default=0, help="default 0")


def run_keywords(args: Namespace) -> dict[str, Any]:
    return {"solver": args.solver, "time_limit": args.time_limit, "threads": args.threads, "seed": args.seed}
