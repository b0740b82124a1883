"""`sepopt export`."""

import argparse
import re

from sepopt.cli.files import Outputs, add_output_argument
from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.options import add_limit_arguments, limit_keywords
from sepopt.cli.output import warn
from sepopt.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("-m", type=int, help="the number of experiments")
    parser.add_argument(
        "--formulation",
        metavar="NAME",
        default="vector",
        help="vector (default), bit, level, stable-set or independent-set",
    )
    add_output_argument(parser, "MODEL.lp or MODEL.mps", required=True)
    add_limit_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from sepopt.api.export import export, model_ending

    outputs = Outputs(args, model_ending)
    graph = load_graph(args)
    limits = limit_keywords(args, graph)
    if limits.pop("budget") is not None:
        raise InputError("A budget takes several programs, so it cannot be exported. Use --miss.")

    def write(path: str) -> None:
        text = export(graph, args.m, args.strong, output=path, formulation=args.formulation, **limits)
        for caveat in re.findall(r"(?m)^[\\*] (The objective is .*|Its optimum is .*)", text):
            warn(caveat)

    outputs.write(write)
    return outputs.status()
