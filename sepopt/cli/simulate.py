"""`sepopt simulate`."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, load_graph
from sepopt.cli.output import Outputs, add_output_argument


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "GRAPH is the truth: each edge needs a direction, and all are used whatever --edges says."
    add_graph_arguments(parser)
    parser.add_argument("design", metavar="DESIGN", help="a plan, as `solve -o` writes it")
    add_output_argument(
        parser, "a folder with a table for each experiment, or one table (.csv)", required=True
    )
    parser.add_argument("--samples", metavar="N", type=int, default=5000, help="rows in each (default 5000)")
    parser.add_argument(
        "--treatment",
        choices=["random", "knockout", "shift"],
        default="random",
        help="set targets to random values (default), or knock out or shift each in half of the samples",
    )
    parser.add_argument(
        "--controls",
        metavar="N",
        type=int,
        default=0,
        help="treat all targets in every sample, and draw N untreated samples besides",
    )
    parser.add_argument(
        "--latents", metavar="N", type=int, default=0, help="hidden causes of two nodes each (default 0)"
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="default 0")


def run(args: Namespace) -> int:
    from sepopt.lab import simulate
    from sepopt.views.simulation import headline

    args.edges = "all"
    outputs, dag = Outputs(args, str), load_graph(args)
    drawn = simulate(
        dag,
        args.design,
        args.samples,
        args.latents,
        args.seed,
        treatment=args.treatment,
        controls=args.controls,
    )
    outputs.write(drawn.write)
    if not outputs.status():
        print(headline(drawn))
    return outputs.status()
