"""A frontier, as an object, a table and a file."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sepopt.core.result import Result, Status, Stop
from sepopt.io.reports import write_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FRONTIER_FORMAT = 1


@dataclass(frozen=True)
class Frontier:
    """`points` are results as `solve` gives them, each with a verified design, by rising m or allowance.

    `first_is_least`: no design exists before the first point. `last_is_floor`: no number of
    experiments, or no allowance, beats the last. Both are True only if proved. `status` is "optimal"
    if every point and both ends are proved. `searches` counts the exact searches that were needed.
    `weighted` says that edges have importances. Without points, `reason` says why.
    """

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

    def table(self) -> list[dict[str, object]]:
        """A row for each point, ready for `pandas.DataFrame`."""
        rows = (
            {
                "m": point.m,
                "allowance": point.allowance,
                "learned": point.learned,
                "learnable": point.learnable,
                "cost": point.cost,
                "lower_bound": point.lower_bound,
                "unseparated": len(point.unseparated),
                "status": str(point.status),
            }
            for point in self.points
        )
        return [{key: value for key, value in row.items() if value is not None} for row in rows]

    def figure(self) -> "Figure":
        """The plot, as a matplotlib figure that no window shows."""
        from sepopt.views.frontier_picture import draw

        return draw(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plot (.png, .svg, .pdf), the table (.csv) or everything (.json)."""
        write_report(path, self)
