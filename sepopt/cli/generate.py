"""`sepopt generate`: write a seeded random graph."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.output import Outputs, add_output_argument, warn
from sepopt.core.errors import counted

_SETTINGS = {
    "p": (float, "erdos-renyi (0.3), planted (0.5), planar (1): the probability of each possible edge"),
    "k": (int, "planted: the number of colours (4)"),
    "attach": (int, "scale-free: the edges of each new node (2)"),
    "window": (int, "lindgren: the window b (10)"),
    "density": (float, "lindgren: the density d (1)"),
    "degree": (float, "dag, skeleton, moral, ancestral: the mean degree of the DAG (3)"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "family",
        metavar="FAMILY",
        help="erdos-renyi, planted, complete, grid, planar, scale-free, lindgren, dag, or a random DAG's "
        "skeleton, moral graph (moral) or ancestral closure (ancestral)",
    )
    parser.add_argument("-n", "--nodes", type=int, required=True, metavar="N", help="the number of nodes")
    add_output_argument(parser, "its extension sets the format", required=True)
    parser.add_argument(
        "--costs",
        default="unit",
        metavar="NAME",
        help="unit (default), uniform, pareto, lomax, degree or inverse-degree",
    )
    parser.add_argument("--max-cost", type=int, default=100, metavar="W", help="the largest cost (100)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    for name, (convert, text) in _SETTINGS.items():
        flags = [f"-{name}"] if len(name) == 1 else []
        parser.add_argument(*flags, f"--{name}", type=convert, metavar=name[0].upper(), help=text)


def run(args: Namespace) -> int:
    from sepopt.graphs.generators import generate
    from sepopt.io import write_graph
    from sepopt.io.atomic import check_writable

    outputs = Outputs(args, check_writable)
    settings = {name: getattr(args, name) for name in _SETTINGS if getattr(args, name) is not None}
    graph = generate(
        args.family, args.nodes, costs=args.costs, max_cost=args.max_cost, seed=args.seed, **settings
    )
    warn(f"Drew {counted(len(graph), 'node')}, {counted(graph.number_of_edges(), 'edge')}.")
    outputs.write(lambda path: write_graph(path, graph))
    return outputs.status()
