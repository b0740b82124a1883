"""`sepopt export`."""

import argparse
from pathlib import Path

from sepopt.cli.inputs import add_graph_arguments, load_graph
from sepopt.cli.options import add_limit_arguments, limit_keywords
from sepopt.cli.output import Exit, warn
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
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="MODEL.lp or MODEL.mps")
    add_limit_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from sepopt.api.export import model_text
    from sepopt.api.solve import read_m
    from sepopt.core.problem import Problem
    from sepopt.core.terms import read_terms
    from sepopt.io.atomic import write_atomically

    ending = Path(args.output).suffix.lower()
    if ending not in (".lp", ".mps"):
        raise InputError(
            f"{args.output}: a model cannot be written in this form. End the name with .lp or .mps."
        )
    if args.m is None and args.formulation != "independent-set":
        raise InputError("A model needs the number of experiments. Give -m.")
    graph = load_graph(args)
    terms = read_terms(graph, **limit_keywords(args, graph))
    problem = Problem.from_graph(graph, terms, read_m(args.m or 0), args.strong)
    write_atomically(args.output, model_text(problem, args.formulation, ending))
    warn(f"Wrote {args.output}." + " Its optimum is only a lower bound." * (args.formulation == "level"))
    return Exit.ANSWER
