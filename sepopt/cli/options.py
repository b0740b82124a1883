"""Flags that several commands share."""

import argparse
from typing import Any

from sepopt.core.errors import InputError, did_you_mean


def add_limit_arguments(parser: argparse.ArgumentParser) -> None:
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


def limit_keywords(args: argparse.Namespace, graph: Any) -> dict[str, Any]:
    """The limits as keywords of `solve` and `check`."""
    importance = None
    if args.importance is not None:
        from sepopt.io import read_importance

        importance = read_importance(args.importance, graph)
    by_text = {str(node): node for node in graph} if args.forbid else {}
    for name in args.forbid or ():
        if name not in by_text:
            raise InputError(f'--forbid: "{name}" is not in the graph.{did_you_mean(name, graph)}')
    return {
        "epsilon": args.epsilon,
        "miss": args.miss,
        "forbid": [by_text[name] for name in args.forbid or ()],
        "max_size": args.max_size,
        "budget": args.budget,
        "importance": importance,
    }


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to run")
    group.add_argument("--solver", default="auto", help="auto (default), highs, cpsat or pyomo:NAME")
    group.add_argument("--time-limit", metavar="S", type=float, help="seconds for the whole call")
    group.add_argument("--threads", metavar="N", type=int, help="threads for HiGHS or CP-SAT")
    group.add_argument("--seed", metavar="N", type=int, default=0, help="default 0")


def run_keywords(args: argparse.Namespace) -> dict[str, Any]:
    return {"solver": args.solver, "time_limit": args.time_limit, "threads": args.threads, "seed": args.seed}
