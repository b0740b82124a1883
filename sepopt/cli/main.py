"""The `sepopt` command: pick a subcommand, import it alone, and turn errors into exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from sepopt.cli.output import Exit, warn
from sepopt.core.errors import InputError, VerificationError
from sepopt.core.version import __version__

COMMANDS = {
    "solve": "find the cheapest design",
    "check": "verify a design",
    "verify": "check a certificate",
    "frontier": "the optimum against the number of experiments, or against edges left",
    "mis": "find a maximum-weight independent set",
    "info": "show how a graph file is read",
    "export": "write an integer program as .lp or .mps",
    "methods": "list the methods and what they promise",
    "generate": "write a seeded random graph",
    "audit": "measure approximation ratios against proved optima",
    "hunt": "search for a method's worst instance",
    "samples": "write the sample sheet: which targets to treat in each sample",
    "simulate": "draw data for each experiment of a design",
    "recover": "turn the data of the experiments into arrows",
    "next": "choose the experiment to run now, when going round by round",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(
        prog="sepopt", description="Find the cheapest set of experiments that reveals a causal graph."
    )
    parser.add_argument("--version", action="version", version=f"sepopt {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    try:
        for name, summary in COMMANDS.items():
            subparser = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
            if words[:1] == [name]:
                module = import_module(f"sepopt.cli.{name}")
                module.add_arguments(subparser)
                subparser.set_defaults(run=module.run)
        args = parser.parse_args(words)
        from sepopt.io.atomic import guarding_inputs

        with guarding_inputs():
            return int(args.run(args))
    except InputError as error:
        warn(f"sepopt: {error}")
        return Exit.BAD_INPUT
    except VerificationError as error:
        warn(f"sepopt: VERIFICATION FAILED. {error}")
        return Exit.CHECK_FAILED
    except KeyboardInterrupt:
        warn("sepopt: interrupted.")
        return Exit.INTERRUPTED


def console() -> NoReturn:
    """The entry point of the installed command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os._exit(Exit.ANSWER)
    clock = sys.modules.get("sepopt.core.clock")
    if clock and clock.work_is_pending():
        os._exit(status)  # Waiting for it would break the time limit.
    sys.exit(status)
