"""What a command gives back. Results go to standard output, and everything else to standard error.

`-o` is alike in every command: repeatable, never over an input, and one refusal loses no other file.
"""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from sepopt.core.errors import InputError

_INPUT_ARGUMENTS = ("graph", "costs", "design", "data", "importance", "knowledge")


class Exit(IntEnum):
    ANSWER = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_DESIGN = 4
    INTERRUPTED = 130


def warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def exit_status(status: str, stop: str) -> Exit:
    """The exit status that goes with a result."""
    if stop == "interrupted":
        return Exit.INTERRUPTED
    return {"infeasible": Exit.INFEASIBLE, "unknown": Exit.NO_DESIGN}.get(status, Exit.ANSWER)


def add_json_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def print_result(args: Namespace, result: Any, text: Callable[[Any], str]) -> None:
    """Its notes, and then its JSON or its `text`."""
    for note in result.notes:
        warn(note)
    if args.json:
        print_json(result.to_json())
    else:
        print(text(result))


def add_folder_argument(parser: ArgumentParser, what: str) -> None:
    parser.add_argument("-o", "--output", required=True, action="append", metavar="DIR", help=what)


def one_folder(args: Namespace) -> str:
    folder, *others = dict.fromkeys(args.output)
    if others:
        raise InputError("Here -o names the one folder that gets every file. Give it once.")
    return str(folder)


def add_output_argument(parser: ArgumentParser, what: str, required: bool = False) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", action="append", required=required, help=f"{what}; repeatable"
    )


class Outputs:
    """The files that were asked for. Make it before the work: it fails at once if none can be written.

    `check` raises an `InputError` for a path that this command cannot write, as for its ending.
    """

    def __init__(self, args: Namespace, check: Callable[[str], object]) -> None:
        from sepopt.io.atomic import note_input, refuse_input

        for name in _INPUT_ARGUMENTS:
            if isinstance(path := getattr(args, name, None), str):
                note_input(path)
        self.paths: list[str] = []
        refusals = []
        for path in dict.fromkeys(args.output or ()):
            try:
                refuse_input(path)
                check(path)
                self.paths.append(path)
            except InputError as error:
                refusals.append(error)
        for refusal in refusals if self.paths else refusals[:-1]:
            warn(f"sepopt: {refusal}")
        if refusals and not self.paths:
            raise refusals[-1]
        self._has_refused = bool(refusals)

    def write(self, write: Callable[[str], object]) -> None:
        for path in self.paths:
            try:
                write(path)
                warn(f"Wrote {path}.")
            except InputError as error:
                warn(f"sepopt: {error}")
                self._has_refused = True

    def skip(self, reason: str) -> None:
        for path in self.paths:
            warn(f"{path} was not written, since {reason}.")

    def status(self, otherwise: int = Exit.ANSWER) -> int:
        """The command's exit status."""
        return Exit.BAD_INPUT if self._has_refused else otherwise
