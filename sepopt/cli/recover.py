"""`sepopt recover`."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, load_graph
from sepopt.cli.output import Outputs, add_json_argument, add_output_argument, print_json, warn


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "design", metavar="DESIGN", help="a plan, as `solve -o` writes it, or a table of condition,targets"
    )
    parser.add_argument(
        "data",
        metavar="DATA",
        help='a table with a column for each node and one of "targets" or "condition", or a folder with '
        "experiment-1.csv and so on",
    )
    parser.add_argument("--so-far", action="store_true", help="some experiments have no data yet")
    parser.add_argument(
        "--random-values", action="store_true", help="each treated node was set to a random value of its own"
    )
    parser.add_argument(
        "--strong",
        action="store_true",
        help="the graph may hold pairs that are not edges: find ancestral relations (default: as the plan)",
    )
    parser.add_argument("--incomplete", action="store_true", help="the graph may lack some true edges")
    parser.add_argument(
        "--test",
        choices=["auto", "continuous", "categorical"],
        default="auto",
        help="how to read the columns (default: text and up to 5 different numbers are categorical)",
    )
    parser.add_argument(
        "--alpha", metavar="A", type=float, default=0.01, help="family-wise error level (default 0.01)"
    )
    parser.add_argument(
        "--min-effect",
        metavar="R",
        type=float,
        default=0.15,
        help="for values set at random, an edge's weakest correlation (default 0.15)",
    )
    add_output_argument(
        parser,
        "write the graph (.dot, .dagitty, .graphml, Tetrad's .txt), a picture (.png, .svg, .pdf), a table "
        "(.csv) or everything (.json)",
    )
    add_json_argument(parser)


def run(args: Namespace) -> int:
    from sepopt.lab import recover
    from sepopt.lab.result import check_recovery_path
    from sepopt.views.recovery import lost_costs, remarks, text

    outputs = Outputs(args, check_recovery_path)
    found = recover(
        load_graph(args),
        args.design,
        args.data,
        args.strong or None,
        test=args.test,
        alpha=args.alpha,
        min_effect=args.min_effect,
        complete=not args.incomplete,
        so_far=args.so_far,
        random_values=args.random_values,
        meek=args.meek,
    )
    for line in remarks(found):
        warn(line)
    if args.json:
        print_json(found.to_json())
    else:
        print(text(found))
    outputs.write(found.write)
    for line in lost_costs(found, outputs.paths):
        warn(line)
    return outputs.status()
