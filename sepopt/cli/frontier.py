"""`sepopt frontier`."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import (
    add_graph_arguments,
    add_limit_arguments,
    add_run_arguments,
    limit_keywords,
    load_graph,
    run_keywords,
)
from sepopt.cli.output import (
    Outputs,
    add_json_argument,
    add_output_argument,
    exit_status,
    print_result,
)
from sepopt.cli.progress import status_line


def add_arguments(parser: ArgumentParser) -> None:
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
    add_json_argument(parser)


def run(args: Namespace) -> int:
    from sepopt.api.frontier import frontier
    from sepopt.io.reports import check_report_path
    from sepopt.views.frontier import text

    outputs = Outputs(args, check_report_path)
    graph = load_graph(args)
    with status_line() as show:
        found = frontier(
            graph,
            args.over,
            args.strong,
            m=args.m,
            points=args.points,
            method=args.method,
            progress=(lambda done, points: show(f"Settled {done} of {points} points.")) if show else None,
            **limit_keywords(args, graph),
            **run_keywords(args),
        )
    print_result(args, found, text)
    if found.points:
        outputs.write(found.write)
    else:
        outputs.skip("there is no design")
    return outputs.status(exit_status(found.status, found.stop))
