"""The output flags of the commands whose result is a report."""

import argparse


def add_report_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        action="append",
        default=[],
        help="write a picture (.png, .svg, .pdf), a table (.csv) or everything (.json); repeatable",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def check_report_paths(args: argparse.Namespace) -> None:
    from sepopt.io.reports import check_report_path

    for path in args.output:
        check_report_path(path)
