"""`sepopt verify`: check a certificate, or print the checker."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from sepopt.cli.arguments import add_graph_arguments, add_limit_arguments, limit_keywords, load_graph
from sepopt.cli.output import Exit, add_json_argument, print_json, warn
from sepopt.core.errors import InputError

_ABOUT_THE_PROBLEM = "costs m epsilon miss forbid max_size budget importance knowledge"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="FILE", nargs="?", help="a file that --certificate wrote")
    add_graph_arguments(parser, optional=True)
    parser.add_argument("-m", type=int, help="with GRAPH: the number of experiments that the claim must have")
    parser.add_argument(
        "--checker", action="store_true", help="print the checker: one file that needs only Python"
    )
    add_json_argument(parser)
    add_limit_arguments(parser)


def run(args: Namespace) -> int:
    from sepopt.checking import certificates

    if args.checker == (args.certificate is not None):
        raise InputError("Give either a certificate to check, or --checker.")
    if args.checker:
        print(Path(certificates.__file__).read_text(encoding="ascii"), end="")
        return Exit.ANSWER

    from sepopt.api.verify import verify_certificate
    from sepopt.io.source import printable

    problem: dict[str, Any] = {
        name: getattr(args, name) for name in _ABOUT_THE_PROBLEM.split() if getattr(args, name) is not None
    }
    if args.graph is not None:
        graph = load_graph(args)
        problem = limit_keywords(args, graph) | {"graph": graph, "m": args.m}
    verdict = verify_certificate(args.certificate, strong=args.strong or None, **problem)
    if args.json:
        print_json({"accepted": verdict.accepted, "message": verdict.message})
    else:
        print("accepted:" if verdict else "refused:", printable(verdict.message))
    if verdict.claim and not verdict:
        warn("Give the --costs, --edges, --knowledge and --meek that the certificate was made with.")
    return Exit.ANSWER if verdict else Exit.CHECK_FAILED
