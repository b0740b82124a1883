"""`sepopt solve`."""

import os
from argparse import ArgumentParser, Namespace

from sepopt.cli.arguments import (
    add_graph_arguments,
    add_limit_arguments,
    add_run_arguments,
    limit_keywords,
    load_graph,
    run_keywords,
)
from sepopt.cli.output import (
    Outputs,
    add_json_argument,
    add_output_argument,
    exit_status,
    print_result,
    warn,
)

_PASSED_ON = "method formulation confirm polish mode delta trials verify_peeling certificate"


def add_arguments(parser: ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("-m", type=int, help="the number of experiments (default: the fewest found)")
    parser.add_argument("--method", default="exact", help="exact (default), fast, or see `sepopt methods`")
    add_output_argument(parser, "write the plan: .json .csv .xlsx .svg .png .html")
    add_json_argument(parser)
    add_limit_arguments(parser)
    add_run_arguments(parser)
    exact = parser.add_argument_group("the exact method")
    exact.add_argument(
        "--formulation", metavar="NAME", help="run one program: bit, vector, level or stable-set"
    )
    exact.add_argument("--certificate", metavar="FILE", help="write a proof that `sepopt verify` checks")
    exact.add_argument("--confirm", action="store_true", help="prove it again, on another solver")
    exact.add_argument(
        "--disable", metavar="NAME", action="append", help="switch a technique off; repeatable"
    )
    other = parser.add_argument_group("the other methods")
    other.add_argument("--polish", action="store_true", help="improve the design by local search")
    other.add_argument("--mode", default="auto", help="near-mis: auto (default), exhaustive or sampled")
    other.add_argument(
        "--delta", type=float, default=0.05, help="near-mis: the chance of failure (default 0.05)"
    )
    other.add_argument("--trials", metavar="N", type=int, help="near-mis: subsets to try in sampled mode")
    other.add_argument(
        "--verify-peeling", action="store_true", help="check each peeled set against the exact one"
    )


def run(args: Namespace) -> int:
    from sepopt.api.solve import solve
    from sepopt.cli.progress import live_bounds
    from sepopt.io.atomic import note_input
    from sepopt.views.plan import check_plan_path, write_plan
    from sepopt.views.plan_text import plan_text

    outputs = Outputs(args, check_plan_path)
    graph = load_graph(args)
    keywords = {name: getattr(args, name) for name in _PASSED_ON.split()}
    keywords |= limit_keywords(args, graph) | run_keywords(args)
    with live_bounds() as progress:
        result = solve(graph, args.m, args.strong, disable=args.disable or (), progress=progress, **keywords)
    print_result(args, result, lambda result: plan_text(result, graph))
    if args.json and result.reason:
        warn(result.reason)
    if args.certificate is not None and os.path.exists(args.certificate):
        note_input(args.certificate)  # No -o may replace it.
    if result.design is None:
        outputs.skip("there is no design")
    else:
        outputs.write(lambda path: write_plan(path, result))
        if outputs.paths and any(result.design.interventions):
            warn("Next, `sepopt samples` says which targets to treat in each sample.")
    return outputs.status(exit_status(result.status, result.stop))
