"""What the records of one instance prove together, and whether they contradict each other."""

import math
from dataclasses import dataclass
from fractions import Fraction

from sepopt.auditing.instances import SETS, STRONG
from sepopt.auditing.tasks import Record
from sepopt.core.amounts import Exact, plain
from sepopt.core.errors import counted
from sepopt.core.problem import FLOAT_TOLERANCE


@dataclass(frozen=True)
class Cell:
    """One exact problem on the instance."""

    kind: str
    m: int | None
    miss: int

    def answers(self, other: "Cell") -> bool:
        """Whether every answer to this problem is one to the other."""
        if SETS in (self.kind, other.kind):
            return self.kind == other.kind and self.miss <= other.miss
        fits = (self.m or 0) <= (other.m or 0) and self.miss <= other.miss
        return fits and self.kind in (STRONG, other.kind)

    def __str__(self) -> str:
        size = "" if self.m is None else f", m = {self.m}"
        return f"{self.kind}{size}, {counted(self.miss, 'edge')} left"


@dataclass(frozen=True)
class Known:
    """An optimum lies in [low, high]. `status` is proved, zero, interval, infeasible or unknown."""

    status: str
    low: Exact | None = None
    high: Exact | None = None


@dataclass(frozen=True)
class Contradiction:
    """`key` is the record that holds the design."""

    key: str
    message: str


class Evidence:
    """Verified answers and proved bounds, each checked against all of the other sort as it arrives."""

    def __init__(self, whole_costs: bool) -> None:
        # The solver calls other costs optimal within a relative gap.
        self.slack = Fraction(0) if whole_costs else 2 * FLOAT_TOLERANCE
        self.contradictions: list[Contradiction] = []
        self._answers: dict[Cell, tuple[Exact, Record]] = {}
        self._bounds: dict[Cell, Fraction | float] = {}

    def add_answer(self, kind: str, m: int | None, record: Record) -> None:
        if "cost" not in record:
            return
        cell, value = Cell(kind, m, record["unseparated"]), Fraction(record["cost"])
        for other, bound in self._bounds.items():
            self._compare(cell, value, record, other, bound)
        held = self._answers.get(cell)
        if held is None or (value > held[0] if kind == SETS else value < held[0]):
            self._answers[cell] = value, record

    def add_optimum(self, cell: Cell, record: Record) -> None:
        if record["outcome"] == "invalid":
            self.contradictions.append(Contradiction(record["key"], f"({cell}) {record['error']}"))
        if record["outcome"] == "infeasible" or "bound" in record:
            bound = self._bounds[cell] = Fraction(record["bound"]) if "bound" in record else math.inf
            for other, (value, answer) in self._answers.items():
                self._compare(other, value, answer, cell, bound)
        self.add_answer(cell.kind, cell.m, record)

    def optimum(self, cell: Cell) -> Known:
        """The solver's bound for this cell, and the best verified answer from any source."""
        bound = self._bounds.get(cell)
        # After a contradiction, no bound on this instance can be trusted.
        if bound is None or self.contradictions:
            return Known("unknown")
        if isinstance(bound, float):
            return Known("infeasible")
        values = [value for other, (value, _) in self._answers.items() if other.answers(cell)]
        best = (max if cell.kind == SETS else min)(values, default=None)
        if best is not None and abs(best - bound) <= self.slack * best:
            return Known("proved" if best else "zero", best, best)
        low, high = (best or 0, bound) if cell.kind == SETS else (bound, best)
        return Known("interval", low, high)

    def _compare(
        self, cell: Cell, value: Exact, answer: Record, other: Cell, bound: Fraction | float
    ) -> None:
        if not cell.answers(other):
            return
        if isinstance(bound, float):
            claim = "no design exists"
        elif value <= bound * (1 + self.slack) if cell.kind == SETS else value * (1 + self.slack) >= bound:
            return
        else:
            claim = f"the optimum is at {'most' if cell.kind == SETS else 'least'} {plain(bound)}"
        who = answer.get("method", "The exact solver")
        message = (
            f"{who} reached {plain(value)} ({cell}), but the exact solver proved that {claim} ({other})."
        )
        self.contradictions.append(Contradiction(answer["key"], message))
