"""`sepopt export`."""

import re
from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, add_limit_arguments, limit_keywords, load_graph
from sepopt.cli.output import Outputs, add_output_argument, warn
from sepopt.core.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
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


def run(args: Namespace) -> int:
    from sepopt.api.export import check_model_path, export

    outputs = Outputs(args, check_model_path)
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
