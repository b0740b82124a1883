"""`sepopt mis`: the heaviest independent set, or the heaviest clique."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.options import add_run_arguments, run_keywords
from sepopt.cli.output import exit_status, print_json, warn
from sepopt.core.errors import counted

if TYPE_CHECKING:
    from sepopt.core.result import IndependentSetResult

_STOPS = {"time_limit": "Time ran out. ", "interrupted": "Interrupted. "}


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("--complement", action="store_true", help="use the complement: the heaviest clique")
    parser.add_argument(
        "--method", metavar="NAME", default="exact", help="exact (default), near-mis or hyperfinite"
    )
    parser.add_argument(
        "--epsilon", metavar="E", help="for near-mis and hyperfinite: how many edges the set may hold"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_run_arguments(parser)


def run(args: Namespace) -> int:
    from sepopt.api.mis import max_weight_independent_set

    result = max_weight_independent_set(
        load_graph(args),
        complement=args.complement,
        method=args.method,
        epsilon=args.epsilon,
        **run_keywords(args),
    )
    for note in result.notes:
        warn(note)
    if args.json:
        print_json(result.to_json())
    else:
        print("\n".join(_describe(result, "clique" if args.complement else "independent set")))
    return exit_status(result.status, result.stop)


def _describe(result: IndependentSetResult, noun: str) -> list[str]:
    stop = _STOPS.get(result.stop, "")
    bound = f"No {noun} weighs more than {result.upper_bound}."
    if result.weight is None:
        return [f"{stop}No set was found. {bound}"]
    title = "Set" if result.inner_edges else noun.capitalize()
    lines = [f"{title} of {counted(len(result.members), 'node')}, weight {result.weight}:"]
    names = ", ".join(map(str, result.members))
    lines += textwrap.wrap(
        names,
        100,
        initial_indent="  ",
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    if promise := result.promise:
        held = counted(result.inner_edges, "missing edge" if noun == "clique" else "edge")
        lines += [f"It holds {held}; {result.method} allows {promise.allowance}.", *promise.departures]
    if result.status == "optimal":
        return [*lines, f"Proved optimal in {result.seconds:.2f} s."]
    return [*lines, f"{stop}{'' if result.inner_edges else 'Not proved optimal. '}{bound}"]
