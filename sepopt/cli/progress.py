"""What a command shows on standard error while it works."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sepopt.cli.output import warn
from sepopt.core.amounts import Number

_QUIET_SECONDS = 0.7


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """On a terminal, a function that rewrites one line. The line is wiped at the end."""
    width = 0

    def show(line: str) -> None:
        nonlocal width
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
        width = len(line)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if width:
            print(f"\r{'':{width + 2}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def live_bounds() -> Iterator[Callable[[Number | None, Number], None] | None]:
    """On a terminal, a `progress` function for `solve`."""
    from sepopt.core import compiler

    started = time.perf_counter()

    def progress(cost: Number | None, bound: Number) -> None:
        if show and (seconds := time.perf_counter() - started) >= _QUIET_SECONDS:
            best = "no design yet" if cost is None else f"best {cost:.10g}"
            gap = f", gap {(cost - bound) / cost:.2%}" if cost else ""
            aside = "compiling, only this once; " if compiler.is_busy() else ""
            show(f"{seconds:.0f} s: {best}, bound {bound:.10g}{gap} ({aside}Ctrl-C stops)")

    with status_line() as show:
        yield progress if show else None
    if show and compiler.is_busy():
        warn("The search is still being compiled. Later runs will be faster.")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, float, str], None]]:
    """A bar on a terminal, and a line for each tenth in a log. Call it with done, total and a remark."""
    if not sys.stderr.isatty():
        tenths = 0

        def log(done: float, total: float, remark: str) -> None:
            nonlocal tenths
            if total and (reached := min(10, int(10 * done / total))) > tenths:
                tenths = reached
                warn(f"{title}: {remark}")

        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn(title), BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, remark: bar.update(task, completed=done, total=total, description=remark)
