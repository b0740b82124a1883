"""What the points of a frontier share. Amounts are in the problem's integer units.

More room, be it experiments or allowance, never hurts. So a design serves every point with at least
the room that it needs, and a bound holds at every point with at most the room that it was proved for.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from sepopt.core.problem import Rows

# A number of experiments or an allowance; `UNLIMITED` is the only one that is not whole.
Room = float
UNLIMITED = math.inf


class Score(NamedTuple):
    """Lower is better. `missed` is 0 unless a budget makes it the first objective."""

    missed: int
    cost: int


@dataclass(frozen=True)
class Entry:
    """A design without its empty interventions."""

    score: Score
    needs: int
    rows: Rows


class Ledger:
    """Designs, bounds and proofs of infeasibility, each with the room that it belongs to."""

    def __init__(self, tolerance: Fraction) -> None:
        self.tolerance = tolerance
        self.designs: list[Entry] = []
        self.bounds: dict[Room, Score] = {}
        self.too_little: Room = -1

    def add(self, entry: Entry) -> None:
        known = self.best(entry.needs)
        if known is None or entry.score < known.score:
            self.designs = [e for e in self.designs if e.needs < entry.needs or e.score < entry.score]
            self.designs.append(entry)

    def best(self, room: Room) -> Entry | None:
        fitting = (entry for entry in self.designs if entry.needs <= room)
        return min(fitting, key=lambda entry: entry.score, default=None)

    def bound(self, room: Room) -> Score:
        return max((score for other, score in self.bounds.items() if other >= room), default=Score(0, 0))

    def meets(self, score: Score, room: Room) -> bool:
        """Whether no design with this room can beat the score."""
        bound = self.bound(room)
        return score.missed <= bound.missed and score.cost - bound.cost <= self.tolerance * score.cost

    def is_settled(self, room: Room) -> bool:
        best = self.best(room)
        return room <= self.too_little if best is None else self.meets(best.score, room)

    def is_consistent(self) -> bool:
        """Whether no design beats a bound or a proof that applies to it."""
        return all(
            entry.needs > self.too_little and entry.score >= self.bound(entry.needs) for entry in self.designs
        )
