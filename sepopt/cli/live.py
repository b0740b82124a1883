"""One line of live bounds, on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sepopt.core import compiler
from sepopt.core.amounts import Number

_QUIET_SECONDS = 0.7


@contextmanager
def live_bounds() -> Iterator[Callable[[Number | None, Number], None] | None]:
    """A `progress` function for `solve`. The line is wiped at the end."""
    started, width = time.perf_counter(), 0

    def show(cost: Number | None, bound: Number) -> None:
        nonlocal width
        if (seconds := time.perf_counter() - started) >= _QUIET_SECONDS:
            best = "no design yet" if cost is None else f"best {cost:.10g}"
            gap = f", gap {(cost - bound) / cost:.2%}" if cost else ""
            aside = "compiling, only this once; " if compiler.is_busy() else ""
            line = f"{seconds:.0f} s: {best}, bound {bound:.10g}{gap} ({aside}Ctrl-C stops)"
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            width = len(line)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if width:
            print(f"\r{'':{width + 2}}\r", end="", file=sys.stderr, flush=True)
        if sys.stderr.isatty() and compiler.is_busy():
            print("The search is still being compiled. Later runs will be faster.", file=sys.stderr)
