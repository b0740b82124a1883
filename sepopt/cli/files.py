"""`-o`, alike in every command: repeatable, never over an input, and one refusal loses no other file."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from sepopt.cli.output import Exit, warn
from sepopt.core.errors import InputError

_INPUT_ARGUMENTS = ("graph", "costs", "design", "data", "importance", "knowledge", "start")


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
