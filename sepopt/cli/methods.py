"""`sepopt methods`: each method's kinds, parameters, promise and source."""

import shutil
import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from sepopt.approx.catalogue import BOTH_KINDS, METHODS, SET_METHODS, Method
from sepopt.cli.output import Exit, add_json_argument, print_json

_LIMITS = ("epsilon", "miss", "forbid", "max_size", "budget", "importance")
_DESIGN_METHODS = (
    Method(
        "exact",
        BOTH_KINDS,
        (*_LIMITS, "solver", "formulation", "confirm"),
        "Reductions, integer programs and SAT. The default.",
        "A proved optimum under every limit. If time runs out, the best design so far and a lower bound.",
        "sepopt",
    ),
    Method(
        "fast",
        BOTH_KINDS,
        (*_LIMITS, "seed"),
        "A construction plus local search, for graphs that are too large to prove.",
        "A design that keeps every limit, and a valid lower bound. No ratio.",
        "sepopt",
    ),
    *METHODS.values(),
)
_SET_METHODS = (
    Method(
        "exact",
        ("set",),
        ("solver",),
        "Reductions, and branch and bound. The default.",
        "A proved maximum-weight independent set. If time runs out, the best so far and an upper bound.",
        "sepopt",
    ),
    *SET_METHODS.values(),
)
# Keywords of `max_weight_independent_set` that `sepopt mis` has no flag for.
_PYTHON_ONLY = ("delta", "mode", "trials", "verify_peeling")
_LEGEND = (
    "Ratios are against the optimum that separates every edge. n counts all nodes, Δ is the largest degree, "
    "and logarithms are base 2, rounded up. Only exact and fast honour --forbid, --max-size, --budget and "
    "--importance. Every method obeys --time-limit."
)


def add_arguments(parser: ArgumentParser) -> None:
    add_json_argument(parser)


def run(args: Namespace) -> int:
    if args.json:
        print_json(
            {"methods": list(map(_record, _DESIGN_METHODS)), "set_methods": list(map(_record, _SET_METHODS))}
        )
        return Exit.ANSWER
    width = max(50, min(110, shutil.get_terminal_size().columns))
    for heading, methods in (("Designs: sepopt solve", _DESIGN_METHODS), ("Sets: sepopt mis", _SET_METHODS)):
        print(f"{heading} GRAPH --method NAME\n")
        for method in methods:
            print(_entry(method, width), end="\n\n")
    print(textwrap.fill(_LEGEND, width, break_on_hyphens=False))
    return Exit.ANSWER


def _is_required(method: Method, parameter: str) -> bool:
    return parameter == "epsilon" and method.name in METHODS


def _record(method: Method) -> dict[str, object]:
    return asdict(method) | {"required": [name for name in method.parameters if _is_required(method, name)]}


def _entry(method: Method, width: int) -> str:
    keywords = [name for name in method.parameters if "set" in method.kinds and name in _PYTHON_ONLY]
    flags = [
        f"--{name.replace('_', '-')}{' (required)' if _is_required(method, name) else ''}"
        for name in method.parameters
        if name not in keywords
    ]
    also = f"; in Python also {', '.join(keywords)}" if keywords else ""
    fields = {
        method.name: method.summary,
        "  kinds": ", ".join(method.kinds),
        "  parameters": ", ".join(flags) + also or "none",
        "  promise": method.promise,
        "  source": method.source,
    }
    return "\n".join(
        textwrap.fill(
            text, width, initial_indent=f"{label:14}", subsequent_indent=" " * 14, break_on_hyphens=False
        )
        for label, text in fields.items()
    )
