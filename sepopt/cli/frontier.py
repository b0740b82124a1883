"""`sepopt frontier`."""

import argparse
import sys

from sepopt.cli.files import Outputs, add_output_argument
from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.options import add_limit_arguments, add_run_arguments, limit_keywords, run_keywords
from sepopt.cli.output import exit_status, print_json, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "--over",
        choices=["m", "miss"],
        default="m",
        help="m: the number of experiments (default); miss: the edges left unseparated, up to --miss",
    )
    parser.add_argument(
        "-m",
        type=int,
        help="over m, the last point; over miss, the experiments (default: the fewest for all edges)",
    )
    parser.add_argument(
        "--points", metavar="N", type=int, default=101, help="over miss, at most N points (default 101)"
    )
    parser.add_argument("--method", choices=["exact", "fast"], default="exact", help="default exact")
    add_limit_arguments(parser)
    add_run_arguments(parser)
    add_output_argument(parser, "write a picture (.png, .svg, .pdf), a table (.csv) or everything (.json)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    from sepopt.api.frontier import frontier
    from sepopt.io.reports import check_report_path
    from sepopt.views.frontier import text

    outputs = Outputs(args, check_report_path)
    graph = load_graph(args)
    watched = sys.stderr.isatty()
    try:
        found = frontier(
            graph,
            args.over,
            args.strong,
            m=args.m,
            points=args.points,
            method=args.method,
            progress=(lambda done, points: _show(f"Settled {done} of {points} points.")) if watched else None,
            **limit_keywords(args, graph),
            **run_keywords(args),
        )
    finally:
        if watched:
            _show("")
    for note in found.notes:
        warn(note)
    if args.json:
        print_json(found.to_json())
    else:
        print(text(found))
    if found.points:
        outputs.write(found.write)
    else:
        outputs.skip("there is no design")
    return outputs.status(exit_status(found.status, found.stop))


def _show(line: str) -> None:
    print(f"\r{line:<40}\r", end="", file=sys.stderr, flush=True)
