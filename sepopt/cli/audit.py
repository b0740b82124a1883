"""`sepopt audit`: measure approximation ratios against proved optima."""

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from sepopt.cli.arguments import add_graph_arguments, reading_keywords
from sepopt.cli.output import Exit, add_folder_argument, one_folder, print_json, warn
from sepopt.cli.progress import progress_bar
from sepopt.core.errors import InputError

KINDS = ("separating", "strong", "independent-set")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    parser.epilog = (
        "-m, --kind, --method, --epsilon, --seed and --plots may be repeated. Flags override a suite."
    )
    parser.usage = "sepopt audit SUITE.toml|GRAPH... -o DIR [options]"
    add_graph_arguments(parser)
    add("more", nargs="*", metavar="...", help="more graphs; a suite can stand in the place of any graph")
    add_folder_argument(parser, "the audit folder; run again to resume")
    add("-m", action="append", help="a number, tight, tight+K, 2logn or 1/epsilon (default: tight+1, 2logn)")
    add("--strong", action="store_true", help="the same as --kind strong")
    add("--kind", action="append", choices=KINDS, help="default: separating")
    add("--method", action="append", metavar="NAME|MODULE:FUNCTION", help="default: all that apply")
    add("--epsilon", action="append", metavar="E", help="a number, or P%% of the edges (default: 10%%)")
    add("--seed", action="append", type=int, metavar="N", help="the seed of the methods (default: 0)")
    add("--time-limit", type=float, metavar="S", help="for each run and each optimum (default: 30)")
    add("--optimum-time-limit", type=float, metavar="S", help="for each optimum, if that should differ")
    add("--solver", metavar="NAME", help="the solver that proves the optima (default: auto)")
    add("--no-matched", action="store_true", help="skip the optima that leave as many edges as a run did")
    add("--recover", action="store_true", help="count the relations recovered, where the true DAG is known")
    add("--certify", action="store_true", help="store a checked certificate for each optimum")
    add("--jobs", type=int, default=1, metavar="N", help="local processes, of one thread each (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add(
        "--plots", action="append", choices=["svg", "pdf", "png"], help="formats for DIR/plots (default: svg)"
    )
    add("--no-report", action="store_true", help="write runs.csv only")
    add("--json", action="store_true", help="print the summary as one JSON object")


def run(args: Namespace) -> int:
    from sepopt.auditing.audits import audit

    kinds = [*(args.kind or []), *(["strong"] if args.strong else [])]
    folder, sources = Path(one_folder(args)), _read_sources(args)
    try:
        with progress_bar("Auditing") as show:
            result = audit(
                sources,
                args.method,
                args.m,
                kinds=kinds or None,
                epsilon=args.epsilon,
                seeds=args.seed,
                time_limit=args.time_limit,
                optimum_time_limit=args.optimum_time_limit,
                solver=args.solver,
                matched=False if args.no_matched else None,
                recover=args.recover or None,
                certify=args.certify or None,
                output=folder,
                report=not args.no_report,
                plots=args.plots or ["svg"],
                jobs=args.jobs,
                scheduler=args.scheduler,
                progress=lambda done, total: show(done, total, f"{done}/{total} runs"),
            )
    except KeyboardInterrupt:
        warn(f"Interrupted. Finished runs are stored in {folder}; the same command resumes.")
        return Exit.INTERRUPTED
    if args.json:
        tables = {
            name: [
                {key: value if _is_json(value) else str(value) for key, value in entry.items()}
                for entry in getattr(result, name)
            ]
            for name in ("summary", "headline", "routes", "pairs")
        }
        counts = {"runs": len(result.rows), "performed": result.performed, "passed": result.passed}
        print_json(counts | tables | {"alarms": result.alarms(), "notes": result.sentences()})
    else:
        print(result)
    if args.recover and all(row["recovered"] is None for row in result.rows):
        warn("--recover counted nothing: it needs designs for a DAG, or for a graph derived from one.")
    warn(f"Wrote {folder / 'runs.csv'}" + ("." if args.no_report else f" and {folder / 'report.html'}."))
    if not result.passed:
        warn(f"The instances are saved for replay in {folder / 'findings'}.")
    return Exit.ANSWER if result.passed else Exit.CHECK_FAILED


def _is_json(value: object) -> bool:
    return not isinstance(value, float) or math.isfinite(value)


def _read_sources(args: Namespace) -> list[object]:
    from sepopt.auditing.suite import is_suite, read_instance

    paths = [args.graph, *args.more]
    flags = {"costs": args.costs} | reading_keywords(args)
    defaults = ("edges", "all"), ("meek", False)
    given = {
        name: value for name, value in flags.items() if value is not None and (name, value) not in defaults
    }
    if given and all(map(is_suite, paths)):
        flag = next(iter(given)).replace("_", "-")
        raise InputError(f"--{flag} applies to graph files. Set it in the suite instead.")
    sources: list[object] = []
    for path in paths:
        if is_suite(path):
            sources.append(path)
            continue
        instance, notices = read_instance(path, **given)
        sources.append(instance)
        for notice in notices:
            warn(notice)
    return sources
