"""A frontier, as an object, a table and a file."""

import os
from dataclasses import dataclass, field
from typing import Any

from sepopt.core.result import Result, Status, Stop
from sepopt.core.shown import Shown
from sepopt.io.reports import write_report

FRONTIER_FORMAT = 1


@dataclass(frozen=True)
class Frontier(Shown):
    """The answer of `frontier`.

    Attributes:
        over: "m" or "miss".
        kind: The kind of design, as in `Result`.
        status: "optimal" if every point and both ends are proved.
        stop: Why the run ended.
        points: A `Result` for each point, with a verified design, by rising m or allowance.
        first_is_least: It is proved that no design exists before the first point.
        last_is_floor: It is proved that no number of experiments, or no allowance, beats the last point.
        searches: How many exact searches were needed.
        seconds: The time that the call took.
        weighted: Whether edges have importances.
        reason: Why there are no points.
        notes: Warnings that the caller should read.

    Examples:
        >>> import sepopt
        >>> square = [(u, v) for u in "abcd" for v in "abcd" if u < v]
        >>> [(row["m"], row["cost"]) for row in sepopt.frontier(square).table()]
        [(2, 4), (3, 3)]
    """

    _VIEW = "frontier"

    over: str
    kind: str
    status: Status
    stop: Stop
    points: list[Result]
    first_is_least: bool
    last_is_floor: bool
    searches: int
    seconds: float
    weighted: bool = False
    reason: str | None = None
    notes: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """The object that `frontier --json` prints."""
        optional = {"reason": self.reason, "notes": self.notes}
        return {
            "format": FRONTIER_FORMAT,
            "over": self.over,
            "kind": self.kind,
            "status": str(self.status),
            "stop": str(self.stop),
            "first_is_least": self.first_is_least,
            "last_is_floor": self.last_is_floor,
            "searches": self.searches,
            "seconds": round(self.seconds, 4),
            "points": [point.to_json() for point in self.points],
        } | {key: value for key, value in optional.items() if value}

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plot (.png, .svg, .pdf), the table (.csv) or everything (.json)."""
        write_report(path, self)
