"""`sepopt check`: verify a design, with no solver."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, add_limit_arguments, limit_keywords, load_graph
from sepopt.cli.output import Exit, add_json_argument, print_json, warn
from sepopt.core.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "design", metavar="DESIGN", help="a plan: .json, .csv or .xlsx, or - for standard input"
    )
    add_json_argument(parser)
    add_limit_arguments(parser)


def run(args: Namespace) -> int:
    from sepopt.api.check import check
    from sepopt.core.result import json_name
    from sepopt.core.shown import context_of
    from sepopt.core.terms import adjacent_pairs
    from sepopt.io.plans import read_plan
    from sepopt.views.verdict import headline

    if [args.graph, args.design, args.costs, args.importance].count("-") > 1:
        raise InputError("Standard input can stand for one file only. Put the others in files.")
    graph = load_graph(args)
    plan = read_plan(args.design, graph)
    if plan.kind == "strong" and not args.strong:
        warn("The plan says that it is strongly separating, so it is checked as that.")
    if plan.kind == "mixed" and args.edges != "unoriented":
        warn("The plan was made to test the circles of a PAG. To check it as that, pass --edges unoriented.")
    strong = args.strong or plan.kind == "strong"
    verdict = check(graph, plan, strong, **limit_keywords(args, graph))
    m, edges = len(plan.interventions), len(adjacent_pairs(graph))
    if args.json:
        print_json(
            {
                "valid": verdict.valid,
                "kind": context_of(verdict)[-1],
                "m": m,
                "nodes": len(graph),
                "edges": edges,
                "cost": verdict.cost,
                "missed": verdict.missed,
                "unseparated": [[json_name(u), json_name(v)] for u, v in verdict.unseparated],
                "violations": verdict.violations,
            }
        )
    else:
        print(headline(verdict))
    return Exit.ANSWER if verdict.valid else Exit.CHECK_FAILED
