"""What the points of a frontier share.

More room, be it experiments or allowance, never hurts. So a design serves every point with at least
the room that it needs, and a bound holds at every point with at most the room that it was proved for.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from sepopt.core.amounts import Exact
from sepopt.core.terms import Node

# A number of experiments or an allowance; `UNLIMITED` is the only float.
Room = Exact | float
UNLIMITED = math.inf


class Score(NamedTuple):
    """Lower is better. `missed` is 0 unless a budget makes it the first objective."""

    missed: Exact
    cost: Exact


@dataclass(frozen=True)
class Entry:
    """A design without its empty interventions."""

    score: Score
    needs: Exact
    interventions: list[list[Node]]


class Ledger:
    """Designs, bounds and proofs of infeasibility, each with the room that it belongs to."""

    def __init__(self, tolerance: Fraction) -> None:
        self.tolerance = tolerance
        self.designs: list[Entry] = []
        self.bounds: list[tuple[Room, Score]] = []
        self.too_little: Room = -1

    def best(self, room: Room) -> Entry | None:
        fitting = (entry for entry in self.designs if entry.needs <= room)
        return min(fitting, key=lambda entry: (entry.score, entry.needs), default=None)

    def bound(self, room: Room) -> Score:
        return max((score for proved_for, score in self.bounds if proved_for >= room), default=Score(0, 0))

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
