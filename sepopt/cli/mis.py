"""`sepopt mis`: the heaviest independent set, or the heaviest clique."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, add_run_arguments, load_graph, run_keywords
from sepopt.cli.output import add_json_argument, exit_status, print_result


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("--complement", action="store_true", help="use the complement: the heaviest clique")
    parser.add_argument(
        "--method", metavar="NAME", default="exact", help="exact (default), near-mis or hyperfinite"
    )
    parser.add_argument(
        "--epsilon", metavar="E", help="for near-mis and hyperfinite: how many edges the set may hold"
    )
    parser.add_argument("--certificate", metavar="FILE", help="write a proof that `sepopt verify` checks")
    add_json_argument(parser)
    add_run_arguments(parser)


def run(args: Namespace) -> int:
    from sepopt.api.mis import max_weight_independent_set
    from sepopt.views.independent_set import text

    result = max_weight_independent_set(
        load_graph(args),
        complement=args.complement,
        method=args.method,
        epsilon=args.epsilon,
        certificate=args.certificate,
        **run_keywords(args),
    )
    print_result(args, result, text)
    return exit_status(result.status, result.stop)
