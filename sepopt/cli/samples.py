"""`sepopt samples`."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, reading_keywords
from sepopt.cli.output import Outputs, add_output_argument, warn


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("design", metavar="DESIGN", help="a plan, as `solve -o` writes it")
    parser.add_argument(
        "--samples", metavar="N", type=int, default=200, help="for each experiment (default 200)"
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="default 0")
    add_output_argument(parser, "write the sheet as .csv or .xlsx (default: print it as CSV)")


def run(args: Namespace) -> int:
    from sepopt.core.terms import adjacent_pairs
    from sepopt.io.reading import read_graph
    from sepopt.lab.sheet import check_sheet_path, samples
    from sepopt.views.protocol import sample_sizes
    from sepopt.views.sample_sheet import as_csv, headline

    outputs = Outputs(args, check_sheet_path)
    # The plan is made, so the notices on how to plan come too late.
    graph = read_graph(args.graph, args.costs, **reading_keywords(args))
    sheet = samples(graph, args.design, args.samples, args.seed)
    advice = f"{headline(sheet)}\n{sample_sizes(len(adjacent_pairs(graph)))}"
    if outputs.paths:
        print(advice)
    else:
        warn(advice)
        print(as_csv(sheet).removeprefix("\ufeff").replace("\r\n", "\n"), end="")
    outputs.write(sheet.write)
    return outputs.status()
