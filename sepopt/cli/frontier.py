"""`sepopt frontier`."""

import argparse
import sys
from typing import TYPE_CHECKING

from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.options import add_limit_arguments, add_run_arguments, limit_keywords, run_keywords
from sepopt.cli.output import exit_status, print_json, warn
from sepopt.cli.report_files import add_report_arguments, check_report_paths
from sepopt.core.errors import counted

if TYPE_CHECKING:
    from sepopt.api.frontier import Frontier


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
    add_report_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from sepopt.api.frontier import frontier

    check_report_paths(args)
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
    elif found.points:
        print("\n".join([*_table(found), "", *_summary(found)]))
    else:
        print(found.reason)
    for path in args.output:
        if found.points:
            found.write(path)
        else:
            warn(f"{path} was not written, since there is no design.")
    return exit_status(found.status, found.stop)


def _show(line: str) -> None:
    print(f"\r{line:<40}\r", end="", file=sys.stderr, flush=True)


def _table(found: "Frontier") -> list[str]:
    rows = found.table()
    for row in rows:
        row["proved"] = "yes" if row.pop("status") == "optimal" else "no"
    cells = [[key.replace("_", " ") for key in rows[0]], *([str(v) for v in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.rjust, line, widths)) for line in cells]


def _summary(found: "Frontier") -> list[str]:
    first, last = found.points[0], found.points[-1]
    lines = []
    if found.over == "m":
        if not found.first_is_least:
            lines.append(f"Whether fewer than {counted(first.m, 'experiment')} can do is not known.")
        elif first.m > 1:
            lines.append(f"Fewer than {first.m} experiments cannot do: proved.")
        if found.last_is_floor:
            lines.append(f"More than {counted(last.m, 'experiment')} cannot help: proved.")
        else:
            lines.append(f"More than {counted(last.m, 'experiment')} may still help.")
    elif first.allowance:
        verdict = (
            "have no design: proved" if found.first_is_least else "may have a design, but none was found"
        )
        lines.append(f"The allowances tried below {first.allowance} {verdict}.")
    proved = sum(point.status == "optimal" for point in found.points)
    ending = {"time_limit": " Time ran out.", "interrupted": " Interrupted."}.get(found.stop, "")
    return [*lines, f"{proved} of {counted(len(found.points), 'point')} proved optimal.{ending}"]
