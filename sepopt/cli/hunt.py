"""`sepopt hunt`: search for a method's worst instance."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from sepopt.cli.audit import KINDS
from sepopt.cli.output import Exit, add_folder_argument, one_folder, print_json, warn
from sepopt.cli.progress import progress_bar
from sepopt.core.errors import counted


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--method", required=True, metavar="NAME|MODULE:FUNCTION", help="the method to find a bad case for")
    add("-m", type=int, help="the number of interventions")
    add("--nodes", type=int, required=True, metavar="N", help="the most nodes; 6 to 14 works best")
    add_folder_argument(parser, "gets worst.graphml, worst.toml and hunt.json")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--strong", action="store_true", help="the same as --kind strong")
    kind.add_argument("--kind", choices=KINDS, help="default: separating")
    add("--epsilon", metavar="E", help="default: about 1/N², which allows one edge")
    add("--max-cost", type=int, default=100, metavar="W", help="costs run from 1 to W (default: 100)")
    add("--time-limit", type=float, metavar="S", help="default: 60, or none with --steps")
    add("--steps", type=int, metavar="N", help="search this many instances; the result is then repeatable")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--json", action="store_true", help="print the find as one JSON object")


def run(args: Namespace) -> int:
    from sepopt.auditing.hunting import DEFAULT_SECONDS, hunt

    folder = one_folder(args)
    started = time.perf_counter()
    with progress_bar("Hunting") as show:

        def progress(steps: int, ratio: float | None) -> None:
            remark = counted(steps, "step") + ("" if ratio is None else f", worst ratio {ratio:.4f}")
            if args.steps:
                show(steps, args.steps, remark)
            else:
                show(time.perf_counter() - started, args.time_limit or DEFAULT_SECONDS, remark)

        found = hunt(
            args.method,
            args.m,
            args.nodes,
            args.strong,
            kind=args.kind,
            epsilon=args.epsilon,
            max_cost=args.max_cost,
            steps=args.steps,
            time_limit=args.time_limit,
            seed=args.seed,
            output=folder,
            progress=progress,
        )
    if args.json:
        print_json(found.to_json())
    else:
        print(found)
    if found.graph is not None:
        warn(f"Wrote {Path(folder) / 'worst.toml'}, a suite that `sepopt audit` replays.")
    if found.stop == "interrupted":
        warn("Interrupted.")
        return Exit.INTERRUPTED
    if found.graph is None:
        return Exit.NO_DESIGN
    return Exit.CHECK_FAILED if found.promise == "broken" else Exit.ANSWER
