"""Results go to standard output; everything else goes to standard error."""

import json
import sys
from enum import IntEnum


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
