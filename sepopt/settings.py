"""Choices about how to solve, as opposed to what to solve."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    threads: int | None = None
    solver: str = "auto"
    formulation: str | None = None
    # Names of the exact search's techniques that are switched off.
    disable: frozenset[str] = frozenset()
    # The rest is for the paper's algorithms.
    epsilon: Fraction | None = None
    delta: float = 0.05
    trials: int | None = None
    mode: str = "auto"
    verify_peeling: bool = False

    def uses(self, technique: str) -> bool:
        return technique not in self.disable
