"""`sepopt simulate`."""

import argparse

from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.output import Exit
from sepopt.core.errors import counted, listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "GRAPH is the truth: each edge needs a direction, and all are used whatever --edges says."
    add_graph_arguments(parser)
    parser.add_argument("design", metavar="DESIGN", help="a plan, as `solve -o` writes it")
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder for the CSV files")
    parser.add_argument("--samples", metavar="N", type=int, default=5000, help="rows in each (default 5000)")
    parser.add_argument(
        "--latents", metavar="N", type=int, default=0, help="hidden causes of two nodes each (default 0)"
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="default 0")


def run(args: argparse.Namespace) -> int:
    from sepopt.io.plans import read_plan
    from sepopt.lab import simulate

    args.edges = "all"
    dag = load_graph(args)
    simulation = simulate(dag, read_plan(args.design, dag), args.samples, args.latents, args.seed)
    simulation.write(args.output)
    experiments = counted(len(simulation.data), "experiment")
    print(f"Wrote {experiments} of {counted(args.samples, 'sample')} to {args.output}.")
    if simulation.latents:
        print(f"Hidden causes: {listing([f'{u} <-> {v}' for u, v in simulation.latents])}.")
    return Exit.ANSWER
