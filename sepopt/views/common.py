"""What the views of several results share."""

from dataclasses import dataclass
from typing import Any

from sepopt.core.errors import InputError
from sepopt.core.shown import Shown, context_of

KINDS = {"separating": "separating", "strong": "strongly separating", "mixed": "circle-testing"}
_STOPS = {"time_limit": "Time ran out.", "interrupted": "Interrupted."}


@dataclass(frozen=True)
class Table:
    """Text for a terminal or a page. The first `labels` columns are words, and the others figures."""

    header: list[str]
    lines: list[list[str]]
    labels: int = 1

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.lines, strict=True)]
        return "\n".join(
            "  ".join(
                text.ljust(width) if i < self.labels else text.rjust(width)
                for i, (text, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in (self.header, *self.lines)
        )


def why_stopped(stop: str) -> list[str]:
    """A sentence if the run was cut short, and else none."""
    return [_STOPS[stop]] if stop in _STOPS else []


def kept_context(result: Shown, way_out: str) -> Any:
    if (context := context_of(result)) is None:
        raise InputError(f"A copied result does not keep its graph. {way_out}")
    return context
