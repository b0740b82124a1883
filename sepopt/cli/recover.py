"""`sepopt recover`."""

import argparse
from typing import TYPE_CHECKING

from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.output import Exit, print_json, warn
from sepopt.cli.report_files import add_report_arguments, check_report_paths
from sepopt.core.errors import counted

if TYPE_CHECKING:
    from sepopt.lab import Recovery

_WHY_UNKNOWN = {
    "design": "these experiments cannot tell",
    "data": "the data is not decisive",
    "contradiction": "the tests contradict each other or the graph",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("design", metavar="DESIGN", help="a plan, as `solve -o` writes it")
    parser.add_argument(
        "data", metavar="DATA_DIR", help="a folder with experiment-1.csv and so on, a column for each node"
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
        help="the weakest effect of an edge, on the scale of a correlation (default 0.15)",
    )
    add_report_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from sepopt.io.plans import read_plan
    from sepopt.lab import recover

    check_report_paths(args)
    graph = load_graph(args)
    plan = read_plan(args.design, graph)
    strong = args.strong or plan.kind == "strong"
    if args.edges in ("moral", "ancestral") and not strong:
        warn(f"--edges {args.edges} adds pairs that are not edges, so ancestral relations are sought.")
        strong = True
    found = recover(
        graph,
        plan,
        args.data,
        strong,
        test=args.test,
        alpha=args.alpha,
        min_effect=args.min_effect,
        complete=not args.incomplete and args.edges not in ("unoriented", "essential"),
    )
    for line in [*found.notes, *(f"Contradiction: {sentence}" for sentence in found.contradictions)]:
        warn(line)
    if args.json:
        print_json(found.to_json())
    else:
        print("\n".join(_lines(found)))
    for path in args.output:
        found.write(path)
    return Exit.ANSWER


def _lines(found: "Recovery") -> list[str]:
    strong = found.kind == "strong"
    groups = {
        "Ancestor -> descendant" if strong else "Cause -> effect": [f"{u} -> {v}" for u, v in found.arcs],
        "Neither is an ancestor of the other": [f"{u}, {v}" for u, v in found.absent],
    }
    for (u, v), why in found.why_unknown.items():
        groups.setdefault(f"Unknown, since {_WHY_UNKNOWN[why]}", []).append(f"{u} ? {v}")
    lines = []
    for heading, pairs in groups.items():
        if pairs:
            lines += [f"{heading}:", *(f"  {pair}" for pair in pairs)]
    return [*lines, f"Decided {found.decided} of {counted(found.total, 'pair' if strong else 'edge')}."]
