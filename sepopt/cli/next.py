"""`sepopt next`: the experiment to run now, when each round can wait for the last one's answer."""

from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import add_graph_arguments, reading_keywords
from sepopt.cli.output import Outputs, add_json_argument, add_output_argument, exit_status, print_result


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        "GRAPH is an essential graph, or what `recover --so-far` wrote. Its arrows are always trusted, "
        "and Meek's rules apply; if `recover` began with no arrows, they need --meek. With --edges "
        "essential, it is a DAG that stands for its class."
    )
    add_graph_arguments(parser)
    parser.add_argument("--forbid", metavar="NODE", action="append", help="never set NODE; repeatable")
    parser.add_argument("--time-limit", metavar="S", type=float, help="seconds (default 30), or inf")
    add_output_argument(parser, "write this round as a plan (.json), for `samples` and `recover`")
    add_json_argument(parser)


def run(args: Namespace) -> int:
    from sepopt.io.atomic import check_writable
    from sepopt.io.reports import write_report
    from sepopt.lab.rounds.choosing import TIME_LIMIT, next_experiment
    from sepopt.views.rounds import text

    outputs = Outputs(args, lambda path: check_writable(path, [".json"]))
    seconds = TIME_LIMIT if args.time_limit is None else args.time_limit
    step = next_experiment(
        args.graph, args.costs, forbid=args.forbid, time_limit=seconds, **reading_keywords(args)
    )
    print_result(args, step, text)
    if step.intervene:
        outputs.write(lambda path: write_report(path, step))
    else:
        outputs.skip("there is nothing to set")
    return outputs.status(exit_status(step.status, step.stop))
